import { isUtf8 } from "node:buffer";
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import {
  createReadStream,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { isAbsolute, join, normalize, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { isColumnFolder } from "../../io/column-folders.js";
import { onExit } from "../../io/leftovers.js";
import { splitOutputName } from "../../plan/output-names.js";
import { entryUrl } from "../../platform/dist.js";
import type { RunRecord } from "../../report/run-record.js";
import type { Entry, Parts } from "./manifest.js";
import { mirror } from "./mirror.js";

/** What one job gave on one master. */
export interface Trial {
  /** Set if it failed or ran out of time. */
  readonly failure?: string;
  readonly stdout: string;
  readonly stderr: string;
  readonly parts: Parts;
}

const LONGEST_PART_TEXT = 16 << 10;
const LONGEST_OUTPUT = 16 << 20;
const GRACE_MS = 2000;

function runProcess(args: string[], cwd: string, timeoutSeconds: number): Promise<Omit<Trial, "parts">> {
  const child = spawn(process.execPath, args, {
    cwd,
    env: { ...process.env, FORCE_COLOR: "0" },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const forget = onExit(() => child.kill());
  const output = { stdout: "", stderr: "" };
  let failure: string | undefined;
  const stop = (why: string): void => {
    failure ??= why;
    child.kill();
    setTimeout(() => {
      child.kill("SIGKILL");
      // A program that the job started may still hold the pipes.
      for (const stream of [child.stdout, child.stderr]) stream.destroy();
    }, GRACE_MS).unref();
  };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text: string) => {
      if (output[name].length < LONGEST_OUTPUT) output[name] += text;
      else if (!failure) stop(`printed over 16 MiB to ${name}`);
    });
  }
  const timer = setTimeout(() => stop(`timed out after ${timeoutSeconds} s`), timeoutSeconds * 1000);
  return new Promise((done, reject) => {
    child.on("error", reject).on("close", (status, signal) => {
      clearTimeout(timer);
      forget();
      done({
        ...output,
        failure: failure ?? (status === 0 ? undefined : signal ? `ended by ${signal}` : `exited with status ${status}`),
      });
    });
  });
}

async function readPart(path: string): Promise<string> {
  const bytes = statSync(path).size <= LONGEST_PART_TEXT ? readFileSync(path) : undefined;
  if (bytes && isUtf8(bytes) && !bytes.includes(0)) return bytes.toString();
  const hash = createHash("sha256");
  for await (const piece of createReadStream(path)) hash.update(piece);
  return `sha256:${hash.digest("hex")}`;
}

/** The paths of the parts that lie `depth` key=value folders down. */
function partsIn(folder: string, depth: number): string[] {
  if (depth === 0) return readdirSync(folder).filter((name) => name.startsWith("part-"));
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && isColumnFolder(entry.name))
    .flatMap(({ name }) => partsIn(join(folder, name), depth - 1).map((part) => `${name}/${part}`));
}

/** The local folders that the run's report says it saved. */
async function readParts(report: string, cwd: string): Promise<Parts> {
  const { jobs }: RunRecord = JSON.parse(readFileSync(report, "utf8"));
  const parts: Parts = {};
  for (const { action, stages } of jobs) {
    const output = stages.at(-1)?.tasks[0]?.output;
    const [saved, pattern] = splitOutputName(output ?? "");
    const folder = output && resolve(cwd, `${saved}/`);
    if (!folder || /checkpoint/i.test(action) || !existsSync(folder)) continue;
    const names = partsIn(folder, pattern.split("/").length - 1);
    const key = (relative(cwd, folder).startsWith("..") ? folder : relative(cwd, folder)).replaceAll("\\", "/");
    parts[key] = {};
    for (const name of names.sort()) parts[key][name] = await readPart(join(folder, name));
  }
  return parts;
}

/** Runs a job in a scratch mirror of `root`. */
export async function runTrial(
  entry: Entry,
  master: string,
  root: string,
  omitted: readonly string[] = [],
): Promise<Trial> {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "rdd-check-")));
  const remove = (): void => rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  const forget = onExit(remove);
  try {
    const [cwd, report] = [join(scratch, "project"), join(scratch, "report.json")];
    const expected = typeof entry.parts === "object" ? Object.keys(entry.parts) : [];
    mirror(root, cwd, new Set([...expected, ...omitted].map(normalize)));
    const conf = Object.entries(entry.conf).flatMap(([key, value]) => ["--conf", `${key}=${value}`]);
    const options = ["--master", master, "--quiet", "--report", report, ...conf];
    const run = await runProcess(
      [fileURLToPath(entryUrl("cli")), "run", entry.job, ...options, "--", ...entry.args],
      cwd,
      entry.timeoutSeconds,
    );
    // Output left in the project by an earlier run is only in the way here.
    const obstacle = run.failure && /The output folder (.*) already exists/.exec(run.stderr)?.[1];
    const stale = obstacle && isAbsolute(obstacle) && relative(cwd, obstacle);
    if (stale && !stale.startsWith("..") && !omitted.includes(stale))
      return await runTrial(entry, master, root, [...omitted, stale]);
    return {
      ...run,
      stdout: run.stdout.replaceAll("\r\n", "\n"),
      parts: run.failure ? {} : await readParts(report, cwd),
    };
  } finally {
    remove();
    forget();
  }
}

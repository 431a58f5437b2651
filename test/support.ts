import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { SparkConf, SparkContext } from "rddjs";
import { afterAll, onTestFinished, test } from "vitest";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const RDD_BIN = join(ROOT, "bin", "rdd.js");

/** Set by `npm run test:full`, which takes every sweep to its end, and may use programs other than Node. */
export const IS_FULL = process.env.RDD_TEST_DEPTH === "full";

/** For a test that takes long, or needs such a program. */
export const fullTest = test.runIf(IS_FULL);

/** All the cases of a sweep in a full run, and otherwise the first `quick`. */
export const sampled = (cases, quick = 1) => (IS_FULL ? cases : cases.slice(0, quick));

/** How many rounds a seeded test makes: all in a full run, and otherwise the first tenth. */
export const rounds = (full) => (IS_FULL ? full : Math.ceil(full / 10));

export function newContext(master = "local[2]", settings = {}) {
  return new SparkContext(new SparkConf().setMaster(master).setAll(Object.entries(settings)));
}

/** A context for a whole test file. */
export function sharedContext(master?, settings?) {
  const sc = newContext(master, settings);
  afterAll(() => sc.stop());
  return sc;
}

/** A context for the running test. */
export function testContext(master?, settings?) {
  const sc = newContext(master, settings);
  onTestFinished(() => sc.stop());
  return sc;
}

/** A folder with these files, for the running test. */
export function folderWith(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "rdd-test-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Starts Node. `ended` gives its status and output. An `input` of null leaves stdin open. */
export function startNode(args, { cwd = ROOT, env = {}, input = "", timeout = 100_000 } = {}) {
  const plain = { FORCE_COLOR: undefined, NO_COLOR: undefined, VITEST: undefined };
  const child = spawn(process.execPath, args, {
    cwd,
    env: { ...process.env, ...plain, ...env },
    timeout,
    killSignal: "SIGKILL",
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
  child.stdin.on("error", () => {});
  if (input !== null) child.stdin.end(input);
  const ended = new Promise((resolve) => child.on("close", (status, signal) => resolve({ status, signal, ...output })));
  return { child, output, ended };
}

export function rdd(args, options?) {
  return startNode([RDD_BIN, ...args], options).ended;
}

/** Starts a command that the test is to end. `printed` waits until stdout and stderr have held a text `times` times. */
export function startRdd(args, { nodeOptions = [], ...options } = {}) {
  const run = startNode([...nodeOptions, RDD_BIN, ...args], options);
  onTestFinished(() => void run.child.kill("SIGKILL"));
  const holds = (text, times) => (run.output.stdout + run.output.stderr).split(text).length > times;
  let hasEnded = false;
  run.ended.then(() => (hasEnded = true));
  const printed = async (text, times = 1) => {
    await until(() => holds(text, times) || hasEnded);
    if (!holds(text, times)) throw new Error(`It ended without ${text}: ${run.output.stdout}${run.output.stderr}`);
  };
  return { ...run, printed };
}

/** For `--require`: pipes that pass for a terminal of 80 columns, which readline takes at their word. */
export const POSE_AS_TERMINAL = `
  for (const stream of [process.stdin, process.stdout, process.stderr]) Object.assign(stream, { isTTY: true, columns: 80 });
  process.stdin.setRawMode = () => {};`;

export const JOB_PREAMBLE = 'import * as lib from "rddjs"; const sc = new lib.SparkContext();';

/** Runs `body` as job.ts, with `sc` and `lib` ready. The body's first line is the job's line 1. */
export async function runJob(body, args = ["--quiet"], files = {}) {
  const cwd = folderWith({ "job.ts": JOB_PREAMBLE + body, ...files });
  return { cwd, ...(await rdd(["run", "job.ts", "--master", "local[2]", ...args], { cwd })) };
}

/** The lines of each part file. */
export function readParts(folder) {
  const names = readdirSync(folder).filter((name) => name.startsWith("part-"));
  return names.sort().map((name) => readFileSync(join(folder, name), "utf8").split("\n").slice(0, -1));
}

/** Waits until `condition` holds. The test's own time limit ends a wait in vain. */
export async function until(condition) {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve, 20));
}

/** The warnings that contexts print during the running test. Each context gives one text only once. */
export function collectWarnings() {
  const warnings: string[] = [];
  const { write } = process.stderr;
  process.stderr.write = (text, ...rest) =>
    String(text).startsWith("warning: ") ? warnings.push(String(text)) > 0 : write.call(process.stderr, text, ...rest);
  onTestFinished(() => {
    process.stderr.write = write;
  });
  return warnings;
}

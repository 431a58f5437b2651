import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import type { ChalkInstance } from "chalk";
import { onDisk } from "../../io/file-systems/local.js";
import { suggest, UsageError } from "../../messages/errors.js";
import { escapeControls } from "../../messages/printing.js";
import { formatDuration } from "../../messages/units.js";
import { printPainted, renderTable, shorten } from "../../report/terminal.js";
import { ExitStatus } from "../exit.js";
import { differences, sortLines } from "./compare.js";
import { type Result, toJunit } from "./junit.js";
import { type Entry, Manifest } from "./manifest.js";
import { runTrial } from "./trial.js";

export interface CheckOptions {
  readonly update?: boolean;
  readonly junit?: string;
  readonly only?: string;
}

/** An update records what the first master gives, and holds the others to that. */
async function checkEntry(given: Entry, manifest: Manifest, update: boolean): Promise<Result[]> {
  let entry = given;
  const results: Result[] = [];
  for (const master of entry.masters) {
    const started = performance.now();
    const trial = await runTrial(entry, master, manifest.root);
    const wasUpdated = update && results.length === 0 && !trial.failure && differences(entry, trial).length > 0;
    if (wasUpdated) {
      const stdout = entry.unordered ? sortLines(trial.stdout) : trial.stdout;
      manifest.record(entry, stdout, trial.parts);
      entry = { ...entry, stdout, parts: entry.parts === "ignore" ? "ignore" : trial.parts };
    }
    results.push({
      name: entry.name,
      master,
      ms: performance.now() - started,
      differences: differences(entry, trial),
      wasUpdated,
    });
  }
  return results;
}

function render(results: readonly Result[], paint: ChalkInstance): string {
  const failed = results.filter((result) => result.differences.length > 0);
  const rows = results.map((result) => [
    shorten(escapeControls(result.name), 40),
    escapeControls(result.master),
    failed.includes(result) ? paint.red("FAILED") : result.wasUpdated ? paint.yellow("updated") : paint.green("ok"),
    formatDuration(result.ms),
  ]);
  const colour = (line: string): string =>
    line.startsWith("-") ? paint.red(line) : line.startsWith("+") ? paint.green(line) : line;
  const details = failed.flatMap(({ name, master, differences: found }) =>
    found.flatMap(({ subject, lines }) => [
      `\n${paint.bold(escapeControls(`${name} on ${master}: ${subject}`))}${subject.endsWith("differs") ? paint.dim(" (- expected, + got)") : ""}`,
      ...lines.map((line) => `  ${colour(shorten(escapeControls(line), 200))}`),
    ]),
  );
  const table = renderTable(
    [{ title: "Job" }, { title: "Master" }, { title: "Result" }, { title: "Time", align: "right" }],
    rows,
    paint,
  );
  return [table, ...details, `\n${results.length - failed.length} passed, ${failed.length} failed\n`].join("\n");
}

export async function check(path: string, { update = false, junit, only = "" }: CheckOptions): Promise<void> {
  const manifest = await Manifest.read(path);
  const entries = manifest.entries.filter(({ name }) => name.includes(only));
  if (entries.length === 0)
    throw new UsageError(`No job's name holds "${only}"`, {
      fix: suggest(
        only,
        manifest.entries.map(({ name }) => name),
      ),
    });
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(ExitStatus.Interrupted));
  process.stdout.on("error", () => {});
  const results: Result[] = [];
  for (const entry of entries) results.push(...(await checkEntry(entry, manifest, update)));
  if (results.some(({ wasUpdated }) => wasUpdated)) onDisk("write", path, () => manifest.save());
  printPainted(process.stdout, (paint) => render(results, paint));
  if (results.some((result) => result.differences.length > 0)) process.exitCode = ExitStatus.Failed;
  if (junit === undefined) return;
  onDisk("write", junit, () => {
    mkdirSync(dirname(junit), { recursive: true });
    writeFileSync(junit, toJunit(path, results));
  });
}

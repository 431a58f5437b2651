import { existsSync } from "node:fs";
import { hostname } from "node:os";
import { dirname, isAbsolute } from "node:path";
import { outermost } from "../../../io/file-systems/file-system.js";
import { stripFileScheme } from "../../../io/file-systems/local.js";
import { InputError } from "../../../messages/errors.js";
import type { Sink, Source, TaskPlan } from "../../../plan/plan.js";

/** The sources that a task will open: none behind a partition that is cached here. */
export function sourcesOpened({ pipelines }: TaskPlan, cached: ReadonlyMap<string, unknown>): Source[] {
  const reached = new Set([0]);
  const sources: Source[] = [];
  for (const index of reached) {
    const { source, inputs, steps } = pipelines[index];
    if (steps.some((step) => step.kind === "cache" && cached.has(step.key))) continue;
    sources.push(source);
    for (const input of inputs) reached.add(input);
  }
  return sources;
}

/** Refuses local paths that only the driver has. A part file written to this machine's own disk would be lost. */
export function checkVisible(sources: readonly Source[], sink: Sink): void {
  const check = (path: string, shown = path): void => {
    const local = stripFileScheme(path);
    if (!isAbsolute(local) || existsSync(local)) return;
    throw new InputError(`The executor on ${hostname()} cannot see ${shown}`, {
      fix: "a local path must be the same on every machine: use hdfs:// or s3a://, or a folder that they all mount",
    });
  };
  const splits = sources.flatMap((source) => (source.kind === "files" ? source.splits : []));
  for (const split of splits) check(outermost(split).path);
  if (sink.kind === "save") check(sink.folder, `the driver's ${dirname(sink.folder)}`);
}

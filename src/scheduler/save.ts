import { warningAt } from "../io/context.js";
import { fileSystemOf } from "../io/file-systems/registry.js";
import { loadWriter, type WriterName } from "../io/formats/registry.js";
import { warnOfDash, warnOfTilde } from "../io/listing/path-warnings.js";
import { checkOptionNames } from "../io/listing/plan-input.js";
import { outputRules, type SaveOptions } from "../io/saving/output-settings.js";
import type { Node, Planner } from "../lineage/node.js";
import { spooledNode } from "../lineage/primitives.js";
import { logFile } from "../loader/file-log.js";
import { JobError } from "../messages/errors.js";
import { outputName } from "../plan/output-names.js";
import { type Label, partName, type Sink } from "../plan/plan.js";
import type { SavedFolders } from "../task/steps/save-folders.js";
import type { JobSpec } from "./job.js";
import { launch } from "./launch.js";

/** What a save asks of its action. */
interface Saver extends Planner {
  readonly label: Label;
  run(
    node: Node,
    sink: Sink,
    options?: Pick<JobSpec, "outputOf"> & { label?: Label; onDone?(partition: number): void },
  ): Promise<unknown[][]>;
  dropCache(node: Node): void;
}

/** Writes a folder of part files, which appears whole or not at all. */
export async function save(
  action: Saver,
  node: Node,
  format: WriterName,
  path: string,
  given: SaveOptions,
  label = action.label,
): Promise<void> {
  const { io } = action;
  const writer = await loadWriter(format);
  if (!writer.table && given.partitionBy !== undefined) throw noColumns(label);
  checkOptionNames(given, ["overwrite", "compression", ...writer.options, ...(writer.table ? ["partitionBy"] : [])]);
  const { options, overwrite, isMarked } = outputRules(format, given, io);
  const suffix = writer.suffix(options);
  const folders = options.partitionBy === undefined ? undefined : await import("./saved-folders.js");
  if (writer.table) folders?.checkPartitionBy(writer.table, options);
  const { partitionBy = [] } = options;
  const isFlat = !folders || partitionBy.length === 0;
  // Only this run reads its checkpoints, and a power cut ends it.
  const settings = format === "checkpoint" ? { ...action.settings, "rdd.output.sync": "false" } : action.settings;
  const fs = await fileSystemOf(path, { ...io, settings });
  warnOfTilde(path, fs, io);
  warnOfDash(path, io);
  const target = fs.qualify(path);
  // Once only, so that a job which saves there twice fails in every run.
  const output = await fs.beginOutput(target, launch.ownOutputs.delete(target) || overwrite);
  const survey = writer.survey?.isNeeded(options) ? writer.survey : undefined;
  // Between the two passes the records wait on disk, so that callbacks run once and both passes see the same.
  const source = survey && !node.storage ? spooledNode(node, label) : node;
  try {
    const findings = survey ? await action.run(source, { kind: "survey", format, options }, { label }) : [];
    const settled = survey?.apply(options, findings.flat(), io) ?? options;
    const nameOf = (partition: number): string => partName(partition, suffix);
    const results = await action.run(
      source,
      { kind: "save", format, options: settled, folder: output.staging, suffix },
      {
        label,
        outputOf: (partition) => outputName(path, partitionBy, nameOf(partition)),
        onDone: (partition) => isFlat && output.noteWritten?.(nameOf(partition)),
      },
    );
    let parts = results.map((_, partition) => nameOf(partition));
    if (isFlat) writer.review?.(results.flat(), warningAt(io, label), parts);
    else
      parts = folders.reviewFolders(writer, partitionBy, results.flat() as SavedFolders[], parts, warningAt(io, label));
    await output.commit(parts, isMarked);
    logFile({ kind: "output", path: target });
  } catch (error) {
    await output.abort();
    throw error;
  } finally {
    if (source !== node) action.dropCache(source);
  }
}

function noColumns({ operation }: Label): JobError {
  return new JobError(`${operation} has no option partitionBy, since it writes no columns`, {
    fix: "use saveAsCsvFile, saveAsJsonFile or saveAsParquetFile",
  });
}

import { warningAt } from "../../io/context.js";
import { fileSystemOf } from "../../io/file-systems/registry.js";
import type { PartitionOptions } from "../../io/formats/common-options.js";
import { loadWriter } from "../../io/formats/registry.js";
import { partName, type Sink } from "../../plan/plan.js";
import type { Feed } from "../feed.js";
import type { Task } from "../task.js";

const hasFolders = ({ partitionBy }: PartitionOptions): boolean => !!partitionBy?.length;
const folders = () => import("./save-folders.js");

/** The first pass of a save. Gives the partition's finding. */
export async function surveyPartition(
  { format, options }: Sink & { kind: "survey" },
  feed: Feed,
  task: Task,
): Promise<unknown> {
  const { survey, table } = await loadWriter(format);
  const rowsOf = table && hasFolders(options) && (await folders()).withoutFolderColumns(table, options, task.io);
  let finding = survey?.add(undefined, [], options);
  for await (const batch of feed.batches()) {
    finding = survey?.add(finding, rowsOf ? rowsOf(batch) : batch, options);
    task.metrics.recordsOut += batch.length;
  }
  return finding;
}

/** Writes the partition's part. Gives the writer's summary of it, or with `partitionBy`, `SavedFolders`. */
export async function savePartition(sink: Sink & { kind: "save" }, feed: Feed, task: Task): Promise<unknown> {
  const { format, options, folder, suffix } = sink;
  if (hasFolders(options)) return (await folders()).saveFolders(sink, await loadWriter(format), feed, task);
  const fs = await fileSystemOf(folder, task.io);
  const file = await fs.create(fs.join(folder, partName(task.partition, suffix)));
  try {
    const writer = await (await loadWriter(format)).open(file, options, warningAt(task.io, task.stage.label));
    for await (const batch of feed.batches(writer.encoded?.form ?? "eager")) {
      await (Array.isArray(batch) ? writer.write(batch) : writer.encoded?.write(batch.bytes));
      task.metrics.recordsOut += batch.length;
    }
    return await writer.close();
  } catch (error) {
    await file.abort();
    throw error;
  }
}

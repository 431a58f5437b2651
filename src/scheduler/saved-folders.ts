import type { IoContext } from "../io/context.js";
import type { FileWriterFormat, TableFormat } from "../io/formats/format.js";
import { reviewPartitionBy } from "../io/saving/partitioning/checks.js";
import type { SavedFolders } from "../task/steps/save-folders.js";

export { checkPartitionBy } from "../io/saving/partitioning/checks.js";

/** Reviews what the tasks of a save with `partitionBy` wrote, and gives the paths of their parts below its folder. */
export function reviewFolders(
  writer: FileWriterFormat,
  partitionBy: readonly string[],
  tasks: readonly SavedFolders[],
  names: readonly string[],
  io: IoContext,
): string[] {
  const seen = tasks.flatMap((task) => (task.folders.length > 0 ? task.seen : []));
  reviewPartitionBy(writer.table as TableFormat, partitionBy, seen, io);
  writer.review?.(
    tasks.flatMap(({ summaries }) => summaries.map(([, summary]) => summary)),
    io,
    tasks.flatMap(({ summaries }, i) => summaries.map(([folder]) => `${folder}/${names[i]}`)),
  );
  return tasks.flatMap(({ folders }, i) => folders.map((folder) => `${folder}/${names[i]}`));
}

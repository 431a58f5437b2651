// A task's share of a save with `partitionBy`: one part in the folder of each key that it meets.
import type { Pairs } from "../../flow/chunks.js";
import { type IoContext, warningAt } from "../../io/context.js";
import type { FileWriter } from "../../io/file-systems/file-system.js";
import { LocalFileSystem } from "../../io/file-systems/local.js";
import { fileSystemOf } from "../../io/file-systems/registry.js";
import type { PartitionOptions } from "../../io/formats/common-options.js";
import type { FileWriterFormat, PartWriter, TableFormat } from "../../io/formats/format.js";
import { RowSplitter, type RowsSeen } from "../../io/saving/partitioning/row-splitter.js";
import { partName, type Sink } from "../../plan/plan.js";
import { BATCH_BYTES } from "../../shuffle/runs.js";
import { Sorter } from "../../shuffle/sorter.js";
import { detach } from "../../values/detach.js";
import { sizeOf } from "../../values/size.js";
import type { Feed } from "../feed.js";
import type { Task } from "../task.js";

export interface SavedFolders {
  /** Those that have its part, below the output folder. */
  readonly folders: string[];
  /** The writer's summaries that differ, each with the first folder that had it. */
  readonly summaries: [folder: string, summary: unknown][];
  readonly seen: RowsSeen;
}

const MOST_OPEN = 16;
/** What an open part can hold: a row group, and its buffers. */
const MEMORY_FOR_EACH = 40 << 20;

/** The parts of one task, by the number of their folder. */
class Parts {
  readonly folders: string[] = [];
  readonly summaries = new Map<string, [folder: string, summary: unknown]>();
  readonly #numbers = new Map<string, number>();
  readonly #files = new Map<number, FileWriter>();
  readonly #writers = new Map<number, PartWriter<unknown>>();

  constructor(
    readonly create: (folder: string) => Promise<FileWriter>,
    readonly open: (file: FileWriter) => Promise<PartWriter<unknown>>,
  ) {}

  numberOf(folder: string): number {
    let number = this.#numbers.get(folder);
    if (number === undefined) {
      number = this.folders.push(detach(folder)) - 1;
      this.#numbers.set(this.folders[number], number);
    }
    return number;
  }

  async write(number: number, rows: unknown[]): Promise<void> {
    let writer = this.#writers.get(number);
    if (!writer) {
      const file = await this.create(this.folders[number]);
      this.#files.set(number, file);
      writer = await this.open(file);
      this.#writers.set(number, writer);
    }
    await writer.write(rows);
  }

  /** Closes those that are open. */
  async close(): Promise<void> {
    for (const [number, writer] of this.#writers) {
      const summary = await writer.close();
      this.#writers.delete(number);
      this.#files.delete(number);
      const key = JSON.stringify(summary);
      if (!this.summaries.has(key)) this.summaries.set(key, [this.folders[number], summary]);
    }
  }

  async abort(): Promise<void> {
    for (const file of this.#files.values()) await file.abort();
  }
}

/** The rows of the first few keys go straight to their parts. The rest are sorted by key, and written a part at a time. */
export async function saveFolders(
  { options, folder, suffix }: Sink & { kind: "save" },
  format: FileWriterFormat,
  feed: Feed,
  task: Task,
): Promise<SavedFolders> {
  const io = warningAt(task.io, task.stage.label);
  const fs = await fileSystemOf(folder, io);
  const table = format.table as TableFormat;
  const splitter = new RowSplitter(table, options, io);
  const rest = table.without?.(options, (options as PartitionOptions).partitionBy ?? []) ?? options;
  const parts = new Parts(
    (below) => {
      task.checkCancelled();
      return fs.create(fs.join(folder, `${below}/${partName(task.partition, suffix)}`));
    },
    (file) => format.open(file, rest, io),
  );
  // An upload that waits long for its next row could time out.
  const mostOpen =
    fs instanceof LocalFileSystem
      ? Math.min(MOST_OPEN, Math.floor(task.workspace.memory.task / 2 / MEMORY_FOR_EACH))
      : 0;
  const lease = task.workspace.lease();
  const sorter = new Sorter(task.workspace, true);
  try {
    for await (const batch of feed.batches()) {
      const direct = new Map<number, unknown[]>();
      for (const record of batch) {
        const row = splitter.split(record);
        const number = parts.numberOf(splitter.folder);
        if (number >= mostOpen) sorter.restore(number, row);
        else if (!direct.get(number)?.push(row)) direct.set(number, [row]);
      }
      for (const [number, rows] of direct) await parts.write(number, rows);
      lease.holds(Math.min(mostOpen, parts.folders.length) * MEMORY_FOR_EACH, 0);
      task.metrics.recordsOut += batch.length;
    }
    await parts.close();
    lease.release();
    await writeSorted(sorter.result() as Iterable<Pairs>, parts);
  } catch (error) {
    await parts.abort();
    throw error;
  }
  io.count("files", parts.folders.length);
  return { folders: parts.folders, summaries: [...parts.summaries.values()], seen: splitter.seen() };
}

async function writeSorted(batches: Iterable<Pairs>, parts: Parts): Promise<void> {
  let current: unknown;
  for (const { keys, values } of batches) {
    for (let start = 0, end = 0; start < keys.length; start = end) {
      if (keys[start] !== current) await parts.close();
      current = keys[start];
      // What was never spilled comes in batches of any size.
      for (let bytes = 0; end < keys.length && keys[end] === current && bytes < BATCH_BYTES; end++)
        bytes += sizeOf(values[end]);
      await parts.write(current as number, values.slice(start, end));
    }
  }
  await parts.close();
}

/** Gives the rows of a batch as the files will hold them, for the first pass. The second gives the warnings. */
export function withoutFolderColumns(
  table: TableFormat,
  options: PartitionOptions,
  io: IoContext,
): (batch: unknown[]) => unknown[] {
  const splitter = new RowSplitter(table, options, { ...io, warn() {} });
  return (batch) => batch.map((record) => splitter.split(record));
}

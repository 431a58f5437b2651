import type { ColumnMetaData, RowGroup } from "hyparquet";
import type { Chunk } from "../../../flow/chunks.js";
import { flatMapStream, type Stream } from "../../../flow/streams.js";
import type { IoContext } from "../../context.js";
import { ListedFile } from "../../listing/listed-file.js";
import { asDamage, namingDamage } from "../damage.js";
import type { FileReader } from "../format.js";
import type { Shortcuts } from "../shortcuts.js";
import { Batches } from "./batches.js";
import { ColumnCursor, type Leaf } from "./column-cursor.js";
import { planColumns } from "./column-plan.js";
import { withBytes } from "./fetch.js";
import { chunksOf, hasRows, KIND, rangeOfGroup, readFooter } from "./footer.js";
import type { ParquetOptions } from "./options.js";
import { decompressorsFor } from "./page-codecs.js";
import { type ParquetSplit, parquetPlanner } from "./plan.js";
import { boundsOf } from "./statistics.js";

const BATCH_BYTES = 1 << 20;

/** A row group that is to be read, with the number in the file of its first row. */
interface Group {
  readonly first: number;
  readonly count: number;
  readonly chunks: ColumnMetaData[];
}

function rowsPerBatch({ count, chunks }: Group, most: number): number {
  const bytes = chunks.reduce((total, chunk) => total + Number(chunk.total_uncompressed_size), 0);
  return bytes > BATCH_BYTES ? Math.min(most, Math.ceil((count * BATCH_BYTES) / bytes)) : most;
}

function chunksFor(leaves: readonly Leaf[], group: RowGroup): ColumnMetaData[] {
  const byPath = new Map(chunksOf(group).map((chunk) => [JSON.stringify(chunk.path_in_schema), chunk]));
  const chunks = leaves.flatMap(({ node }) => byPath.get(JSON.stringify(node.path)) ?? []);
  if (chunks.length < leaves.length) throw new Error("a row group lacks a column of the schema");
  return chunks;
}

async function readRows(
  split: ParquetSplit,
  options: ParquetOptions,
  io: IoContext,
  shortcuts: Shortcuts | undefined,
): Promise<Stream<Chunk>> {
  const file = await ListedFile.open(split, io);
  const footer = await readFooter(file, split);
  const plan = planColumns(footer, split, options, io);
  const batches = new Batches(plan, shortcuts);
  const owned = new Map<RowGroup, Group>();
  let rowsSoFar = 0;
  for (const group of footer.row_groups.filter(hasRows)) {
    const [{ start }, count] = [rangeOfGroup(group), Number(group.num_rows)];
    if (start >= split.start && start < split.start + split.length)
      owned.set(group, { first: rowsSoFar, count, chunks: chunksFor(batches.leaves, group) });
    rowsSoFar += count;
  }
  for (const { count } of owned.values()) io.expect?.(count);
  const codecs = [...owned.values()].flatMap(({ chunks }) => chunks.map(({ codec }) => codec));
  const compressors = await decompressorsFor(new Set(codecs), split.label, shortcuts);

  function* wanted(): Iterable<Group> {
    for (const [stored, group] of owned) {
      if (shortcuts?.drops(group.count, (column) => boundsOf(column, stored, plan))) io.count("skippedRowGroups", 1);
      else yield group;
    }
  }

  function* rowsOf([group, bytes]: [Group, Buffer[]]): Iterable<Chunk> {
    const cursors = batches.leaves.map((leaf, i) => new ColumnCursor(leaf, group.chunks[i], bytes[i], compressors));
    const most = rowsPerBatch(group, batches.mostRows);
    for (let done = 0; done < group.count; ) {
      const [rows, count] = batches.next(cursors, group.first + done, Math.min(group.count - done, most));
      yield rows;
      done += count;
    }
    if (!cursors.every(({ isAtEnd }) => isAtEnd)) throw new Error("a column has more values than its row group");
  }

  return flatMapStream(withBytes(file, wanted()), rowsOf);
}

export const parquetReader: FileReader<ParquetOptions, ParquetSplit> = {
  ...parquetPlanner,
  takesShortcuts: true,
  async read(split, options, io, shortcuts) {
    const rows = await readRows(split, options, io, shortcuts).catch((cause) => {
      throw asDamage(cause, split.label, KIND);
    });
    return namingDamage(rows, split.label, KIND);
  },
};

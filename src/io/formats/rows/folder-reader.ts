// Gives the rows of a text format the columns of their key=value folders.
import { mapStream } from "../../../flow/streams.js";
import { InputError } from "../../../messages/errors.js";
import { Rows } from "../../../values/encoding/rows.js";
import { setOwn } from "../../../values/properties.js";
import { preview, toJson } from "../../../values/text.js";
import { columnOf } from "../../column-folders.js";
import type { IoContext } from "../../context.js";
import { isHidden } from "../../listing/glob.js";
import { wholeFile } from "../../listing/splits.js";
import type { ReadOptions } from "../common-options.js";
import type { FileReader } from "../format.js";
import { parseExactly } from "../json/parse.js";
import { checkFlags } from "../options.js";
import {
  type FolderOptions,
  type FolderSplit,
  folderColumnsOf,
  type Reach,
  warnOfUnusedFolders,
} from "./folder-columns.js";
import { isRow, type Row, unshared } from "./rows.js";

/** As in Spark, `recursive` alone makes no columns. */
function reachOf({ folderColumns, recursive }: ReadOptions & FolderOptions): Reach {
  if (folderColumns === undefined) return recursive ? "none" : "below";
  return folderColumns ? "all" : "none";
}

function enters(name: string, { folderColumns }: FolderOptions, io: IoContext): boolean {
  const [column] = columnOf(name) ?? [];
  if (column === undefined) return false;
  if (folderColumns === undefined && isHidden(name)) {
    io.warn(
      `hidden column ${column}`,
      `Folders such as ${preview(name)} are skipped, since they start with _. Pass { folderColumns: true } to read them, or false to skip them with no warning.`,
    );
  }
  return folderColumns === true || !isHidden(name);
}

function completed(record: unknown, { label, folderColumns = [] }: FolderSplit): Row {
  if (!isRow(record)) {
    throw new InputError(`${label} holds ${preview(record)}, which is no object and cannot take its folders' columns`, {
      fix: "pass { folderColumns: false } to read the records as they are",
    });
  }
  for (const [name, value] of folderColumns) if (!Object.hasOwn(record, name)) setOwn(record, name, unshared(value));
  return record;
}

/** `isTyped` says whether the values of folders are typed, or stay text like the rows' own. */
export function withFolderColumns<Options extends ReadOptions>(
  reader: FileReader<Options>,
  isTyped: (options: Options) => boolean = () => true,
): FileReader<Options & FolderOptions, FolderSplit> {
  async function firstKeys(split: FolderSplit, options: Options, io: IoContext): Promise<string[]> {
    for await (const chunk of await reader.read(split, options, { ...io, warn() {}, count() {} }))
      for (const record of chunk) return isRow(record) ? Object.keys(record) : [];
    return [];
  }

  return {
    ...reader,
    options: [...reader.options, "folderColumns"],
    enters,
    async plan(files, minPartitions, options, io) {
      checkFlags(options, ["folderColumns"]);
      const plan = await reader.plan(files, minPartitions, options, io);
      const reach = reachOf(options);
      if (options.folderColumns === undefined)
        await warnOfUnusedFolders(files, reach, (file) => firstKeys(wholeFile(file), options, io), io);
      const columns = folderColumnsOf(files, reach, io, isTyped(options));
      if (columns.size === 0) return plan;
      const withColumns = (split: FolderSplit): FolderSplit => ({ ...split, folderColumns: columns.get(split.path) });
      return { ...plan, partitions: plan.partitions.map((splits) => splits.map(withColumns)) };
    },
    async read(split, options, io, shortcuts) {
      const chunks = await reader.read(split, options, io, shortcuts);
      if (!split.folderColumns) return chunks;
      const isUnused = split.folderColumns.every(([name]) => shortcuts && !shortcuts.use.of(name));
      return mapStream(chunks, (chunk) =>
        isUnused && chunk instanceof Rows && chunk.layout.kind === "object"
          ? chunk
          : Array.from(chunk, (record) => completed(record, split)),
      );
    },
    async locate(split, options, io) {
      const runs = (await reader.locate?.(split, options, io)) ?? [];
      if (!split.folderColumns) return runs;
      return mapStream(runs, (run) =>
        Array.from(run, ({ offset, text }) => ({
          offset,
          text: toJson(completed(parseExactly(text), split)) as string,
        })),
      );
    },
  };
}

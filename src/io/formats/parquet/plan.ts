// The driver's side of reading Parquet.

import { parquetSchema } from "hyparquet/src/metadata.js";
import { isColumnFolder } from "../../column-folders.js";
import type { IoContext } from "../../context.js";
import type { InputFile } from "../../listing/list-inputs.js";
import { ListedFile } from "../../listing/listed-file.js";
import { type FileSplit, planSplits, wholeFile } from "../../listing/splits.js";
import { warnOfEmptyFiles } from "../damage.js";
import type { FileReader } from "../format.js";
import {
  type FolderColumns,
  type FolderSplit,
  folderColumnsOf,
  type Reach,
  warnOfUnusedFolders,
} from "../rows/folder-columns.js";
import { hasRows, KIND, rangeOfGroup, readFooter } from "./footer.js";
import { checkOptions, OPTION_NAMES, type ParquetOptions } from "./options.js";
import type { TableField } from "./table-schema.js";

export interface ParquetSplit extends FolderSplit {
  /** The columns of the table that the file is part of. Rows have just these, and null where the file lacks one. */
  readonly tableColumns?: readonly TableField[];
}

export interface ParquetFile extends InputFile {
  /** What a table's log says of it. */
  readonly inTable?: { readonly tableColumns: readonly TableField[]; readonly folderColumns: FolderColumns };
}

/** To name a folder's column in `columns` is to ask for it. */
function reachOf({ folderColumns, columns }: ParquetOptions): Reach {
  if (folderColumns === undefined) return columns ? "all" : "below";
  return folderColumns ? "all" : "none";
}

async function storedColumns(file: ParquetFile, io: IoContext): Promise<string[]> {
  if (file.inTable) return file.inTable.tableColumns.map(({ name }) => name);
  const footer = await readFooter(await ListedFile.open(file, io), wholeFile(file));
  return parquetSchema(footer).children.map(({ element }) => element.name);
}

/** For each file's path, what its splits carry. Folders above a table add to its columns. */
function columnsByPath(files: readonly ParquetFile[], reach: Reach, io: IoContext): Map<string, Partial<ParquetSplit>> {
  const byPath = folderColumnsOf(files, reach, io);
  return new Map(
    files.map(({ path, inTable }) => {
      const folderColumns = byPath.get(path);
      if (!inTable || !folderColumns) return [path, inTable ?? { folderColumns }];
      const others = folderColumns.filter(([key]) => !inTable.tableColumns.some(({ name }) => name === key));
      return [path, { ...inTable, folderColumns: [...inTable.folderColumns, ...others] }];
    }),
  );
}

/** Moves the cuts of one file to the starts of its row groups. A split reads the groups that start in it. */
async function cutAtRowGroups(splits: FileSplit[], io: IoContext): Promise<FileSplit[]> {
  const [{ fileLength }] = splits;
  const { row_groups } = await readFooter(await ListedFile.open(splits[0], io), splits[0]);
  const groups = row_groups
    .filter(hasRows)
    .map(rangeOfGroup)
    .sort((a, b) => a.start - b.start);
  if (groups.length < 2) return [{ ...splits[0], length: fileLength, unsplittable: "it has only one row group" }];
  const dataEnd = groups[groups.length - 1].end;
  const shareOf = (i: number): number =>
    groups.length <= splits.length ? i : Math.floor(((groups[i].start + groups[i].end) / 2 / dataEnd) * splits.length);
  const starts = [0, ...groups.flatMap(({ start }, i) => (i > 0 && shareOf(i) !== shareOf(i - 1) ? [start] : []))];
  return starts.map((start, i) => ({
    ...(splits.findLast((split) => split.start <= start) as FileSplit),
    start,
    length: (starts[i + 1] ?? fileLength) - start,
    isStretched: false,
  }));
}

export const parquetPlanner: Omit<FileReader<ParquetOptions, ParquetSplit>, "read"> = {
  options: OPTION_NAMES,
  isSealed: true,
  enters: isColumnFolder,
  async plan(files, minPartitions, options, io) {
    checkOptions(options);
    warnOfEmptyFiles(files, KIND, io);
    const plan = await planSplits(files, minPartitions, {}, io);
    const byFile: FileSplit[][] = [];
    for (const [split] of plan.partitions) {
      if (split.start === 0) byFile.push([]);
      byFile[byFile.length - 1].push(split);
    }
    const reach = reachOf(options);
    if (options.folderColumns === undefined)
      await warnOfUnusedFolders(files, reach, (file) => storedColumns(file, io), io);
    const columns = columnsByPath(files, reach, io);
    const partitions: ParquetSplit[][] = [];
    for (const splits of byFile) {
      for (const split of splits.length > 1 ? await cutAtRowGroups(splits, io) : splits) {
        partitions.push([{ ...split, ...columns.get(split.path) }]);
      }
    }
    return { ...plan, partitions };
  },
};

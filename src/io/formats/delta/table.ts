// A Delta table as the Parquet files that hold its live rows.
import { InputError, RddError } from "../../../messages/errors.js";
import { compare } from "../../../values/order.js";
import { preview } from "../../../values/text.js";
import type { IoContext } from "../../context.js";
import type { FileStatus } from "../../file-systems/file-system.js";
import { inputSystemOf } from "../../file-systems/registry.js";
import type { Folder, InputFile } from "../../listing/list-inputs.js";
import { inParallel, REQUESTS_AT_ONCE } from "../../network/in-parallel.js";
import type { ValueOptions } from "../parquet/options.js";
import type { ParquetFile } from "../parquet/plan.js";
import type { TableField } from "../parquet/table-schema.js";
import { voiceOf } from "../parquet/voice.js";
import type { FolderColumns } from "../rows/folder-columns.js";
import type { FileAction, Metadata } from "./actions.js";
import { checkFeatures } from "./features.js";
import { parserOf } from "./partition-values.js";
import { isOnOtherStore, missingFile, readSnapshot } from "./snapshot.js";

function damaged({ label }: Folder, reason: string): InputError {
  return new InputError(`The log of the Delta table ${label} is damaged: ${reason}`, { fix: "copy the table again" });
}

function partitionFields({ fields, partitionColumns }: Metadata, table: Folder): TableField[] {
  return partitionColumns.map((column) => {
    const field = fields.find(({ name }) => name.toLowerCase() === column.toLowerCase());
    if (!field) throw damaged(table, `its schema lacks the partition column ${preview(column)}`);
    return field;
  });
}

function partitionReader(
  fields: readonly TableField[],
  table: Folder,
  options: ValueOptions,
  io: IoContext,
): (file: FileAction) => FolderColumns {
  const parsers = fields.map(({ name, type }) => parserOf(type, options, voiceOf([name], table.label, io)));
  return ({ partitionValues }) => {
    const texts = new Map(Array.from(partitionValues, ([name, text]) => [String(name).toLowerCase(), text]));
    return fields.map(({ name, type }, i) => {
      const text = String(texts.get(name.toLowerCase()) ?? "");
      const value = text === "" ? null : parsers[i](text);
      if (value !== undefined) return [name, value];
      throw damaged(table, `the column ${preview(name)}, of type ${preview(type)}, has the value ${preview(text)}`);
    });
  };
}

/** Lists their folders, which takes fewer requests than to ask for each. */
async function statusesOf(paths: readonly string[], table: Folder, io: IoContext): Promise<Map<string, FileStatus>> {
  const foreign = paths.find((path) => isOnOtherStore(path, table));
  if (foreign) {
    throw new InputError(`The Delta table ${table.label} has the file ${foreign}, on another kind of file system`, {
      fix: "read the table that it was cloned from, or make a deep clone",
    });
  }
  const folders = new Set<string>();
  for (const path of paths) folders.add((await inputSystemOf(path, io)).parent(path));
  const statuses = new Map<string, FileStatus>();
  await inParallel(folders, REQUESTS_AT_ONCE, async (folder) => {
    const fs = await inputSystemOf(folder, io);
    const entries = await fs
      .list(folder)
      .catch(async (error) => ((await fs.status(folder)) ? Promise.reject(error) : []));
    for (const entry of entries) if (!entry.isDirectory && !entry.isStream) statuses.set(entry.path, entry);
  });
  return statuses;
}

/** In name order, and with the partition columns last, as in any other folder. Nothing if the log is empty. */
export async function liveFiles(
  table: Folder,
  options: ValueOptions,
  io: IoContext,
): Promise<ParquetFile[] | undefined> {
  const snapshot = await readSnapshot(table, io);
  if (!snapshot) return undefined;
  checkFeatures(snapshot, table.label);
  const { metadata, files } = snapshot;
  if (metadata.fields.length === 0 && files.size > 0) throw damaged(table, "it has files but no columns");
  const partitions = partitionFields(metadata, table);
  const tableColumns = [...metadata.fields.filter((field) => !partitions.includes(field)), ...partitions];
  const valuesOf = partitionReader(partitions, table, options, io);
  const statuses = await statusesOf([...files.keys()], table, io);
  const levelsOf = (path: string): string[] => path.split(/[\\/]/);
  const sorted = Array.from(files, ([path, action]) => ({ path, action, levels: levelsOf(path) })).sort((a, b) =>
    compare(a.levels, b.levels),
  );
  return sorted.map(({ path, action }) => {
    const [status, label] = [statuses.get(path), table.labelOf(path)];
    if (!status) throw missingFile(label, table);
    const version = { ...status.version, isLogged: true };
    return { ...status, version, label, inTable: { tableColumns, folderColumns: valuesOf(action) } };
  });
}

/** What is wrong with taking these files of a Delta table as they are, if anything. */
export async function doubtAbout(
  table: Folder,
  files: readonly InputFile[],
  io: IoContext,
): Promise<string | undefined> {
  try {
    const snapshot = await readSnapshot(table, io);
    if (!snapshot) return `The log of the Delta table ${table.label} is empty, so its files may hold dead rows.`;
    checkFeatures(snapshot, table.label);
    const dead = files.find(({ path }) => !snapshot.files.has(path));
    return (
      dead &&
      `${dead.label} is not in the latest version of the Delta table ${table.label}, so dead rows are read. Give the table's own folder to get its live rows.`
    );
  } catch (error) {
    if (!(error instanceof RddError)) throw error;
    return `${error.summary}. Its files are read without its log, and may hold dead rows.`;
  }
}

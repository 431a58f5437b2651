// Spark and Hive keep a partition column in the names of folders, such as year=2024, and not in the files.
import { preview } from "../../../values/text.js";
import { columnOf } from "../../column-folders.js";
import type { IoContext } from "../../context.js";
import type { InputFile } from "../../listing/list-inputs.js";
import type { FileSplit } from "../../listing/splits.js";
import { fromText, kindOfText, TextKind } from "./text-types.js";

export interface FolderOptions {
  /**
   * `true` makes a column of each `key=value` folder, also of those that a glob matches or the path ends in, and
   * `false` of none. By default those below the path are columns, except for CSV and JSON with `recursive`.
   */
  readonly folderColumns?: boolean;
}

export type FolderColumns = readonly (readonly [name: string, value: unknown])[];

export interface FolderSplit extends FileSplit {
  /** Rows get these after their own columns, unless they have one of that name. */
  readonly folderColumns?: FolderColumns;
}

/** Which folders are columns. Those "below" lie below what the path names or matches. */
export type Reach = "none" | "below" | "all";

function textsOf({ subfolders = [], outerFolders }: InputFile, reach: Reach): Map<string, string | null> {
  if (reach === "none") return new Map();
  const outer = reach === "all" && outerFolders ? [...outerFolders.named, ...outerFolders.matched] : [];
  return new Map([...outer, ...subfolders].map(columnOf).filter((column) => column !== undefined));
}

/** Others put more in a part's name, such as a UUID. */
const OUR_PART = /^part-\d{5,}(\.[a-z0-9]+)*$/i;
const TIME = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d{1,3})?$/;

/** A time in a folder's name has no zone. Ours are in UTC, but Spark's are in that of its session, and stay text. */
function zoned(text: string, { name }: InputFile): string {
  return TIME.test(text) && OUR_PART.test(name) ? `${text}Z` : text;
}

/** Versions such as 1.1 and 1.10 are one number. */
function warnOfMerged(name: string, texts: Iterable<string>, io: IoContext): void {
  const spellings = new Map<unknown, string>();
  for (const text of texts) {
    const number = fromText(text, TextKind.Number);
    const other = spellings.get(number) ?? text;
    spellings.set(number, other);
    if (other !== text)
      io.warn(
        `merged folders ${name}`,
        `The folders ${preview(`${name}=${other}`)} and ${preview(`${name}=${text}`)} give their rows the same number. To tell them apart, read each by its own path.`,
      );
  }
}

/** For each file's path, a value for every folder column of the input. A column has one type in all files. */
export function folderColumnsOf(
  files: readonly InputFile[],
  reach: Reach,
  io: IoContext,
  isTyped = true,
): Map<string, FolderColumns> {
  const texts = files.map((file) => textsOf(file, reach));
  const kinds = new Map<string, TextKind>();
  for (const [i, columns] of texts.entries()) {
    for (const [name, text] of columns)
      kinds.set(name, (kinds.get(name) ?? TextKind.Empty) | kindOfText(zoned(text ?? "", files[i])));
  }
  if (kinds.size === 0) return new Map();
  for (const [name, kind] of kinds)
    if (isTyped && kind === TextKind.Number)
      warnOfMerged(
        name,
        texts.flatMap((columns) => columns.get(name) || []),
        io,
      );
  const valuesOf = (columns: Map<string, string | null>, file: InputFile): FolderColumns =>
    Array.from(kinds, ([name, kind]) => {
      const text = columns.get(name) ?? null;
      if (!isTyped || text === null) return [name, isTyped ? null : (text ?? "")];
      return [name, fromText(kind === TextKind.Date ? zoned(text, file) : text, kind)];
    });
  return new Map(files.map((file, i) => [file.path, valuesOf(texts[i], file)]));
}

/** The names that are out of `reach`, each with a file that has it. One that the path spells out for all files is no news. */
function unusedNames(files: readonly InputFile[], reach: Reach): Map<string, InputFile> {
  const unused = new Map<string, InputFile>();
  const spelt = new Map<string, string | null>();
  for (const file of files) {
    if (file.length === 0 || !file.path.includes("=")) continue;
    const used = textsOf(file, reach);
    const named = new Set(file.outerFolders?.named.map((folder) => columnOf(folder)?.[0]));
    for (const [name, text] of textsOf(file, "all")) {
      if (used.has(name) || unused.has(name)) continue;
      if (!spelt.has(name)) spelt.set(name, text);
      if (!named.has(name) || spelt.get(name) !== text) unused.set(name, file);
    }
  }
  return unused;
}

/** Names the option where folders are not columns. `columnsIn` gives a file's own: some tools write them there too. */
export async function warnOfUnusedFolders(
  files: readonly InputFile[],
  reach: Reach,
  columnsIn: (file: InputFile) => Promise<string[]>,
  io: IoContext,
): Promise<void> {
  const unused = unusedNames(files, reach);
  for (const file of new Set(unused.values())) {
    // A file that cannot be read is for its task to report.
    const own = await columnsIn(file).catch((): string[] => []);
    const names = [...unused.keys()].filter((name) => unused.get(name) === file && !own.includes(name));
    if (names.length === 0) continue;
    io.warn(
      `folders ${file.path}`,
      `The key=value folders of ${file.label} hold ${names.map((name) => preview(name)).join(" and ")}, which the rows lack. Pass { folderColumns: true } to make such folders columns, or false to do without.`,
    );
  }
}

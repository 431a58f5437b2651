// The names of folders such as year=2024.
import { unescaped } from "./escapes.js";
import type { FileStatus, ReadableFileSystem } from "./file-systems/file-system.js";
import { GLOB_CHARACTERS, nameOf } from "./listing/glob.js";

/** The folders that lead down to what a path names or matches, from the outermost in. */
export interface OuterFolders {
  /** The `key=value` folders in which the path ends, before any wildcard. */
  readonly named: readonly string[];
  readonly matched: readonly string[];
}

export const NULL_NAME = "__HIVE_DEFAULT_PARTITION__";

export const isColumnFolder = (name: string): boolean => /^[^.=][^=]*=/.test(name);

export function columnOf(folder: string): [name: string, text: string | null] | undefined {
  if (!isColumnFolder(folder)) return undefined;
  const equals = folder.indexOf("=");
  const text = folder.slice(equals + 1);
  return [unescaped(folder.slice(0, equals)), text === NULL_NAME ? null : unescaped(text)];
}

export function outerFoldersOf(fs: ReadableFileSystem, pattern: string, match: FileStatus): OuterFolders | undefined {
  if (!match.path.includes("=")) return undefined;
  let base = pattern;
  while (pattern !== match.path && GLOB_CHARACTERS.test(base) && fs.parent(base) !== base) base = fs.parent(base);
  const [named, matched]: string[][] = [[], []];
  let folder = match.isDirectory ? match.path : fs.parent(match.path);
  for (; folder.length > base.length; folder = fs.parent(folder)) matched.unshift(nameOf(fs, folder));
  for (; isColumnFolder(nameOf(fs, folder)); folder = fs.parent(folder)) named.unshift(nameOf(fs, folder));
  return { named, matched };
}

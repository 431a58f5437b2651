import nodePath from "node:path";
import { InputError } from "../../messages/errors.js";
import { compare } from "../../values/order.js";
import { type OuterFolders, outerFoldersOf } from "../column-folders.js";
import type { IoContext } from "../context.js";
import type { FileStatus, ReadableFileSystem } from "../file-systems/file-system.js";
import { LocalFileSystem, stripFileScheme } from "../file-systems/local.js";
import { fileSystemOf, inputSystemOf, schemeOf } from "../file-systems/registry.js";
import { DASH, STDIN, STDIN_NAME } from "../file-systems/stream-paths.js";
import { holdsAddress, isAddress, withoutSecrets } from "../network/addresses.js";
import { deepMatches, expand, GLOB_CHARACTERS, isHidden, isZipName } from "./glob.js";
import type { ListedVersion } from "./listed-file.js";
import { warnOfShallowStars, warnOfTilde } from "./path-warnings.js";
import { isRecursive } from "./read-settings.js";

/** A file, folder, glob or comma list, or an array of them. */
export type InputPath = string | readonly string[];

export interface InputFile extends FileStatus {
  readonly version: ListedVersion;
  /** The path for reports and messages: relative if the user's was. */
  readonly label: string;
  /** The names of the folders between the path that the user gave and the file. */
  readonly subfolders?: readonly string[];
  /** Set if any of those above them may be a `key=value` folder. */
  readonly outerFolders?: OuterFolders;
}

/** A folder that a listing has come to. */
export interface Folder {
  readonly fs: ReadableFileSystem;
  readonly path: string;
  readonly label: string;
  labelOf(found: string): string;
}

export interface ListingOptions {
  /** Reads the files of subfolders too. By default Hadoop's setting decides. */
  readonly recursive?: boolean;
  /** Subfolders that are entered even without `recursive`. */
  readonly enters?: (folderName: string) => boolean;
  /** The files of a folder that is read by rules of its own, such as a table. */
  readonly filesOf?: (folder: Folder, entries: readonly FileStatus[]) => Promise<InputFile[] | undefined>;
  /** Takes a zip archive as a file, not as a folder. */
  readonly keepsArchives?: boolean;
  /** Whether to go on without the path or the archive that gave an error. */
  readonly skips?: (error: unknown) => boolean;
  /** Leaves out the search for what `**` misses. */
  readonly isRepeat?: boolean;
}

/** One path as the user wrote it, with its file system. */
interface Place {
  readonly fs: ReadableFileSystem;
  readonly io: IoContext;
  /** Fit to be shown. */
  readonly written: string;
  /** Qualified. */
  readonly pattern: string;
  readonly outerFolders?: OuterFolders;
  labelOf(found: string): string;
}

/** A path that names nothing. */
export class MissingInput extends InputError {}

const NO_SUBFOLDERS: readonly string[] = [];

/** An input as messages may name it. */
export const shownInput = (input: InputPath): string =>
  [input]
    .flat()
    .map((path) => (path === "-" ? STDIN_NAME : withoutSecrets(path)))
    .join(",");

/** Gives the labels of the files that are found by a path. */
export function labeller(written: string, io: IoContext): (found: string) => string {
  const isRelative = !schemeOf(written) && !nodePath.isAbsolute(written);
  return (found) =>
    isRelative && !schemeOf(found) ? nodePath.relative(io.cwd, found).replaceAll(nodePath.sep, "/") : found;
}

/** The files that a path stands for, in Hadoop's order. */
export async function listInputs(input: InputPath, given: ListingOptions, io: IoContext): Promise<InputFile[]> {
  const options = { ...given, recursive: given.recursive ?? isRecursive(io) };
  const files: InputFile[] = [];
  const starred: Place[] = [];
  for (const text of typeof input === "string" ? [input] : input) {
    for (const path of !holdsAddress(text) && (await find(text, io)) ? [text] : splitAtCommas(text)) {
      const place = await placeOf(path, io);
      const { fs, pattern } = place;
      for (const match of await matchesOf(place, options))
        await addFiles(files, { ...place, outerFolders: outerFoldersOf(fs, pattern, match) }, match, options);
      if (path.includes("**") && !options.isRepeat && !fs.isFlat) starred.push(place);
    }
  }
  for (const place of starred) {
    // A folder that the job does not read is no reason for it to fail.
    const missed = await firstMissed(place, files).catch(() => undefined);
    if (missed) warnOfShallowStars(place.written, missed.label, io);
  }
  return files;
}

async function firstMissed(place: Place, files: readonly InputFile[]): Promise<InputFile | undefined> {
  const read = new Set(files.map(({ path }) => path));
  for await (const match of deepMatches(place.fs, place.pattern)) {
    const found: InputFile[] = [];
    await addFiles(found, place, match, { recursive: true });
    const missed = found.find(({ path }) => !read.has(path));
    if (missed) return missed;
  }
  return undefined;
}

async function find(path: string, io: IoContext): Promise<FileStatus | undefined> {
  if (path.trim() === "") throw new InputError("The input path is empty", { fix: "name a file, a folder or a glob" });
  const fs = await inputSystemOf(path, io);
  return fs.status(fs.qualify(path));
}

/** The path under which a pipe is read, if that is what the user named. A real file named `-` is none. */
async function asPipe(written: string, io: IoContext): Promise<string | undefined> {
  if (written === "-") return (await find(written, io)) ? undefined : DASH;
  if (/^(file:(\/\/)?)?\/(dev\/stdin|(dev|proc\/self)\/fd\/0)$/.test(written)) return STDIN;
  const fs = isAddress(written) ? undefined : await fileSystemOf(written, io);
  const found = fs instanceof LocalFileSystem ? await fs.status(fs.qualify(written)) : undefined;
  return found?.isStream ? `pipe:${stripFileScheme(found.path)}` : undefined;
}

async function placeOf(written: string, io: IoContext): Promise<Place> {
  const pipe = await asPipe(written, io);
  const fs = await inputSystemOf(pipe ?? written, io);
  const pattern = pipe ?? fs.qualify(written);
  if (fs.isFlat) {
    const labelOf = (found: string): string => fs.labelOf?.(found) ?? found;
    return { fs, io, written: labelOf(pattern), pattern, labelOf };
  }
  warnOfTilde(written, fs, io);
  return { fs, io, written, pattern, labelOf: labeller(written, io) };
}

/** Commas inside braces belong to a glob. A web address ends only at one before another URI, and not in its query. */
function splitAtCommas(text: string): string[] {
  const paths = [""];
  let depth = 0;
  for (const { 0: character, index } of text.matchAll(/./gs)) {
    if (character === "{") depth++;
    if (character === "}" && depth > 0) depth--;
    const path = paths[paths.length - 1];
    const isEnd =
      character === "," &&
      depth === 0 &&
      (!isAddress(path.trim()) || (!path.includes("?") && schemeOf(text.slice(index + 1).trimStart())));
    if (isEnd) paths.push("");
    else paths[paths.length - 1] += character;
  }
  const named = paths.map((path) => path.trim()).filter(Boolean);
  return named.length > 0 ? named : [text];
}

async function matchesOf(place: Place, options: ListingOptions): Promise<FileStatus[]> {
  try {
    return await existingMatches(place);
  } catch (error) {
    if (options.skips?.(error)) return [];
    throw error;
  }
}

async function existingMatches({ fs, io, written, pattern: path }: Place): Promise<FileStatus[]> {
  const exact = await fs.status(path);
  if (exact) return [exact];
  // On the web, only the inside of an archive can be searched.
  if (GLOB_CHARACTERS.test(fs.isFlat ? (/\.zip\/.*/is.exec(path)?.[0] ?? "") : written)) {
    const matches = await expand(fs, path);
    if (matches.length > 0) return matches;
    const stars = written.includes("**") ? ", and ** is one level, as in Hadoop" : "";
    const meaning = fs.isFlat ? "" : `, which stands for ${path}`;
    throw new MissingInput(`No file matches ${written}`, {
      fix: `check the pattern${meaning}; names that start with _ or . are skipped${stars}`,
    });
  }
  if (fs.isFlat) throw new MissingInput(`The input ${written} does not exist`, { fix: "check the address" });
  await fs.recover?.(path).catch(() => {});
  const recovered = await find(written, io);
  if (recovered) return [recovered];
  throw new MissingInput(`The input ${written} does not exist`, {
    fix: path === written ? "check the path" : `check the path, which stands for ${path}`,
  });
}

const mayBeArchive = ({ path, isDirectory }: FileStatus, { keepsArchives }: ListingOptions): boolean =>
  !isDirectory && !keepsArchives && isZipName(path);

async function addFiles(
  files: InputFile[],
  place: Place,
  entry: FileStatus,
  options: ListingOptions,
  subfolders = NO_SUBFOLDERS,
): Promise<void> {
  const label = place.labelOf(entry.path);
  if (entry.isStream) {
    throw new InputError(`${label} is a pipe or a device, which no folder or glob reads`, {
      fix: "name a pipe by its own path",
    });
  }
  if (entry.isDirectory) return addFolder(files, place, entry, options, subfolders);
  if (mayBeArchive(entry, options)) {
    const fs = place.fs.opensAsFolder ? place.fs : await inputSystemOf(entry.path, place.io);
    try {
      if (await fs.opensAsFolder?.(entry))
        return await addFolder(files, { ...place, fs }, entry, options, subfolders, true);
    } catch (error) {
      if (options.skips?.(error)) return;
      throw error;
    }
  }
  files.push(inputFile(entry, label, subfolders, place.outerFolders));
}

/** `isTop` holds for an archive, and for the folders that wrap all that is in it. */
async function addFolder(
  files: InputFile[],
  place: Place,
  entry: FileStatus,
  options: ListingOptions,
  subfolders: readonly string[],
  isTop = false,
): Promise<void> {
  const { fs, labelOf, outerFolders } = place;
  const label = labelOf(entry.path);
  const entries = await fs.list(entry.path);
  const own = await options.filesOf?.({ fs, path: entry.path, label: label || ".", labelOf }, entries);
  if (own) {
    for (const file of own)
      files.push({ ...file, subfolders: [...subfolders, ...(file.subfolders ?? [])], outerFolders });
    return;
  }
  // Working out a relative path for each of many files is slow.
  const labelOfChild = ({ path, name }: FileStatus): string =>
    label === entry.path ? path : label ? `${label}/${name}` : name;
  const children = entries.filter(
    ({ name, isDirectory }) => !isHidden(name) || (isDirectory && options.enters?.(name)),
  );
  const [only, other] = entries.length === 1 ? entries : children;
  if (isTop && only?.isDirectory && !other && !options.enters?.(only.name))
    return addFolder(files, place, only, options, subfolders, true);
  for (const child of children.sort((a, b) => compare(a.name, b.name))) {
    if (child.isDirectory && !options.recursive && !options.enters?.(child.name)) {
      throw new InputError(`${label} holds the folder ${child.name}`, {
        fix: "pass { recursive: true } to read subfolders too, or name the files with a glob",
      });
    }
    if (!child.isDirectory && !child.isStream && !mayBeArchive(child, options))
      files.push(inputFile(child, labelOfChild(child), subfolders, outerFolders));
    else await addFiles(files, place, child, options, child.isDirectory ? [...subfolders, child.name] : subfolders);
  }
}

/** Not a spread, whose result takes several times the memory. */
function inputFile(
  { path, name, length, blockSize, version }: FileStatus,
  label: string,
  subfolders: readonly string[],
  outerFolders: OuterFolders | undefined,
): InputFile {
  return { path, name, isDirectory: false, length, blockSize, version, label, subfolders, outerFolders };
}

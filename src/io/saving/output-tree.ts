// An output's files, which may lie in key=value folders. Paths below the output folder are written with `/`.
import { InputError } from "../../messages/errors.js";
import { isColumnFolder } from "../column-folders.js";
import type { FileStatus, FileSystem } from "../file-systems/file-system.js";
import { inParallel, REQUESTS_AT_ONCE } from "../network/in-parallel.js";

/** Files and folders by their path below the output folder, each folder before its content. */
export type OutputTree = ReadonlyMap<string, FileStatus>;

const folderOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf("/")));

/** `entries` are those of the output folder itself. Only key=value folders are entered. */
export async function treeOf(fs: FileSystem, entries: readonly FileStatus[]): Promise<OutputTree> {
  const tree = new Map<string, FileStatus>();
  const add = (prefix: string, found: readonly FileStatus[], folders: [string, FileStatus][]): void => {
    for (const entry of found) {
      // On S3 an empty object may mark the folder of its name.
      if (!tree.get(prefix + entry.name)?.isDirectory) tree.set(prefix + entry.name, entry);
      if (entry.isDirectory && isColumnFolder(entry.name)) folders.push([`${prefix}${entry.name}/`, entry]);
    }
  };
  const level: [string, FileStatus][] = [];
  add("", entries, level);
  while (level.length > 0)
    await inParallel(level.splice(0), REQUESTS_AT_ONCE, async ([prefix, { path }]) =>
      add(prefix, await fs.list(path), level),
    );
  return tree;
}

/** The parts, and the folders that lead to them. */
export function withFolders(parts: readonly string[]): Set<string> {
  const paths = new Set(parts);
  for (const path of paths) if (path.includes("/")) paths.add(folderOf(path));
  return paths;
}

/** What has to be deleted so that only `kept` is left. */
export function allBut(tree: OutputTree, kept: ReadonlySet<string>): FileStatus[] {
  const isOutermost = (path: string): boolean => !path.includes("/") || kept.has(folderOf(path));
  return Array.from(tree).flatMap(([path, entry]) => (!kept.has(path) && isOutermost(path) ? entry : []));
}

/** As far as any disk takes two names for one. */
const folded = (path: string): string => path.normalize("NFD").toLowerCase().toUpperCase();

/** Makes sure that every part is in the staging folder. Gives them in order, and what failed attempts left beside them. */
export async function findStaged(
  fs: FileSystem,
  staging: string,
  parts: readonly string[],
): Promise<{ files: FileStatus[]; leftovers: FileStatus[] }> {
  const tree = await treeOf(fs, await fs.list(staging));
  const wanted = withFolders(parts);
  const unlisted = [...wanted].filter((path) => !tree.has(path));
  const spellings = new Map(unlisted.length > 0 ? Array.from(tree.keys(), (path) => [folded(path), path]) : []);
  const listedAs = new Map<string, string>();
  // Outermost first, for the message. A disk may list a name in another spelling than it was given.
  for (const path of unlisted.sort((a, b) => a.length - b.length)) {
    const listed = spellings.get(folded(path));
    if (listed === undefined || !(await fs.status(fs.join(staging, path))))
      throw missingPart(parts.find((part) => part.startsWith(`${path}/`)) ?? path, staging);
    if (wanted.has(listed)) throw sameFolder(listedAs.get(listed) ?? listed, path);
    wanted.add(listed);
    listedAs.set(listed, path);
  }
  const fileOf = (part: string): FileStatus =>
    tree.get(tree.has(part) ? part : (spellings.get(folded(part)) as string)) as FileStatus;
  return { files: parts.map(fileOf), leftovers: allBut(tree, wanted) };
}

function missingPart(name: string, staging: string): InputError {
  return new InputError(`${name} is missing from ${staging}`, {
    fix: "save to a place that the driver and every worker share, and that nothing else cleans",
  });
}

function sameFolder(one: string, other: string): InputError {
  return new InputError(`This disk takes ${one} and ${other} for one folder, which would mix their rows`, {
    fix: "give the values one spelling first, as with toLowerCase() and normalize(), or save to a case-sensitive disk",
  });
}

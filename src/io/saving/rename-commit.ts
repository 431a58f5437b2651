import { crc32 } from "node:zlib";
import type { FileSystem, Overwrite, PendingOutput } from "../file-systems/file-system.js";
import { isAbandoned, newOwnedName, onExit } from "../leftovers.js";
import { asSaveError, checkOutputPath, outputExists, SUCCESS_MARKER } from "./output-guard.js";
import { OutputSyncs } from "./output-syncs.js";
import { findStaged, withFolders } from "./output-tree.js";

/** Who may use a folder. */
export interface Access {
  readonly mode: number;
  readonly owner: number | string;
  readonly group: number | string;
}

export interface RenamingFileSystem extends FileSystem {
  makeFolder(path: string): Promise<void>;
  /** Atomic. Gives false, and moves nothing, if `to` exists or `from` does not. */
  rename(from: string, to: string): Promise<boolean>;
  accessOf(path: string): Promise<Access | undefined>;
  /** The owner and the group are set as far as this user may. */
  setAccess(path: string, access: Access): Promise<void>;
  /** Waits until a file, or a folder's entries, would survive a power cut. */
  readonly sync?: (path: string) => Promise<void>;
  /** Deletes before it returns, for a process that is exiting. */
  deleteNow?(path: string): void;
}

/** How often an overwrite starts again because another run got in between its two renames. */
const MOST_ROUNDS = 20;
/** Most file systems allow 255 bytes, and a sibling's name adds about 40. */
const LONGEST_KEPT_NAME = 200;

/** What the hidden siblings of an output folder start with. They end in `.new`, `.old` or `.trash`. */
function siblingPrefix(fs: FileSystem, path: string): string {
  const name = path.slice(fs.parent(path).length).replace(/^[\\/]/, "");
  if (Buffer.byteLength(name) <= LONGEST_KEPT_NAME) return `.${name}.rdd-`;
  return `.${[...name].slice(0, 32).join("")}-${crc32(name).toString(36)}.rdd-`;
}

/** Builds the output in a hidden sibling of `path`, and publishes it with one rename. */
export async function beginRenamedOutput(
  fs: RenamingFileSystem,
  path: string,
  overwrite: Overwrite,
): Promise<PendingOutput> {
  await recoverOutput(fs, path).catch(asSaveError);
  const access = (await checkOutputPath(fs, path, overwrite)) ? await fs.accessOf(path) : undefined;
  const newEntries = fs.sync ? await foldersThatGain(fs, path) : [];
  const sibling = fs.join(fs.parent(path), siblingPrefix(fs, path) + newOwnedName());
  const staging = `${sibling}.new`;
  await fs.makeFolder(staging);
  const forget = onExit(() => fs.deleteNow?.(staging));
  // From the start, so that the parts of a private folder are never open to others.
  if (access) await fs.setAccess(staging, { ...access, mode: access.mode | 0o700 });
  const syncs = new OutputSyncs(fs.sync);
  return {
    staging,
    noteWritten: (part) => syncs.start(fs.join(staging, part)),
    async commit(parts, isMarked = true) {
      for (const leftover of (await findStaged(fs, staging, parts)).leftovers) await fs.delete(leftover.path);
      if (isMarked) await (await fs.create(fs.join(staging, SUCCESS_MARKER))).close();
      const latest = overwrite ? await fs.accessOf(path) : undefined;
      if (latest) await fs.setAccess(staging, latest);
      const written = [...withFolders(parts), ...(isMarked ? [SUCCESS_MARKER] : [])];
      await syncs.finish([...written.map((name) => fs.join(staging, name)), staging]);
      await publish(fs, sibling, path, overwrite, () => syncs.finish(newEntries));
      forget();
    },
    async abort() {
      await syncs.cancel();
      await fs.delete(staging).catch(() => {});
      forget();
    },
  };
}

/** The parent of `path`, and the parent of each folder that has to be made on the way to it. */
async function foldersThatGain(fs: FileSystem, path: string): Promise<string[]> {
  const parent = fs.parent(path);
  return parent === path || (await fs.status(parent)) ? [parent] : [parent, ...(await foldersThatGain(fs, parent))];
}

/** The old output goes only once `settle` has made the new one safe. */
async function publish(
  fs: RenamingFileSystem,
  sibling: string,
  path: string,
  overwrite: Overwrite,
  settle: () => Promise<void>,
): Promise<void> {
  const [staging, old] = [`${sibling}.new`, `${sibling}.old`];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const isDisplaced = (await checkOutputPath(fs, path, overwrite)) && (await fs.rename(path, old));
    let isPublished: boolean;
    try {
      isPublished = await fs.rename(staging, path);
    } catch (error) {
      if (isDisplaced) await fs.rename(old, path);
      throw error;
    }
    if (isPublished) await settle();
    if (isDisplaced) await discard(fs, old);
    if (isPublished) return;
  }
  throw outputExists(path);
}

/** Renames first, so that a half-deleted folder is never taken for old output and put back. */
async function discard(fs: RenamingFileSystem, old: string): Promise<void> {
  const trash = old.replace(/\.old$/, ".trash");
  if (await fs.rename(old, trash)) await fs.delete(trash);
}

/** Clears what dead runs left beside `path`, and puts back the old output if a run died between its two renames. */
export async function recoverOutput(fs: RenamingFileSystem, path: string): Promise<void> {
  const parent = fs.parent(path);
  if (!(await fs.status(parent))?.isDirectory) return;
  const prefix = siblingPrefix(fs, path);
  for (const { name, path: leftover } of await fs.list(parent)) {
    const [, owner, kind] =
      (name.startsWith(prefix) && /^(.*)\.(new|old|trash)$/.exec(name.slice(prefix.length))) || [];
    if (!kind || !isAbandoned(owner)) continue;
    if (kind !== "old") await fs.delete(leftover);
    else if (!(await fs.rename(leftover, path))) await discard(fs, leftover);
  }
}

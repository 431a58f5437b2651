import { InputError, RddError } from "../../messages/errors.js";
import type { FileStatus, FileSystem, Overwrite, PendingOutput } from "../file-systems/file-system.js";
import { isAbandoned, newOwnedName } from "../leftovers.js";
import { inParallel } from "../network/in-parallel.js";
import { Claim, type ClaimStore } from "./claim.js";
import { asSaveError, checkOldOutput, checkOutputPath, SUCCESS_MARKER, TEMPORARY } from "./output-guard.js";
import { allBut, findStaged, type OutputTree, withFolders } from "./output-tree.js";

/** An object store, where a folder is only the start of some names, and nothing can be renamed. */
export interface CopyingFileSystem extends FileSystem, ClaimStore {
  /** Replaces `to` in one step. */
  copy(from: FileStatus, to: string): Promise<void>;
  /** Drops the unfinished uploads that killed tasks left below a folder. Never throws. */
  abortUploads(folder: string): Promise<void>;
}

const CLAIM = "claim";
const REQUESTS_AT_ONCE = 8;

/** Builds the output in a hidden subfolder, and copies it into place while there is no `_SUCCESS`, one job at a time. */
export async function beginCopiedOutput(
  fs: CopyingFileSystem,
  path: string,
  overwrite: Overwrite,
): Promise<PendingOutput> {
  await oldOutput(fs, path, overwrite);
  const temporary = fs.join(path, TEMPORARY);
  const owner = newOwnedName();
  const staging = fs.join(temporary, owner);
  let isOnlyCopy = false;
  const discard = async (folder: string): Promise<void> => {
    await fs.delete(folder);
    await fs.abortUploads(folder);
  };
  return {
    staging,
    async commit(names, isMarked = true) {
      const { files } = await findStaged(fs, staging, names);
      const parts = new Map(names.map((name, i) => [name, files[i]]));
      const claim = new Claim(fs, fs.join(temporary, CLAIM), owner);
      await claim.take();
      try {
        const old = await oldOutput(fs, path, overwrite);
        isOnlyCopy = true;
        await publish(fs, claim, parts, old, path, isMarked).catch((error) =>
          raise(halfPublished(error, path, staging, isMarked)),
        );
        isOnlyCopy = false;
      } finally {
        await claim.release();
      }
      try {
        await discard(staging);
        for (const other of await fs.list(temporary)) if (isAbandoned(other.name)) await discard(other.path);
      } catch {
        // The output is whole, and readers skip what is left.
      }
    },
    async abort() {
      if (!isOnlyCopy) await discard(staging).catch(() => {});
    },
  };
}

/** What the new output replaces. A folder that holds only staged parts is no output yet. */
async function oldOutput(fs: FileSystem, path: string, overwrite: Overwrite): Promise<OutputTree> {
  const entries = await fs.list(path).catch(asSaveError);
  if (entries.some(({ name, isDirectory }) => !(isDirectory && name === TEMPORARY)))
    return checkOldOutput(fs, path, overwrite, async () => entries);
  if (entries.length === 0) await checkOutputPath(fs, path, overwrite);
  return new Map();
}

async function publish(
  fs: CopyingFileSystem,
  claim: Claim,
  parts: OutputTree,
  old: OutputTree,
  path: string,
  isMarked: boolean,
): Promise<void> {
  const marker = fs.join(path, SUCCESS_MARKER);
  const stale = allBut(old, withFolders([SUCCESS_MARKER, TEMPORARY, ...parts.keys()]));
  const holding = (change: () => Promise<void>): Promise<void> => claim.confirm().then(change);
  if (old.size > 0) await holding(() => fs.delete(marker));
  await inParallel(parts, REQUESTS_AT_ONCE, ([name, part]) => holding(() => fs.copy(part, fs.join(path, name))));
  await inParallel(stale, REQUESTS_AT_ONCE, (file) => holding(() => fs.delete(file.path)));
  if (isMarked) await holding(async () => (await fs.create(marker)).close());
}

function halfPublished(error: unknown, path: string, staging: string, isMarked: boolean): unknown {
  if (!(error instanceof RddError)) return error;
  const state = isMarked ? `is not whole unless it has ${SUCCESS_MARKER}` : "may not be whole";
  return new InputError(error.summary, {
    fix: `${path} ${state}. Run again with overwrite, or take the new parts from ${staging}`,
  });
}

function raise(error: unknown): never {
  throw error;
}

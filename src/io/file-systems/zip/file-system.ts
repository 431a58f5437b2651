import type { Stream } from "../../../flow/streams.js";
import { gather } from "../../../flow/streams.js";
import { InputError } from "../../../messages/errors.js";
import type { IoContext } from "../../context.js";
import { asDamage } from "../../formats/damage.js";
import type {
  ArchiveEntry,
  BlockLocation,
  FileStatus,
  FileVersion,
  ReadableFileSystem,
  VersionCheck,
} from "../file-system.js";
import { type DirectoryEntry, type RangeReader, readDirectory } from "./directory.js";
import { EntryCursor } from "./entry-cursor.js";
import { namesIn, type Tree, treeOf } from "./tree.js";

interface Archive {
  readonly status: FileStatus;
  /** What its entries' versions share. */
  readonly file: ArchiveEntry["archive"];
  readonly root: Tree;
}

/** An archive can be made to hold itself. */
const DEEPEST_NESTING = 4;

const depthOf = ({ entry }: FileVersion): number => (entry ? 1 + depthOf(entry.archive.version) : 0);

/** An entry is another one once its archive has been written to. */
function versionIn(archive: FileVersion, length: number, checksum: number): FileVersion {
  return { length, id: `${checksum} ${archive.length} ${archive.modified ?? archive.id}`, machine: archive.machine };
}

/** Another file system, in which a path may go on into a zip archive: `logs.zip/2024/a.txt`. */
export class ZipFileSystem implements ReadableFileSystem {
  readonly isFlat: boolean | undefined;
  readonly isEditedOnlyAtEnd: boolean | undefined;
  /** By path. Nothing for what is no archive. */
  readonly #archives = new Map<string, Archive | undefined>();
  /** Where the last read of each entry ended, so that reads of rising ranges unpack it once. */
  readonly #cursors = new Map<ArchiveEntry, EntryCursor>();
  /** A server may refuse the start of an address whose whole it serves, so these count only if that is missing too. */
  readonly #refusals: unknown[] = [];

  constructor(
    readonly base: ReadableFileSystem,
    readonly io: IoContext,
  ) {
    this.isFlat = base.isFlat;
    this.isEditedOnlyAtEnd = base.isEditedOnlyAtEnd;
  }

  qualify(path: string): string {
    return this.base.qualify(path);
  }

  toUri(path: string): string {
    return this.base.toUri(path);
  }

  labelOf(path: string): string {
    return this.base.labelOf?.(path) ?? path;
  }

  join(folder: string, name: string): string {
    return this.base.join(folder, name);
  }

  parent(path: string): string {
    return this.base.parent(path);
  }

  async blockLocations(file: FileStatus): Promise<BlockLocation[]> {
    return (await this.base.blockLocations?.(file)) ?? [];
  }

  async recover(path: string): Promise<void> {
    await this.base.recover?.(path);
  }

  async status(path: string): Promise<FileStatus | undefined> {
    const found = await this.#find(path);
    if (found) return found.item && statusOf(found.archive, path, namesIn(path).at(-1) as string, found.item);
    const status = await this.base.status(path);
    if (!status && this.#refusals.length > 0) throw this.#refusals[0];
    return status;
  }

  async list(folder: string): Promise<FileStatus[]> {
    const found = await this.#find(`${folder}/`);
    if (!found) return this.base.list(folder);
    const items = found.item instanceof Map ? found.item : [];
    return Array.from(items, ([name, item]) => statusOf(found.archive, this.join(folder, name), name, item));
  }

  async opensAsFolder(file: FileStatus): Promise<boolean> {
    if (!this.#archives.has(file.path)) this.#archives.set(file.path, await this.#open(file));
    return this.#archives.get(file.path) !== undefined;
  }

  read(path: string, start = 0, end = Infinity, versions?: VersionCheck): Stream<Uint8Array> {
    if (!versions?.listed.entry) return this.base.read(path, start, end, versions);
    return this.#readEntry(versions.listed.entry, start, end, versions);
  }

  async *#readEntry(
    entry: ArchiveEntry,
    start: number,
    end: number,
    versions: VersionCheck,
  ): AsyncIterable<Uint8Array> {
    const { length } = versions.listed;
    if (start >= end || (start > 0 && start >= length)) return;
    let cursor = this.#cursors.get(entry);
    this.#cursors.delete(entry);
    if (!cursor || cursor.position > start) {
      const read = this.#reader(entry.archive, (now) => versions.check(versionIn(now, length, entry.checksum)));
      cursor = new EntryCursor(entry, length, versions.label, read);
    }
    yield* cursor.read(start, end);
    this.#cursors.set(entry, cursor);
  }

  #reader({ path, version }: ArchiveEntry["archive"], check: VersionCheck["check"] = () => []): RangeReader {
    const versions = { listed: version, label: this.labelOf(path), check, seemsRewritten: () => false };
    return (start, end) => gather(this.read(path, start, Math.min(end, version.length), versions), Infinity);
  }

  async #open(status: FileStatus): Promise<Archive | undefined> {
    if (status.isDirectory || status.isStream) return undefined;
    const file = { path: status.path, version: status.version };
    const label = this.labelOf(status.path);
    if (depthOf(status.version) >= DEEPEST_NESTING)
      throw new InputError(`${label} is inside ${DEEPEST_NESTING} other archives`, { fix: "unpack the outer ones" });
    const warnOfRepeat = (name: string): void =>
      this.io.warn(`repeated ${status.path} ${name}`, `${label} holds ${name} more than once. Only the last counts.`);
    try {
      const entries = await readDirectory(this.#reader(file), status.length, label);
      return entries && { status, file, root: treeOf(entries, warnOfRepeat) };
    } catch (error) {
      throw asDamage(error, label, "a zip archive");
    }
  }

  /** The innermost archive on the way to a path, and what the rest of the path names in it. */
  async #find(path: string): Promise<{ archive: Archive; item?: Tree | DirectoryEntry } | undefined> {
    for (const { index } of [...path.matchAll(/(?<=\.zip)[\\/]/gi)].reverse()) {
      const archive = await this.#archiveAt(path.slice(0, index));
      if (!archive) continue;
      let item: Tree | DirectoryEntry | undefined = archive.root;
      for (const name of namesIn(path.slice(index))) item = item instanceof Map ? item.get(name) : undefined;
      return { archive, item };
    }
    return undefined;
  }

  async #archiveAt(path: string): Promise<Archive | undefined> {
    if (!this.#archives.has(path)) {
      const status = await this.status(path).catch((error) =>
        this.isFlat ? void this.#refusals.push(error) : Promise.reject(error),
      );
      this.#archives.set(path, status && (await this.#open(status)));
    }
    return this.#archives.get(path);
  }
}

function statusOf({ status, file }: Archive, path: string, name: string, item: Tree | DirectoryEntry): FileStatus {
  const { blockSize } = status;
  if (item instanceof Map) return { path, name, isDirectory: true, length: 0, blockSize, version: { length: 0 } };
  const { length, offset, storedLength, method, checksum, obstacle } = item;
  const entry = { archive: file, offset, storedLength, method, checksum, obstacle };
  return {
    path,
    name,
    isDirectory: false,
    length,
    blockSize,
    version: { ...versionIn(file.version, length, checksum), entry },
  };
}

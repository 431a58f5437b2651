import { randomUUID } from "node:crypto";
import fs from "node:fs";
import nodePath from "node:path";
import { errorCode, errorMessage, InputError } from "../../messages/errors.js";
import { parseBytes } from "../../messages/units.js";
import { setting } from "../../settings/settings.js";
import { hadoopSetting, type IoContext } from "../context.js";
import { unescaped } from "../escapes.js";
import { thisMachine } from "../leftovers.js";
import { type Access, beginRenamedOutput, type RenamingFileSystem, recoverOutput } from "../saving/rename-commit.js";
import type {
  FileStatus,
  FileSystem,
  FileVersion,
  FileWriter,
  Overwrite,
  PendingOutput,
  VersionCheck,
} from "./file-system.js";
import { namesIn, nativePath } from "./local-names.js";
import { isRefusal, syncToDisk } from "./local-sync.js";

const DEFAULT_BLOCK_SIZE = 32 << 20;
/** Small enough that a piece stays in the processor's cache while it is worked on. */
const READ_SIZE = 240 << 10;
const APPEND_WAIT_MS = 50;

const FIXES: Record<string, string> = {
  EACCES: "check its permissions",
  EPERM: "check its permissions",
  ENOSPC: "free some space on that disk",
  EDQUOT: "free some space on that disk",
  ENOENT: "check that nothing moves or deletes it during the run",
  ENOTDIR: "a part of the path is a file: choose another path",
  EEXIST: "a part of the path is a file: choose another path",
  ELOOP: "its links lead in a circle: mend them, or choose another path",
  ENAMETOOLONG: "choose a shorter name",
  EROFS: "choose a path on a writable disk",
};

/** Runs a call to the operating system, and words its failure for the user. */
export function onDisk<T>(verb: string, path: string, call: () => T): T {
  try {
    return call();
  } catch (cause) {
    throw diskError(verb, path, cause);
  }
}

function diskError(verb: string, path: string, cause: unknown): InputError {
  const reason = errorMessage(cause).replace(/, \w+( '.*)?$/s, "");
  return new InputError(`Cannot ${verb} ${path}: ${reason}`, { fix: FIXES[errorCode(cause) ?? ""], cause });
}

/** For a change that the user may not make, or that the file system does not know. Gives whether it was made. */
function isAllowed(change: () => void): boolean {
  try {
    change();
    return true;
  } catch (error) {
    if (isRefusal(error)) return false;
    throw error;
  }
}

/** The path in a `file:` URI, with its characters as written, as Hadoop takes it. */
export function stripFileScheme(path: string, paths: typeof nodePath = nodePath): string {
  if (!/^file:\//i.test(path)) return path;
  const bare = path.replace(/^file:(\/\/(localhost)?(?=\/|[a-z]:))?/i, "");
  return paths.sep === "\\" ? bare.replace(/^\/(?=[a-z]:)/i, "") : bare;
}

export function localBlockSize(io: IoContext): number {
  return parseBytes(hadoopSetting(io, "fs.local.block.size") ?? "") || DEFAULT_BLOCK_SIZE;
}

/** The local disk. It is read synchronously: a worker has nothing else to do, and iterators can pull from it. */
export class LocalFileSystem implements FileSystem, RenamingFileSystem {
  readonly sync: RenamingFileSystem["sync"];
  readonly #cwd: string;
  readonly #blockSize: number;
  /** With another default file system, a bare path would not lead back here. */
  readonly #prefix: string;

  constructor(io: IoContext) {
    if (setting(io.settings, "rdd.output.sync"))
      this.sync = (path) =>
        syncToDisk(stripFileScheme(path)).catch((cause) => Promise.reject(diskError("write", path, cause)));
    this.#cwd = io.cwd;
    this.#blockSize = localBlockSize(io);
    this.#prefix = /^(?!file:)./.test(hadoopSetting(io, "fs.defaultFS") ?? "") ? "file:" : "";
  }

  qualify(path: string): string {
    const absolute = nodePath.resolve(this.#cwd, stripFileScheme(path));
    // Node's own file URLs escape spaces and the like.
    const isEscaped = /^file:.*%[0-9a-f]{2}/i.test(path) && !fs.existsSync(absolute);
    const native = isEscaped ? unescaped(absolute) : absolute;
    return this.#prefix ? this.toUri(native) : native;
  }

  toUri(path: string): string {
    return `file:${stripFileScheme(path)
      .replaceAll(nodePath.sep, "/")
      .replace(/^(?!\/)/, "/")}`;
  }

  join(folder: string, name: string): string {
    return this.#prefix ? `${folder.replace(/\/$/, "")}/${name}` : nodePath.join(folder, name);
  }

  parent(path: string): string {
    const parent = nodePath.dirname(stripFileScheme(path));
    return this.#prefix ? this.toUri(parent) : parent;
  }

  async status(path: string): Promise<FileStatus | undefined> {
    return this.#status(path);
  }

  async list(folder: string): Promise<FileStatus[]> {
    const names = onDisk("list", folder, () => namesIn(stripFileScheme(folder)));
    return names.flatMap((name) => this.#status(this.join(folder, name)) ?? []);
  }

  *read(path: string, start = 0, end = Infinity, versions?: VersionCheck): Iterable<Uint8Array> {
    const file = onDisk("read", path, () => fs.openSync(nativePath(stripFileScheme(path)), "r"));
    try {
      const buffer = Buffer.allocUnsafeSlow(Math.max(1, Math.min(READ_SIZE, end - start)));
      for (let position = start; position < end; ) {
        const wanted = Math.min(buffer.length, end - position);
        const count = onDisk("read", path, () => fs.readSync(file, buffer, 0, wanted, position));
        const length = versions && checkOpenFile(file, path, versions);
        if (count === 0) return;
        position += count;
        yield buffer.subarray(0, count);
        if (position === length && count < wanted) return;
      }
    } finally {
      fs.closeSync(file);
    }
  }

  async create(path: string): Promise<FileWriter> {
    const target = stripFileScheme(path);
    const partial = nodePath.join(nodePath.dirname(target), `_partial-${randomUUID()}`);
    const writing = <T>(call: () => T): T => onDisk("write", path, call);
    writing(() => fs.mkdirSync(nodePath.dirname(target), { recursive: true }));
    let file: number | undefined = writing(() => fs.openSync(partial, "wx"));
    const release = (): void => {
      const open = file;
      file = undefined;
      if (open !== undefined) fs.closeSync(open);
    };
    return {
      write: async (bytes) => writing(() => fs.writeFileSync(file as number, bytes)),
      close: async () =>
        writing(() => {
          release();
          fs.renameSync(partial, target);
        }),
      async abort() {
        try {
          release();
          fs.rmSync(partial, { force: true });
        } catch {
          // The staging folder is removed as a whole.
        }
      },
    };
  }

  async delete(path: string): Promise<void> {
    this.deleteNow(path);
  }

  deleteNow(path: string): void {
    onDisk("remove", path, () => fs.rmSync(stripFileScheme(path), { recursive: true, force: true, maxRetries: 3 }));
  }

  async makeFolder(path: string): Promise<void> {
    onDisk("create", path, () => fs.mkdirSync(stripFileScheme(path), { recursive: true }));
  }

  async rename(from: string, to: string): Promise<boolean> {
    return onDisk("rename", from, () => {
      try {
        fs.renameSync(stripFileScheme(from), stripFileScheme(to));
        return true;
      } catch (error) {
        if (this.#status(to) || !this.#status(from)) return false;
        throw error;
      }
    });
  }

  async accessOf(path: string): Promise<Access | undefined> {
    const stats = onDisk("read", path, () => fs.statSync(stripFileScheme(path), { throwIfNoEntry: false }));
    return stats && { mode: stats.mode & 0o7777, owner: stats.uid, group: stats.gid };
  }

  async setAccess(path: string, { mode, owner, group }: Access): Promise<void> {
    const native = stripFileScheme(path);
    onDisk("set the mode of", path, () => {
      [Number(owner), -1].some((user) => isAllowed(() => fs.chownSync(native, user, Number(group))));
      isAllowed(() => fs.chmodSync(native, mode));
    });
  }

  async beginOutput(path: string, overwrite: Overwrite): Promise<PendingOutput> {
    // Replacing a link would leave the folder that it points to stale.
    return beginRenamedOutput(this, this.#pastLinks(path), overwrite);
  }

  async recover(path: string): Promise<void> {
    return recoverOutput(this, this.#pastLinks(path));
  }

  /** Where a link leads, even if nothing is there yet. */
  #pastLinks(path: string): string {
    const native = stripFileScheme(path);
    const target = onDisk("save to", path, () => {
      if (!this.#status(this.parent(path))?.isDirectory) return undefined;
      if (!fs.lstatSync(native, { throwIfNoEntry: false })?.isSymbolicLink()) return undefined;
      if (fs.statSync(native, { throwIfNoEntry: false })) return fs.realpathSync(native);
      return nodePath.resolve(fs.realpathSync(nodePath.dirname(native)), fs.readlinkSync(native));
    });
    return target === undefined ? path : this.#pastLinks(this.qualify(target));
  }

  #status(path: string): FileStatus | undefined {
    const stats = onDisk("read", path, () => {
      try {
        return fs.statSync(nativePath(stripFileScheme(path)), { throwIfNoEntry: false });
      } catch (error) {
        // A pattern or a list of paths may be no valid name at all.
        if (/^(ENOTDIR|ENAMETOOLONG|EINVAL|ERR_INVALID_ARG_VALUE)$/.test(errorCode(error) ?? "")) return undefined;
        throw error;
      }
    });
    if (!stats) return undefined;
    const version = versionOf(stats);
    const status = {
      path,
      name: nodePath.basename(path),
      isDirectory: stats.isDirectory(),
      length: version.length,
      blockSize: this.#blockSize,
      version,
    };
    return stats.isFIFO() || stats.isSocket() || stats.isCharacterDevice() ? { ...status, isStream: true } : status;
  }
}

function versionOf({ size, ino, mtimeMs, ctimeMs }: fs.Stats): FileVersion {
  return { length: size, id: ino, modified: mtimeMs, touched: ctimeMs, machine: thisMachine() };
}

/** Gives the file's length. It runs after each read, so bytes of another version never reach a parser. */
function checkOpenFile(file: number, path: string, versions: VersionCheck): number {
  const look = (): FileVersion => versionOf(onDisk("read", path, () => fs.fstatSync(file)));
  let now = look();
  // An append sets the time before the length.
  if (versions.seemsRewritten(now) && Math.abs(Date.now() - (now.modified ?? 0)) < APPEND_WAIT_MS) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, APPEND_WAIT_MS);
    now = look();
  }
  Array.from(versions.check(now) as Iterable<never>);
  return now.length;
}

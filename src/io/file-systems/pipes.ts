import fs from "node:fs";
import { Socket } from "node:net";
import { posix } from "node:path";
import { isatty } from "node:tty";
import { isMainThread } from "node:worker_threads";
import type { Stream } from "../../flow/streams.js";
import { unlessCancelled } from "../../flow/waiting.js";
import { errorMessage, InputError, RddError } from "../../messages/errors.js";
import { setting } from "../../settings/settings.js";
import type { IoContext } from "../context.js";
import { copyToScratch, type Found, readCopy, removedWithKeeper, statusOf } from "./copies.js";
import type { FileStatus, ReadableFileSystem, VersionCheck } from "./file-system.js";
import { DASH, STDIN, STDIN_NAME, withoutKind } from "./stream-paths.js";

type Bytes = AsyncIterable<Uint8Array>;

/** The bytes that each pipe gave, or the failure that lost some. */
type Drained = Map<string, Promise<Found>>;

const DESCRIPTOR = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/;
const QUIET_WAIT_MS = 3000;

/** Stdin and other descriptors have no more to give, so every RDD of the process shares what they gave. */
const shared: Drained = new Map();
const byKeeper = new WeakMap<object, Drained>();
const namedBefore = new Set<string>();

function drainOnce(drained: Drained, key: string, drain: () => Promise<Found>): Promise<Found> {
  const found = drained.get(key) ?? drain();
  drained.set(key, found);
  return found;
}

const nativePathOf = (path: string): string => withoutKind(path).replace(DASH, STDIN).slice("pipe:".length);

function openStdin(path: string, stats: fs.Stats, io: IoContext): Bytes {
  if (setting(io.settings, "spark.submit.deployMode") === "cluster") {
    throw new InputError("In cluster mode the job runs on another machine, which does not get stdin", {
      fix: "use client mode, or put the data on hdfs:// or s3a://",
    });
  }
  if (isatty(0)) {
    throw new InputError("stdin is a terminal, and nothing is piped into it", {
      fix: "pipe or redirect the data into the command, or name a file",
    });
  }
  if (stats.isFile() || stats.isDirectory())
    return fs.createReadStream("", { fd: 0, start: path === STDIN ? 0 : undefined, autoClose: false });
  if (!isMainThread) return fs.createReadStream("", { fd: 0, autoClose: false });
  if (process.stdin.readableDidRead || process.stdin.readableFlowing) {
    throw new InputError("stdin is already read by something else in this process, so records would be missing", {
      fix: "leave process.stdin alone, or name a file",
    });
  }
  return process.stdin;
}

function openPipe(path: string, stats: fs.Stats): Socket | fs.ReadStream {
  const descriptor = DESCRIPTOR.exec(path)?.[1];
  if (stats.isSocket() && descriptor) return new Socket({ fd: Number(descriptor), writable: false });
  if (!stats.isFIFO() && path !== "/dev/null")
    throw new InputError(`${path} is a device or a socket, which may never end`, { fix: "pipe its data into stdin" });
  // A thread that waits for a writer would keep the process from exiting. Only Linux can poll for one.
  if (process.platform !== "linux" || !stats.isFIFO()) return fs.createReadStream(path);
  return new Socket({ fd: fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK), writable: false });
}

/** Stdin and named pipes, as `pipe:/dev/stdin`. The driver reads each to its end when it is first listed. */
export class PipeFileSystem implements ReadableFileSystem {
  readonly isFlat = true;

  constructor(readonly io: IoContext) {}

  qualify(path: string): string {
    return path;
  }

  toUri(path: string): string {
    return `file:${nativePathOf(path)}`;
  }

  labelOf(path: string): string {
    return nativePathOf(path).replace(/^\/dev\/stdin/, STDIN_NAME);
  }

  join(folder: string, name: string): string {
    return `${folder}/${name}`;
  }

  parent(path: string): string {
    return `pipe:${posix.dirname(path.slice("pipe:".length))}`;
  }

  async status(marked: string): Promise<FileStatus | undefined> {
    const path = withoutKind(marked);
    const native = nativePathOf(path);
    const name = this.labelOf(path);
    try {
      const isStdin = path === STDIN || path === DASH;
      const stats = isStdin ? fs.fstatSync(0) : fs.statSync(native, { throwIfNoEntry: false });
      if (!stats) return undefined;
      const found = isStdin
        ? drainOnce(shared, stats.isFile() ? path : native, () =>
            copyToScratch(openStdin(path, stats, this.io), name, this.io),
          )
        : DESCRIPTOR.test(native)
          ? drainOnce(shared, `${native} ${stats.ino}`, () => copyToScratch(openPipe(native, stats), name, this.io))
          : this.#drainNamed(native, stats);
      return statusOf(path, await unlessCancelled(found, this.io.signal), this.io);
    } catch (cause) {
      if (cause instanceof RddError || this.io.signal?.aborted) throw cause;
      throw new InputError(`Cannot read ${name}: ${errorMessage(cause)}`, { cause });
    }
  }

  async list(): Promise<FileStatus[]> {
    return [];
  }

  read(_path: string, start?: number, end?: number, versions?: VersionCheck): Stream<Uint8Array> {
    return readCopy(versions?.listed.copy as string, start, end, this.io);
  }

  /** Another writer may come to a named pipe, so each input reads it anew. */
  #drainNamed(path: string, stats: fs.Stats): Promise<Found> {
    const { io } = this;
    const own = byKeeper.get(io.keeper ?? this) ?? new Map();
    byKeeper.set(io.keeper ?? this, own);
    return drainOnce(own, path, async () => {
      const bytes = openPipe(path, stats);
      const warn = (): void =>
        io.warn(
          `waiting ${path}`,
          `Another RDD has read the pipe ${path}, and this one waits for a new writer. To use the same records, use the same RDD.`,
        );
      const timer = namedBefore.has(path) ? setTimeout(() => bytes.bytesRead || warn(), QUIET_WAIT_MS) : undefined;
      namedBefore.add(path);
      return removedWithKeeper(await copyToScratch(bytes, path, io).finally(() => clearTimeout(timer)), io);
    });
  }
}

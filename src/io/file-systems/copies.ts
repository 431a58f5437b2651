// What can be had only as one stream is copied to the driver's scratch, and read from there like any file.
import { closeSync, openSync, writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import type { Stream } from "../../flow/streams.js";
import { setting } from "../../settings/settings.js";
import type { IoContext } from "../context.js";
import { isReadFromItsEnd, KIND_BYTES, kindOf } from "../formats/file-kinds.js";
import { removeQuietly, Scratch } from "../scratch.js";
import type { FileStatus, FileVersion } from "./file-system.js";
import { LocalFileSystem, localBlockSize, onDisk } from "./local.js";
import { withKind } from "./stream-paths.js";

/** What has been learnt of a file that its path says little about. */
export interface Found {
  readonly version: FileVersion;
  /** Its first bytes. */
  readonly head: Buffer;
}

/** By `spark.local.dir`. They stay until the process ends, since a later context cannot read a pipe again either. */
const scratches = new Map<string, Scratch>();
const cleaner = new FinalizationRegistry(removeQuietly);
let copies = 0;

export async function copyToScratch(bytes: AsyncIterable<Uint8Array>, name: string, io: IoContext): Promise<Found> {
  const parent = setting(io.settings, "spark.local.dir");
  const scratch = scratches.get(parent) ?? new Scratch(parent);
  scratches.set(parent, scratch);
  const copy = join(scratch.path, `input-${++copies}`);
  const writing = <T>(call: () => T): T => onDisk(`keep ${name} in scratch (see spark.local.dir) under`, parent, call);
  const file = writing(() => openSync(copy, "wx"));
  let head = Buffer.alloc(0);
  let length = 0;
  try {
    try {
      for await (const piece of bytes) {
        writing(() => writeFileSync(file, piece));
        if (length < KIND_BYTES) head = Buffer.concat([head, piece.subarray(0, KIND_BYTES - length)]);
        length += piece.length;
        if (length >= (io.mostCopied ?? Infinity) && !isReadFromItsEnd(head)) break;
      }
    } finally {
      closeSync(file);
    }
  } catch (error) {
    removeQuietly(copy);
    throw error;
  }
  return { version: { length, id: copy, copy }, head };
}

/** For a copy that only one input reads: it goes once that has been garbage-collected. */
export function removedWithKeeper(found: Found, { keeper }: IoContext): Found {
  if (keeper) cleaner.register(keeper, found.version.copy as string);
  return found;
}

export function readCopy(
  copy: string,
  start: number | undefined,
  end: number | undefined,
  io: IoContext,
): Stream<Uint8Array> {
  return new LocalFileSystem(io).read(copy, start, end);
}

export function statusOf(path: string, { version, head }: Found, io: IoContext): FileStatus {
  return {
    path: withKind(path, kindOf(head)?.suffix),
    name: posix.basename(path),
    isDirectory: false,
    length: version.length,
    blockSize: localBlockSize(io),
    version,
  };
}

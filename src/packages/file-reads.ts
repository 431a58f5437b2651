// A call that read a file can be repeated only while the file is as it was.
import fs from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

/** A file that a call read, and what marks its content at that time. */
export type FileRead = [path: string, version: string];

const reads: FileRead[] = [];

function versionOf(path: string): string {
  const status = fs.statSync(path, { bigint: true, throwIfNoEntry: false });
  // The clock of a file system is coarse, so a small file counts by its bytes.
  const isSmall = status?.isFile() && status.size < 1 << 16;
  return isSmall ? fs.readFileSync(path, "latin1") : `${status?.size} ${status?.mtimeNs}`;
}

let isReading = false;

export function noteRead(file: fs.PathLike): void {
  if (isReading) return;
  const path = resolve(file instanceof URL ? fileURLToPath(file) : String(file));
  isReading = true;
  try {
    reads.push([path, versionOf(path)]);
  } catch {
    // It is no file that could be read again, and the worker that tries will say so.
  } finally {
    isReading = false;
  }
}

export function forgetReads(): void {
  reads.length = 0;
}

export const readCount = (): number => reads.length;
export const readsSince = (count: number): FileRead[] => reads.slice(count);

export function hasChanged([path, version]: FileRead): boolean {
  try {
    return versionOf(path) !== version;
  } catch {
    return true;
  }
}

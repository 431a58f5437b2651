// Under `--watch`, tells the command that watches which files a run depends on. It is a file, since any thread may
// have to write to it, even one that is about to fail.
import { appendFileSync, statSync } from "node:fs";
import { getEnvironmentData, setEnvironmentData } from "node:worker_threads";

export type FileNote =
  | { readonly kind: "source"; readonly path: string; readonly stamp: string }
  | { readonly kind: "input" | "output"; readonly path: string }
  | { readonly kind: "end"; readonly hasFailed: boolean };

const KEY = "rddjs.fileLog";

/** It changes whenever the file does. */
export function stampOf(path: string): string {
  try {
    const { mtimeMs, size, ino } = statSync(path);
    return `${mtimeMs} ${size} ${ino}`;
  } catch {
    return "missing";
  }
}

/** For this thread, and those that it starts later. */
export const openFileLog = (path: string): void => setEnvironmentData(KEY, path);

export function logFile(note: FileNote): void {
  const log = getEnvironmentData(KEY);
  if (typeof log === "string") appendFileSync(log, `${JSON.stringify(note)}\n`);
}

/** Call it before the file is read. */
export function logSource(path: string): void {
  if (getEnvironmentData(KEY)) logFile({ kind: "source", path, stamp: stampOf(path) });
}

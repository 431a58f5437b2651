// Temporary folders carry their owner in their name, so that a later run can tell which ones a killed run left.
import { readFileSync } from "node:fs";
import { hostname } from "node:os";
import { errorCode } from "../messages/errors.js";
import { stringHash } from "../values/value-hash.js";

let machineHash: number | undefined;

/** A number that tells this machine from others. */
export function thisMachine(): number {
  machineHash ??= stringHash(hostname());
  return machineHash;
}

const machine = (): string => (thisMachine() >>> 0).toString(36);

/** A name part that is unique, and says which process made it. */
export function newOwnedName(): string {
  return `${machine()}-${process.pid}-${Math.random().toString(36).slice(2, 10)}`;
}

/** Whether the process that made this name ran on this machine and has ended. */
export function isAbandoned(ownedName: string): boolean {
  const [, host, pid] = /^(\w+)-(\d+)-\w*$/.exec(ownedName) ?? [];
  return host === machine() && !isRunning(Number(pid));
}

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    // In a container without an init, a killed process stays listed as a zombie.
    return process.platform !== "linux" || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "latin1"));
  } catch (error) {
    return errorCode(error) !== "ESRCH";
  }
}

const cleanups = new Set<() => void>();

function runCleanups(): void {
  for (const cleanup of cleanups) {
    try {
      cleanup();
    } catch {
      // The next run clears what this one could not.
    }
  }
}

/** Runs `cleanup` when the process exits, unless the function that this gives is called first. */
export function onExit(cleanup: () => void): () => void {
  if (!process.listeners("exit").includes(runCleanups)) process.on("exit", runCleanups);
  cleanups.add(cleanup);
  return () => void cleanups.delete(cleanup);
}

import { runInNewContext } from "node:vm";
import { errorCode } from "../messages/errors.js";

/** Set by a command that has a thread for Ctrl-C. `poll` tells the listeners of one that has come, and gives whether one had. */
export const ctrlC: { poll?: () => boolean } = {};

/** Repeats a short wait until it gives true. Gives false if Ctrl-C came first, though the event loop is not running. */
export function blockUntil(waitBriefly: () => boolean): boolean {
  const wait = (): boolean => {
    while (!waitBriefly()) if (ctrlC.poll?.()) return false;
    return true;
  };
  // `breakOnSigint` would take the signal away from that thread.
  if (ctrlC.poll) return wait();
  try {
    return runInNewContext("wait()", { wait }, { breakOnSigint: true });
  } catch (error) {
    if (errorCode(error) !== "ERR_SCRIPT_EXECUTION_INTERRUPTED") throw error;
    if (!process.emit("SIGINT")) process.kill(process.pid, "SIGINT");
    return false;
  }
}

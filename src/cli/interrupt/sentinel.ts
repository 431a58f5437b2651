// The entry point of the thread that waits for Ctrl-C. `breakOnSigint` is the one way for a thread to get a signal.
import { runInThisContext } from "node:vm";
import { parentPort, workerData } from "node:worker_threads";
import type { Orders } from "./protocol.js";

/** How long the driver has to finish its turn, and then to come out of native code. */
const TURN_MS = 400;
const NATIVE_MS = 2000;
const LAST_MS = 50;

const { taken, heard, consents, request, mayKill }: Orders = workerData;

/** Gives whether Ctrl-C ended the work. Outside this function, Ctrl-C ends the process. */
function isInterrupted(work: () => void): boolean {
  Object.assign(globalThis, { work });
  try {
    runInThisContext("work()", { breakOnSigint: true });
    return false;
  } catch (error) {
    if ((error as { code?: string }).code === "ERR_SCRIPT_EXECUTION_INTERRUPTED") return true;
    throw error;
  }
}

/** The inspector reaches a thread even while it is busy. */
function tellDriver(method: string, params?: object): void {
  try {
    const session = new (process.getBuiltinModule("node:inspector").Session)();
    session.connectToMainThread();
    session.post(method, params);
    session.disconnect();
  } catch {
    // Node was built without it.
  }
}

/** Waits for the driver to hear of an interrupt, and breaks into its work if it must. Gives whether it has heard. */
function deliver(): boolean {
  const [before, consentsBefore] = [Atomics.add(taken, 0, 1), Atomics.load(consents, 0)];
  const hasHeard = (ms: number): boolean => Atomics.wait(heard, 0, before, ms) !== "timed-out";
  parentPort?.postMessage(0);
  if (hasHeard(TURN_MS)) return true;
  const patience = mayKill ? NATIVE_MS : Infinity;
  tellDriver("Runtime.evaluate", { expression: request });
  if (Atomics.wait(consents, 0, consentsBefore, patience) === "timed-out") return hasHeard(0);
  // Its turn may have been about to end, and then the next one would be unwound.
  if (!hasHeard(LAST_MS)) tellDriver("Runtime.terminateExecution");
  return hasHeard(patience);
}

// What cannot be made to hear, or is told twice before it has, is left to the signal itself.
for (let isHeard = true; isHeard; ) {
  isInterrupted(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0));
  isHeard = false;
  isInterrupted(() => (isHeard = deliver()));
}
process.kill(process.pid, "SIGINT");

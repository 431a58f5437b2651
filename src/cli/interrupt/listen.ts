import { executionAsyncId } from "node:async_hooks";
import { closeSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { ctrlC } from "../../platform/blocking-wait.js";
import { DIST_URL } from "../../platform/dist.js";
import { ExitStatus } from "../exit.js";
import type { Orders } from "./protocol.js";

const KEY = "rddjs.unwind";

const newCount = (): Int32Array => new Int32Array(new SharedArrayBuffer(4));

function raise(count: Int32Array): void {
  Atomics.add(count, 0, 1);
  Atomics.notify(count, 0);
}

/**
 * Calls `listener` on Ctrl-C, even while the driver is in a loop of the job's. Node runs a signal's listeners only
 * between turns, so a thread of its own takes the signal. Call it before the job's code runs.
 */
export function onCtrlC(listener: () => void, { mayKill }: Pick<Orders, "mayKill">): void {
  // First, since the first listener takes the signal over from whoever had it.
  process.on("SIGINT", listener);
  const [taken, heard, consents] = [newCount(), newCount(), newCount()];
  const hear = (): boolean => {
    if (Atomics.load(heard, 0) === Atomics.load(taken, 0)) return false;
    raise(heard);
    process.emit("SIGINT", "SIGINT");
    return true;
  };
  ctrlC.poll = hear;
  const unwind = (): void => {
    // Node aborts if the stack is unwound from within a callback that it keeps track of, such as a timer's.
    if (executionAsyncId() !== 0) {
      hear();
      // Or Node would say that it waits for a debugger, which is only the sentinel.
      process.on("exit", () => closeSync(2)).exit(ExitStatus.Interrupted);
    }
    setImmediate(hear);
    raise(consents);
  };
  Object.defineProperty(process, Symbol.for(KEY), { value: unwind });
  const workerData: Orders = { taken, heard, consents, request: `process[Symbol.for("${KEY}")]()`, mayKill };
  new Worker(new URL("sentinel.cjs", DIST_URL), { workerData, execArgv: [], env: {} })
    .on("message", hear)
    // Without the thread, the listener still works between turns.
    .on("error", () => {})
    .unref();
}

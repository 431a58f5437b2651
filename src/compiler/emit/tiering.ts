import { setFlagsFromString } from "node:v8";

/**
 * Makes V8 wait longer before it optimises a function. Up to Node 20 it has only one optimiser, a slow one, which it
 * turns on all that runs a few thousand times: the compiler's passes, and the code around each chunk. With every core
 * busy, that takes up to a third of a job's time. A loop over records still gets there within milliseconds.
 */
export function deferOptimisation(): void {
  if (!process.versions.v8.startsWith("11.3.")) return;
  setFlagsFromString("--interrupt-budget=1000000");
  setFlagsFromString("--bytecode-size-allowance-per-tick=2000");
}

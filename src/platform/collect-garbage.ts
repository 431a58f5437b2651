import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

let collect: (() => void) | undefined;

/**
 * A full collection of this thread's heap. V8 lets garbage grow to several times the live data, and does not see
 * files or shared memory at all, so we ask for one just after letting go of a lot.
 */
export function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("gc") as () => void;
  }
  collect();
}

// The worker's half of `heap-guard.ts`.
import { getHeapStatistics } from "node:v8";
import { collectGarbage } from "../../platform/collect-garbage.js";
import { HEAP_PROBE } from "./protocol.js";

/** A heap that is nearly full is collected again only once it has grown by this much. */
const LEAST_GROWTH = 1.2;

let live = 0;

/** It interrupts the task, so the stack that it gives for a full heap shows the callback that was running. */
function probe(limit: number): string | undefined {
  if (getHeapStatistics().used_heap_size <= Math.max(limit, live * LEAST_GROWTH)) return undefined;
  collectGarbage();
  live = getHeapStatistics().used_heap_size;
  return live > limit ? new Error().stack : undefined;
}

export function installHeapProbe(): void {
  Object.defineProperty(process, Symbol.for(HEAP_PROBE), { value: probe });
}

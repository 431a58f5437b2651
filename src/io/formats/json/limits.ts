// `JSON.parse` cannot be stopped, and takes tens of bytes for a bracket. A large record is measured before it gets there.

import { formatBytes, formatCount } from "../../../messages/units.js";
import { ownHeapLimit } from "../../../settings/memory.js";
import { setting } from "../../../settings/settings.js";
import type { IoContext } from "../../context.js";
import type { LineRun } from "../text/line-cutter.js";
import { ValueScanner } from "./value-cutter.js";

/** Far above `rdd.limit.depth`, since a job may read a record that it could not shuffle or save. */
const DEEPEST = 1_000_000;
/** Up to this length, text with few brackets fits in any thread's heap. */
const SURELY_FITS = 16 << 20;
/** The least that V8 takes for a value in an array or an object. */
const VALUE_BYTES = 8;

export interface Fault {
  readonly problem: string;
  readonly fix: string;
}

function hasManyBrackets(bytes: Buffer): boolean {
  let count = 0;
  for (const bracket of Buffer.from("[{")) {
    for (let i = bytes.indexOf(bracket); i >= 0 && count <= DEEPEST; i = bytes.indexOf(bracket, i + 1)) count++;
  }
  return count > DEEPEST;
}

/** False for all ordinary text, at next to no cost. */
export function mayPassLimits(bytes: Buffer): boolean {
  return bytes.length > DEEPEST && (bytes.length > SURELY_FITS || hasManyBrackets(bytes));
}

/** Why one record must not be parsed. */
export function faultOf({ bytes, isUnfinished }: LineRun, io: IoContext): Fault | undefined {
  const scanner = new ValueScanner();
  // A line may hold several values.
  for (let start = 0; scanner.scan(bytes, true) && scanner.position > start; ) start = scanner.position;
  const { deepest, containerBytes, commas } = scanner;
  const limit = Math.max(DEEPEST, setting(io.settings, "rdd.limit.depth"));
  if (deepest > limit) {
    return {
      problem: `nests more than ${formatCount(limit)} levels deep`,
      fix: "look for brackets that never close, raise the setting rdd.limit.depth past that",
    };
  }
  if (scanner.isInValue && !isUnfinished) {
    return { problem: "is not valid JSON: a bracket or quote never closes", fix: "mend it" };
  }
  const heap = ownHeapLimit();
  if (bytes.length + containerBytes + commas * VALUE_BYTES <= heap) return undefined;
  return {
    problem: `has over ${formatCount(commas)} values, more than a heap of ${formatBytes(heap)} holds`,
    fix: "write its items as records of their own, raise --memory",
  };
}

import type { Entry, Slot } from "./bundle.js";
import type { Trail } from "./trail.js";

/** What the parts of the packer may ask of it. */
export interface Graph {
  /** `readDepth` is how deep the one who asks looks before it could change anything. */
  slotOf(value: unknown, trail: Trail, readDepth?: number): Slot;
  add(entry: Entry): [number];
}

/** What one try at a bundle learns for the next. */
export class Lessons {
  /** Collections into which something else refers. */
  readonly notInBulk = new Set<object>();
  /** Made values that a step takes as its subject, which a copy cannot stand for. */
  readonly byRecipe = new Set<object>();
  /** The optional parts that cannot travel, with the reason. */
  readonly leftOut = new Map<unknown, string>();
  /** Whether the present try is spoilt. */
  needsRetry = false;
}

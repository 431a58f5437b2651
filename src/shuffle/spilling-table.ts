import type { Chunk, Pairs } from "../flow/chunks.js";
import { equal } from "../values/equality.js";
import { valueHash } from "../values/value-hash.js";
import type { Meter } from "./meter.js";
import { inBatches, type Merger, PairBatcher, type RunOrder, Runs, type Weigher, weighPair } from "./runs.js";
import type { Lease, Workspace } from "./workspace.js";

/** What is in memory already takes no more for being in a batch. */
export const WEIGHTLESS: Weigher = () => 0;

/** Holds a table's pairs in its place, as the rows of a compiled stage, and under its lease. */
export interface Front {
  /** Gives them up: in the order of the table's result, or else in that of `held`. */
  take(isSorted: boolean): Iterable<Chunk>;
}

/**
 * Holds pairs in memory until its lease runs out, then writes them as a sorted run. The fused loop fills its arrays
 * directly, through `meter`, and calls `check` when that says so. The result is in the same order with or without a spill.
 */
export abstract class SpillingTable {
  readonly meter: Meter;
  protected readonly runs: Runs;
  readonly lease: Lease;
  front: Front | undefined;

  constructor(
    protected readonly workspace: Workspace,
    order: RunOrder,
    protected readonly weigh: Weigher = weighPair,
  ) {
    this.runs = new Runs(workspace, order, weigh);
    this.lease = workspace.lease();
    this.meter = workspace.meter();
  }

  /** How many records it has. */
  abstract readonly size: number;
  /** The pairs that its result would have, in the order in which their keys came. */
  abstract held(): Iterable<Pairs>;
  /** Takes back one of those. */
  abstract restore(key: unknown, value: unknown): void;
  /** Starts the meter's next period, and gives whether the lease holds what the table has. */
  protected abstract fits(): boolean;
  protected abstract sorted(weigh: Weigher): Iterable<Pairs>;
  protected abstract clear(): void;
  protected abstract merged(): Iterable<Pairs>;

  /** Spills if it must, which replaces the arrays. */
  check(): void {
    if (!this.fits()) this.spill();
  }

  /** Without `isSorted`, it may come in any order. */
  *result(isSorted = true): Iterable<Chunk> {
    if (this.runs.isEmpty) {
      yield* this.front?.take(isSorted) ?? this.sorted(WEIGHTLESS);
      this.empty();
    } else {
      this.spill();
      yield* this.merged();
    }
  }

  /** Moves what is held out of memory. */
  protected evict(): void {
    this.runs.add(this.front ? inBatches(this.front.take(true), this.weigh) : this.sorted(this.weigh));
  }

  empty(): void {
    this.clear();
    this.meter.empty();
    this.lease.release();
  }

  spill(): void {
    this.evict();
    this.empty();
  }
}

/** An array without V8's memory of where it was made, so that numbers stay unboxed whatever other stages stored. */
export function freshArray<T>(): T[] {
  return Array.of();
}

export const HASH_ORDER: RunOrder = {
  rankOf: (key) => valueHash(key),
  compare: (a, b) => (a as number) - (b as number),
};

/** Merges the values of equal keys in runs of `HASH_ORDER`. Unequal keys may share a hash. */
export function* mergeEqualKeys(
  merger: Merger,
  merge: (a: unknown, b: unknown, key: unknown) => unknown,
  weigh: Weigher,
): Iterable<Pairs> {
  const batcher = new PairBatcher(weigh);
  const keys: unknown[] = [];
  const values: unknown[] = [];
  for (let hasMore = merger.next(); hasMore; ) {
    const { rank } = merger;
    let count = 0;
    for (; hasMore && merger.rank === rank; hasMore = merger.next()) {
      let i = 0;
      while (i < count && !equal(keys[i], merger.key)) i++;
      if (i < count) values[i] = merge(values[i], merger.value, merger.key);
      else {
        keys[count] = merger.key;
        values[count++] = merger.value;
      }
    }
    for (let i = 0; i < count; i++) if (batcher.add(keys[i], values[i])) yield batcher.take();
  }
  yield batcher.take();
}

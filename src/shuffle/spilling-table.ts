import type { Pairs } from "../chunks.js";
import { equal } from "../values/equality.js";
import { valueHash } from "../values/value-hash.js";
import { type Merger, PairBatcher, type RunOrder, Runs, type Weigher } from "./runs.js";
import type { Lease, Workspace } from "./workspace.js";

/**
 * Holds pairs in memory until its lease runs out, then writes them as a sorted run. The fused loop fills its arrays
 * directly, and calls `check` when `countdown` reaches 0. The result is in the same order with or without a spill.
 */
export abstract class SpillingTable {
  countdown = 1;
  protected readonly runs: Runs;
  /** The mean size of a record at the last check. */
  protected recordSize = 1;
  readonly #lease: Lease;
  #checked = 0;
  #interval = 1;

  constructor(
    protected readonly workspace: Workspace,
    order: RunOrder,
  ) {
    this.runs = new Runs(workspace, order);
    this.#lease = workspace.lease();
  }

  protected abstract get records(): number;
  /** Its size, `updates` records after the last check. */
  protected abstract measure(updates: number): number;
  protected abstract sorted(): Iterable<Pairs>;
  protected abstract clear(): void;
  protected abstract merged(): Iterable<Pairs>;

  /** Spills if it must, which replaces the arrays. Gives the next countdown. */
  check(): number {
    const { records } = this;
    const bytes = this.measure(this.#interval);
    this.recordSize = Math.max(1, bytes / Math.max(1, records));
    if (!this.#lease.holds(bytes, records)) this.#spill();
    // The first few records are a poor guide to the size of the rest.
    this.#interval = Math.min(this.#lease.patience(this.recordSize), 4 ** ++this.#checked);
    return this.#interval;
  }

  *result(): Iterable<Pairs> {
    if (this.runs.isEmpty) {
      yield* this.sorted();
      this.empty();
    } else {
      this.#spill();
      yield* this.merged();
    }
  }

  /** Moves what is held out of memory. */
  protected evict(): void {
    this.runs.add(this.sorted());
  }

  protected empty(): void {
    this.clear();
    this.#lease.release();
  }

  #spill(): void {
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

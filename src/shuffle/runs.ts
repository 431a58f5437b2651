import { type Chunk, Pairs } from "../flow/chunks.js";
import { sizeOf } from "../values/size.js";
import type { Extent } from "./block-file.js";
import type { Workspace } from "./workspace.js";

/** How sorted runs are ordered: by comparing the rank of each key. */
export interface RunOrder<Rank = unknown> {
  rankOf(key: unknown): Rank;
  compare(a: Rank, b: Rank): number;
}

/** About how many bytes of heap a pair takes. */
export type Weigher = (key: unknown, value: unknown) => number;

export const weighPair: Weigher = (key, value) => sizeOf(key) + sizeOf(value);

const MOST_MERGED = 64;
const BATCH_RECORDS = 1024;
export const BATCH_BYTES = 128 << 10;

/** Gathers pairs into batches that are small in number and in size. */
export class PairBatcher {
  #pairs = new Pairs([], []);
  #bytes = 0;

  constructor(readonly weigh: Weigher) {}

  /** Gives whether the batch is full. */
  add(key: unknown, value: unknown): boolean {
    const { keys, values } = this.#pairs;
    values[values.length] = value;
    keys[keys.length] = key;
    this.#bytes += this.weigh(key, value);
    return keys.length >= BATCH_RECORDS || this.#bytes >= BATCH_BYTES;
  }

  take(): Pairs {
    const pairs = this.#pairs;
    this.#pairs = new Pairs([], []);
    this.#bytes = 0;
    return pairs;
  }
}

export function* inBatches(chunks: Iterable<Chunk>, weigh: Weigher): Iterable<Pairs> {
  const batcher = new PairBatcher(weigh);
  for (const chunk of chunks)
    for (const [key, value] of chunk as Iterable<[unknown, unknown]>) if (batcher.add(key, value)) yield batcher.take();
  yield batcher.take();
}

/** Sorted runs of pairs on disk. Among equal ranks, earlier runs come first, so a merge is stable. */
export class Runs {
  #runs: Extent[][] = [];
  #largestBatch = 1;

  constructor(
    readonly workspace: Workspace,
    readonly order: RunOrder,
    readonly weigh: Weigher,
  ) {}

  get isEmpty(): boolean {
    return this.#runs.length === 0;
  }

  add(batches: Iterable<Pairs>): void {
    this.#runs.push(this.#write(batches));
  }

  /** A cursor over all runs as one. It holds a batch of each, so too many are first merged in groups. */
  merge(): Merger {
    const most = Math.max(2, Math.min(MOST_MERGED, Math.floor(this.workspace.memory.task / this.#largestBatch)));
    while (this.#runs.length > most) {
      const runs = this.#runs;
      this.#runs = [];
      for (let i = 0; i < runs.length; i += most) this.add(this.#mergerOf(runs.slice(i, i + most)).batches(this.weigh));
    }
    return this.#mergerOf(this.#runs);
  }

  #write(batches: Iterable<Pairs>): Extent[] {
    const extents: Extent[] = [];
    for (const { keys, values } of batches) if (keys.length > 0) extents.push(this.workspace.spill([keys, values]));
    for (const { length } of extents) this.#largestBatch = Math.max(this.#largestBatch, length);
    return extents;
  }

  #mergerOf(runs: Extent[][]): Merger {
    return new Merger(
      runs.map((run, i) => new Cursor(i, run, this)),
      this.order,
    );
  }
}

class Cursor {
  keys: unknown[] = [];
  values: unknown[] = [];
  position = -1;
  rank: unknown;
  #nextBatch = 0;

  constructor(
    readonly number: number,
    readonly extents: readonly Extent[],
    readonly runs: Runs,
  ) {}

  advance(): boolean {
    if (++this.position >= this.keys.length) {
      if (this.#nextBatch === this.extents.length) return false;
      [this.keys, this.values] = this.runs.workspace.unspill(this.extents[this.#nextBatch++]);
      this.position = 0;
    }
    this.rank = this.runs.order.rankOf(this.keys[this.position]);
    return true;
  }
}

/** A heap of cursors. After `next`, its fields are the smallest pair that was left. */
export class Merger {
  key: unknown;
  value: unknown;
  rank: unknown;
  readonly #heap: Cursor[];
  readonly #order: RunOrder;

  constructor(cursors: Cursor[], order: RunOrder) {
    this.#order = order;
    this.#heap = cursors.filter((cursor) => cursor.advance()).sort((a, b) => this.#compare(a, b));
  }

  next(): boolean {
    const heap = this.#heap;
    if (heap.length === 0) return false;
    let moved = heap[0];
    this.key = moved.keys[moved.position];
    this.value = moved.values[moved.position];
    this.rank = moved.rank;
    if (!moved.advance()) moved = heap.pop() as Cursor;
    if (heap.length === 0) return true;
    let hole = 0;
    for (let child = 1; child < heap.length; hole = child, child = 2 * child + 1) {
      if (child + 1 < heap.length && this.#compare(heap[child + 1], heap[child]) < 0) child++;
      if (this.#compare(moved, heap[child]) < 0) break;
      heap[hole] = heap[child];
    }
    heap[hole] = moved;
    return true;
  }

  *batches(weigh: Weigher): Iterable<Pairs> {
    const batcher = new PairBatcher(weigh);
    while (this.next()) if (batcher.add(this.key, this.value)) yield batcher.take();
    yield batcher.take();
  }

  #compare(a: Cursor, b: Cursor): number {
    return this.#order.compare(a.rank, b.rank) || a.number - b.number;
  }
}

/** Pairs in the given order of their positions. `keys` are already in that order. */
export function* inOrder(
  order: Uint32Array,
  keys: Iterable<unknown[]>,
  valueAt: (position: number) => unknown,
  weigh: Weigher,
): Iterable<Pairs> {
  let next = 0;
  for (const batch of keys) {
    for (let done = 0; done < batch.length; ) {
      const values = valuesFrom(order.subarray(next, next + batch.length - done), valueAt, (i, value) =>
        weigh(batch[done + i], value),
      );
      yield new Pairs(values.length === batch.length ? batch : batch.slice(done, done + values.length), values);
      done += values.length;
      next += values.length;
    }
  }
}

/** The values at the first positions, as many as make a batch. */
function valuesFrom(
  positions: Uint32Array,
  valueAt: (position: number) => unknown,
  weigh: (i: number, value: unknown) => number,
): unknown[] {
  const values = new Array(positions.length);
  let count = 0;
  for (let bytes = 0; count < positions.length && bytes < BATCH_BYTES; count++) {
    const value = valueAt(positions[count]);
    values[count] = value;
    bytes += weigh(count, value);
  }
  values.length = count;
  return values;
}

/** The items at some positions, in batches. */
export function* picked(items: unknown[], positions: Uint32Array): Iterable<unknown[]> {
  for (let from = 0; from < positions.length; from += BATCH_RECORDS)
    yield pick(items, positions.subarray(from, from + BATCH_RECORDS));
}

export function pick(items: unknown[], positions: Uint32Array): unknown[] {
  const some = new Array(positions.length);
  for (let i = 0; i < some.length; i++) some[i] = items[positions[i]];
  return some;
}

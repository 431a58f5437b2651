import type { Chunk, Transformer } from "../chunks.js";
import { BATCH_BYTES } from "../shuffle/runs.js";
import { meanSize } from "../values/size.js";

const LARGEST_BATCH = 4096;

/** Cuts the first `limit` records into arrays that are small in number and in size. None spans two chunks. */
export class Batcher implements Transformer<Chunk, unknown[]> {
  #size = 16;
  #left: number;

  constructor(limit = Infinity) {
    this.#left = limit;
  }

  get isDone(): boolean {
    return this.#left === 0;
  }

  *push(chunk: Chunk): Iterable<unknown[]> {
    for (const records = chunk[Symbol.iterator](); this.#left > 0; ) {
      const batch: unknown[] = [];
      const hasEnded = fillBatch(batch, records, Math.min(this.#size, this.#left));
      this.#left -= batch.length;
      if (batch.length === this.#size)
        this.#size = Math.min(this.#size * 4, LARGEST_BATCH, Math.ceil((2 * BATCH_BYTES) / meanSize(batch, 0, 8)));
      if (batch.length > 0) yield batch;
      if (hasEnded) return;
    }
  }
}

/** Gives whether the records ran out. Long strings end a batch early, since they are joined when it is written. */
function fillBatch(batch: unknown[], records: Iterator<unknown>, wanted: number): boolean {
  for (let characters = 0; batch.length < wanted && characters < 8 * BATCH_BYTES; ) {
    const next = records.next();
    if (next.done) return true;
    if (typeof next.value === "string") characters += next.value.length;
    batch.push(next.value);
  }
  return false;
}

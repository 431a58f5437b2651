import { type Chunk, Encoded } from "../flow/chunks.js";
import type { Transformer } from "../flow/streams.js";
import type { Meter } from "../shuffle/meter.js";
import { BATCH_BYTES } from "../shuffle/runs.js";

const LARGEST_BATCH = 4096;

/** Cuts the first `limit` records into arrays that are small in number and in size. None spans two chunks. */
export class Batcher implements Transformer<Chunk | Encoded, unknown[] | Encoded> {
  readonly #meter: Meter;
  #left: number;

  constructor(meter: Meter, limit = Infinity) {
    this.#meter = meter;
    this.#left = limit;
  }

  get isDone(): boolean {
    return this.#left === 0;
  }

  /** The size of the batch that it has just given. */
  get bytes(): number {
    return this.#meter.bytes;
  }

  *push(chunk: Chunk | Encoded): Iterable<unknown[] | Encoded> {
    if (chunk instanceof Encoded) {
      yield chunk;
      return;
    }
    for (const records = chunk[Symbol.iterator](); this.#left > 0; ) {
      const batch: unknown[] = [];
      const hasEnded = fillBatch(batch, records, Math.min(LARGEST_BATCH, this.#left), this.#meter);
      this.#left -= batch.length;
      if (batch.length > 0) yield batch;
      if (hasEnded) return;
    }
  }
}

/** Gives whether the records ran out. */
function fillBatch(batch: unknown[], records: Iterator<unknown>, wanted: number, meter: Meter): boolean {
  for (meter.empty(); batch.length < wanted && meter.bytes < 2 * BATCH_BYTES; ) {
    const next = records.next();
    if (next.done) return true;
    batch.push(meter.admit(next.value));
    if (meter.left <= 0) meter.restart();
  }
  return false;
}

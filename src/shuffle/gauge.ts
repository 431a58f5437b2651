import { effort, estimateSize, meanSize } from "../values/size.js";

/** How many bytes must arrive to pay for one step of measuring. An object is measured again once it is a third larger. */
const BYTES_PER_STEP = 32;

/**
 * Follows the size of something that grows, at a cost linear in what arrives. To measure an object of many keys or a
 * joined string takes time in proportion to its size, so until arrivals have paid for that, they are only added on.
 */
export class Gauge {
  readonly #measure: () => number;
  /** What the last measurement gave, what it cost in bytes, and how much each update before it had added. */
  #measured = 0;
  #price = 0;
  #growth = 0;
  /** Since then. */
  #updates = 0;
  #arrived = 0;

  constructor(measure: () => number) {
    this.#measure = measure;
  }

  /** The size after some more updates, each of which brought about `arrival` bytes. */
  read(updates: number, arrival: number): number {
    this.#updates += updates;
    // A merge function may keep far more than it is given.
    this.#arrived += updates * Math.max(arrival, this.#growth);
    if (this.#arrived < this.#price) return this.#measured + this.#arrived;
    const before = effort.steps;
    const bytes = this.#measure();
    this.#price = (effort.steps - before) * BYTES_PER_STEP;
    this.#growth = (bytes - this.#measured) / Math.max(1, this.#updates);
    this.#measured = bytes;
    this.#updates = this.#arrived = 0;
    return bytes;
  }
}

/** Gives a reader of the size of an array's items, for an array that is only appended to. */
export function gaugeOf(items: readonly unknown[]): () => number {
  const gauge = new Gauge(() => items.length * meanSize(items));
  let seen = 0;
  return () => {
    const added = items.length - seen;
    seen = items.length;
    return gauge.read(added, added === 0 ? 0 : estimateSize(items.at(-1)));
  };
}

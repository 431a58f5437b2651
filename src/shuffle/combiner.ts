import type { Pairs } from "../chunks.js";
import { KeyIndex } from "../tables/key-index.js";
import { combinerSize, estimateSize, meanSize } from "../values/size.js";
import { Gauge } from "./gauge.js";
import { identityOrder, orderByHash } from "./radix-sort.js";
import { inOrder } from "./runs.js";
import { freshArray, HASH_ORDER, mergeEqualKeys, SpillingTable } from "./spilling-table.js";
import type { Workspace } from "./workspace.js";

/** A value this large is tracked by itself, since an even sample would miss it. */
const HEAVY = 16 << 10;

/** One combined value for each key: the reduce side of `combineByKey`. */
export class Combiner extends SpillingTable {
  index = new KeyIndex();
  values: unknown[] = freshArray();
  /** The loop sets these before a check: the number of the key that was last updated, and the value that came for it. */
  latest = 0;
  arrival: unknown;
  #gauges = this.#newGauges();
  #hasHeavy = false;

  constructor(
    workspace: Workspace,
    readonly mergeCombiners: (a: unknown, b: unknown) => unknown,
  ) {
    super(workspace, HASH_ORDER);
  }

  protected get records(): number {
    return this.index.size;
  }

  protected measure(updates: number): number {
    const arrival = estimateSize(this.arrival);
    this.arrival = undefined;
    const { heavy, all } = this.#gauges;
    return this.index.measure() + Math.max(heavy.read(updates, arrival), all.read(updates, arrival));
  }

  protected sorted(): Iterable<Pairs> {
    const { values } = this;
    const order = orderByHash(this.index.hashes());
    return inOrder(order, this.index.keys(order), (number) => values[number], this.#weigher());
  }

  protected clear(): void {
    this.index = new KeyIndex();
    this.values = freshArray();
    this.#gauges = this.#newGauges();
  }

  protected merged(): Iterable<Pairs> {
    const { mergeCombiners } = this;
    return mergeEqualKeys(this.runs.merge(this.#weigher()), (a, b) => mergeCombiners(a, b), this.#weigher());
  }

  /** Two, since the latest value is cheaper than a sample, and measuring it often keeps joined strings compact. */
  #newGauges(): { heavy: Gauge; all: Gauge } {
    const sizes = new Map<number, number>();
    let total = 0;
    const heavy = new Gauge(() => {
      const size = combinerSize(this.values[this.latest]);
      if (size < HEAVY) return total;
      this.#hasHeavy = true;
      total += size - (sizes.get(this.latest) ?? 0);
      sizes.set(this.latest, size);
      return total;
    });
    return { heavy, all: new Gauge(() => this.index.size * meanSize(this.values, 0, 32, combinerSize)) };
  }

  #weigher(): (value: unknown) => number {
    const { recordSize } = this;
    return this.#hasHeavy ? estimateSize : () => recordSize;
  }
}

/** The map side, which needs no runs: when it is full it passes its partial results on, and starts again. */
export class PartialCombiner extends Combiner {
  readonly #shuffleId: number;
  readonly #emit: (key: unknown, value: unknown) => void;

  constructor(workspace: Workspace, shuffleId: number, emit: (key: unknown, value: unknown) => void) {
    // It never merges runs.
    super(workspace, (combiner) => combiner);
    this.#emit = emit;
    this.#shuffleId = shuffleId;
    if (PartialCombiner.#last.shuffleId === shuffleId) this.index = new KeyIndex(PartialCombiner.#last.keys);
  }

  /** A stage's tasks tend to meet about as many keys, so each starts with the table that the last one grew. */
  static #last = { shuffleId: -1, keys: 0 };

  finish(): void {
    PartialCombiner.#last = { shuffleId: this.#shuffleId, keys: this.index.hashedSize };
    this.evict();
    this.empty();
  }

  protected override evict(): void {
    const { index, values } = this;
    let number = 0;
    for (const keys of index.keys(identityOrder(index.size)))
      for (let i = 0; i < keys.length; i++) this.#emit(keys[i], values[number++]);
  }
}

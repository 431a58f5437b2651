import type { Pairs } from "../chunks.js";
import { KeyIndex } from "../tables/key-index.js";
import { estimateSize, meanSize } from "../values/size.js";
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
  /** The number of the key that was last updated, which the loop sets before a check. */
  latest = 0;
  #heavy = new Map<number, number>();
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

  protected measure(): number {
    const size = estimateSize(this.values[this.latest]);
    if (size >= HEAVY) this.#heavy.set(this.latest, size);
    this.#hasHeavy ||= size >= HEAVY;
    let heavy = 0;
    for (const bytes of this.#heavy.values()) heavy += bytes;
    return this.index.measure() + Math.max(heavy, this.index.size * meanSize(this.values));
  }

  protected sorted(): Iterable<Pairs> {
    const { values } = this;
    const order = orderByHash(this.index.hashes());
    return inOrder(order, this.index.keys(order), (number) => values[number], this.#weigher());
  }

  protected clear(): void {
    this.index = new KeyIndex();
    this.values = freshArray();
    this.#heavy.clear();
  }

  protected merged(): Iterable<Pairs> {
    const { mergeCombiners } = this;
    return mergeEqualKeys(this.runs.merge(this.#weigher()), (a, b) => mergeCombiners(a, b), this.#weigher());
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

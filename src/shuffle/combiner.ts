import type { Chunk, Pairs } from "../flow/chunks.js";
import { KeyIndex } from "../tables/key-index.js";
import { sizeOf } from "../values/size.js";
import { Growth } from "./growth.js";
import { SMALL } from "./meter.js";
import { identityOrder, orderByHash } from "./radix-sort.js";
import { inOrder, type Weigher } from "./runs.js";
import { freshArray, HASH_ORDER, mergeEqualKeys, SpillingTable, WEIGHTLESS } from "./spilling-table.js";
import type { Workspace } from "./workspace.js";

/** A table that a count finds fuller than this spills anyway, or it would soon be counted again. */
const FULLEST = 0.75;
/** A probe finds what a larger value adds to its combiner. */
const MOST_VISITS_OF_UPDATE = 64;

/** One combined value for each key: the reduce side of `combineByKey`. */
export class Combiner extends SpillingTable {
  index = new KeyIndex();
  values: unknown[] = freshArray();
  readonly growth: Growth;
  /** The loop's countdown to the next `admitUpdate`, and where it started. */
  skips = 1;
  stride = 1;
  #weighed = 0;
  #hasMetLarge = false;

  constructor(
    workspace: Workspace,
    readonly mergeCombiners: (a: unknown, b: unknown) => unknown,
  ) {
    super(workspace, HASH_ORDER);
    this.growth = new Growth(this.values, workspace.memory.task);
  }

  /** Gives the combiner to keep for a new key. */
  admitFirst(key: unknown, combiner: unknown): unknown {
    this.meter.noteKey(key);
    return this.meter.admit(combiner);
  }

  /**
   * Weighs a value that is about to be merged, and gives the one to merge. Weighing takes longer than merging, so while
   * all are small the loop lets some by: it comes here for a long string, or when it has counted `skips` down to 0.
   */
  admitUpdate(number: number, value: unknown, skips: number): unknown {
    const { meter } = this;
    const size = sizeOf(value, MOST_VISITS_OF_UPDATE);
    meter.assume(this.stride - skips - 1, size);
    const update = meter.take(value, size);
    if (meter.left <= 0) this.growth.probe(number, size);
    this.#hasMetLarge ||= size > SMALL;
    const least = typeof value === "number" ? 64 : 8;
    const isStrict = this.#hasMetLarge || meter.isStrict || ++this.#weighed < 64;
    // It varies, so that it cannot keep step with a pattern in the records.
    this.stride = isStrict ? 1 : least + (Math.imul(this.#weighed, 0x9e3779b1) >>> 28);
    return update;
  }

  get size(): number {
    return this.index.size;
  }

  held(): Iterable<Pairs> {
    return this.#inOrder(identityOrder(this.size), WEIGHTLESS);
  }

  restore(key: unknown, value: unknown): void {
    this.values[this.index.intern(key)] = this.admitFirst(key, value);
    if (this.meter.left <= 0) this.check();
  }

  protected fits(): boolean {
    const { growth, index, lease, meter } = this;
    growth.add(meter.restart());
    meter.left = Math.min(meter.left, Math.ceil(growth.limit / 32 / growth.factor));
    if (lease.holds(index.measure() + growth.bytes, index.size)) return true;
    growth.recount();
    return lease.holds((index.measure() + growth.bytes) / FULLEST, index.size);
  }

  protected sorted(weigh: Weigher): Iterable<Pairs> {
    return this.#inOrder(orderByHash(this.index.hashes()), weigh);
  }

  #inOrder(order: Uint32Array, weigh: Weigher): Iterable<Pairs> {
    const { values } = this;
    return inOrder(order, this.index.keys(order), (number) => values[number], weigh);
  }

  protected clear(): void {
    this.index = new KeyIndex();
    this.values = freshArray();
    this.growth.startOver(this.values);
  }

  protected merged(): Iterable<Pairs> {
    const { mergeCombiners } = this;
    return mergeEqualKeys(this.runs.merge(), (a, b) => mergeCombiners(a, b), this.weigh);
  }
}

/** The map side, which needs no runs: when it is full it passes its partial results on, and starts again. */
export class PartialCombiner extends Combiner {
  readonly #shuffleId: number;
  readonly #emit: (pairs: Chunk) => void;

  constructor(workspace: Workspace, shuffleId: number, emit: (pairs: Chunk) => void) {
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
    this.spill();
  }

  protected override evict(): void {
    for (const pairs of this.front?.take(false) ?? this.held()) this.#emit(pairs);
  }
}

import { Pairs } from "../flow/chunks.js";
import { comparatorOf, type GivenOrder } from "../summaries/given-order.js";
import { inOrder, picked, type Weigher } from "./runs.js";
import { sortedOrder } from "./sort-keys.js";
import { freshArray, SpillingTable } from "./spilling-table.js";
import type { Workspace } from "./workspace.js";

/** The bytes for each record that sorting itself takes. */
const SORT_OVERHEAD = 16;

/** Pairs in the order of their keys, stably. */
export class Sorter extends SpillingTable {
  keys: unknown[] = freshArray();
  values: unknown[] = freshArray();
  readonly #sort: (keys: unknown[]) => Uint32Array;

  constructor(workspace: Workspace, ascending: boolean, given?: GivenOrder) {
    const compare = comparatorOf(given, !ascending);
    super(workspace, { rankOf: (key) => key, compare });
    this.#sort = (keys) =>
      given
        ? Uint32Array.from(Array.from(keys.keys()).sort((a, b) => compare(keys[a], keys[b])))
        : sortedOrder(keys, ascending);
  }

  get size(): number {
    return this.keys.length;
  }

  held(): Iterable<Pairs> {
    return [new Pairs(this.keys, this.values)];
  }

  restore(key: unknown, value: unknown): void {
    this.keys.push(this.meter.admit(key));
    this.values.push(this.meter.admit(value));
    if (this.meter.left <= 0) this.check();
  }

  protected fits(): boolean {
    const { meter, keys } = this;
    meter.restart();
    return this.lease.holds(meter.bytes + keys.length * SORT_OVERHEAD, keys.length);
  }

  protected sorted(weigh: Weigher): Iterable<Pairs> {
    const { keys, values } = this;
    const order = this.#sort(keys);
    return inOrder(order, picked(keys, order), (position) => values[position], weigh);
  }

  protected clear(): void {
    this.keys = freshArray();
    this.values = freshArray();
  }

  protected merged(): Iterable<Pairs> {
    return this.runs.merge().batches(this.weigh);
  }
}

import type { Chunk } from "../../flow/chunks.js";
import type { Aggregator } from "../../plan/plan.js";
import { PartialCombiner } from "../../shuffle/combiner.js";
import type { Holder } from "../../task/loop/holder.js";
import type { Task } from "../../task/task.js";
import { type Layout, widthOf } from "../../values/encoding/layout.js";

import { plus } from "../emit/code.js";
import { callFromHolder } from "../infer/activity.js";
import type { Context } from "../infer/context.js";
import { handOver } from "../infer/hand-over.js";
import { hasIdentity, identityAt } from "../infer/parts.js";
import { join, layoutOf, storable, type Type } from "../infer/types.js";
import { constant, type Value } from "../infer/values.js";
import { refuse } from "../refusal.js";
import type { Workshop } from "./intake.js";
import { requireKey } from "./key-table.js";
import { KeyedFront } from "./keyed-front.js";
import { requireLayout } from "./layouts.js";
import { Merging, totalLayout } from "./merging.js";
import { contentTypes } from "./table-front.js";
import { flat, updateRow } from "./write-rows.js";

/** With under one repeat in a thousand of this many keys, there are over ten million. */
const FAIR_TRIAL = 20_000;
const RARE_REPEATS = 1000;

/** A fresh copy of a zero value, which nothing changes. */
function literalOf(c: Context, value: unknown, type: Type | undefined, site: string): Value {
  if (typeof value !== "object" || value === null) return constant(value);
  if (type?.kind !== "tuple" && type?.kind !== "object")
    return refuse("its zero value is not made of numbers, strings, arrays and objects");
  const items = Object.values(value).map((item, i) => literalOf(c, item, type.items[i], `${site}.${i}`));
  if (type.kind === "tuple") return c.tuple(identityAt(c, site), items);
  const cells = new Map(type.keys.map((key, i) => [key, c.cell(`${site}.${key}`, items[i])]));
  return { kind: "object", prototype: type.prototype, cells, identity: identityAt(c, site) };
}

function firstTotal(c: Context, { create, zero }: Aggregator, merging: Merging, value: Value, task: Task): Value {
  c.site = "first";
  if (zero !== undefined)
    return merging.apply(c, literalOf(c, task.value(zero), c.seen(task.value(zero)), "zero"), value);
  return create === undefined ? value : callFromHolder(c, task, create, [value]);
}

export class CombinerFront extends KeyedFront {
  readonly #aggregator: Aggregator;
  readonly #merging: Merging;
  readonly #total: Layout;

  static open(
    holder: Holder & { kind: "combiner" },
    [key, value]: readonly Type[],
    isShared: boolean,
    shop: Workshop,
  ): CombinerFront {
    const held = contentTypes(holder.table);
    const merging = new Merging(shop.task, holder.aggregator.mergeValue);
    const total = totalLayout(shop.bench, merging, held[1], value, (c, first) =>
      firstTotal(c, holder.aggregator, merging, first, shop.task),
    );
    // The plain table's totals are such values, and would be copied as they are taken over.
    if (isShared && holder.aggregator.zero === undefined && hasIdentity(storable(value) ?? value))
      merging.requireNoChange();
    return new CombinerFront(
      holder,
      shop,
      requireKey(requireLayout(join(key, held[0]), "keys")),
      total,
      merging,
    ).takeOver(held);
  }

  private constructor(
    holder: Holder & { kind: "combiner" },
    shop: Workshop,
    key: Layout,
    total: Layout,
    merging: Merging,
  ) {
    super(holder.table, shop, key, widthOf(total));
    this.#aggregator = holder.aggregator;
    this.#merging = merging;
    this.#total = total;
  }

  protected admit(c: Context, value: Value): void {
    if (this.#aggregator.zero === undefined) this.#merging.requireOwn(c, value);
  }

  protected update(c: Context, found: string, add: () => string, value: Value): void {
    const offset = widthOf(this.keys.key);
    c.flow.branch(
      `${found} < 0`,
      () => {
        const first = firstTotal(c, this.#aggregator, this.#merging, handOver(c, value, "first value"), this.shop.task);
        this.#merging.requireOwn(c, first);
        const row = flat(c, first, this.#total);
        updateRow(c, row, undefined, plus(add(), offset), this.tails);
      },
      () => this.#merging.update(c, this.#total, plus(found, offset), handOver(c, value, "value"), this.tails),
    );
  }

  protected layoutOfWaiting(value: Type | undefined): Layout | undefined {
    return layoutOf(value);
  }

  protected restore(c: Context, key: Value, total: Value): void {
    const row = flat(c, total, this.#total);
    this.withEntry(c, key, (_found, add) =>
      updateRow(c, row, undefined, plus(add(), widthOf(this.keys.key)), this.tails),
    );
  }

  /** A small table stays in the processor's cache. Only for `distinct` can the result not show when it is emptied. */
  protected override get isInVain(): boolean {
    const { hashedSize, repeats } = this.keys;
    const isPartialDistinct = this.table instanceof PartialCombiner && this.#aggregator.mergeValue === "first";
    return isPartialDistinct && hashedSize >= FAIR_TRIAL && repeats * RARE_REPEATS < hashedSize;
  }

  protected get records(): number {
    return this.keys.size;
  }

  protected contents(isSorted: boolean): Iterable<Chunk> {
    return this.entries(this.#total, isSorted);
  }
}

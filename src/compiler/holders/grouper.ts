import type { Chunk } from "../../flow/chunks.js";
import type { Holder } from "../../task/loop/holder.js";
import { type Layout, widthOf } from "../../values/encoding/layout.js";
import { plus } from "../emit/code.js";
import type { Context } from "../infer/context.js";
import { realOf } from "../infer/narrow.js";
import { observe } from "../infer/observe.js";
import { join, NOTHING, type Type } from "../infer/types.js";
import type { Value } from "../infer/values.js";
import type { Workshop } from "./intake.js";
import { requireKey } from "./key-table.js";
import { KeyedFront } from "./keyed-front.js";
import { requireLayout } from "./layouts.js";
import type { Pages } from "./pages.js";
import { contentTypes } from "./table-front.js";
import { type Flat, flat, keepRow } from "./write-rows.js";

/** The values of one input as they came, each after the address of its key's entry. */
interface Side {
  readonly rows: Pages;
  layout: Layout | undefined;
  count: number;
}

const LIST_BYTES = 8;
const NO_VALUES: Layout = { kind: "null" };

/** An entry has a list for each input, which only counts until the result is asked for. */
export class GrouperFront extends KeyedFront {
  readonly #sides: Side[];
  /** The input that is being read. */
  #side = 0;

  static open(
    { table, side }: Holder & { kind: "grouper" },
    [key, value]: readonly Type[],
    shop: Workshop,
  ): GrouperFront {
    if (table.front instanceof GrouperFront) return table.front.#turnTo(side, value);
    const [heldKey] = contentTypes(table);
    const front = new GrouperFront(table, shop, requireKey(requireLayout(join(key, heldKey), "keys")));
    for (const [i, { values }] of table.sides.entries()) {
      const held = values
        .filter((_, at) => at < 64 || at % 64 === 0)
        .reduce((all: Type, one) => join(all, observe(one)), NOTHING);
      if (i === side || values.length > 0) front.#turnTo(i, i === side ? join(value, held) : held);
    }
    return front.takeOver([heldKey, NOTHING]);
  }

  private constructor(table: (Holder & { kind: "grouper" })["table"], shop: Workshop, key: Layout) {
    super(table, shop, key, LIST_BYTES * table.sides.length);
    this.#sides = table.sides.map(() => ({ rows: this.newPages(), layout: undefined, count: 0 }));
  }

  #turnTo(side: number, value: Type): this {
    this.#sides[side].layout ??= requireLayout(value, "values");
    this.#side = side;
    return this;
  }

  protected admit(): void {}

  protected update(c: Context, found: string, add: () => string, value: Value): void {
    const row = flat(c, value, this.#sides[this.#side].layout as Layout);
    this.#append(c, this.#entry(c, found, add), this.#side, row);
  }

  #entry(c: Context, found: string, add: () => string): string {
    const entry = c.code.define(found, "entry");
    c.flow.branch(`${found} < 0`, () => {
      c.code.set(entry, add());
      for (const side of this.#sides.keys())
        c.code.do(`memory.setInt32(${plus(entry, this.#listAt(side) + 4)}, 0, true);`);
    });
    return entry;
  }

  #append(c: Context, entry: string, side: number, value: Flat): void {
    const count = plus(entry, this.#listAt(side) + 4);
    const row = c.code.perform(
      `${c.links.bind(this.#sides[side].rows, "rows")}.take(${4 + widthOf(value.layout)})`,
      "row",
    );
    c.code.do(
      `memory.setInt32(${row}, ${entry}, true); memory.setInt32(${count}, memory.getInt32(${count}, true) + 1, true);`,
    );
    c.code.do(`${c.links.bind(this.#sides[side], "side")}.count++;`);
    keepRow(c, value, plus(row, 4), this.tails);
  }

  #listAt(side: number): number {
    return widthOf(this.keys.key) + LIST_BYTES * side;
  }

  protected layoutOfWaiting(): Layout | undefined {
    return this.#sides[this.#side].layout;
  }

  protected restore(c: Context, key: Value, groups: Value & { kind: "real" }): void {
    this.withEntry(c, key, (found, add) => {
      const entry = this.#entry(c, found, add);
      for (const [side, { layout }] of this.#sides.entries()) {
        const group = this.#sides.length === 1 ? groups.code : `${groups.code}[${side}]`;
        if (!layout) continue;
        c.flow.repeat(`${group}.length`, (i) => {
          c.code.set("top", "scratch");
          this.#append(c, entry, side, flat(c, realOf(c, `${group}[${i}]`, layout), layout));
        });
      }
    });
  }

  protected get records(): number {
    return this.#sides.reduce((total, { count }) => total + count, 0);
  }

  protected override get moreBytes(): number {
    return this.#sides.reduce((total, { rows }) => total + rows.bytes, super.moreBytes);
  }

  protected contents(isSorted: boolean): Iterable<Chunk> {
    const { placeGroups, scatter } = this.heap.kernels;
    const lists = this.#sides.map(({ layout = NO_VALUES }): Layout => ({ kind: "list", item: layout }));
    return this.entries(
      lists.length === 1 ? lists[0] : { kind: "tuple", items: lists },
      isSorted,
      (items, keyCount) => {
        for (const [side, { rows, layout = NO_VALUES, count }] of this.#sides.entries()) {
          const width = widthOf(layout);
          placeGroups(items, keyCount, this.#listAt(side), width, this.tails.take(count * width));
          for (const { start, end } of rows.used())
            scatter(start, (end - start) / (4 + width), this.#listAt(side), width);
          rows.free();
        }
      },
    );
  }

  protected override clear(): void {
    super.clear();
    for (const side of this.#sides) side.count = 0;
  }
}

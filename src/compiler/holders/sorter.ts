import type { Chunk } from "../../flow/chunks.js";
import type { Holder } from "../../task/loop/holder.js";
import { type Layout, leavesOf, widthOf } from "../../values/encoding/layout.js";
import type { Context } from "../infer/context.js";
import { pairOf } from "../infer/pairs.js";
import { partOffsets } from "../infer/parts.js";
import { holds, join, type Type } from "../infer/types.js";
import type { Value } from "../infer/values.js";
import { refuse } from "../refusal.js";
import type { Workshop } from "./intake.js";
import { requireLayout } from "./layouts.js";
import type { Pages } from "./pages.js";
import { contentTypes, SORT_BYTES, TableFront } from "./table-front.js";
import { flat, keepRow } from "./write-rows.js";

/** The sort goes one call deeper for each seven bytes that two keys share. */
const LONGEST_KEY = 8 << 10;

/** Whether its natural order is that of its numbers and texts, one after the other. */
export const isSortable = (key: Layout): boolean =>
  widthOf(key) > 0 && !holds(key, ({ kind }) => !/^(number|text|tuple)$/.test(kind));

export class SorterFront extends TableFront {
  count = 0;
  readonly #rows: Pages = this.newPages();
  readonly #layout: Layout & { kind: "tuple" };
  readonly #ascending: boolean;

  static open(holder: Holder & { kind: "sorter" }, types: readonly Type[], shop: Workshop): SorterFront {
    const held = contentTypes(holder.table);
    const [key, value] = ["keys", "values"].map((what, i) => requireLayout(join(types[i], held[i]), what));
    if (!isSortable(key)) refuse("its keys are not numbers, strings or tuples of them");
    return new SorterFront(holder, shop, key, value).takeOver(held);
  }

  private constructor({ table, ascending }: Holder & { kind: "sorter" }, shop: Workshop, key: Layout, value: Layout) {
    super(table, shop);
    this.#layout = { kind: "tuple", items: [key, value] };
    this.#ascending = ascending;
  }

  write(c: Context, record: Value): void {
    this.restore(c, ...pairOf(c, record));
    this.writeCheck(c);
  }

  protected restore(c: Context, ...pair: [key: Value, value: Value]): void {
    const layout = this.#layout;
    const [key, value] = pair.map((part, i) => flat(c, part, layout.items[i]).parts);
    const offsets = partOffsets(layout.items[0]);
    for (const [{ kind }, offset] of leavesOf(layout.items[0])) {
      const [start, end] = key.slice(offsets.indexOf(offset));
      if (kind === "text") c.flow.guard(`${end} - ${start} <= ${LONGEST_KEY}`);
    }
    const row = c.code.perform(`${c.links.bind(this.#rows, "rows")}.take(${widthOf(layout)})`, "row");
    keepRow(c, { layout, parts: [...key, ...value], sharesBytes: true }, row, this.tails);
    c.code.do(`${c.links.bind(this, "holder")}.count++;`);
  }

  protected get records(): number {
    return this.count;
  }

  protected get moreBytes(): number {
    return SORT_BYTES * this.count;
  }

  protected contents(isSorted: boolean): Iterable<Chunk> {
    if (!isSorted) return this.asTheyCame(this.#rows, this.#layout);
    const { heap } = this;
    const leaves = leavesOf(this.#layout.items[0]);
    return this.arranged(this.#rows, this.#layout, (items, count, spare) => {
      const fields = heap.allocate(4 * leaves.length);
      for (const [i, [{ kind }, offset]] of leaves.entries())
        heap.view.setInt32(fields + 4 * i, 2 * offset + Number(kind === "text"), true);
      heap.kernels.sortRows(items, count, spare, fields, fields + 4 * (leaves.length - 1), Number(this.#ascending));
      heap.free(fields);
    });
  }

  protected override clear(): void {
    super.clear();
    this.count = 0;
  }
}

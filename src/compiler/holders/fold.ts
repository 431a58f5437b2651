import type { Holder } from "../../task/loop/holder.js";
import { type Layout, widthOf } from "../../values/encoding/layout.js";
import { Rows } from "../../values/encoding/rows.js";
import type { Context } from "../infer/context.js";
import { observe } from "../infer/observe.js";
import type { Type } from "../infer/types.js";
import type { Value } from "../infer/values.js";
import { refuse } from "../refusal.js";
import { compileFunction } from "./functions.js";
import type { Intake, Workshop } from "./intake.js";
import { Merging, totalLayout } from "./merging.js";
import { Pages } from "./pages.js";
import { flat, hasTail, updateRow } from "./write-rows.js";

/** Each text that the total has ever had is kept, up to this. */
const MOST_KEPT = 8 << 20;

/** The total of `reduce` or `aggregate`, as one row. */
export class FoldFront implements Intake {
  isOpen = true;
  readonly #holder: Holder & { kind: "fold" };
  readonly #shop: Workshop;
  readonly #merging: Merging;
  readonly #layout: Layout;
  readonly #address: number;
  readonly #tails: Pages;

  constructor(holder: Holder & { kind: "fold" }, record: Type, isShared: boolean, shop: Workshop) {
    const { bench, task } = shop;
    const { total } = holder.state;
    this.#holder = holder;
    this.#shop = shop;
    this.#merging = new Merging(task, holder.f);
    this.#layout = totalLayout(bench, this.#merging, observe(total), record);
    if (isShared && !holder.hasZero) this.#merging.requireNoChange();
    this.#address = bench.allocate(widthOf(this.#layout));
    this.#tails = new Pages(bench.heap, () => {});
    const [restore] = compileFunction<[unknown]>(bench, "total", (c) => {
      const row = flat(c, { kind: "real", code: "total", seen: this.#layout }, this.#layout);
      updateRow(c, row, undefined, c.links.address(this.#address, "total"), this.#tails);
    });
    if (!restore(total)) refuse("its total is not made of numbers, strings, arrays and objects");
  }

  write(c: Context, record: Value): void {
    if (!this.#holder.hasZero) this.#merging.requireOwn(c, record);
    if (hasTail(this.#layout)) c.flow.guard(`${c.links.bind(this.#tails, "tails")}.bytes < ${MOST_KEPT}`);
    this.#merging.update(c, this.#layout, c.links.address(this.#address, "total"), record, this.#tails);
    c.code.do(`${c.links.bind(this.#holder.state, "state")}.seen++;`);
  }

  close(): void {
    const { heap, texts } = this.#shop.bench;
    this.isOpen = false;
    this.#holder.state.total = new Rows(
      this.#layout,
      { bytes: heap.bytes, view: heap.view, texts, origin: 0 },
      this.#address,
      1,
    ).at(0);
    this.#tails.free();
  }
}

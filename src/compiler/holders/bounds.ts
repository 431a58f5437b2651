import type { Placement } from "../../plan/plan.js";
import { decodeRecords } from "../../values/encoding/decode.js";
import { type Layout, leavesOf, widthOf } from "../../values/encoding/layout.js";
import type { Context } from "../infer/context.js";
import { loadParts, partOffsets } from "../infer/parts.js";
import { compileFunction } from "./functions.js";
import type { Workshop } from "./intake.js";
import { Pages } from "./pages.js";
import { isSortable } from "./sorter.js";
import { flat, keepRow } from "./write-rows.js";

/** `compare` of two sortable rows' parts, as code. */
function comparison(layout: Layout, a: readonly string[], b: readonly string[]): string {
  const offsets = partOffsets(layout);
  const orders = leavesOf(layout).map(([{ kind }, offset]) => {
    const i = offsets.indexOf(offset);
    if (kind === "text") return `compare(${a[i]}, ${a[i + 1]}, ${b[i]}, ${b[i + 1]})`;
    return `(${a[i]} < ${b[i]} ? -1 : ${a[i]} > ${b[i]} ? 1 : (${a[i]} !== ${a[i]}) - (${b[i]} !== ${b[i]}))`;
  });
  return `(${orders.join(" || ")})`;
}

/** The bounds of a range partitioner, as rows and as the digits of their first fields. */
export class Bounds {
  readonly #rows: number;
  readonly #digits: number;
  readonly #tails: Pages;
  readonly #startsWithText: boolean;

  /** Nothing if keys of this layout have to be placed by the plain path's code. */
  static of(placement: Placement, key: Layout, shop: Workshop): Bounds | undefined {
    if (placement.kind !== "range" || placement.ordering || !isSortable(key)) return undefined;
    const values = decodeRecords(placement.bounds, shop.task.types);
    const bounds = new Bounds(key, values.length, shop);
    const [keep] = compileFunction<[unknown, number]>(shop.bench, "key, index", (c) => bounds.#writeKeep(c));
    if (values.every((value, i) => keep(value, i))) return bounds;
    bounds.close();
    return undefined;
  }

  private constructor(
    readonly key: Layout,
    readonly count: number,
    { bench }: Workshop,
  ) {
    this.#rows = bench.allocate(count * widthOf(key));
    this.#digits = bench.allocate(8 * count);
    this.#tails = new Pages(bench.heap, () => {});
    this.#startsWithText = leavesOf(key)[0][0].kind === "text";
  }

  /** Writes the code that counts the bounds below a key. Rows are compared only where the digits are equal. */
  countBelow(c: Context, parts: readonly string[]): string {
    const { code } = c;
    if (this.count === 0) return "0";
    const kernel = this.#startsWithText ? "rankOfText" : "rankOfNumber";
    const digits = c.links.address(this.#digits, "digits");
    const low = code.define(`${kernel}(${digits}, ${this.count}, ${this.#firstField(parts)})`, "low");
    c.flow.branch(`${low} < 0`, () => {
      code.set(low, `~${low}`);
      const high = code.define(String(this.count), "high");
      c.flow.loop(`while (${low} < ${high})`, () => {
        const middle = code.define(`(${low} + ${high}) >> 1`, "middle");
        const order = comparison(this.key, parts, loadParts(c, this.key, this.#rowAt(c, middle)));
        code.do(`if (${order} > 0) ${low} = ${middle} + 1; else ${high} = ${middle};`);
      });
    });
    return low;
  }

  close(): void {
    this.#tails.free();
  }

  #writeKeep(c: Context): void {
    const row = flat(c, { kind: "real", code: "key", seen: this.key }, this.key);
    const to = `${c.links.address(this.#digits, "digits")} + 8 * index`;
    c.code.do(`${this.#startsWithText ? "textDigit" : "numberDigit"}(${to}, ${this.#firstField(row.parts)});`);
    keepRow(c, row, this.#rowAt(c, "index"), this.#tails);
  }

  #firstField(parts: readonly string[]): string {
    return parts.slice(0, this.#startsWithText ? 2 : 1).join(", ");
  }

  #rowAt(c: Context, index: string): string {
    return c.code.define(`${c.links.address(this.#rows, "bounds")} + ${index} * ${widthOf(this.key)}`, "row");
  }
}

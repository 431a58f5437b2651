import type { Holder } from "../../task/loop/holder.js";
import { decodeRecords } from "../../values/encoding/decode.js";
import { type Layout, leavesOf, widthOf } from "../../values/encoding/layout.js";
import type { Context } from "../infer/context.js";
import { materialise } from "../infer/materialise.js";
import { assemble, loadParts, partOffsets } from "../infer/parts.js";
import type { Type } from "../infer/types.js";
import type { Value } from "../infer/values.js";
import { refuse } from "../refusal.js";
import { BatchWriter } from "./batch-writer.js";
import { placementHash } from "./hashes.js";
import { compileFunction, flat, type Intake, pairOf, requireLayout, type Workshop } from "./intake.js";
import { Pages } from "./pages.js";
import { isSortable } from "./sorter.js";
import { type Flat, keepRow } from "./write-rows.js";

/** A page for each partition must fit in this, and in a quarter of the task's share. */
const MOST_BUFFERED = 32 << 20;
const SMALLEST_PAGE = 2 << 10;
const LARGEST_PAGE = 256 << 10;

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

/** Places pairs, and writes them to the shuffle as rows. */
export class ShuffleFront implements Intake {
  isOpen = true;
  readonly #holder: Holder & { kind: "shuffle" };
  readonly #layout: Layout & { kind: "tuple" };
  readonly #batches: BatchWriter;
  readonly #tails: Pages;
  /** The bounds of a range partitioner, as rows. */
  readonly #bounds: { address: number; count: number } | undefined;

  constructor(holder: Holder & { kind: "shuffle" }, types: readonly Type[], shop: Workshop) {
    const { writer } = holder;
    const { task, bench } = shop;
    const room = Math.min(MOST_BUFFERED, task.host.memory.task / 4) / writer.count;
    if (room < SMALLEST_PAGE) refuse("it writes too many partitions for each to have a buffer");
    this.#holder = holder;
    this.#layout = { kind: "tuple", items: ["keys", "values"].map((what, i) => requireLayout(types[i], what)) };
    if (widthOf(this.#layout) === 0) refuse("its records have no content");
    this.#tails = new Pages(bench.heap, () => {});
    this.#bounds = this.#boundsAsRows(shop);
    const pageSize = Math.floor(Math.min(room, LARGEST_PAGE));
    writer.flush();
    writer.lease.holds(pageSize * writer.count, 0);
    this.#batches = new BatchWriter(
      bench.heap,
      this.#layout,
      task.types,
      writer.count,
      pageSize,
      (partition, batch, records) => {
        writer.sink.write(partition, batch);
        writer.records += records;
        writer.bytes += batch.length;
        bench.heap.free(batch.byteOffset);
      },
    );
  }

  #boundsAsRows({ task, bench }: Workshop): { address: number; count: number } | undefined {
    const { placement } = this.#holder;
    const [key] = this.#layout.items;
    if (placement.kind !== "range" || placement.ordering || !isSortable(key)) return undefined;
    const bounds = decodeRecords(placement.bounds, task.types);
    const address = bench.allocate(bounds.length * widthOf(key));
    const write = (c: Context): void =>
      keepRow(c, flat(c, { kind: "real", code: "key", seen: key }, key), "row", this.#tails);
    const [keep] = compileFunction<[unknown, number]>(bench, "key, row", write);
    return bounds.every((bound, i) => keep(bound, address + i * widthOf(key)))
      ? { address, count: bounds.length }
      : undefined;
  }

  write(c: Context, record: Value): void {
    const [key, value] = pairOf(c, record).map((part, i) => flat(c, part, this.#layout.items[i]));
    this.#batches.write(c, { layout: this.#layout, parts: [...key.parts, ...value.parts], sharesBytes: true }, () =>
      this.#place(c, key),
    );
  }

  #place(c: Context, { layout, parts }: Flat): string {
    const { code, links } = c;
    const { placement, writer } = this.#holder;
    const key = assemble(c, layout, parts, "placed");
    if (placement.kind === "hash" && !placement.byFirstField) {
      const remainder = code.define(`${placementHash(c, key)} % ${placement.count} | 0`, "remainder");
      return code.define(`${remainder} + ((${remainder} >> 31) & ${placement.count})`, "partition");
    }
    if (placement.kind !== "range" || placement.byFirstField || !this.#bounds) {
      c.hints.learn("runs beside plain code");
      return code.perform(`${links.bind(writer.place, "place")}(${materialise(c, key)})`, "partition");
    }
    const { address, count } = this.#bounds;
    const [low, high] = [code.define("0", "low"), code.define(String(count), "high")];
    c.flow.loop(`while (${low} < ${high})`, () => {
      const middle = code.define(`(${low} + ${high}) >> 1`, "middle");
      const bound = loadParts(
        c,
        layout,
        code.define(`${links.bind(address, "bounds")} + ${middle} * ${widthOf(layout)}`, "row"),
      );
      code.do(`if (${comparison(layout, parts, bound)} > 0) ${low} = ${middle} + 1; else ${high} = ${middle};`);
    });
    return placement.ascending ? low : code.define(`${count} - ${low}`, "partition");
  }

  close(): void {
    this.isOpen = false;
    this.#batches.close();
    this.#tails.free();
    this.#holder.writer.lease.holds(0, 0);
  }
}

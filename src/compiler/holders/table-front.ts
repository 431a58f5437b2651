import type { Chunk } from "../../flow/chunks.js";
import type { Front, SpillingTable } from "../../shuffle/spilling-table.js";
import { type Layout, leavesOf, widthOf } from "../../values/encoding/layout.js";
import { Rows } from "../../values/encoding/rows.js";
import { TextWindow } from "../../values/encoding/text-window.js";
import type { Context } from "../infer/context.js";
import { observe } from "../infer/observe.js";
import { join, NOTHING, type Type } from "../infer/types.js";
import type { Value } from "../infer/values.js";
import type { Heap } from "../kernels/heap.js";
import { refuse } from "../refusal.js";
import { compileFunction } from "./functions.js";
import type { Batch, Intake, Workshop } from "./intake.js";
import { Pages } from "./pages.js";

/** An item of a sort, and its twin. */
export const SORT_BYTES = 32;
/** A chunk of this size stays in the processor's cache while it is read. */
const CHUNK_BYTES = 32 << 10;
/** So do the texts of this many values of its groups. */
const CHUNK_RECORDS = 4096;
const FIRST_CHECKED = 16;
const CHECKED_EVERY = 4096;
/** The heap must have this left, for the loops that are yet to be compiled. */
const LEAST_ROOM = 32 << 20;
/** A plain table with more records than this is not worth moving. */
const MOST_MOVED = 1 << 17;

/** Its offset, or -1. */
const lastTextOf = (layout: Layout): number => leavesOf(layout).findLast(([{ kind }]) => kind === "text")?.[1] ?? -1;

/** The types of the keys and of the values that a plain table has. */
export function contentTypes(table: SpillingTable): [key: Type, value: Type] {
  if (table.size > MOST_MOVED) refuse("its table was large before its records' types were known");
  let [key, value] = [NOTHING, NOTHING];
  for (const { keys, values } of table.held()) {
    // The rest are checked as they are moved.
    for (let i = 0; i < keys.length; i += 1 + (i >> 11))
      [key, value] = [join(key, observe(keys[i])), join(value, observe(values[i]))];
  }
  return [key, value];
}

/** Holds the records of a plain table as rows in the heap, under that table's lease. */
export abstract class TableFront implements Front, Intake {
  isOpen = true;
  /** The loop counts it down for each record that takes memory, and calls `check` at 0. */
  credit = 1;
  protected readonly heap: Heap;
  protected readonly tails: Pages;
  readonly #pages: Pages[] = [];

  constructor(
    protected readonly table: SpillingTable,
    protected readonly shop: Workshop,
  ) {
    this.heap = shop.bench.heap;
    this.tails = this.newPages();
  }

  abstract write(c: Context, record: Value, batch?: Batch): void;
  /** Writes the code that takes one of the plain table's pairs. */
  protected abstract restore(c: Context, key: Value, value: Value): void;
  protected abstract contents(isSorted: boolean): Iterable<Chunk>;
  protected abstract get records(): number;
  /** What it holds outside its pages, and what it will need to grow and to give its result. */
  protected abstract get moreBytes(): number;

  /** Takes over what the plain table has, or refuses and leaves it there. */
  takeOver(types: readonly Type[]): this {
    const { table } = this;
    try {
      const real = (code: string, seen: Type): Value => ({ kind: "real", code, seen });
      const write = (c: Context): void => this.restore(c, real("key", types[0]), real("value", types[1]));
      const [restore] = table.size > 0 ? compileFunction<[unknown, unknown]>(this.shop.bench, "key, value", write) : [];
      for (const { keys, values } of table.held())
        if (!keys.every((key, i) => restore?.(key, values[i]))) refuse("its first records are not all of one shape");
    } catch (thrown) {
      this.clear();
      throw thrown;
    }
    table.empty();
    table.front = this;
    // V8 must see the loop check before it optimises it, or it will have to do that again.
    this.#startPeriod(FIRST_CHECKED);
    return this;
  }

  check(): void {
    const { records, moreBytes } = this;
    const bytes = this.#pages.reduce((total, pages) => total + pages.bytes, moreBytes);
    const isFull = !this.table.lease.holds(bytes, records) || this.heap.room < moreBytes + LEAST_ROOM;
    if (isFull || this.isInVain) this.table.spill();
    this.#startPeriod();
  }

  /** Whether it gains nothing by holding on to its records. */
  protected get isInVain(): boolean {
    return false;
  }

  #startPeriod(records = CHECKED_EVERY): void {
    this.credit = Math.min(records, this.shop.task.workspace.spillRecords);
  }

  *take(isSorted: boolean): Iterable<Chunk> {
    if (this.records > 0) yield* this.contents(isSorted);
    this.clear();
  }

  close(): void {
    this.isOpen = false;
    this.table.front = undefined;
    for (const rows of this.take(false))
      for (const [key, value] of rows as Iterable<unknown[]>) this.table.restore(key, value);
  }

  protected clear(): void {
    for (const pages of this.#pages) pages.free();
  }

  protected newPages(): Pages {
    const pages = new Pages(this.heap, () => {
      this.credit = 0;
    });
    this.#pages.push(pages);
    return pages;
  }

  protected writeCheck(c: Context, records = "1"): void {
    const self = c.links.bind(this, "holder");
    c.code.do(`if ((${self}.credit -= ${records}) <= 0) ${self}.check();`);
  }

  /** Gives the rows in some pages, in the order in which `arrange` leaves their items. */
  protected *arranged(
    pages: Pages,
    layout: Layout,
    arrange: (items: number, count: number, spare: number) => void,
  ): Iterable<Chunk> {
    const { heap } = this;
    const { listRows, gather, touchLists } = heap.kernels;
    const width = widthOf(layout);
    const count = pages.used().reduce((total, { start, end }) => total + (end - start) / width, 0);
    const [items, spare] = [heap.allocate(16 * count), heap.allocate(16 * count)];
    pages.used().reduce((next, { start, end }) => listRows(next, start, (end - start) / width, width), items);
    arrange(items, count, spare);
    heap.free(spare);
    const most = Math.ceil(Math.min(CHUNK_BYTES / width, (CHUNK_RECORDS * count) / this.records));
    const out = heap.allocate(most * width);
    const text = lastTextOf(layout);
    const lists = leavesOf(layout).flatMap(([leaf, offset]) =>
      leaf.kind === "list" && lastTextOf(leaf.item) >= 0 ? [[offset, widthOf(leaf.item), lastTextOf(leaf.item)]] : [],
    );
    for (let done = 0; done < count; done += most) {
      const length = Math.min(most, count - done);
      gather(items + 16 * done, length, width, out, text);
      for (const [offset, itemWidth, itemText] of lists) touchLists(out + offset, length, width, itemWidth, itemText);
      yield this.rowsAt(layout, out, length);
    }
    heap.free(out);
    heap.free(items);
  }

  protected *asTheyCame(pages: Pages, layout: Layout): Iterable<Chunk> {
    for (const { start, end } of pages.used()) yield this.rowsAt(layout, start, (end - start) / widthOf(layout));
  }

  private rowsAt(layout: Layout, start: number, length: number): Rows {
    const { bytes, view } = this.heap;
    return new Rows(layout, { bytes, view, texts: new TextWindow(bytes), origin: 0 }, start, length);
  }
}

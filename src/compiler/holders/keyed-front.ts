import type { Chunk } from "../../flow/chunks.js";
import type { SpillingTable } from "../../shuffle/spilling-table.js";
import { type Layout, widthOf } from "../../values/encoding/layout.js";
import type { Context } from "../infer/context.js";
import { pairOf, typesOfPair } from "../infer/pairs.js";
import { load, storeParts } from "../infer/parts.js";
import { TEXT, type Type } from "../infer/types.js";
import type { Value } from "../infer/values.js";
import { SCRATCH_BYTES } from "../kernels/workbench.js";
import { unlessRefused } from "../refusal.js";
import { compileFunction } from "./functions.js";
import { orderHash } from "./hashes.js";
import { type Batch, drainCode, type Workshop } from "./intake.js";
import { KeyTable, type Sought } from "./key-table.js";
import { SORT_BYTES, TableFront } from "./table-front.js";
import { flat } from "./write-rows.js";

/** With more keys than this, a lookup misses the processor's cache, and many at once take less time. */
const MOST_KEYS_ONE_BY_ONE = 2048;
const BATCH_RECORDS = 256;
/** In a batch, each value follows its key's view and entry. */
const VALUE_OFFSET = 12;

/** A front whose records go to their key's entry. */
export abstract class KeyedFront extends TableFront {
  protected readonly keys: KeyTable;
  #hashAll: ((items: number, count: number) => boolean) | undefined;

  /** `more` is how many bytes an entry has after its key. */
  constructor(table: SpillingTable, shop: Workshop, key: Layout, more: number) {
    super(table, shop);
    this.keys = new KeyTable(key, more, this.newPages(), this.tails, shop, table.constructor.name);
  }

  /** Writes what a value does to an entry, or if `found` is negative to the one that `add` makes. */
  protected abstract update(c: Context, found: string, add: () => string, value: Value): void;
  /** Refuses a value that it cannot take exactly. */
  protected abstract admit(c: Context, value: Value): void;
  protected abstract layoutOfWaiting(value: Type | undefined): Layout | undefined;

  get wantsBatches(): boolean {
    return this.keys.hashedSize > (this.shop.isForced ? 8 : MOST_KEYS_ONE_BY_ONE);
  }

  write(c: Context, record: Value, batch?: Batch): void {
    const [key, value] = pairOf(c, record);
    this.admit(c, value);
    if (!batch) {
      this.withEntry(c, key, (found, add) => this.update(c, found, add, value));
      this.writeCheck(c);
      return;
    }
    const draft = this.keys.draft(c, key);
    const { parts } = flat(c, value, batch.value);
    const row = c.code.define(
      `${c.links.address(batch.address, "batch")} + waiting * ${VALUE_OFFSET + widthOf(batch.value)}`,
      "row",
    );
    storeParts(c, TEXT, row, draft);
    storeParts(c, batch.value, `${row} + ${VALUE_OFFSET}`, parts);
    c.code.do(`if (++waiting === ${BATCH_RECORDS} || top > scratch + ${SCRATCH_BYTES / 4}) { ${drainCode(c, batch)} }`);
  }

  batchFor(record: Type): Batch | undefined {
    const value = this.layoutOfWaiting(typesOfPair(record)[1]);
    if (!value) return undefined;
    const { bench } = this.shop;
    const width = VALUE_OFFSET + widthOf(value);
    const address = bench.allocate(BATCH_RECORDS * width);
    const write = (c: Context): void => {
      const [keys, rows] = [c.links.bind(this.keys, "keys"), c.links.address(address, "batch")];
      c.code.do(`${keys}.findAll(${rows}, ${width}, count);`);
      c.flow.repeat("count", (i) => {
        const row = c.code.define(`${rows} + ${i} * ${width}`, "row");
        const [found, add] = this.#entryOfWaiting(c, row);
        this.update(c, found, add, load(c, value, `${row} + ${VALUE_OFFSET}`, "waiting"));
      });
      this.writeCheck(c, "count");
    };
    const [drain, isTimeless] = unlessRefused(() => compileFunction<[number]>(bench, "count", write)) ?? [];
    // A record's turn has passed by then: to take the plain path, and to see a captured object as it was.
    return drain && isTimeless ? { address, value, drain } : undefined;
  }

  /** What `update` needs for a record of a batch, once `findAll` has run. */
  #entryOfWaiting(c: Context, row: string): [found: string, add: () => string] {
    const { code } = c;
    const [start, end, cell] = [0, 4, 8].map((offset) => `memory.getInt32(${row} + ${offset}, true)`);
    const found = code.define(`${cell} - ${this.keys.cellOffset}`, "found");
    if (this.keys.key.kind !== "number") return [found, () => code.define(`~${found}`, "entry")];
    const sought: Sought = [found, code.define("0", "start"), code.define("0", "end")];
    c.flow.branch(`${found} <= 0`, () => {
      const again = this.keys.findDraft(c, [code.define(start, "start"), code.define(end, "end")]);
      for (const [part, value] of again.entries()) code.set(sought[part], value);
    });
    return [found, () => this.keys.writeAdd(c, sought)];
  }

  protected withEntry(c: Context, key: Value, use: (found: string, add: () => string) => void): void {
    const sought = this.keys.find(c, key);
    use(sought[0], () => this.keys.writeAdd(c, sought));
  }

  protected get moreBytes(): number {
    const { keys } = this;
    return Math.max(keys.bytes + keys.bytesToGrow(8192), SORT_BYTES * keys.size);
  }

  /** The entries, in the order of their keys' `valueHash` if `isSorted`. `prepare` sees their items in that order. */
  protected entries(
    value: Layout,
    isSorted: boolean,
    prepare?: (items: number, count: number) => void,
  ): Iterable<Chunk> {
    const { keys } = this;
    const layout: Layout = { kind: "tuple", items: [keys.key, value], padding: keys.padding };
    keys.clear();
    if (!isSorted && !prepare) return this.asTheyCame(keys.entries, layout);
    return this.arranged(keys.entries, layout, (items, count, spare) => {
      if (isSorted) {
        this.#hashAll ??= compileFunction<[number, number]>(this.shop.bench, "items, count", (c) =>
          this.#writeHashes(c),
        )[0];
        this.#hashAll(items, count);
        this.heap.kernels.sortDigits(items, count, spare);
      }
      prepare?.(items, count);
    });
  }

  #writeHashes(c: Context): void {
    c.flow.repeat("count", (i) => {
      const item = c.code.define(`items + 16 * ${i}`, "item");
      const key = load(c, this.keys.key, c.code.define(`memory.getInt32(${item} + 8, true)`, "entry"), "key");
      c.code.do(
        `memory.setInt32(${item}, ${orderHash(c, key)} ^ 0x80000000, true); memory.setInt32(${item} + 4, 0, true);`,
      );
    });
  }

  protected override clear(): void {
    super.clear();
    this.keys.clear();
  }
}

// Captured lookup tables, copied into the heap, so that a loop makes no string to ask one and reads no real object.
import { types } from "node:util";
import { type Layout, widthOf } from "../../values/encoding/layout.js";
import { isField } from "../../values/properties.js";
import { both, plus } from "../emit/code.js";
import { type Context, hoist, type Lookups } from "../infer/context.js";
import { observe } from "../infer/observe.js";
import { load } from "../infer/parts.js";
import { holds, join, layoutOf, NOTHING, optional, type Type } from "../infer/types.js";
import { hasLoneSurrogate, isNumeric, type Value } from "../infer/values.js";
import { unlessRefused } from "../refusal.js";
import { compileFunction } from "./functions.js";
import type { Workshop } from "./intake.js";
import { KeyTable } from "./key-table.js";
import { Pages } from "./pages.js";
import { flat, keepRow } from "./write-rows.js";

type KeyKind = "text" | "number";

/** An entry may be copied for every so many bytes of the input, and again for every few records. */
const BYTES_PER_ENTRY = 64;
const RECORDS_PER_ENTRY = 4;
const FREE_ENTRIES = 1 << 13;
/** The zeros that stand in for a missing row end there. */
const WIDEST_VALUE = 1024;
const MOST_WIDENINGS = 4;
const LEAST_ROOM = 64 << 20;

const isDictionary = (table: object): boolean => !types.isMap(table) && !types.isSet(table);
const sizeOf = (table: object): number =>
  types.isMap(table) || types.isSet(table) ? table.size : Object.getOwnPropertyNames(table).length;

/** Gives whether `take` took them all. What an object inherits or computes has no value here. */
function everyEntry(table: object, take: (key: unknown, value: unknown) => boolean): boolean {
  if (types.isMap(table)) {
    for (const [key, value] of table) if (!take(key, value)) return false;
  } else if (types.isSet(table)) {
    for (const key of table) if (!take(key, null)) return false;
  } else {
    const own = (key: string): unknown => {
      const descriptor = Object.getOwnPropertyDescriptor(table, key);
      return descriptor && isField([key, descriptor]) ? descriptor.value : undefined;
    };
    const keys = new Set([table, Object.prototype].flatMap(Object.getOwnPropertyNames));
    return Object.getPrototypeOf(table) === Object.prototype && [...keys].every((key) => take(key, own(key)));
  }
  return true;
}

/** The entries of one table whose keys are of one kind. */
class Mirror {
  isUsable = true;
  isStale = true;
  /** The first value that did not fit the layout. */
  misfit: [unknown] | undefined;
  readonly keys: KeyTable;
  /** An entry lies next to its texts and lists, so that one miss of the cache brings them all. */
  readonly #pages: Pages;
  readonly #put: (key: unknown, value: unknown) => boolean;

  constructor(
    readonly table: object,
    readonly kind: KeyKind,
    readonly value: Layout,
    readonly owner: Mirrors,
  ) {
    const { shop } = owner;
    const pages = new Pages(shop.bench.heap, () => {});
    this.#pages = pages;
    this.keys = new KeyTable({ kind }, widthOf(value), pages, pages, shop, "mirror");
    [this.#put] = compileFunction<[unknown, unknown]>(shop.bench, "key, value", (c) => {
      const row = flat(c, { kind: "real", code: "value", seen: value }, value);
      const sought = this.keys.find(c, { kind: "real", code: "key", seen: { kind } });
      keepRow(c, row, plus(this.keys.writeAdd(c, sought), widthOf({ kind })), pages);
    });
  }

  /** Copies the table if it may have changed. Gives whether the copy is whole. */
  refresh(): boolean {
    if (!this.isStale || !this.isUsable) return this.isUsable;
    this.clear();
    this.isStale = false;
    this.isUsable = this.owner.spend(sizeOf(this.table)) && everyEntry(this.table, this.#take);
    if (!this.isUsable) this.clear();
    return this.isUsable;
  }

  clear(): void {
    this.keys.clear();
    this.#pages.free();
  }

  #take = (key: unknown, value: unknown): boolean => {
    // A loop takes a missing key for one that the table lacks.
    if (key === null || key === undefined) return false;
    if (typeof key !== (this.kind === "text" ? "string" : "number")) return true;
    if (this.#put(key, value)) return (this.keys.size & 63) !== 0 || this.#hasRoom();
    if (typeof key === "string" && hasLoneSurrogate(key)) return true;
    this.misfit = [value];
    return false;
  };

  #hasRoom(): boolean {
    const { task, bench } = this.owner.shop;
    const bytes = this.#pages.bytes + this.keys.bytes;
    return bytes < task.host.memory.task / 4 && bench.heap.room > bytes + LEAST_ROOM;
  }
}

/**
 * The mirrors of one run. Only code that is not compiled can change a table, so each is copied again after any has run.
 * One that would take longer to copy than it saves is given up.
 */
export class Mirrors implements Lookups {
  readonly #byTable = new Map<object, Partial<Record<KeyKind, Mirror | null>>>();
  readonly #all: Mirror[] = [];
  #credit: number;

  constructor(
    readonly shop: Workshop,
    inputBytes = 0,
  ) {
    this.#credit = FREE_ENTRIES + inputBytes / BYTES_PER_ENTRY;
  }

  find(c: Context, table: object, given: Value): (Value & { kind: "optional" }) | undefined {
    const key = given.kind === "optional" ? given.item : given;
    const kind = key.kind === "text" ? "text" : isNumeric(key) && !isDictionary(table) ? "number" : undefined;
    const mirror = kind && c.hoisted ? this.#mirrorOf(table, kind) : undefined;
    if (!mirror?.refresh()) return undefined;
    const { code, links } = c;
    links.assume(mirror, "isUsable", true);
    hoist(c, `${links.bind(mirror, "mirror")}.refresh()`, (isWhole) => isWhole);
    // As a property's name, a missing key would be a word.
    if (given.kind === "optional" && isDictionary(table)) c.flow.guard(given.isPresent);
    const [found] = mirror.keys.find(c, key);
    const isPresent = code.define(both(given.kind === "optional" ? given.isPresent : "true", `${found} > 0`), "has");
    const row = code.define(`${isPresent} ? ${found} + ${widthOf(mirror.keys.key)} : 0`, "row");
    if (holds(mirror.value, (part) => part.kind === "text")) code.set("isAscii", "false");
    const item = load(c, mirror.value, row, `${c.site} found`, { isCopy: true, isShared: true });
    if (item.kind !== "optional") return { kind: "optional", isPresent, item, absent: undefined };
    c.flow.guard(`${item.isPresent} === ${isPresent}`);
    return { ...item, absent: undefined };
  }

  /** Says that the user's code may have run as it was written. */
  expire(): void {
    for (const mirror of this.#all) mirror.isStale = true;
  }

  earn(records: number): void {
    this.#credit += records / RECORDS_PER_ENTRY;
  }

  spend(entries: number): boolean {
    if (entries > this.#credit) return false;
    this.#credit -= entries;
    return true;
  }

  close(): void {
    for (const mirror of this.#all) mirror.clear();
  }

  #mirrorOf(table: object, kind: KeyKind): Mirror | null {
    const known = this.#byTable.get(table) ?? {};
    this.#byTable.set(table, known);
    if (known[kind] === undefined) known[kind] = unlessRefused(() => this.#make(table, kind)) ?? null;
    return known[kind];
  }

  /** It starts from the type of the first values, and widens that for each that does not fit. */
  #make(table: object, kind: KeyKind): Mirror | undefined {
    let type: Type = NOTHING;
    let left = 32;
    if (sizeOf(table) > this.#credit) return undefined;
    everyEntry(table, (_key, value) => {
      type = join(type, observe(value));
      return --left > 0;
    });
    for (let widenings = 0; widenings < MOST_WIDENINGS; widenings++) {
      const layout = layoutOf(isDictionary(table) ? optional(type, undefined) : type);
      if (!layout || widthOf(layout) > WIDEST_VALUE || (widthOf(layout) === 0 && !types.isSet(table))) return undefined;
      const mirror = new Mirror(table, kind, layout, this);
      if (mirror.refresh()) return this.#all[this.#all.push(mirror) - 1];
      if (!mirror.misfit) return undefined;
      this.#credit += sizeOf(table);
      type = join(type, observe(mirror.misfit[0]));
    }
    return undefined;
  }
}

import { type Layout, leavesOf, widthOf } from "../../values/encoding/layout.js";
import { plus } from "../emit/code.js";
import { type Context, reserve } from "../infer/context.js";
import { holds } from "../infer/types.js";
import type { Value } from "../infer/values.js";
import type { Heap } from "../kernels/heap.js";
import { refuse } from "../refusal.js";
import { flat } from "./intake.js";
import type { Pages } from "./pages.js";
import { tailSize, writeRow } from "./write-rows.js";

const SLOT_BYTES = 16;
const FEWEST_BITS = 8;
/** Few probes matter more than size while the slots fit in the processor's cache. */
const fullestAt = (bits: number): number => (bits <= 13 ? 0.25 : 0.6);

/** Equal keys must be equal bytes, and an object without keys may hide what tells it from others. */
export function requireKey(key: Layout): Layout {
  const isUnfit = holds(key, (part) => part.kind === "list" || (part.kind === "object" && part.keys.length === 0));
  return isUnfit || widthOf(key) === 0 ? refuse("its keys are not all of one shape") : key;
}

/**
 * Gives each distinct key an entry: a row that starts with the key. A text is looked up by its own bytes, and any other
 * key by those of its row and tail.
 */
export class KeyTable {
  slots = 0;
  bits = FEWEST_BITS;
  size = 0;
  #growsAt = 0;
  readonly #heap: Heap;
  readonly #keyWidth: number;
  /** The offsets of the key's texts. */
  readonly #texts: number[];

  constructor(
    readonly key: Layout,
    readonly width: number,
    readonly entries: Pages,
    readonly tails: Pages,
  ) {
    this.#heap = entries.heap;
    this.#keyWidth = widthOf(key);
    this.#texts = leavesOf(key).flatMap(([{ kind }, offset]) => (kind === "text" ? offset : []));
    this.clear();
  }

  get bytes(): number {
    return SLOT_BYTES << this.bits;
  }

  /** Writes the code that makes a key's bytes. Gives their start and end. */
  draft(c: Context, key: Value): readonly string[] {
    const row = flat(c, key, this.key);
    if (this.key.kind === "text") return row.parts;
    const start = reserve(
      c,
      this.#texts.length > 0 ? `${this.#keyWidth} + ${tailSize(c, row)}` : String(this.#keyWidth),
    );
    writeRow(c, row, start, c.code.define(plus(start, this.#keyWidth), "tail"), start);
    for (const [{ kind }, offset] of leavesOf(this.key)) {
      if (kind !== "number") continue;
      const number = c.code.define(`memory.getFloat64(${plus(start, offset)}, true)`, "n");
      c.flow.guard(`${number} > 0 || ${number} < 0 || ${c.links.bind(this, "keys")}.mend(${plus(start, offset)})`);
    }
    return [start, c.code.define("top", "end")];
  }

  /** Gives every NaN the same bytes. Gives false for -0, which equals 0 but must come back as it was. */
  mend(address: number): boolean {
    const { view } = this.#heap;
    if (view.getFloat64(address, true) === 0) return view.getInt32(address + 4, true) === 0;
    view.setInt32(address, 0, true);
    view.setInt32(address + 4, 0x7ff80000, true);
    return true;
  }

  /** The code of the key's entry, or of a negative number for `add`. */
  lookUp(c: Context, [start, end]: readonly string[]): string {
    const self = c.links.bind(this, "keys");
    return `lookUp(${self}.slots, ${self}.bits, ${start}, ${end})`;
  }

  /** Gives the new entry, of which only the key is filled in. No other key may be looked up in between. */
  add(found: number, start: number, end: number): number {
    const { kernels, view } = this.#heap;
    const entry = this.entries.take(this.width);
    const texts = this.#texts;
    const kept = texts.length > 0 ? this.tails.take(end - start) : entry;
    kernels.copy(kept, start, end);
    if (this.key.kind === "text") {
      view.setInt32(entry, kept, true);
      view.setInt32(entry + 4, kept + end - start, true);
    } else if (texts.length > 0) {
      kernels.copy(entry, start, start + this.#keyWidth);
      for (let i = 0; i < texts.length; i++) kernels.relocate(entry + texts[i], 1, 0, kept, 1);
    }
    kernels.claim(~found, kept, entry);
    if (++this.size >= this.#growsAt) this.#grow();
    return entry;
  }

  /** The slots are not needed to read the entries. */
  clear(): void {
    this.#heap.free(this.slots);
    this.size = 0;
    this.#resize(FEWEST_BITS);
  }

  #resize(bits: number): void {
    this.bits = bits;
    this.slots = this.#heap.allocateZeros(this.bytes);
    this.#growsAt = Math.floor(fullestAt(bits) * 2 ** bits);
  }

  #grow(): void {
    const { slots, bits } = this;
    this.#resize(bits + (bits < 18 ? 2 : 1));
    this.#heap.kernels.rehash(slots, bits, this.slots, this.bits);
    this.#heap.free(slots);
    this.entries.onGrowth();
  }

  /** The bytes that it will need at once, should it grow before it is next weighed. */
  bytesToGrow(moreKeys: number): number {
    return this.size + moreKeys < this.#growsAt ? 0 : this.bytes * (this.bits < 18 ? 4 : 2);
  }
}

// A small captured set of strings, as a table in the heap, so that no string need be made to ask it.

import { booleanOf, type Context, hoist } from "../infer/context.js";
import type { Text, Value } from "../infer/values.js";
import { CELL_BYTES, SLOT_BYTES } from "../kernels/kernels.js";
import type { Workbench } from "../kernels/workbench.js";

/** It is compared with its table before each chunk. */
const MOST_ITEMS = 2048;

class TextSet {
  readonly slots: number;
  readonly bits: number;
  readonly #set: Set<unknown>;
  readonly #items: unknown[];

  constructor(set: Set<unknown>, bench: Workbench) {
    const { kernels } = bench.heap;
    this.#set = set;
    this.#items = [...set];
    this.bits = 35 - Math.clz32(set.size);
    this.slots = bench.allocate(SLOT_BYTES << this.bits);
    kernels.clear(this.slots, this.bits);
    const cells = bench.allocate(CELL_BYTES * set.size);
    for (const [i, item] of this.#items.entries()) {
      if (typeof item !== "string" || /\p{Surrogate}/u.test(item)) continue;
      const start = bench.constant(item);
      const end = start + Buffer.byteLength(item);
      kernels.claim(~kernels.lookUp(this.slots, this.bits, start, end), cells + CELL_BYTES * i, start, end);
    }
  }

  isCurrent(): boolean {
    let i = 0;
    for (const item of this.#set) if (item !== this.#items[i++]) return false;
    return i === this.#items.length;
  }
}

const tables = new WeakMap<Workbench, WeakMap<object, TextSet>>();

/** `set.has(text)`. Nothing if the set has to be asked itself. */
export function hasText(c: Context, set: Set<unknown>, { start, end }: Text): Value | undefined {
  const { bench } = c.links;
  if (!c.hoisted || set.size > MOST_ITEMS) return undefined;
  const known = tables.get(bench) ?? new WeakMap<object, TextSet>();
  tables.set(bench, known);
  if (!known.get(set)?.isCurrent()) known.set(set, new TextSet(set, bench));
  const table = c.links.bind(known.get(set), "set");
  hoist(c, `${table}.isCurrent()`, (isCurrent) => isCurrent);
  return booleanOf(c, `lookUp(${table}.slots, ${table}.bits, ${start}, ${end}) > 0`);
}

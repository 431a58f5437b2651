import { isAscii, isUtf8 } from "node:buffer";
import { constantVector, type TextBytes, type Vector } from "../rows/vectors.js";
import { type Bulk, plainNumbers } from "./bulk-values.js";
import { ByteStrings, type Stored } from "./byte-strings.js";
import type { ColumnCursor, Leaf, Stretch } from "./column-cursor.js";

/** What nulls pick from, where all are null. */
const NO_NUMBER = new Float64Array(1);
const NO_TEXT = constantVector("", 1);

/** Nothing for a leaf whose values have to be made one by one. */
function bulkOf({ convert, node }: Leaf): Bulk | undefined {
  if (convert) return convert.bulk;
  return { kind: node.element.type === "BOOLEAN" ? "boolean" : "number", numbersOf: plainNumbers };
}

/** 1 for each of the next entries that is there down to a level. Nothing if all are that reach `floor`. */
export function presenceOf({ definitions }: Stretch, level: number, floor = 0): Uint8Array | undefined {
  let first = 0;
  while (first < definitions.length && (definitions[first] >= level || definitions[first] < floor)) first++;
  if (first === definitions.length) return undefined;
  const present = new Uint8Array(definitions.length);
  for (let i = 0; i < present.length; i++) present[i] = definitions[i] >= level ? 1 : 0;
  return present;
}

function checked(page: Buffer, origin: number, end: number, most: number): TextBytes | undefined {
  const bytes = page.subarray(origin, end);
  if (bytes.length > most) return undefined;
  const isPlain = isAscii(bytes);
  return isPlain || isUtf8(bytes) ? { bytes, origin, isAscii: isPlain } : undefined;
}

function isWithin(indexes: Int32Array, length: number): boolean {
  for (let i = 0; i < indexes.length; i++) if (indexes[i] >>> 0 >= length) return false;
  return true;
}

/** Reads a leaf many entries at a time. */
export class LeafVectors {
  readonly #bulk: Bulk | undefined;
  /** The latest page or dictionary, and what it came to. */
  #stored: Stored | undefined;
  #whole: Float64Array | TextBytes | undefined;
  #picks = new Int32Array(0);

  constructor(
    leaf: Leaf,
    /** Entries below this level are no nulls, but stand for lists without items. */
    readonly floor: number,
    /** A vector's texts may take this many bytes. */
    readonly mostBytes: number,
  ) {
    this.#bulk = bulkOf(leaf);
  }

  /** The cursor's page must have that many left. The vector is valid until the next. */
  read(cursor: ColumnCursor, count: number): Vector {
    const stretch = cursor.peek(count);
    const { values, indexes, first } = stretch;
    const { definition } = cursor.leaf;
    const present = presenceOf(stretch, definition);
    let taken = count;
    for (let i = 0; present && i < count; i++) taken -= 1 - present[i];
    const own = indexes?.subarray(first, first + taken);
    if (first + taken > (indexes ?? values).length || (own && !isWithin(own, values.length)))
      throw new Error("a page has too few values");
    const vector = this.#vectorOf(stretch, taken);
    if (!vector) return { kind: "real", values: Array.from({ length: count }, () => cursor.next()) };
    cursor.skip(count, taken);
    if (!present) return { ...vector, picks: own };
    const nulls = this.floor > 0 ? presenceOf(stretch, definition, this.floor) : present;
    return { ...vector, picks: this.#spread(present, taken > 0 ? own : undefined), present: nulls };
  }

  /** A null gets the pick of a value nearby. */
  #spread(present: Uint8Array, indexes: Int32Array | undefined): Int32Array {
    if (present.length > this.#picks.length) this.#picks = new Int32Array(2 * present.length);
    const picks = this.#picks;
    for (let i = 0, next = 0, pick = 0; i < present.length; i++) {
      if (present[i] === 1) pick = indexes ? indexes[next++] : next++;
      picks[i] = pick;
    }
    return picks;
  }

  #once<T extends Float64Array | TextBytes>(stored: Stored, make: () => T | undefined): T | undefined {
    if (stored !== this.#stored) [this.#stored, this.#whole] = [stored, make()];
    return this.#whole as T | undefined;
  }

  /** Of the whole dictionary, or else of the next `taken` values. */
  #vectorOf({ values, indexes, first }: Stretch, taken: number): Vector | undefined {
    const bulk = this.#bulk;
    if (!bulk || taken === 0) return bulk && (bulk.kind === "text" ? NO_TEXT : { kind: bulk.kind, values: NO_NUMBER });
    if (bulk.kind !== "text") {
      const all = this.#once(values, () => bulk.numbersOf(values));
      return all && { kind: bulk.kind, values: indexes ? all : all.subarray(first) };
    }
    if (!(values instanceof ByteStrings)) return undefined;
    const views = indexes ? values.views : values.views.subarray(2 * first, 2 * (first + taken));
    const check = (): TextBytes | undefined => checked(values.bytes, views[0], views[views.length - 1], this.mostBytes);
    const texts = indexes ? this.#once(values, check) : check();
    return texts && { kind: "text", views, texts };
  }
}

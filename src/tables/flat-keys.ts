import { ValueError } from "../values/value-error.js";
import { Fnv, mix, numberHash } from "../values/value-hash.js";

/** The low bits of a value's first word. The other bits are its length. */
enum Kind {
  /** Four characters in each word that follows. */
  Latin1,
  /** Two in each. */
  Utf16,
  Integer,
  Double,
  /** Its fields follow. */
  Tuple,
  /** Stands for a key that has no flat form. */
  Opaque,
}

const KIND_BITS = 3;
const KIND_MASK = (1 << KIND_BITS) - 1;
const LONGEST_TUPLE = 8;
const MOST_WORDS = 2 ** 31 - 1;
const BATCH_KEYS = 1024;
const BATCH_WORDS = 16 << 10;
const double = new DataView(new ArrayBuffer(8));

/**
 * Strings, numbers and short tuples of them, as runs of words in one typed array. Equal keys have the same words, so
 * comparing two follows no pointer, and the garbage collector never sees a key that is kept.
 *
 * A key is first drafted after the last entry, then compared with entries, and kept if it is new. An entry is the
 * key's number, then the key. It is known by its offset, which is never 0.
 */
export class FlatKeys {
  /** The `valueHash` of the draft. */
  hash = 0;
  /** Whether `read` would give the drafted key back as it was, rather than an equal one. */
  isExact = true;
  #words = new Int32Array(256);
  #end = 1;
  #draftEnd = 1;

  get bytes(): number {
    return 4 * this.#end;
  }

  draftString(text: string): void {
    this.#draftEnd = this.#string(text, this.#end + 1);
  }

  /** Gives whether the key has a flat form. */
  draft(key: unknown): boolean {
    this.isExact = true;
    const at = this.#end + 1;
    this.#reserve(at + 1);
    const end = Array.isArray(key) ? this.#tuple(key, at) : this.#field(key, at);
    if (end === 0) this.#words[at] = Kind.Opaque;
    this.#draftEnd = end === 0 ? at + 1 : end;
    return end !== 0;
  }

  /** Whether an entry has the draft's words. Keys of two lengths differ before the shorter one ends. */
  matches(entry: number): boolean {
    const words = this.#words;
    const distance = this.#end - entry;
    for (let i = this.#end + 1; i < this.#draftEnd; i++) if (words[i] !== words[i - distance]) return false;
    return true;
  }

  /** Makes an entry of the draft. */
  keep(number: number): number {
    const entry = this.#end;
    this.#words[entry] = number;
    this.#end = this.#draftEnd;
    return entry;
  }

  numberOf(entry: number): number {
    return this.#words[entry];
  }

  /**
   * The keys of some entries, from `from` on: as many as make a batch. Where `entries` has no offset, which is where
   * it is not positive, the result has a hole.
   */
  read(entries: Int32Array, from: number): unknown[] {
    const words = this.#words;
    let count = 0;
    let total = 0;
    for (; from + count < entries.length && count < BATCH_KEYS && total < BATCH_WORDS; count++) {
      const entry = entries[from + count];
      if (entry > 0) total += endOf(words, entry + 1) - entry - 1;
    }
    const batch = new BatchReader(total);
    for (let i = from; i < from + count; i++) if (entries[i] > 0) batch.add(words, entries[i] + 1);
    batch.rewind();
    const keys = new Array(count);
    for (let i = 0; i < count; i++) if (entries[from + i] > 0) keys[i] = batch.next();
    return keys;
  }

  #reserve(end: number): void {
    if (end <= this.#words.length) return;
    if (end > MOST_WORDS)
      throw new ValueError("The keys of one partition take over 8 GiB", "use more partitions, or lower --memory");
    const larger = new Int32Array(Math.min(Math.max(end, 2 * this.#words.length), MOST_WORDS));
    larger.set(this.#words);
    this.#words = larger;
  }

  // Each of these writes a value at `at` and sets `hash`. It gives the value's end, or 0 if it has no flat form.

  #tuple(fields: unknown[], at: number): number {
    const { length } = fields;
    if (length > LONGEST_TUPLE) return 0;
    if (fields.constructor !== Array || (fields as { input?: unknown }).input !== undefined) this.isExact = false;
    this.#words[at] = (length << KIND_BITS) | Kind.Tuple;
    let hash = mix(0, length);
    let end = at + 1;
    for (let i = 0; i < length && end !== 0; i++) {
      end = this.#field(fields.at(i), end);
      hash = mix(hash, this.hash);
    }
    this.hash = hash;
    return end;
  }

  #field(value: unknown, at: number): number {
    if (typeof value === "string") return this.#string(value, at);
    if (typeof value !== "number") return 0;
    this.#reserve(at + 3);
    const words = this.#words;
    this.hash = numberHash(value);
    if ((value | 0) === value) {
      if (value === 0 && 1 / value < 0) this.isExact = false;
      words[at] = Kind.Integer;
      words[at + 1] = value;
      return at + 2;
    }
    // There are many bit patterns of NaN, and they are one key.
    double.setFloat64(0, value, true);
    words[at] = Kind.Double;
    words[at + 1] = Number.isNaN(value) ? 0 : double.getInt32(0, true);
    words[at + 2] = Number.isNaN(value) ? 0x7ff80000 : double.getInt32(4, true);
    return at + 3;
  }

  #string(text: string, at: number): number {
    const { length } = text;
    const end = at + 1 + ((length + 3) >>> 2);
    if (end > this.#words.length) this.#reserve(end);
    const words = this.#words;
    let hash = Fnv.Seed;
    let seen = 0;
    let word = 0;
    for (let i = 0; i < length; i++) {
      const unit = text.charCodeAt(i);
      hash = Math.imul(hash ^ unit, Fnv.Prime);
      seen |= unit;
      word = (word >>> 8) | (unit << 24);
      words[at + 1 + (i >>> 2)] = word;
    }
    this.hash = hash;
    if (seen > 0xff) return this.#wideString(text, at);
    words[end - 1] = word >>> ((-length & 3) << 3);
    words[at] = (length << KIND_BITS) | Kind.Latin1;
    return end;
  }

  #wideString(text: string, at: number): number {
    const { length } = text;
    this.#reserve(at + 1 + ((length + 1) >>> 1));
    const words = this.#words;
    let end = at;
    words[end++] = (length << KIND_BITS) | Kind.Utf16;
    for (let i = 0; i < length; i += 2)
      words[end++] = text.charCodeAt(i) | (i + 1 < length ? text.charCodeAt(i + 1) << 16 : 0);
    return end;
  }
}

function endOf(words: Int32Array, at: number): number {
  const length = words[at] >>> KIND_BITS;
  switch (words[at] & KIND_MASK) {
    case Kind.Latin1:
      return at + 1 + ((length + 3) >>> 2);
    case Kind.Utf16:
      return at + 1 + ((length + 1) >>> 1);
    case Kind.Integer:
      return at + 2;
    case Kind.Double:
      return at + 3;
    default: {
      let end = at + 1;
      for (let i = 0; i < length; i++) end = endOf(words, end);
      return end;
    }
  }
}

/** Gathers keys into one buffer, so that a single native call makes the text of which their strings are slices. */
class BatchReader {
  readonly #bytes: Buffer;
  readonly #view: DataView;
  #offset = 0;
  #latin1: string | undefined;
  #utf16: string | undefined;

  constructor(words: number) {
    this.#bytes = Buffer.allocUnsafe(4 * words);
    this.#view = new DataView(this.#bytes.buffer, this.#bytes.byteOffset, this.#bytes.length);
  }

  add(words: Int32Array, at: number): void {
    const view = this.#view;
    let offset = this.#offset;
    for (let i = at, end = endOf(words, at); i < end; i++, offset += 4) view.setInt32(offset, words[i], true);
    this.#offset = offset;
  }

  rewind(): void {
    this.#offset = 0;
  }

  next(): unknown {
    const header = this.#view.getInt32(this.#offset, true);
    const length = header >>> KIND_BITS;
    const start = this.#offset + 4;
    switch (header & KIND_MASK) {
      case Kind.Latin1:
        this.#offset = start + ((length + 3) & ~3);
        this.#latin1 ??= this.#bytes.toString("latin1");
        return this.#latin1.slice(start, start + length);
      case Kind.Utf16:
        this.#offset = start + ((2 * length + 3) & ~3);
        this.#utf16 ??= this.#bytes.toString("utf16le");
        return this.#utf16.slice(start >>> 1, (start >>> 1) + length);
      case Kind.Integer:
        this.#offset = start + 4;
        return this.#view.getInt32(start, true);
      case Kind.Double:
        this.#offset = start + 8;
        return this.#view.getFloat64(start, true);
      default: {
        this.#offset = start;
        const fields = new Array(length);
        for (let i = 0; i < length; i++) fields[i] = this.next();
        return fields;
      }
    }
  }
}

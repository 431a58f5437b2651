import { type Anatomy, anatomyOfPrototype } from "../anatomy.js";
import { BUILTINS, TEXT_READERS } from "../builtins.js";
import { define, type FlatProperty, scrutiny, setOwn } from "../properties.js";
import { deeper, ValueError } from "../value-error.js";
import { type Shape, Tag, type TypeResolver } from "./format.js";
import { type Column, joinLists, joinObjects, joinTuples, toArray } from "./joiners.js";

/**
 * The columns of each batch in `bytes`. Nothing that it gives refers to `bytes`, which may be reused. A few bytes can
 * claim any number of nulls, so `mostValues` bounds what untrusted ones may make, at all depths together.
 */
export function* readBatches(bytes: Uint8Array, types: TypeResolver, mostValues = Infinity): Generator<unknown[][]> {
  const decoder = new Decoder(bytes, types, mostValues);
  while (decoder.offset < bytes.length) yield decoder.batch();
}

/** Undoes `encodeRecords`, appending to `records`. */
export function decodeRecords(bytes: Uint8Array, types: TypeResolver, records: unknown[] = []): unknown[] {
  for (const [batch] of readBatches(bytes, types)) for (let i = 0; i < batch.length; i++) records.push(batch[i]);
  return records;
}

function damaged(): ValueError {
  return new ValueError("A block of records is damaged", "write the data again");
}

class Decoder {
  offset = 0;
  readonly #bytes: Buffer;
  readonly #view: DataView;

  constructor(
    bytes: Uint8Array,
    readonly types: TypeResolver,
    private valuesLeft: number,
  ) {
    this.#bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  batch(): unknown[][] {
    const end = this.#u32() + this.offset;
    const count = this.#u32();
    const columns = this.#columns(this.#u8(), count, 0).map(toArray);
    if (this.offset !== end) throw damaged();
    return columns;
  }

  /** Steps over `length` bytes, and gives their offset. */
  #take(length: number): number {
    const start = this.offset;
    this.offset += length;
    if (!(length >= 0 && this.offset <= this.#bytes.length)) throw damaged();
    return start;
  }

  #u8(): number {
    return this.#bytes[this.#take(1)];
  }

  #u32(): number {
    return this.#view.getUint32(this.#take(4), true);
  }

  #columns(width: number, count: number, depth: number): Column[] {
    const columns: Column[] = [];
    for (let i = 0; i < width; i++) columns.push(this.#column(count, depth));
    return columns;
  }

  #column(count: number, depth: number): Column {
    this.valuesLeft -= count;
    if (count < 0 || this.valuesLeft < 0) throw damaged();
    const tag: Tag = this.#u8();
    switch (tag) {
      case Tag.Undefined:
      case Tag.Null:
        return new Array(count).fill(tag === Tag.Null ? null : undefined);
      case Tag.Boolean:
        return Array.from(this.#integers(Tag.Uint8, count), Boolean);
      case Tag.Uint8:
      case Tag.Int32:
        return this.#integers(tag, count);
      case Tag.Float64:
        return this.#doubles(count);
      case Tag.Latin1:
      case Tag.Utf16:
        return this.#strings(tag, count);
      case Tag.BigInt:
        return this.#strings(this.#u8(), count).map(BigInt);
      case Tag.Symbol:
        return this.#strings(this.#u8(), count).map(Symbol.for);
      case Tag.Named:
        return this.#strings(this.#u8(), count).map((key) => this.types.resolve(key));
      case Tag.Uint8Array:
      case Tag.Buffer:
        return Array.from(this.#integers(this.#u8(), count), (length) => {
          const bytes = this.#bytes.subarray(this.#take(length), this.offset);
          return tag === Tag.Buffer ? Buffer.from(bytes) : new Uint8Array(bytes);
        });
      case Tag.Tuple: {
        const columns = this.#columns(this.#u8(), count, deeper(depth));
        return joinTuples(count, columns);
      }
      case Tag.List: {
        const lengths = this.#integers(this.#u8(), count);
        if (lengths.some(isNegative)) throw damaged();
        const items = this.#column(sum(lengths), deeper(depth));
        return joinLists(lengths, items);
      }
      case Tag.Object:
        return this.#objects(count, deeper(depth));
      case Tag.Unusual:
        return this.#unusual(count, deeper(depth));
      case Tag.Dictionary:
        return arraysIn(this.#column(count, deeper(depth))).map(toDictionary);
      case Tag.Mixed:
        return this.#mixed(count, depth);
      default:
        throw damaged();
    }
  }

  #integers(tag: Tag, count: number): Int32Array {
    if (tag !== Tag.Uint8 && tag !== Tag.Int32) throw damaged();
    const start = this.#take(tag === Tag.Uint8 ? count : count * 4);
    const view = this.#view;
    const values = new Int32Array(count);
    if (tag === Tag.Uint8) for (let i = 0; i < count; i++) values[i] = view.getUint8(start + i);
    else for (let i = 0; i < count; i++) values[i] = view.getInt32(start + i * 4, true);
    return values;
  }

  #doubles(count: number): DataView {
    return new DataView(this.#view.buffer, this.#view.byteOffset + this.#take(count * 8), count * 8);
  }

  #strings(tag: Tag, count: number): string[] {
    const lengths = this.#integers(this.#u8(), count);
    const isWide = tag === Tag.Utf16;
    const start = this.#take(sum(lengths) * (isWide ? 2 : 1));
    const text = this.#bytes.toString(isWide ? "utf16le" : "latin1", start, this.offset);
    const values = new Array<string>(count);
    for (let i = 0, from = 0; i < count; from += lengths[i++]) values[i] = text.slice(from, from + lengths[i]);
    return values;
  }

  #shape(): [Shape, Anatomy] {
    const shape: Shape = JSON.parse(this.#strings(this.#u8(), 1)[0]);
    if (shape.reader !== undefined && !TEXT_READERS.includes(shape.reader)) throw damaged();
    return [shape, anatomyOfPrototype(this.#prototypeOf(shape), shape.reader)];
  }

  #unusual(count: number, depth: number): unknown[] {
    const [, anatomy] = this.#shape();
    const [parts, privates, properties] = this.#columns(3, count, depth).map(arraysIn);
    scrutiny.isOn = true;
    return parts.map((own, row) => {
      const object = anatomy.blank(own);
      anatomy.fill(object, own, privates[row]);
      for (const property of arraysIn(properties[row])) define(object, property as FlatProperty);
      return object;
    });
  }

  #objects(count: number, depth: number): unknown[] {
    const [shape, anatomy] = this.#shape();
    const keys = shape.keys.map(String);
    if (shape.builtin === "Array" && !keys.includes("input")) scrutiny.isOn = true;
    const columns = this.#columns(keys.length + (shape.hidden ? 2 : 0), count, depth);
    if (!shape.hidden) return joinObjects(count, columns, anatomy, keys, shape.type);
    const [parts, privates] = columns.slice(-2).map(arraysIn);
    const fields = columns.map(toArray);
    return parts.map((own, row) => {
      const object = anatomy.blank(own);
      anatomy.fill(object, own, privates[row]);
      for (let i = 0; i < keys.length; i++) setOwn(object, keys[i], fields[i][row]);
      return object;
    });
  }

  #prototypeOf({ type, builtin, bare }: Shape): object | null {
    const named = type === undefined ? undefined : (this.types.resolve(type) as object);
    if (named) return typeof named === "function" ? named.prototype : named;
    return bare ? null : (BUILTINS.find(({ name }) => name === builtin)?.prototype ?? Object.prototype);
  }

  #mixed(count: number, depth: number): unknown[] {
    const groupCount = this.#u32();
    if (groupCount > count) throw damaged();
    const numbers = this.#integers(this.#u8(), count);
    const sizes = new Int32Array(groupCount);
    for (const number of numbers) sizes[number]++;
    if (sum(sizes) !== count) throw damaged();
    const groups = Array.from(sizes, (size) => toArray(this.#column(size, depth)));
    const taken = new Int32Array(groupCount);
    return Array.from(numbers, (number) => groups[number][taken[number]++]);
  }
}

const isNegative = (length: number): boolean => length < 0;

function arraysIn(column: Column): unknown[][] {
  if (Array.isArray(column) && column.every(Array.isArray)) return column;
  throw damaged();
}

function sum(lengths: Int32Array): number {
  let total = 0;
  for (let i = 0; i < lengths.length; i++) total += lengths[i];
  return total;
}

function toDictionary(entries: unknown[]): object {
  const object = {};
  for (let i = 0; i < entries.length; i += 2) setOwn(object, entries[i] as string, entries[i + 1]);
  return object;
}

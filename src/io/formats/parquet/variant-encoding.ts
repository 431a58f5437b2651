// The binary encoding of variants. The package's own decoder rounds decimals, and obeys damaged counts and offsets.
import type { SchemaElement } from "hyparquet";
import { narrowInteger } from "../rows/rows.js";
import type { Convert } from "./leaf-values.js";

/** How the values of a Parquet type are read, so that a value is the same in a variant and in a column. */
export type ConverterOfType = (type: Omit<SchemaElement, "name">) => Convert;

/** The size of a primitive's data, and its value. A size of `COUNTED` stands in the four bytes before the data. */
type Primitive = readonly [size: number, read: (data: Buffer) => unknown];
const COUNTED = -1;

enum BasicType {
  Primitive = 0,
  ShortString = 1,
  Object = 2,
  Array = 3,
}

/** In the order of their ids. */
function primitivesOf(converterOf: ConverterOfType): Primitive[] {
  const long = (convert: Convert): Primitive => [8, (data) => convert(data.readBigInt64LE() as never)];
  const timestamp = (unit: "MICROS" | "NANOS"): Primitive =>
    long(converterOf({ type: "INT64", logical_type: { type: "TIMESTAMP", isAdjustedToUTC: true, unit } }));
  const byScale: Convert[] = [];
  const decimal = (data: Buffer): unknown => {
    const scale = data[0];
    byScale[scale] ??= converterOf({ type: "BYTE_ARRAY", converted_type: "DECIMAL", scale });
    return byScale[scale](Buffer.from(data.subarray(1)).reverse() as never);
  };
  const date = converterOf({ type: "INT32", converted_type: "DATE" });
  const uuid = converterOf({ type: "FIXED_LEN_BYTE_ARRAY", logical_type: { type: "UUID" } });
  return [
    [0, () => null],
    [0, () => true],
    [0, () => false],
    [1, (data) => data.readInt8()],
    [2, (data) => data.readInt16LE()],
    [4, (data) => data.readInt32LE()],
    long(narrowInteger),
    [8, (data) => data.readDoubleLE()],
    [5, decimal],
    [9, decimal],
    [17, decimal],
    [4, (data) => date(data.readInt32LE() as never)],
    timestamp("MICROS"),
    timestamp("MICROS"),
    [4, (data) => data.readFloatLE()],
    [COUNTED, (data) => Buffer.from(data)],
    [COUNTED, (data) => data.toString()],
    long(converterOf({ type: "INT64", converted_type: "TIME_MICROS" })),
    timestamp("NANOS"),
    timestamp("NANOS"),
    [16, (data) => uuid(data as never)],
  ];
}

function slice(bytes: Buffer, start: number, length: number): Buffer {
  if (!(length >= 0 && start + length <= bytes.length)) throw new Error("a variant ends too early");
  return bytes.subarray(start, start + length);
}

function unsignedAt(bytes: Buffer, start: number, width: number): number {
  if (start + width > bytes.length) throw new Error("a variant ends too early");
  return bytes.readUIntLE(start, width);
}

/** The names of a variant's fields, by their ids. */
function namesOf(metadata: Buffer): string[] {
  const header = unsignedAt(metadata, 0, 1);
  if ((header & 15) !== 1) throw new Error(`a variant has the unknown version ${header & 15}`);
  const width = (header >> 6) + 1;
  const count = unsignedAt(metadata, 1, width);
  const names: string[] = [];
  for (let i = 0, text = 1 + (count + 2) * width; i < count; i++) {
    const [start, end] = [1, 2].map((next) => unsignedAt(metadata, 1 + (i + next) * width, width));
    names.push(slice(metadata, text + start, end - start).toString());
  }
  return names;
}

export class VariantDecoder {
  readonly #primitives: readonly Primitive[];
  /** Rows mostly have the metadata of the row before. */
  #metadata: Buffer | undefined;
  #names: readonly string[] = [];
  /** Damaged offsets could make the same bytes stand for ever more values. */
  #unclaimed = 0;

  constructor(converterOf: ConverterOfType) {
    this.#primitives = primitivesOf(converterOf);
  }

  decode(value: Buffer, metadata: Buffer): unknown {
    if (!this.#metadata?.equals(metadata)) this.#names = namesOf(metadata);
    this.#metadata = metadata;
    this.#unclaimed = value.length;
    return this.#valueAt(value, 0);
  }

  #claim(bytes: Buffer, start: number, length: number): Buffer {
    const part = slice(bytes, start, length);
    this.#unclaimed -= length;
    if (this.#unclaimed < 0) throw new Error("the values of a variant overlap");
    return part;
  }

  #valueAt(bytes: Buffer, at: number): unknown {
    const [first] = this.#claim(bytes, at, 1);
    const [type, header] = [first & 3, first >> 2];
    if (type === BasicType.ShortString) return this.#claim(bytes, at + 1, header).toString();
    if (type !== BasicType.Primitive) return this.#containerAt(bytes, at + 1, header, type === BasicType.Object);
    if (header >= this.#primitives.length) throw new Error(`a variant has the unknown type ${header}`);
    const [size, read] = this.#primitives[header];
    if (size === COUNTED) return read(this.#claim(bytes, at + 5, unsignedAt(bytes, at + 1, 4)));
    return read(this.#claim(bytes, at + 1, size));
  }

  /** A count, an object's field ids, an offset for each item and one for the end, and the items. */
  #containerAt(bytes: Buffer, at: number, header: number, isObject: boolean): unknown {
    const countWidth = header & (isObject ? 16 : 4) ? 4 : 1;
    const idWidth = isObject ? ((header >> 2) & 3) + 1 : 0;
    const offsetWidth = (header & 3) + 1;
    const count = unsignedAt(bytes, at, countWidth);
    const ids = at + countWidth;
    const offsets = ids + count * idWidth;
    const data = offsets + (count + 1) * offsetWidth;
    const items: unknown[] = [];
    for (let i = 0; i < count; i++)
      items.push(this.#valueAt(bytes, data + unsignedAt(bytes, offsets + i * offsetWidth, offsetWidth)));
    if (!isObject) return items;
    return Object.fromEntries(
      items.map((item, i) => {
        const name = this.#names[unsignedAt(bytes, ids + i * idWidth, idWidth)];
        if (name === undefined) throw new Error("a field of a variant has no name");
        return [name, item];
      }),
    );
  }
}

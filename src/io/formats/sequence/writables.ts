import type { ByteWriter } from "../../../values/encoding/byte-writer.js";
import { deeper } from "../../../values/value-error.js";
import { narrowInteger } from "../rows/rows.js";
import { type DataInput, writeInt, writeText, writeVlong } from "./data-io.js";

export const PACKAGE = "org.apache.hadoop.io.";

export interface Writable {
  read(input: DataInput, depth: number): unknown;
  holds(value: unknown): boolean;
  write(out: ByteWriter, value: never): void;
}

/** Thrown for a class that we cannot read. */
export class UnknownWritable extends Error {}

const isInteger =
  (bits: number) =>
  (value: unknown): boolean => {
    if (typeof value === "bigint") return BigInt.asIntN(bits, value) === value;
    return (
      Number.isSafeInteger(value) && (value as number) >= -(2 ** (bits - 1)) && (value as number) < 2 ** (bits - 1)
    );
  };
const isNumber = (value: unknown): boolean => typeof value === "number" || isInteger(54)(value);

function fixed<T>(
  size: number,
  holds: Writable["holds"],
  get: (bytes: Buffer, offset: number) => unknown,
  set: (view: DataView, offset: number, value: T) => void,
): Writable {
  return {
    holds,
    read: (input) => get(input.bytes, input.take(size)),
    write(out, value) {
      const offset = out.reserve(size);
      set(out.view, offset, value);
    },
  };
}

const WRITABLES = {
  Text: { holds: (value) => typeof value === "string", read: (input) => input.text(), write: writeText },
  BytesWritable: {
    holds: (value) => value instanceof Uint8Array,
    read: (input) => Buffer.from(input.slice(input.int())),
    write(out, bytes: Uint8Array) {
      writeInt(out, bytes.length);
      out.append(bytes);
    },
  },
  NullWritable: { holds: (value) => value === null || value === undefined, read: () => null, write() {} },
  BooleanWritable: fixed(
    1,
    (value) => typeof value === "boolean",
    (bytes, i) => bytes[i] !== 0,
    (view, i, value) => view.setInt8(i, Number(value)),
  ),
  ByteWritable: fixed(
    1,
    isInteger(8),
    (bytes, i) => bytes.readInt8(i),
    (view, i, value) => view.setInt8(i, Number(value)),
  ),
  ShortWritable: fixed(
    2,
    isInteger(16),
    (bytes, i) => bytes.readInt16BE(i),
    (view, i, value) => view.setInt16(i, Number(value)),
  ),
  IntWritable: fixed(
    4,
    isInteger(32),
    (bytes, i) => bytes.readInt32BE(i),
    (view, i, value) => view.setInt32(i, Number(value)),
  ),
  LongWritable: fixed<number>(
    8,
    isInteger(64),
    (bytes, i) => narrowInteger(bytes.readBigInt64BE(i)),
    (view, i, value) => view.setBigInt64(i, BigInt(value)),
  ),
  FloatWritable: fixed(
    4,
    isNumber,
    (bytes, i) => bytes.readFloatBE(i),
    (view, i, value) => view.setFloat32(i, Number(value)),
  ),
  DoubleWritable: fixed(
    8,
    isNumber,
    (bytes, i) => bytes.readDoubleBE(i),
    (view, i, value) => view.setFloat64(i, Number(value)),
  ),
  VIntWritable: { holds: isInteger(32), read: (input) => input.vlong(), write: writeVlong },
  VLongWritable: { holds: isInteger(64), read: (input) => input.vlong(), write: writeVlong },
} satisfies Record<string, Writable>;

/** The classes in `org.apache.hadoop.io` that we write. */
export type WritableName = keyof typeof WRITABLES;
export const WRITABLE_NAMES = Object.keys(WRITABLES) as WritableName[];

export const writableNamed = (name: WritableName): Writable => WRITABLES[name];

/** The classes that a `MapWritable` knows by number, from -127 up. */
const NUMBERED = (
  "ArrayWritable BooleanWritable BytesWritable FloatWritable IntWritable LongWritable MapWritable MD5Hash " +
  "NullWritable ObjectWritable SortedMapWritable Text TwoDArrayWritable VIntWritable VLongWritable"
).split(" ");

function readMap(input: DataInput, depth: number): Map<unknown, unknown> {
  const classes = new Map(NUMBERED.map((name, i) => [i - 127, PACKAGE + name]));
  for (let count = input.byte(); count > 0; count--) {
    classes.set(input.byte(), input.slice(input.slice(2).readUInt16BE()).toString());
  }
  const readOne = (): unknown => {
    const name = classes.get(input.byte());
    if (name === undefined) throw new Error("a map refers to a class that it does not name");
    return readerOfClass(name)(input, deeper(depth));
  };
  const map = new Map<unknown, unknown>();
  for (let count = input.int(); count > 0; count--) map.set(readOne(), readOne());
  return map;
}

export function readerOfClass(className: string): Writable["read"] {
  const name = className.startsWith(PACKAGE) ? className.slice(PACKAGE.length) : "";
  if (name === "MapWritable" || name === "SortedMapWritable") return readMap;
  if (Object.hasOwn(WRITABLES, name)) return writableNamed(name as WritableName).read;
  throw new UnknownWritable(className);
}

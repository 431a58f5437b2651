// From Parquet's stored values to ours. The package's own conversions round decimals and long integers.
import { constants } from "node:buffer";
import type { SchemaElement, SchemaTree } from "hyparquet";
import { parseFloat16 } from "hyparquet/src/convert.js";
import { asBuffer } from "../../../flow/streams.js";
import { InputError } from "../../../messages/errors.js";
import { narrowInteger } from "../rows/rows.js";
import { type Bulk, decimals, longs, within } from "./bulk-values.js";
import type { Stored } from "./byte-strings.js";
import type { ValueOptions } from "./options.js";
import {
  dateReader,
  dateTimes,
  int96Reader,
  int96Times,
  timeOfDayReader,
  timestampReader,
  timestampTimes,
} from "./times.js";
import type { ColumnVoice } from "./voice.js";

export type Convert = ((stored: never) => unknown) & { readonly bulk?: Bulk };

/**
 * What turns stored values into ours, for the nodes that need it. That of a leaf takes a stored value, and that of a
 * group takes the object of its fields. Neither gets a null.
 */
export type Converters = Map<SchemaTree, Convert>;

const withBulk = (convert: Convert, bulk: Bulk | false): Convert => (bulk ? Object.assign(convert, { bulk }) : convert);

function textReader({ column }: ColumnVoice): Convert {
  return (bytes: Uint8Array) => {
    if (bytes.length <= constants.MAX_STRING_LENGTH) return asBuffer(bytes).toString();
    throw new InputError(`The column ${column} holds a text of ${bytes.length} bytes, too long for a string`, {
      fix: "name the other columns in the option columns",
    });
  };
}

function toUnscaled(stored: number | bigint | Uint8Array): bigint {
  if (typeof stored !== "object") return BigInt(stored);
  return BigInt.asIntN(stored.length * 8, BigInt(`0x0${asBuffer(stored).toString("hex")}`));
}

function decimalText(unscaled: bigint, scale: number): string {
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, "0");
  return `${unscaled < 0n ? "-" : ""}${scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`}`;
}

const significant = (number: string): string => number.replace(/e.*|[-.]/g, "").replace(/^0+|0+$/g, "");

function decimalReader(scale: number, { decimals: wanted }: ValueOptions, voice: ColumnVoice): Convert {
  if (!(scale >= 0 && scale <= 1000)) throw new Error("a decimal's scale is not valid");
  return (stored) => {
    const unscaled = toUnscaled(stored);
    if (scale === 0 && !wanted) return narrowInteger(unscaled);
    const text = decimalText(unscaled, scale);
    if (wanted === "string") return text;
    const number = Number(text);
    if (wanted || text.length <= 16 || significant(String(number)) === significant(text)) return number;
    voice.warn(
      "decimal",
      `The decimal column ${voice.column} has values with more digits than a number holds: those are read as strings. Pass { decimals: "string" } or { decimals: "number" } to get one type.`,
    );
    return text;
  };
}

/** Nothing if the stored value is already right. */
export function converterFor(element: SchemaElement, options: ValueOptions, voice: ColumnVoice): Convert | undefined {
  const { type, converted_type: legacy = "", logical_type: logical } = element;
  const is = (...names: string[]): boolean => names.includes(legacy) || names.includes(logical?.type ?? "");
  if (is("DECIMAL")) {
    const scale = logical?.type === "DECIMAL" ? logical.scale : (element.scale ?? 0);
    const bulk: Bulk = { kind: "number", numbersOf: (values) => decimals(values, scale) };
    return withBulk(decimalReader(scale, options, voice), options.decimals !== "string" && bulk);
  }
  const dates = (convert: Convert, numbersOf: (values: Stored) => Float64Array | undefined): Convert =>
    withBulk(convert, options.timestamps !== "nanoseconds" && { kind: "date", numbersOf });
  if (type === "INT96") return dates(int96Reader(options, voice), int96Times);
  const unit = logical && "unit" in logical ? logical.unit : legacy.endsWith("MILLIS") ? "MILLIS" : "MICROS";
  if (is("TIMESTAMP", "TIMESTAMP_MILLIS", "TIMESTAMP_MICROS"))
    return dates(timestampReader(unit, options, voice), (values) => timestampTimes(values, unit));
  if (is("TIME", "TIME_MILLIS", "TIME_MICROS")) return timeOfDayReader(unit, options, voice);
  if (is("DATE")) return withBulk(dateReader(voice), { kind: "date", numbersOf: dateTimes });
  const isUnsigned = legacy.startsWith("UINT") || (logical?.type === "INTEGER" && !logical.isSigned);
  if (type === "INT64" && isUnsigned) return (stored: bigint) => narrowInteger(BigInt.asUintN(64, stored));
  if (type === "INT64") {
    const numbersOf = (values: Stored) => within(longs(values), Number.MAX_SAFE_INTEGER);
    return withBulk((stored: bigint) => narrowInteger(stored), { kind: "number", numbersOf });
  }
  if (type === "INT32" && isUnsigned) return (stored: number) => stored >>> 0;
  if (type !== "BYTE_ARRAY" && type !== "FIXED_LEN_BYTE_ARRAY") return undefined;
  if (is("FLOAT16")) return parseFloat16;
  if (is("UUID"))
    return (bytes) =>
      asBuffer(bytes)
        .toString("hex")
        .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  if (is("INTERVAL"))
    return (bytes: Uint8Array) => {
      voice.warn(
        "interval",
        `The column ${voice.column} holds intervals, which are read as bytes. readUInt32LE at 0, 4 and 8 gives their months, days and milliseconds.`,
      );
      return Buffer.from(bytes);
    };
  const isText = is("UTF8", "STRING", "ENUM", "JSON") || (options.binaryAsString && type === "BYTE_ARRAY");
  return isText
    ? withBulk(textReader(voice), type === "BYTE_ARRAY" && { kind: "text" })
    : (bytes: Uint8Array) => Buffer.from(bytes);
}

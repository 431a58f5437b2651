// Parquet's scalar types: how each stores our values.
import type { SchemaElement } from "hyparquet";
import { JobError, suggest } from "../../../messages/errors.js";
import type { ByteWriter } from "../../../values/encoding/byte-writer.js";
import { preview } from "../../../values/text.js";
import { isLostAsFloat, type Loss } from "../rows/losses.js";
import { putShortText, putText, stopsAt } from "../text/put.js";
import { toUnscaled } from "./unscaled.js";

/** True if the value was stored, false if the type cannot hold it, or what was lost in storing it. */
type Outcome = boolean | Loss;

export type LeafType = Omit<SchemaElement, "name"> & {
  /** Adds the value in the plain encoding. A boolean takes a byte. */
  put(out: ByteWriter, value: unknown): Outcome;
};

const DAY = 86_400_000;
const DECIMAL_TYPE = /^decimal\((\d+), ?(\d+)\)$/;
const NO_STOPS = stopsAt(() => false);

const fits = (value: unknown, bits: number): value is bigint =>
  typeof value === "bigint" && BigInt.asIntN(bits, value) === value;
const isNumeric = (value: unknown): boolean => typeof value === "number" || fits(value, 54);
const isValidDate = (value: unknown): value is Date => value instanceof Date && !Number.isNaN(value.getTime());

function putInt(out: ByteWriter, value: unknown): boolean {
  const isInt = typeof value === "number" ? (value | 0) === value : fits(value, 32);
  if (isInt) out.u32(Number(value));
  return isInt;
}

function putLong(out: ByteWriter, value: unknown): boolean {
  if (!Number.isSafeInteger(value) && !fits(value, 64)) return false;
  const offset = out.reserve(8);
  if (typeof value === "number") {
    out.view.setInt32(offset, value | 0, true);
    out.view.setInt32(offset + 4, Math.floor(value / 2 ** 32), true);
  } else out.view.setBigInt64(offset, value as bigint, true);
  return true;
}

function putString(out: ByteWriter, value: unknown): Outcome {
  if (typeof value !== "string") return false;
  const offset = out.reserve(4);
  const isShort = putShortText(out, value, NO_STOPS);
  if (!isShort) putText(out, value);
  out.view.setInt32(offset, out.length - offset - 4, true);
  return isShort || value.isWellFormed() || "surrogate";
}

/** Always the day in UTC: an instant that happens to be a local midnight looks the same as a local day. */
function putDate(out: ByteWriter, date: unknown): Outcome {
  if (!isValidDate(date)) return false;
  const time = date.getTime();
  out.u32(Math.floor(time / DAY));
  if (time % DAY === 0) return true;
  // Where a clock change skips midnight, this is the day's first hour.
  if (new Date(time).setHours(0, 0, 0, 0) !== time) return "time";
  return date.getDate() === date.getUTCDate() || "midnight";
}

const LEAF_TYPES: Record<string, LeafType> = {
  boolean: {
    type: "BOOLEAN",
    put(out, value) {
      if (typeof value === "boolean") out.u8(Number(value));
      return typeof value === "boolean";
    },
  },
  int: { type: "INT32", put: putInt },
  long: { type: "INT64", put: putLong },
  float: {
    type: "FLOAT",
    put(out, value) {
      if (!isNumeric(value)) return false;
      const offset = out.reserve(4);
      out.view.setFloat32(offset, Number(value), true);
      return !isLostAsFloat(Number(value)) || "float";
    },
  },
  double: {
    type: "DOUBLE",
    put(out, value) {
      if (!isNumeric(value)) return false;
      const offset = out.reserve(8);
      out.view.setFloat64(offset, Number(value), true);
      return true;
    },
  },
  string: { type: "BYTE_ARRAY", converted_type: "UTF8", put: putString },
  binary: {
    type: "BYTE_ARRAY",
    put(out, value) {
      if (!(value instanceof Uint8Array)) return false;
      out.u32(value.length);
      out.append(value);
      return true;
    },
  },
  date: { type: "INT32", converted_type: "DATE", put: putDate },
  timestamp: {
    type: "INT64",
    converted_type: "TIMESTAMP_MILLIS",
    put: (out, value) => isValidDate(value) && putLong(out, value.getTime()),
  },
};

function decimalType(precision: number, scale: number): LeafType {
  const limit = 10n ** BigInt(precision);
  const isWide = precision > 18;
  return {
    ...(isWide ? { type: "FIXED_LEN_BYTE_ARRAY", type_length: 16 } : { type: "INT64" }),
    converted_type: "DECIMAL",
    precision,
    scale,
    put(out, value) {
      const { unscaled, isRounded } = toUnscaled(value, scale) ?? {};
      if (unscaled === undefined || unscaled >= limit || unscaled <= -limit) return false;
      if (isWide) {
        const offset = out.reserve(16);
        out.view.setBigInt64(offset, unscaled >> 64n);
        out.view.setBigInt64(offset + 8, unscaled);
      } else putLong(out, unscaled);
      return !isRounded || "decimal";
    },
  };
}

export function leafTypeNamed(name: string): LeafType {
  if (Object.hasOwn(LEAF_TYPES, name)) return LEAF_TYPES[name];
  const [precision, scale] = DECIMAL_TYPE.exec(name)?.slice(1).map(Number) ?? [];
  if (precision >= 1 && precision <= 38 && scale <= precision) return decimalType(precision, scale);
  throw new JobError(`There is no Parquet type ${preview(name)}`, {
    fix: suggest(name, [...Object.keys(LEAF_TYPES), "decimal(38,2)"]),
  });
}

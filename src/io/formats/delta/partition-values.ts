// A Delta log has partition values as text. Each becomes what a stored column of its type would give.
import { converterFor } from "../parquet/leaf-values.js";
import type { ValueOptions } from "../parquet/options.js";
import type { TableType } from "../parquet/table-schema.js";
import { timestampReader } from "../parquet/times.js";
import { toUnscaled } from "../parquet/unscaled.js";
import type { ColumnVoice } from "../parquet/voice.js";
import { narrowInteger } from "../rows/rows.js";

/** Gives `undefined` for text that is not of the type. */
export type ValueParser = (text: string) => unknown;

const INTEGER = /^[+-]?\d{1,19}$/;
const INSTANT = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?(Z|[+-]\d\d:\d\d)?)?$/;

function toFloat(text: string): number | undefined {
  const number = Number(text.replace(/inf$/i, "Infinity"));
  return Number.isNaN(number) && !/^nan$/i.test(text) ? undefined : number;
}

/** The log does not say in which zone a time without one was written. As in a column, it is taken as UTC. */
function toNanoseconds(text: string): bigint | undefined {
  const [, day, time = "00:00:00", fraction = "", zone = "Z"] = INSTANT.exec(text) ?? [];
  const milliseconds = day ? Date.parse(`${day}T${time}${zone}`) : NaN;
  return Number.isNaN(milliseconds) ? undefined : BigInt(milliseconds) * 1_000_000n + BigInt(fraction.padEnd(9, "0"));
}

/** The deltalake package spells each byte out as an escape, and Spark writes the bytes as text. */
function toBytes(text: string): Buffer {
  return /^(\\u00[0-9a-f]{2})+$/i.test(text) ? Buffer.from(text.replaceAll("\\u00", ""), "hex") : Buffer.from(text);
}

function chain<T>(parse: (text: string) => T | undefined, convert: (parsed: T) => unknown): ValueParser {
  return (text) => {
    const parsed = parse(text);
    return parsed === undefined ? undefined : convert(parsed);
  };
}

export function parserOf(type: TableType, options: ValueOptions, voice: ColumnVoice): ValueParser {
  const name = typeof type === "string" ? type : type.type;
  if (/^(string|(var)?char\(\d+\))$/.test(name)) return (text) => text;
  if (/^(byte|short|integer|long)$/.test(name))
    return (text) => (INTEGER.test(text) ? narrowInteger(BigInt(text)) : undefined);
  if (name === "double") return toFloat;
  if (name === "float") return chain(toFloat, Math.fround);
  if (name === "boolean") return (text) => (/^(true|false)$/i.test(text) ? text.length === 4 : undefined);
  if (name === "binary") return toBytes;
  if (name === "date") return chain(toNanoseconds, timestampReader("NANOS", {}, voice));
  if (/^timestamp(_ntz)?$/.test(name)) return chain(toNanoseconds, timestampReader("NANOS", options, voice));
  const scale = Number(/^decimal\(\d+, ?(\d\d?)\)$/.exec(name)?.[1]);
  if (Number.isNaN(scale)) return () => undefined;
  const convert = converterFor({ name, type: "INT64", converted_type: "DECIMAL", scale }, options, voice);
  return chain((text) => toUnscaled(text, scale)?.unscaled, convert as (unscaled: bigint) => unknown);
}

// A value as Spark casts it to text for the name of a folder.
import { isUtf8 } from "node:buffer";
import { toUnscaled } from "../../formats/parquet/unscaled.js";

/** Nothing for a value that has no such text. `type` is its column's in a Parquet schema, which can hold it. */
export function valueText(value: unknown, type?: string): string | undefined {
  if (type?.startsWith("decimal")) return decimalText(value, Number(/(\d+)\)$/.exec(type)?.[1]));
  if (type === "float") return javaText(shortestFloat(Math.fround(Number(value))));
  if (type === "double") return javaText(Number(value));
  if (typeof value === "number") return Number.isSafeInteger(value) ? String(value) : javaText(value);
  if (typeof value === "string" || typeof value === "bigint" || typeof value === "boolean") return String(value);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : dateText(value, type);
  return value instanceof Uint8Array && isUtf8(value) ? Buffer.from(value).toString() : undefined;
}

/** In UTC. Without a type, a midnight is a day, as the readers give days. */
function dateText(date: Date, type: string | undefined): string {
  const [day, time] = date
    .toISOString()
    .replace(/^([+-])0{1,2}/, "$1")
    .replace(/\.?0*Z$/, "")
    .split("T");
  return type === "date" || (type === undefined && time === "00:00:00") ? day : `${day} ${time}`;
}

/** Java's `Double.toString`. */
function javaText(value: number): string {
  const size = Math.abs(value);
  if (!Number.isFinite(value)) return String(value);
  const text = size === 0 || (size >= 1e-3 && size < 1e7) ? String(value) : value.toExponential();
  return text.replace(/^-?\d+(?=e|$)/, "$&.0").replace(/e\+?/, "E");
}

/** The number with the fewest digits that is this float. */
function shortestFloat(float: number): number {
  for (let digits = 1; digits <= 9; digits++) {
    const rounded = Number(float.toPrecision(digits));
    if (Math.fround(rounded) === float) return rounded;
  }
  return float;
}

function decimalText(value: unknown, scale: number): string | undefined {
  const unscaled = toUnscaled(value, scale)?.unscaled;
  if (unscaled === undefined || scale === 0) return unscaled?.toString();
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, "0");
  return `${unscaled < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

// Parquet's dates, timestamps and times of day.
import type { TimeUnit } from "hyparquet/src/types.js";
import { asBuffer } from "../../../flow/streams.js";
import { longs, plainNumbers, quotient, within } from "./bulk-values.js";
import { ByteStrings, type Stored } from "./byte-strings.js";
import type { ValueOptions } from "./options.js";
import type { ColumnVoice } from "./voice.js";

const UNIT_NAMES = { MILLIS: "milliseconds", MICROS: "microseconds", NANOS: "nanoseconds" } as const;
const NANOSECONDS = { milliseconds: 1_000_000n, microseconds: 1000n, nanoseconds: 1n };
const DAY = 86_400_000;
const JULIAN_DAY_OF_1970 = 2_440_588n;
/** The last time that a `Date` holds. The first is its negative. */
const LAST_TIME = 8.64e15;
/** DuckDB writes infinity as the greatest integer, and minus infinity as its negative. */
const INFINITE_DAYS = 2 ** 31 - 1;
const INFINITE_COUNT = 2n ** 63n - 1n;

/** Unlike an Invalid Date, the first or last `Date` compares and sorts as the true value would. */
function nearestDate(time: number, isInfinite: boolean, voice: ColumnVoice, fix = ""): Date {
  if (!isInfinite) {
    voice.warn(
      "far date",
      `The column ${voice.column} has values beyond the years -271821 to 275760 that a Date holds: those are read as the first or last Date.${fix}`,
    );
  }
  return new Date(Math.sign(time) * LAST_TIME);
}

export function dateReader(voice: ColumnVoice): (days: number) => Date {
  return (days) => {
    const time = days * DAY;
    return Math.abs(time) <= LAST_TIME ? new Date(time) : nearestDate(time, Math.abs(days) >= INFINITE_DAYS, voice);
  };
}

export function timestampReader(
  unit: TimeUnit,
  { timestamps }: ValueOptions,
  voice: ColumnVoice,
): (count: bigint) => Date | bigint {
  const size = NANOSECONDS[UNIT_NAMES[unit]];
  if (timestamps === "nanoseconds") return (count) => count * size;
  const perMillisecond = NANOSECONDS.milliseconds / size;
  return (count) => {
    const truncated = count / perMillisecond;
    const time = Number(truncated * perMillisecond > count ? truncated - 1n : truncated);
    if (Math.abs(time) <= LAST_TIME) return new Date(time);
    const isInfinite = unit !== "NANOS" && (count >= INFINITE_COUNT || count <= -INFINITE_COUNT);
    return nearestDate(time, isInfinite, voice, ' Pass { timestamps: "nanoseconds" } for their exact values.');
  };
}

/** The nanoseconds of the day in eight bytes, and the Julian day in four. */
export function int96Reader(options: ValueOptions, voice: ColumnVoice): (stored: Uint8Array) => Date | bigint {
  const read = timestampReader("NANOS", options, voice);
  const wrap = 2n ** 64n * NANOSECONDS.microseconds;
  return (stored) => {
    const bytes = asBuffer(stored);
    const days = BigInt(bytes.readInt32LE(8)) - JULIAN_DAY_OF_1970;
    const count = days * BigInt(DAY) * NANOSECONDS.milliseconds + bytes.readBigInt64LE();
    // Spark counts microseconds in 64 bits, which overflow on the way to a Julian day in its last millennia.
    return read(count < -wrap / 2n ? count + wrap : count);
  };
}

/** Most writers count in microseconds. Any other unit gets a warning, so no two units meet in silence. */
export function timeOfDayReader(
  unit: TimeUnit,
  { times }: ValueOptions,
  voice: ColumnVoice,
): (count: number | bigint) => number {
  const stored = UNIT_NAMES[unit];
  if (times) {
    const [from, to] = [Number(NANOSECONDS[stored]), Number(NANOSECONDS[times])];
    return (count) => (Number(count) * from) / to;
  }
  if (stored !== "microseconds") {
    voice.warn(
      "time of day",
      `The column ${voice.column} holds times of day as ${stored} since midnight, where most files have microseconds. Pass { times: "${stored}" } or { times: "microseconds" } to get one unit from every file.`,
    );
  }
  return Number;
}

// The times of all the values of a page, if each has a `Date` of its own.

export function dateTimes(days: Stored): Float64Array | undefined {
  if (!(days instanceof Int32Array)) return undefined;
  const times = plainNumbers(days);
  for (let i = 0; i < times.length; i++) times[i] *= DAY;
  return within(times, LAST_TIME);
}

export function timestampTimes(counts: Stored, unit: TimeUnit): Float64Array | undefined {
  return within(longs(counts, Number(NANOSECONDS.milliseconds / NANOSECONDS[UNIT_NAMES[unit]])), LAST_TIME);
}

export function int96Times(stored: Stored): Float64Array | undefined {
  if (!(stored instanceof ByteStrings)) return undefined;
  const view = new DataView(stored.bytes.buffer, stored.bytes.byteOffset);
  const [times, epoch] = [new Float64Array(stored.length), Number(JULIAN_DAY_OF_1970)];
  for (let i = 0, at = 0; i < times.length; i++, at += 12) {
    const ofDay = quotient(view.getInt32(at + 4, true), view.getInt32(at, true), 1e6);
    times[i] = (view.getInt32(at + 8, true) - epoch) * DAY + ofDay;
  }
  return within(times, LAST_TIME);
}

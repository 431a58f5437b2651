import { anatomyOf } from "./anatomy.js";

// Here and in the other code that sees every user's arrays, items are read with `at`. Once V8 has optimised an
// indexed read of several kinds of array, it converts each array of unboxed numbers that comes by, for good.

const SAMPLES = 8;
/** Bounds the work on a wide, deep or cyclic value. */
const MOST_VISITS = 2000;

/** With more keys than this, V8 holds an object as a hash table. */
const MOST_FIELDS = 128;
/** How many characters or bytes are gone through in the time of one step. */
const UNITS_PER_STEP = 256;
const SMALL_BIGINT = 1n << 128n;

/** The work that measuring has taken, in values and keys visited. It stands in for time, which varies between runs. */
export const effort = { steps: 0 };

let visits = 0;
let countsKeys = false;

/** About how many bytes of heap a value takes, with the slot that holds it. Large collections are sampled. */
export function estimateSize(value: unknown): number {
  visits = 0;
  countsKeys = false;
  return sizeOf(value, 0);
}

/** The same for a value that a merge function builds. Rows share their keys, but its wide objects have their own. */
export function combinerSize(value: unknown): number {
  visits = 0;
  countsKeys = true;
  return sizeOf(value, 0);
}

/** The mean size of some evenly spaced items, always the same ones: spilling must not vary between runs. */
export function meanSize(items: readonly unknown[], from = 0, samples = 32, size = estimateSize): number {
  return sampled(items, from, samples, size);
}

function sampled(items: readonly unknown[], from: number, samples: number, size: (item: unknown) => number): number {
  const length = items.length - from;
  const count = Math.min(length, samples);
  let total = 0;
  for (let i = 0; i < count; i++) total += size(items.at(from + Math.floor(((i + 0.5) * length) / count)));
  return count === 0 ? 0 : total / count;
}

function sizeOf(value: unknown, depth: number): number {
  if (typeof value === "string") return stringSize(value);
  if (typeof value === "number") return (value | 0) === value ? 8 : 24;
  if (typeof value === "bigint") return bigintSize(value);
  if (typeof value !== "object" || value === null) return 8;
  if (++visits > MOST_VISITS || depth > 200) return 64;
  effort.steps++;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return 200 + value.byteLength;
  const total = (items: unknown[], length = items.length, samples = SAMPLES): number =>
    length * sampled(items, 0, samples, (item) => sizeOf(item, depth + 1));
  if (Array.isArray(value)) return 56 + total(value);
  if (value instanceof Map || value instanceof Set) {
    // Its iterator steps over the entries that were deleted.
    effort.steps += Math.floor(value.size / UNITS_PER_STEP);
    const some: unknown[] = [];
    for (const entry of value) if (some.push(entry) === SAMPLES) break;
    return 160 + 24 * value.size + total(some, value.size);
  }
  const keys = Object.keys(value);
  effort.steps += keys.length;
  const field = sampled(keys, 0, 64, (key) => sizeOf(Reflect.get(value, key as string), depth + 1));
  const entry = countsKeys && keys.length > MOST_FIELDS ? sampled(keys, 0, SAMPLES, entrySize) : 0;
  return (value instanceof Date ? 104 : 32) + keys.length * (field + entry) + total(anatomyOf(value).privates(value));
}

/** A look at a string that `+` built joins all its pieces. That also frees them, without which it is far larger. */
function stringSize(text: string): number {
  effort.steps += Math.floor(text.length / UNITS_PER_STEP);
  return 32 + (/[^\0-\xff]/.test(text.slice(0, 64)) ? 2 : 1) * text.length;
}

function bigintSize(value: bigint): number {
  if (value < SMALL_BIGINT && value > -SMALL_BIGINT) return 32;
  const digits = value.toString(16).length;
  effort.steps += Math.floor(digits / 32);
  return 24 + digits / 2;
}

/** A place in a hash table, with its key. An index is not kept as a string. */
function entrySize(key: unknown): number {
  return /^\d{1,9}$/.test(key as string) ? 24 : 32 + stringSize(key as string);
}

/** The value, freed of the larger strings from which its own were sliced. A slice keeps its whole source alive. */
export function detach<T>(value: T, depth = 0): T {
  // V8 copies slices below 13 characters by itself. A join makes a flat copy of a longer one.
  if (typeof value === "string") return value.length < 13 ? value : ([value[0], value.slice(1)].join("") as T);
  if (!Array.isArray(value) || value.length > SAMPLES || depth > 1) return value;
  for (let i = 0; i < value.length; i++) {
    const item = value.at(i);
    // An equal string takes its place, which nobody can observe. A frozen array declines.
    if (typeof item === "string" && item.length >= 13) Reflect.set(value, i, detach(item));
    else if (typeof item === "object") detach(item, depth + 1);
  }
  return value;
}

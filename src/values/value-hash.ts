import { anatomyOf } from "./anatomy.js";
import { countsAsJson, furtherKeys } from "./essence.js";
import { deeper, holdsPromise, ValueError } from "./value-error.js";

type Fields = Record<PropertyKey, unknown>;

const doubles = new Float64Array(1);
const words = new Int32Array(doubles.buffer);

/**
 * A hash that agrees with `equal` and is the same in every process. Tables use it rather than the JVM's,
 * in which colliding keys ("Aa", "BB") are common enough to make a table quadratic.
 */
export function valueHash(value: unknown, depth = 0): number {
  switch (typeof value) {
    case "string":
      return stringHash(value);
    case "number":
      return numberHash(value);
    case "boolean":
      return value ? 1231 : 1237;
    case "bigint":
      return ~stringHash(value.toString(32));
    case "undefined":
      return 0x2545f491;
    case "object":
      if (value === null) return 0x1b873593;
      return Array.isArray(value) ? itemsHash(value, deeper(depth)) : objectHash(value, deeper(depth));
    default:
      // As a part of a key it is equal only to itself, and all that other threads know of it is its kind.
      if (depth > 0) return typeof value === "symbol" ? stringHash(value.description ?? "") : 0x3c6ef372;
      throw new ValueError(`A ${typeof value} cannot be a key`, "use a string, a number, an array or an object");
  }
}

/** FNV-1a. An enum is written into the code that uses it, in any file. */
export enum Fnv {
  Seed = 0x811c9dc5 | 0,
  Prime = 0x01000193,
}

export function stringHash(text: string): number {
  let hash = Fnv.Seed;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), Fnv.Prime);
  return hash;
}

/** Small integers are their own hash, so they leave a table in order. */
export function numberHash(value: number): number {
  if ((value | 0) === value) return value | 0;
  if (Number.isNaN(value)) return 0x7ff80000;
  doubles[0] = value;
  return mix(mix(17, words[0]), words[1]);
}

export function mix(hash: number, next: number): number {
  const product = Math.imul(hash ^ next, 0x9e3779b1);
  return (Math.imul(product ^ (product >>> 15), 0x85ebca6b) + 0x165667b1) | 0;
}

function itemsHash(items: readonly unknown[] | Uint8Array, depth: number): number {
  let hash = mix(0, items.length);
  for (let i = 0; i < items.length; i++) hash = mix(hash, valueHash(items.at(i), depth));
  return hash;
}

function objectHash(value: object, depth: number): number {
  if (value instanceof Uint8Array) return itemsHash(value, depth);
  if (value instanceof Promise) throw holdsPromise();
  const anatomy = anatomyOf(value);
  if (anatomy.userClass && countsAsJson(value, anatomy)) return valueHash(value.toJSON(), depth);
  const keys = anatomy.keys(value);
  // Sums, because the order of properties and of a collection's entries does not count.
  let hash = 0;
  for (const key of keys) hash = (hash + mix(stringHash(key), valueHash((value as Fields)[key], depth))) | 0;
  // Beside string keys the others add nothing, as the order of records after a shuffle rests on this hash.
  if (keys.length === 0) {
    for (const key of furtherKeys(value, anatomy, keys)) hash = (hash + valueHash((value as Fields)[key], depth)) | 0;
  }
  if (anatomy.isSimple) return hash;
  hash = mix(hash, itemsHash(anatomy.privates(value), depth));
  if (value instanceof Error) return mix(hash, stringHash(value.message));
  if (!(value instanceof Map || value instanceof Set)) return mix(hash, itemsHash(anatomy.parts(value), depth));
  for (const entry of value) hash = (hash + mix(1, valueHash(entry, depth))) | 0;
  return hash;
}

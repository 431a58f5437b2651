import { anatomyOf } from "./anatomy.js";
import { countsAsJson, furtherKeys } from "./essence.js";
import { deeper } from "./value-error.js";
import { valueHash } from "./value-hash.js";

type Fields = Record<PropertyKey, unknown>;

/** Equality by value: the one definition behind every key, `distinct` and `lookup`. */
export function equal(a: unknown, b: unknown, depth = 0): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object") return Number.isNaN(a) && Number.isNaN(b);
  if (a === null || b === null) return false;
  if (Array.isArray(a)) return Array.isArray(b) && equalItems(a, b, deeper(depth));
  return equalObjects(a, b, deeper(depth));
}

function equalItems(a: unknown[], b: unknown[], depth: number): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) {
    const x = a.at(i);
    const y = b.at(i);
    if (x !== y && !equal(x, y, depth)) return false;
  }
  return true;
}

function equalObjects(a: object, b: object, depth: number): boolean {
  if (a instanceof Uint8Array) return b instanceof Uint8Array && Buffer.compare(a, b) === 0;
  const anatomy = anatomyOf(a);
  const other = anatomyOf(b);
  if (anatomy.userClass !== other.userClass || anatomy.builtin !== other.builtin) return false;
  if (anatomy.userClass && (countsAsJson(a, anatomy) || countsAsJson(b, anatomy)))
    return countsAsJson(a, anatomy) && countsAsJson(b, anatomy) && equal(a.toJSON(), b.toJSON(), depth);
  const keys = anatomy.keys(a);
  if (!equalFields(a, keys, b, anatomy.keys(b), depth)) return false;
  if (!equalFields(a, furtherKeys(a, anatomy, keys), b, furtherKeys(b, anatomy, keys), depth)) return false;
  if (anatomy.isSimple) return true;
  if (!equalItems(anatomy.privates(a), anatomy.privates(b), depth)) return false;
  if (a instanceof Map || a instanceof Set) return equalInAnyOrder([...a], [...(b as Iterable<unknown>)], depth);
  if (a instanceof Error) return a.message === (b as Error).message;
  return equalItems(anatomy.parts(a), anatomy.parts(b), depth);
}

function equalFields(a: object, keys: PropertyKey[], b: object, otherKeys: PropertyKey[], depth: number): boolean {
  if (keys.length !== otherKeys.length) return false;
  for (const key of keys) {
    if (!Object.hasOwn(b, key) || !equal((a as Fields)[key], (b as Fields)[key], depth)) return false;
  }
  return true;
}

function equalInAnyOrder(a: unknown[], b: unknown[], depth: number): boolean {
  if (a.length !== b.length) return false;
  const unmatched = new Map<number, unknown[]>();
  for (const item of b) {
    const hash = valueHash(item);
    unmatched.get(hash)?.push(item) ?? unmatched.set(hash, [item]);
  }
  return a.every((item) => {
    const candidates = unmatched.get(valueHash(item)) ?? [];
    const match = candidates.findIndex((candidate) => equal(item, candidate, depth));
    return match >= 0 && candidates.splice(match, 1).length > 0;
  });
}

import { types } from "node:util";
import { instanceOf } from "../../closures/instantiate.js";
import { anatomyOf } from "../../values/anatomy.js";
import { isField, isPlainArray } from "../../values/properties.js";
import { BOOLEAN, joinAll, listOf, MOST_FIELDS, NUMBER, TEXT, type Type, UNDEFINED, UNKNOWN } from "./types.js";

/** The longest array whose items each get variables of their own. */
export const LONGEST_TUPLE = 32;
const DEEPEST = 6;
const MOST_SAMPLED = 16;
const MOST_VISITS = 512;

let visits = 0;

/** The type of one real value. It runs none of the user's code, and looks at only some of a large value. */
export function observe(value: unknown): Type {
  visits = MOST_VISITS;
  return typeAt(value, 0);
}

function typeAt(value: unknown, depth: number): Type {
  visits--;
  if (typeof value === "string") return TEXT;
  if (typeof value === "number") return NUMBER;
  if (typeof value === "boolean") return BOOLEAN;
  if (value === undefined || value === null) return value === null ? { kind: "null" } : UNDEFINED;
  if (typeof value !== "object" || depth > DEEPEST || types.isProxy(value)) return UNKNOWN;
  const each = (item: unknown): Type => typeAt(item, depth + 1);
  const some = (items: Iterable<unknown>): Type => {
    const sampled: Type[] = [];
    for (const item of items) if (sampled.push(each(item)) === MOST_SAMPLED || visits < 0) break;
    return joinAll(sampled);
  };
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Array.prototype && Array.isArray(value)) {
    const isShort = value.length <= LONGEST_TUPLE && visits > 0;
    if (value.length > LONGEST_TUPLE || isPlainArray(value))
      return isShort ? { kind: "tuple", items: value.map(each) } : listOf(some(value));
    return Object.hasOwn(value, "input") ? listOf(some(value)) : UNKNOWN;
  }
  if (prototype === Map.prototype && types.isMap(value)) return { kind: "map", item: some(value.values()) };
  if (prototype === Set.prototype && types.isSet(value)) return { kind: "set", item: some(value) };
  if (prototype === Date.prototype && types.isDate(value)) return { kind: "date" };
  if (NUMERIC_ARRAYS.has(prototype) && types.isTypedArray(value)) return { kind: "typed", prototype };
  if (!isOwnClass(prototype) || visits < -MOST_VISITS) return UNKNOWN;
  const keys = Reflect.ownKeys(value);
  const fields = keys
    .slice(0, MOST_FIELDS)
    .map((key) => Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor);
  if (!fields.every((descriptor, i) => isField([keys[i], descriptor])) || !anatomyOf(value).isSimple) return UNKNOWN;
  const values = fields.map((descriptor) => descriptor.value);
  if (keys.length > MOST_FIELDS)
    return prototype === Object.prototype ? { kind: "dictionary", item: some(values) } : UNKNOWN;
  return { kind: "object", prototype, keys: keys as string[], items: values.map(each) };
}

const NUMERIC_ARRAYS = new Set<unknown>(
  [Float64Array, Float32Array, Int32Array, Uint32Array, Int16Array, Uint16Array, Int8Array, Uint8Array].map(
    ({ prototype }) => prototype,
  ),
);

/** Whether it is `Object`'s prototype, or that of a class of the user's which extends only such classes. */
export function isOwnClass(prototype: object | null): prototype is object {
  if (prototype === Object.prototype) return true;
  if (prototype === null || types.isProxy(prototype)) return false;
  const type = Object.getOwnPropertyDescriptor(prototype, "constructor")?.value;
  return (
    type?.prototype === prototype && instanceOf(type) !== undefined && isOwnClass(Object.getPrototypeOf(prototype))
  );
}

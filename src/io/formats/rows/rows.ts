import { generated, listOf } from "../../../values/encoding/generated.js";
import { isIndex } from "../../../values/properties.js";

export type Row = Record<string, unknown>;

/** Makes objects with these keys from values in the same order. An object literal is several times faster than a loop. */
export function rowMaker(names: readonly string[]): (values: readonly unknown[]) => Row {
  // Written plainly, `__proto__` would set the prototype.
  const keys = names.map((name) => (name === "__proto__" ? '["__proto__"]' : JSON.stringify(name)));
  return generated(
    `row {${keys}}`,
    "values",
    () => `return { ${listOf(keys.length, (i) => `${keys[i]}: values[${i}]`)} };`,
  );
}

/** As an object lists them, with those that are indexes first. */
export const inKeyOrder = (names: readonly string[]): string[] =>
  Object.keys(Object.fromEntries(names.map((name) => [name, null])));

/** For a value that many rows have, so that a change to one row shows in no other. */
export function unshared(value: unknown): unknown {
  return value instanceof Date ? new Date(value) : value instanceof Uint8Array ? Buffer.from(value) : value;
}

/** An integer as a number when it is safe. */
export function narrowInteger(value: bigint): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

/** An object whose properties are its content, as those of a date, a collection or bytes are not. */
export function isRow(value: unknown): value is Row {
  if (typeof value !== "object" || value === null || Array.isArray(value) || ArrayBuffer.isView(value)) return false;
  return !(value instanceof Date || value instanceof Map || value instanceof Set || value instanceof ArrayBuffer);
}

/** For `for...in`, the quickest walk over a row. There V8 answers this for free, and `Object.hasOwn` by a lookup. */
export function isOwn(row: Row, key: string): boolean {
  // biome-ignore lint/suspicious/noPrototypeBuiltins: see above
  return Object.prototype.hasOwnProperty.call(row, key);
}

/** A class's getters count, but not what every object inherits. */
export function propertyOf(row: Row, name: string): unknown {
  return name in Object.prototype && !Object.hasOwn(row, name) ? undefined : row[name];
}

/** Whether an object may list these keys in another order than they were written in. It puts integers first. */
export function mayBeReordered(names: readonly string[]): boolean {
  return names.length > 1 && names.some(isIndex) && !names.every((name, i) => name === String(i));
}

// What of an object counts for equality and hashing, where that is not its ordinary fields.
import { type Anatomy, anatomyOf, type ClassKind, classKinds } from "./anatomy.js";
import { type Key, scrutiny } from "./properties.js";

const kinds = new WeakMap<Anatomy, ClassKind>();
const NONE: Key[] = [];

function kindOf(anatomy: Anatomy): ClassKind {
  if (!anatomy.userClass) return "own";
  let kind = kinds.get(anatomy);
  if (!kind) {
    kind = classKinds.of(anatomy.userClass === Object ? (anatomy.prototype as object) : anatomy.userClass);
    kinds.set(anatomy, kind);
  }
  return kind;
}

const isInternal = (field: unknown): boolean =>
  typeof field === "object" && field !== null && kindOf(anatomyOf(field)) === "internal";

/**
 * A package's value that holds the package's own machinery, such as a date with its locale, fills caches as it is
 * used. Two equal ones then differ in their fields, so such a value counts as what its `toJSON` gives.
 */
export function countsAsJson(value: object, anatomy: Anatomy): value is { toJSON(): unknown } {
  if (kindOf(anatomy) === "own" || anatomy.builtin || typeof (value as { toJSON?: unknown }).toJSON !== "function")
    return false;
  return Object.values(value).some(isInternal);
}

/** The enumerable symbol keys. In an object without string keys, the hidden ones too: it has nothing else. */
export function furtherKeys(value: object, anatomy: Anatomy, keys: readonly string[]): Key[] {
  if (!scrutiny.isOn || anatomy.builtin) return NONE;
  if (keys.length === 0) return Reflect.ownKeys(value);
  const symbols = Object.getOwnPropertySymbols(value);
  return symbols.length === 0 ? NONE : symbols.filter((key) => Object.prototype.propertyIsEnumerable.call(value, key));
}

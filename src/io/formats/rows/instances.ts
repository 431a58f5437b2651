// What a file of rows holds of a class's instance.

import { anatomyOf, classKinds } from "../../../values/anatomy.js";
import { countsAsJson, furtherKeys } from "../../../values/essence.js";
import { isPlainObject } from "../../../values/properties.js";
import { isRow, propertyOf, type Row } from "./rows.js";

const inheritedCounts = new WeakMap<object, number>();

const isData = (value: unknown): boolean => value !== undefined && typeof value !== "function";

function hasData(holder: object, key: string): boolean {
  try {
    return isData(Reflect.get(holder, key));
  } catch {
    return false;
  }
}

/** The inherited values, and the getters that a copy of the properties cannot answer, as when they ask a `WeakMap`. */
function countInherited(instance: object, prototype: object): number {
  const copy = Object.create(prototype, Object.getOwnPropertyDescriptors(instance));
  let count = 0;
  for (let link = prototype; link && link !== Object.prototype; link = Object.getPrototypeOf(link)) {
    // The values on a class's prototype are constants, but those behind `Object.create` are data.
    const isClass = Object.hasOwn(link, "constructor");
    for (const [key, { get, enumerable, value }] of Object.entries(Object.getOwnPropertyDescriptors(link))) {
      if (Object.hasOwn(instance, key)) continue;
      if (get ? !hasData(copy, key) && hasData(instance, key) : !isClass && enumerable && isData(value)) count++;
    }
  }
  return count;
}

/** How many values an instance holds that its enumerable properties do not show. One may stand for several. */
export function hiddenCount(instance: object): number {
  const anatomy = anatomyOf(instance);
  const { prototype } = anatomy;
  if (prototype === null || prototype === Object.prototype) return 0;
  if (anatomy.builtin || classKinds.hidesState(instance)) return 1;
  if (!anatomy.isSimple) return anatomy.privates(instance).filter(isData).length;
  const keys = Object.keys(instance);
  const inherited = inheritedCounts.get(prototype) ?? countInherited(instance, prototype);
  inheritedCounts.set(prototype, inherited);
  const count = inherited + furtherKeys(instance, anatomy, keys).length;
  // Methods with no property to work on, as those of a `WeakMap` or an iterator, work on something else.
  return count === 0 && keys.length === 0 && Reflect.ownKeys(prototype).length > 1 ? 1 : count;
}

/** What `toJSON` gives, or nothing. A format that does not promise to call it must not fail by it. */
export function jsonFormOf(instance: Row): unknown {
  try {
    return typeof instance.toJSON === "function" ? instance.toJSON() : undefined;
  } catch {
    return undefined;
  }
}

/**
 * The value itself, unless it is an instance whose properties fall short. Then `toJSON` stands in, if it leaves none
 * of them out.
 */
export function contentOf(value: unknown): unknown {
  if (isPlainObject(value) || !isRow(value) || typeof (value as Row).toJSON !== "function") return value;
  const instance: Row = value;
  const isMachinery: boolean = countsAsJson(instance, anatomyOf(instance));
  const json = isMachinery || hiddenCount(instance) > 0 ? jsonFormOf(instance) : undefined;
  if (json === undefined || json === instance) return instance;
  const own = isMachinery ? [] : Object.keys(instance);
  if (!isRow(json)) return own.length === 0 ? json : instance;
  if (!own.every((key) => Object.hasOwn(json, key))) return instance;
  return Object.fromEntries(
    [...own, ...Object.keys(json)].map((key) => {
      const property = propertyOf(instance, key);
      return [key, isData(property) ? property : json[key]];
    }),
  );
}

// Describes one of the user's functions or classes, apart from its captures.
import { types } from "node:util";
import { type Origin, Stamp } from "../loader/origin.js";
import type { AnyFunction } from "../values/encoding/format.js";
import { ownValue, type Property } from "../values/properties.js";
import type { Entry, FunctionEntry, Properties, Slot } from "./bundle.js";
import { cannotTravel, type Trail } from "./trail.js";
import { uidOf } from "./uids.js";

/** Packs the parts of the value that is being described. */
export interface Parts {
  child(value: unknown, key?: PropertyKey): Slot;
  properties(holder: object, properties: readonly Property[]): Properties;
}

const FUNCTION_OWN = new Set<PropertyKey>(["length", "name", "prototype", "arguments", "caller"]);

export function isPrototype(value: object): boolean {
  return (ownValue(value, "constructor") as AnyFunction | undefined)?.prototype === value;
}

export function describeFunction(target: AnyFunction, origin: Origin, trail: Trail, parts: Parts): Entry {
  const uid = uidOf(target);
  const { child } = parts;
  if (origin.kind === "bound")
    return { kind: "bound", uid, target: child(origin.target), args: origin.args.map((arg, i) => child(arg, i)) };
  if (origin.kind === "member") return { ...origin, uid, owner: child(origin.owner), key: child(origin.key) };
  const unit = origin.file.info.units[origin.unit];
  if (unit.obstacle)
    throw cannotTravel(
      trail,
      `a function that uses ${unit.obstacle}`,
      "move that part into a method of a named class, and call it",
    );
  const isClass = unit.kind === "class";
  const prototype = target.prototype as object | undefined;
  const ownsPrototype = prototype !== undefined && isPrototype(prototype) && prototype.constructor === target;
  const wasReplaced = prototype !== undefined && !ownsPrototype && !types.isGeneratorFunction(target);
  const added = (holder: object, isBuiltIn: (key: PropertyKey) => boolean): Properties =>
    parts.properties(
      holder,
      Reflect.ownKeys(holder)
        .filter((key) => !isBuiltIn(key) && !isDeclaredMember(target, holder, key))
        .map((key) => [key, Object.getOwnPropertyDescriptor(holder, key) as PropertyDescriptor]),
    );
  const parent = ownsPrototype ? Object.getPrototypeOf(isClass ? target : prototype) : undefined;
  const entry: FunctionEntry = {
    kind: "function",
    uid,
    code: -1,
    captures: [],
    url: origin.file.url,
    isClass,
    parent: parent === Function.prototype || parent === Object.prototype ? undefined : child(parent),
    properties: added(
      target,
      (key) => FUNCTION_OWN.has(key) && !isAssigned(target, key) && !(wasReplaced && key === "prototype"),
    ),
    prototypeProperties: ownsPrototype ? added(prototype, (key) => key === "constructor") : undefined,
    privates: unit.privates,
    staticPrivates: origin.statics?.read(target).map((value, i) => child(value, i)),
  };
  return entry;
}

/** A static field may be called `name` or `length`. */
function isAssigned(target: AnyFunction, key: PropertyKey): boolean {
  return Object.prototype.propertyIsEnumerable.call(target, key);
}

/** Whether the class's own text defines this property, so that the worker's copy has it already. */
function isDeclaredMember(owner: AnyFunction, holder: object, key: PropertyKey): boolean {
  const { value, get, set } = Object.getOwnPropertyDescriptor(holder, key) as PropertyDescriptor;
  const member = value ?? get ?? set;
  const origin = typeof member === "function" ? Stamp.originOf(member) : undefined;
  return origin?.kind === "member" && origin.owner === owner && origin.key === key;
}

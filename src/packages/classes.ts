// Whether the instances of a class that is not the user's can be copied property by property.
import { anatomyOfPrototype, classKinds } from "../values/anatomy.js";
import { TEXT_READERS } from "../values/builtins.js";
import type { AnyFunction, Named } from "../values/encoding/format.js";
import { isObject, ownValue } from "../values/properties.js";
import { type ExternalName, externalNameOf, isPlatform, LIBRARY } from "./externals.js";
import { searchedNameOf } from "./search.js";
import { slotsOf } from "./slots.js";

/** Says whether a class or a prototype can travel in some way of the caller's. */
export type Travels = (type: object) => boolean;

const PRIVATE_FIELDS = /\bthis\.#[\w$]/;
/** How compilers write private fields for older engines. */
const LOWERED_PRIVATE_FIELDS = /([pP]rivateField|__private)\w*\)?\(this\b/;

const textOf = (type: object): string => Function.prototype.toString.call(type);

const isNativeCode = (value: unknown): boolean =>
  typeof value === "function" && /\[native code\]\s*\}$/.test(textOf(value));

export function withArticle(name: string): string {
  return `${/^[AEIOaeio]|^U[a-z]/.test(name) ? "an" : "a"} ${name || "native object"}`;
}

function* linksOf(prototype: object): Iterable<object> {
  const { builtin, reader } = anatomyOfPrototype(prototype);
  const end = reader ? undefined : builtin?.prototype;
  for (let link = prototype; link && link !== Object.prototype && link !== end; link = Object.getPrototypeOf(link))
    yield link;
}

/** Why the objects of this prototype cannot be copied, if they cannot. */
export function whyNotCopyable(prototype: object, travels: Travels, looksFurther: boolean): string | undefined {
  const nameOf = (named: Named): ExternalName | undefined =>
    externalNameOf(named) ?? (looksFurther ? searchedNameOf(named) : undefined);
  const isText = anatomyOfPrototype(prototype).reader !== undefined;
  let isInherited = false;
  for (const link of linksOf(prototype)) {
    const type = ownValue(link, "constructor");
    if (typeof type !== "function") {
      if (isNativeCode(ownValue(link, "next"))) return "an iterator";
      continue;
    }
    if (externalNameOf(type)?.[0] === LIBRARY) break;
    if (travels(type)) continue;
    const [module] = externalNameOf(type) ?? (isInherited ? [] : (nameOf(type) ?? []));
    const isNative = isNodesClass(type) || (module === undefined ? !isInherited : isPlatform(module));
    if (isNative ? type.name !== "EventEmitter" : !isText && PRIVATE_FIELDS.test(textOf(type)))
      return withArticle((prototype.constructor ?? type).name);
    // What a package's class extends comes with it, and needs no name.
    isInherited = true;
  }
  return undefined;
}

/** A stream, or anything else that is built on a part of Node which the job did not import itself. */
function isNodesClass(type: AnyFunction): boolean {
  return isNativeCode(type) || type === process.getBuiltinModule("node:stream") || type.name === "EventTarget";
}

const hiders = new WeakMap<object, boolean>();

/** Whether a package's instance keeps state where no property shows it, such as in a `WeakMap`. */
export function hidesState(instance: object): boolean {
  const prototype = Object.getPrototypeOf(instance);
  if (prototype === null || prototype === Object.prototype) return false;
  if (!hiders.has(prototype)) hiders.set(prototype, findsHiddenState(instance, prototype));
  return hiders.get(prototype) as boolean;
}

function findsHiddenState(instance: object, prototype: object): boolean {
  const links: object[] = [];
  for (let link = prototype; link && link !== Object.prototype; link = Object.getPrototypeOf(link)) {
    const type = ownValue(link, "constructor") as AnyFunction | undefined;
    const kind = classKinds.of(type ?? link);
    if (kind === "platform" && type?.name !== "EventEmitter") return false;
    if (kind === "own" || kind === "platform") continue;
    if (typeof type === "function" && [PRIVATE_FIELDS, LOWERED_PRIVATE_FIELDS].some((form) => form.test(textOf(type))))
      return true;
    links.push(link);
  }
  if (Object.keys(instance).length > 1) return false;
  // With so little to show, its getters and its text have to come from somewhere else.
  const shell = Object.create(prototype, Object.getOwnPropertyDescriptors(instance));
  return links.some((link) =>
    Object.entries(Object.getOwnPropertyDescriptors(link)).some(([key, { get, value }]) => {
      const question = get ?? (/^(toJSON|toString|valueOf)$/.test(key) ? value : undefined);
      return typeof question === "function" && !answers(question, shell) && answers(question, instance);
    }),
  );
}

function answers(question: AnyFunction, receiver: object): boolean {
  try {
    return Reflect.apply(question, receiver, []) !== undefined;
  } catch {
    return false;
  }
}

/** The static method that makes an instance again from what its `toJSON` gives, as with Temporal's dates. */
export function textReaderOf(instance: object): string | undefined {
  const { constructor: type, toJSON } = instance as { constructor: AnyFunction; toJSON?: unknown };
  if (typeof toJSON !== "function" || !hidesState(instance)) return undefined;
  return TEXT_READERS.find((reader) => {
    try {
      const text = toJSON.call(instance);
      const again = typeof text === "string" && Reflect.get(type, reader)?.call(type, text);
      return again instanceof type && toJSON.call(again) === text;
    } catch {
      return false;
    }
  });
}

const OUTSIDE = [
  ["node:net", "Socket", "Server"],
  ["node:fs", "ReadStream", "WriteStream"],
  ["node:child_process", "ChildProcess"],
  ["node:worker_threads", "Worker", "MessagePort"],
  ["node:dgram", "Socket"],
];
const MOST_SEARCHED = 20_000;

/** The path to a socket, a file or a process that a value holds. Each task would get one more of them. */
export function findOutsider(root: object): [path: string[], name: string] | undefined {
  const types: AnyFunction[] = OUTSIDE.flatMap(([module, ...names]) =>
    names.map((name) => Reflect.get(process.getBuiltinModule(module) as object, name)),
  );
  const paths = new Map<object, string[]>([[root, []]]);
  for (const [value, path] of paths) {
    if (paths.size > MOST_SEARCHED) break;
    if (types.some((type) => Object.prototype.isPrototypeOf.call(type.prototype, value)))
      return [path, value.constructor.name];
    for (const [slot, part] of slotsOf(value))
      if (isObject(part) && !paths.has(part) && !externalNameOf(part)) paths.set(part, [...path, slot]);
  }
  return undefined;
}

// The places in which a package's object keeps other values, each under a string, so that a path of them can travel.
import { types } from "node:util";
import { isObject } from "../values/properties.js";
import { scopesOf } from "./scopes.js";

/** Starts the name of a slot that is no property. */
const MARK = "\0";
export const PROTOTYPE = `${MARK}prototype`;
const TIME = `${MARK}time`;
const BYTES = `${MARK}bytes`;
const SIZE = `${MARK}size`;
const ENTRY = `${MARK}entry `;
const SYMBOL = `${MARK}symbol `;
const SCOPE = `${MARK}scope `;
/** Followed by a dotted path from the global object, to what importing a module put there. */
export const ADDED_GLOBAL = `${MARK}global `;

const MOST_ITEMS = 5000;
/** How compilers write `export { x } from`. It is safe to run. */
const FORWARDING_GETTER = /^[^{=]*(\{\s*return|=>)\s*(?!this)(__importDefault\(\w+\))?[\w$.[\]]+;?\s*}?$/;

/** Whether `slotsOf` leaves out the items, which are too many. */
export function isLong(value: object): boolean {
  if (ArrayBuffer.isView(value)) return value.byteLength > 8 * MOST_ITEMS;
  return (Array.isArray(value) ? value.length : types.isMap(value) ? sizeOf(value) : 0) > MOST_ITEMS;
}

const sizeOf = (value: object): number => Reflect.get((types.isMap(value) ? Map : Set).prototype, "size", value);
const bytesOf = (view: ArrayBufferView): Buffer => Buffer.from(view.buffer, view.byteOffset, view.byteLength);

/** What an object shows without any of its code being run. */
export function slotsOf(value: object): Map<string, unknown> {
  const slots = new Map<string, unknown>();
  if (types.isProxy(value)) return slots;
  if (isLong(value)) return slots.set(SIZE, types.isMap(value) ? sizeOf(value) : Reflect.get(value, "length"));
  if (ArrayBuffer.isView(value)) return slots.set(BYTES, bytesOf(value).toString("latin1"));
  const isExports = Object.hasOwn(value, "__esModule");
  const isFunction = typeof value === "function";
  for (const key of Object.getOwnPropertyNames(value)) {
    // To read these V8 walks the stack.
    if (isFunction && (key === "caller" || key === "arguments")) continue;
    try {
      const descriptor = Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor;
      if ("value" in descriptor) slots.set(key, descriptor.value);
      else if (isExports && FORWARDING_GETTER.test(String(descriptor.get))) slots.set(key, Reflect.get(value, key));
    } catch {
      // An export that an import cycle has not set yet.
    }
  }
  if (types.isDate(value)) slots.set(TIME, Date.prototype.getTime.call(value));
  if (types.isSet(value)) slots.set(SIZE, sizeOf(value));
  if (!types.isMap(value)) return slots;
  Map.prototype.forEach.call(value, (item, key) => {
    if (typeof key === "string" || Number.isFinite(key)) slots.set(ENTRY + JSON.stringify(key), item);
    else slots.set(SIZE, sizeOf(value));
  });
  return slots;
}

/** The symbols that an object has as keys, as if they were its values. */
export function symbolSlotsOf(value: object): [string, symbol][] {
  const symbols = types.isProxy(value) ? [] : Object.getOwnPropertySymbols(value);
  return symbols.map((symbol, i) => [`${SYMBOL}${i}`, symbol]);
}

/** The variables that a function closes over, in its innermost `count` scopes. */
export function variablesOf(target: object, count = Infinity): Map<string, unknown> {
  const variables = new Map<string, unknown>();
  for (const [depth, scope] of scopesOf(target).slice(0, count).entries()) {
    for (const [name, value] of slotsOf(scope)) variables.set(`${SCOPE}${depth} ${name}`, value);
  }
  return variables;
}

export const isVariable = (slot: string): boolean => slot.startsWith(SCOPE);

export function readSlot(holder: unknown, slot: string): unknown {
  if (!isObject(holder)) return undefined;
  if (!slot.startsWith(MARK)) return Reflect.get(holder, slot);
  if (slot === PROTOTYPE) return Object.getPrototypeOf(holder);
  if (slot.startsWith(ADDED_GLOBAL)) return slot.slice(ADDED_GLOBAL.length).split(".").reduce(readSlot, globalThis);
  if (slot.startsWith(SYMBOL)) return new Map(symbolSlotsOf(holder)).get(slot);
  return (isVariable(slot) ? variablesOf(holder) : slotsOf(holder)).get(slot);
}

/** What would put a value in a slot. Nothing if the slot cannot be written from outside. */
export function slotWriter(holder: object, slot: string): ((value: unknown) => void) | undefined {
  if (slot === TIME) return (time) => Date.prototype.setTime.call(holder, time as number);
  if (slot === BYTES) return (text) => bytesOf(holder as ArrayBufferView).write(text as string, "latin1");
  if (slot.startsWith(ENTRY))
    return (value) => Map.prototype.set.call(holder, JSON.parse(slot.slice(ENTRY.length)), value);
  if (slot.startsWith(MARK) || types.isModuleNamespaceObject(holder)) return undefined;
  const own = Object.getOwnPropertyDescriptor(holder, slot);
  if (own ? !own.writable : !Object.isExtensible(holder)) return undefined;
  const traits = own ?? { writable: true, enumerable: true, configurable: true };
  return (value) => Object.defineProperty(holder, slot, { ...traits, value });
}

/** A path as a message shows it. */
export function describePath(path: readonly string[]): string {
  const words = path.map((slot) => (slot.startsWith(MARK) ? slot.slice(slot.lastIndexOf(" ") + 1) : slot));
  return words.join(".").replaceAll(MARK, "");
}

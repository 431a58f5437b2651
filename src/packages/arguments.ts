// The arguments of a step as they were at the call, since the job may change them afterwards.
import { types } from "node:util";
import { isObject } from "../values/properties.js";
import { isLong, readSlot, slotsOf, slotWriter } from "./slots.js";

/** Past this many values, the rest are taken to stay as they are. */
const MOST_NOTED = 2000;

/** Puts a later value in an argument. The path starts with the argument's position. */
export type Amendment = [path: string[], value: unknown];

function isContainer(value: unknown): value is object {
  if (typeof value !== "object" || value === null || types.isProxy(value)) return false;
  const prototype = Object.getPrototypeOf(value);
  return [Object.prototype, Array.prototype, Date.prototype, Map.prototype, null].includes(prototype);
}

function emptyLike(container: object): object {
  if (Array.isArray(container)) return [];
  if (container instanceof Date) return new Date(0);
  return container instanceof Map ? new Map(container) : Object.create(Object.getPrototypeOf(container));
}

export class Arguments {
  /** About how many values it keeps alive. */
  weight = 1;
  isLarge = false;
  #before: Map<object, Map<string, unknown>> | undefined;

  constructor(
    readonly values: readonly unknown[],
    isForeign: (value: object) => boolean,
  ) {
    const queue = [...values];
    for (const value of queue) {
      this.weight += typeof value === "string" ? 1 + (value.length >> 6) : 1;
      if (ArrayBuffer.isView(value)) this.weight += value.byteLength >> 6;
      if (!isContainer(value) || this.#before?.has(value) || isForeign(value)) continue;
      this.isLarge ||= isLong(value) || queue.length > MOST_NOTED;
      if (this.isLarge) break;
      const slots = slotsOf(value);
      this.#before ??= new Map();
      this.#before.set(value, slots);
      for (const item of slots.values()) queue.push(item);
    }
    this.isLarge ||= this.weight > 2 * MOST_NOTED;
    if (this.isLarge) this.weight += 25 * MOST_NOTED;
  }

  /**
   * The arguments as they were, and what makes them as they are. Nobody knows whether the package copied one or kept
   * it, and a worker that calls with the first and then applies the second is right either way.
   */
  history(): { values: readonly unknown[]; amendments: Amendment[] } {
    const before = this.#before ?? new Map<object, Map<string, unknown>>();
    const changes = new Map<object, [string, unknown][]>();
    for (const [holder, slots] of before) {
      const now = slotsOf(holder);
      const changed = [...new Set([...slots.keys(), ...now.keys()])]
        .filter((slot) => !Object.is(slots.get(slot), now.get(slot)))
        .map((slot): [string, unknown] => [slot, now.get(slot)]);
      if (changed.length > 0) changes.set(holder, changed);
    }
    if (changes.size === 0) return { values: this.values, amendments: [] };
    const copies = new Map(Array.from(before.keys(), (holder) => [holder, emptyLike(holder)]));
    const asItWas = (value: unknown): unknown => (isObject(value) && copies.get(value)) || value;
    for (const [holder, copy] of copies) {
      if (copy instanceof Map) for (const key of copy.keys()) if (typeof key === "string") copy.delete(key);
      for (const key of Reflect.ownKeys(holder)) {
        const descriptor = Object.getOwnPropertyDescriptor(holder, key) as PropertyDescriptor;
        if (typeof key === "symbol" || !("value" in descriptor)) Object.defineProperty(copy, key, descriptor);
      }
      for (const [slot, value] of before.get(holder) ?? []) slotWriter(copy, slot)?.(asItWas(value));
    }
    const paths = new Map<unknown, string[]>(this.values.map((value, i) => [value, [String(i)]]));
    for (const [holder, path] of paths) {
      for (const [slot, value] of before.get(holder as object) ?? [])
        if (before.has(value as object) && !paths.has(value)) paths.set(value, [...path, slot]);
    }
    const amendments = [...changes].flatMap(([holder, changed]) =>
      changed.map(([slot, value]): Amendment => [[...(paths.get(holder) as string[]), slot], value]),
    );
    return { values: this.values.map(asItWas), amendments };
  }
}

/** Applies amendments to a worker's arguments. Gives what undoes them. */
export function amend(args: unknown[], amendments: readonly Amendment[]): () => void {
  const targets = amendments.map(([path, value]) => {
    const holder = path.slice(0, -1).reduce(readSlot, args);
    const slot = path[path.length - 1];
    return { write: isObject(holder) ? slotWriter(holder, slot) : undefined, value, before: readSlot(holder, slot) };
  });
  for (const { write, value } of targets) write?.(value);
  return () => {
    for (const { write, before } of targets) write?.(before);
  };
}

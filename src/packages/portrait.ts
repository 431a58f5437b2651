// What the driver's object shows, to check a worker's against it.
import { types } from "node:util";
import { anatomyOf } from "../values/anatomy.js";
import { isField, isObject } from "../values/properties.js";
import { hidesState } from "./classes.js";
import { type ExternalName, externalNameOf, isImported, isPackage, resolveExternal } from "./externals.js";
import { asWord } from "./globals.js";
import { describePath, isVariable, slotsOf, slotWriter, variablesOf } from "./slots.js";

type Primitive = string | number | boolean | bigint | null | undefined;

/** An object, as far as it was looked into. Plain data. */
export interface Sketch {
  readonly kind: string;
  readonly name?: ExternalName;
  /** Set on an instance that is nothing but its properties. */
  readonly prototype?: ExternalName;
  slots?: Map<string, Sketch | Primitive>;
  /** How many of a function's scopes are among its slots. */
  scopes?: number;
}

export interface Manner {
  readonly isOwn: (value: object) => boolean;
  /** How many scopes of each function to look into. */
  readonly scopes: number;
  /** Whether functions are told apart. Code that a package generates differs from one time to the next. */
  readonly comparesCode?: boolean;
  /** The one module whose named values are looked into. */
  readonly home?: string;
}

export interface Difference {
  readonly path: string;
  /** Set if the driver's side is plain data, and there is a place for it. */
  readonly repair?: () => void;
  /** Whether the worker has nothing there, as with a cache that it has not filled yet. */
  readonly isLack: boolean;
  readonly isInClosure: boolean;
}

const MOST_SLOTS = 10_000;
const MOST_CLOSURES = 40;
const DEEPEST = 12;
/** These differ between threads, and mean nothing. */
const PASSING = /^(_readableState|_writableState|stack|domain)$/;
const OF_EVERY_FUNCTION = /^(name|length|prototype)$/;
const OF_EVERY_MODULE = / (module|require|__dirname|__filename|exports)$/;
const BLANKS = new Map<object | null, [kind: string, make: () => object]>([
  [Object.prototype, ["{}", () => ({})]],
  [null, ["bare", () => Object.create(null)]],
  [Array.prototype, ["[]", () => []]],
  [Map.prototype, ["new Map", () => new Map()]],
  [Date.prototype, ["new Date", () => new Date(0)]],
]);
const MAKERS = new Map(BLANKS.values());

const textOf = (target: object): string => Function.prototype.toString.call(target);

function kindOf(value: unknown): string {
  if (typeof value !== "object" || value === null) return typeof value;
  if (types.isProxy(value)) return "proxy";
  const prototype = Object.getPrototypeOf(value);
  return BLANKS.get(prototype)?.[0] ?? "instance";
}

function plainPrototypeOf(instance: object): ExternalName | undefined {
  const name = externalNameOf(Object.getPrototypeOf(instance));
  if (!name || !isPackage(name[0]) || !anatomyOf(instance).isSimple || hidesState(instance)) return undefined;
  return anatomyOf(instance).properties(instance).every(isField) ? name : undefined;
}

function blankOf({ kind, prototype }: Sketch): object | undefined {
  const inherited = prototype && resolveExternal(prototype);
  return isObject(inherited) ? Object.create(inherited) : MAKERS.get(kind)?.();
}

function partsOf(value: object, scopes: number): Map<string, unknown> {
  const parts = slotsOf(value);
  const text = typeof value === "function" && scopes > 0 ? textOf(value) : undefined;
  for (const [slot, variable] of text ? variablesOf(value, scopes) : []) {
    if (!OF_EVERY_MODULE.test(slot) && asWord(describePath([slot])).test(text as string)) parts.set(slot, variable);
  }
  for (const slot of parts.keys())
    if (PASSING.test(slot) || (typeof value === "function" && OF_EVERY_FUNCTION.test(slot))) parts.delete(slot);
  return parts;
}

/** `only` limits it to some slots of the root. */
export function portray(root: object, manner: Manner, only?: Iterable<[string, unknown]>): Sketch {
  const portrait: Sketch = { kind: kindOf(root) };
  const seen = new Set([root]);
  const queue: [value: object, sketch: Sketch, depth: number][] = [[root, portrait, 0]];
  let [slotsLeft, closuresLeft] = [MOST_SLOTS, MOST_CLOSURES];
  const sketchOf = (value: unknown, depth: number, isInScope: boolean): Sketch | Primitive => {
    if (!isObject(value)) return typeof value === "symbol" ? { kind: "symbol" } : (value as Primitive);
    const isCode = typeof value === "function" && !manner.isOwn(value);
    const kind = isCode && manner.comparesCode ? `function ${textOf(value).length}` : kindOf(value);
    const name = externalNameOf(value);
    const sketch: Sketch = { kind, name, prototype: kind === "instance" ? plainPrototypeOf(value) : undefined };
    const isWithin = !name || (manner.home ? name[0] === manner.home : isCode && isInScope && isPackage(name[0]));
    const isOpen = isWithin && (isCode || typeof value === "object");
    if (isOpen && !seen.has(value) && depth < DEEPEST) queue.push([value, sketch, depth]);
    seen.add(value);
    return sketch;
  };
  for (const [value, sketch, depth] of queue) {
    if (slotsLeft <= 0) break;
    const isPartial = value === root && only !== undefined;
    if (typeof value === "function" && !isPartial && manner.scopes > 0 && closuresLeft-- > 0)
      sketch.scopes = manner.scopes;
    const parts = isPartial ? [...only] : [...partsOf(value, sketch.scopes ?? 0)];
    slotsLeft -= parts.length;
    sketch.slots = new Map(parts.map(([slot, part]) => [slot, sketchOf(part, depth + 1, isVariable(slot))]));
  }
  return portrait;
}

const isSketch = (part: Sketch | Primitive): part is Sketch => typeof part === "object" && part !== null;

function isBuildable(part: Sketch | Primitive): boolean {
  if (!isSketch(part)) return true;
  if (part.name) return isImported(part.name[0]);
  const blank = blankOf(part);
  if (!blank || !part.slots) return false;
  return [...part.slots].every(([slot, inner]) => slotWriter(blank, slot) !== undefined && isBuildable(inner));
}

function build(part: Sketch | Primitive): unknown {
  if (!isSketch(part)) return part;
  if (part.name) return resolveExternal(part.name);
  const value = blankOf(part) as object;
  for (const [slot, inner] of part.slots ?? []) slotWriter(value, slot)?.(build(inner));
  return value;
}

function matches(part: Sketch | Primitive, value: unknown): boolean {
  if (!isSketch(part)) return Object.is(part, value);
  if (part.name) return !isImported(part.name[0]) || resolveExternal(part.name) === value;
  return (
    part.kind === kindOf(value) || (typeof value === "function" && part.kind === `function ${textOf(value).length}`)
  );
}

/** Such a getter makes its value at the first use, and puts that in its own place. */
function hasGetter(holder: object, key: string): boolean {
  for (let link = holder; link && !types.isProxy(link); link = Object.getPrototypeOf(link))
    if (Object.hasOwn(link, key)) return Object.getOwnPropertyDescriptor(link, key)?.get !== undefined;
  return false;
}

/** Where a worker's object is not as the portrait has it. What only the worker's has counts only in a closure's map. */
export function differences(portrait: Sketch, root: object): Difference[] {
  const found: Difference[] = [];
  const queue: [Sketch, object, string[]][] = [[portrait, root, []]];
  for (const [{ slots, scopes = 0 }, holder, path] of queue) {
    const parts = slots && partsOf(holder, scopes);
    // A registry that the driver has emptied, or filled under other keys.
    if (parts && types.isMap(holder) && path.some(isVariable) && [...parts.keys()].some((slot) => !slots.has(slot)))
      found.push({ path: describePath(path), isLack: false, isInClosure: true });
    for (const [slot, part] of slots ?? []) {
      const value = parts?.get(slot);
      if (matches(part, value)) {
        if (isSketch(part) && part.slots && isObject(value)) queue.push([part, value, [...path, slot]]);
        continue;
      }
      if (isSketch(part) && value === undefined && hasGetter(holder, slot)) continue;
      const write = isBuildable(part) ? slotWriter(holder, slot) : undefined;
      const repair = write && (() => write(build(part)));
      const whole = [...path, slot];
      const isLack = value === undefined || value === null;
      found.push({ path: describePath(whole), repair, isLack, isInClosure: whole.some(isVariable) });
    }
  }
  return found;
}

/** What an object with hidden state says of itself. */
export function surfaceOf(value: object): string {
  const answers: unknown[] = [];
  for (const key of ["toString", "toJSON", "resolvedOptions"]) {
    try {
      const answer = Reflect.get(value, key)?.call(value);
      answers.push(key === "resolvedOptions" || !isObject(answer) ? answer : undefined);
    } catch {
      answers.push(undefined);
    }
  }
  return JSON.stringify(answers, (_key, answer) => (typeof answer === "bigint" ? String(answer) : answer));
}

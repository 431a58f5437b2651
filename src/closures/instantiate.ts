import { isBuiltin } from "node:module";
import { setTimeout as pause } from "node:timers/promises";
import { GUARDS } from "../loader/guards.js";
import { installLoader } from "../loader/install.js";
import { type Evaluator, openPrivates } from "../loader/privates.js";
import { onBehalfOf } from "../loader/resolve.js";
import { addModule, moduleLocator } from "../packages/externals.js";
import { type PrivateFields, revival } from "../values/anatomy.js";
import type { AnyFunction } from "../values/encoding/format.js";
import { isObject, ownValue } from "../values/properties.js";
import type { FunctionEntry } from "./bundle.js";

/** A worker's copy of one of the user's functions. */
export interface Instance {
  readonly value: AnyFunction;
  readonly code: string;
  readonly setCaptures: (values: unknown[]) => void;
  readonly captures: () => Record<string, unknown>;
  readonly self: unknown;
  readonly parent: unknown;
  /** The job's own files that it imports. Its unpacker fills it. */
  readonly imports: Map<string, unknown>;
  readonly statics?: PrivateFields;
}

/** What must exist before the function can be made. */
export interface Surroundings {
  readonly self: unknown;
  readonly args: unknown;
  readonly owner: unknown;
  readonly parent: unknown;
  /** The captures that a class's computed keys may need. */
  readonly early: unknown[];
}

type Factory = (...args: unknown[]) => [make: () => AnyFunction, Instance["setCaptures"], Instance["captures"]];

const MOST_KEPT = 5000;
const DEBUGGER_MS = 300;
/** One compiled factory for each text, so that what V8 learns in one task serves the next. */
const factories = new Map<string, Factory>();
/**
 * A class stays the same class in every task, or each task's instances would be new shapes to V8. It is held weakly,
 * since it holds its last task's captures.
 */
const kept = new Map<number, WeakRef<AnyFunction>>();
const forgetter = new FinalizationRegistry<number>((uid) => kept.get(uid)?.deref() ?? kept.delete(uid));
const instances = new WeakMap<AnyFunction, Instance>();
const members = new WeakMap<AnyFunction, [own: PropertyDescriptorMap, statics: PropertyDescriptorMap]>();
const owners = new WeakMap<AnyFunction, AnyFunction>();
const evaluators = new WeakMap<object, Evaluator>();
// biome-ignore lint/security/noGlobalEval: the text is the user's own function
const evaluateGlobally: Evaluator = globalThis.eval;

function remember<K, V>(cache: Map<K, V>, key: K, value: V): V {
  if (cache.size >= MOST_KEPT) cache.delete(cache.keys().next().value as K);
  cache.set(key, value);
  return value;
}

async function importFrom(url: string, specifier: string, options?: ImportCallOptions): Promise<object> {
  await installLoader();
  const request = onBehalfOf(moduleLocator.locate(url), String(specifier));
  const namespace = await import(request, options);
  addModule(import.meta.resolve(request), namespace);
  return namespace;
}

export function instantiate(
  entry: FunctionEntry,
  code: string,
  { self, args, owner, parent, early }: Surroundings,
  /** Whether a package may hold on to it. */
  isLasting: boolean,
): Instance {
  const isKept = isLasting || entry.prototypeProperties !== undefined;
  const earlier = isKept ? instances.get(kept.get(entry.uid)?.deref() as AnyFunction) : undefined;
  if (earlier?.code === code && earlier.parent === parent) return earlier;
  const imports = new Map<string, unknown>();
  let statics: PrivateFields | undefined;
  const runtime = {
    revival,
    import: async (specifier: string, options?: ImportCallOptions) =>
      imports.get(specifier) ?? importFrom(entry.url, specifier, options),
    opened(type: AnyFunction, evaluate: Evaluator): void {
      evaluators.set(type, evaluate);
      statics = entry.privates && openPrivates(type, entry.privates, evaluate);
    },
  };
  const inOwner = owner ? evaluators.get(owner as object) : undefined;
  const factory =
    (inOwner?.(code) as Factory) ?? factories.get(code) ?? remember(factories, code, evaluateGlobally(code) as Factory);
  const [make, setCaptures, captures] = factory(() => runtime, GUARDS, parent, early);
  const value = make.apply(self, (args ?? []) as []);
  const instance = { value, code, setCaptures, captures, self, parent, imports, statics };
  instances.set(value, instance);
  return isKept ? keep(entry, instance) : instance;
}

/** Compiles code before it is needed, and pauses: a debugger places a script's breakpoints only after it has heard of it. */
export async function showToDebugger(texts: readonly string[]): Promise<void> {
  const fresh = texts.filter((code) => !factories.has(code));
  for (const code of fresh) {
    try {
      remember(factories, code, evaluateGlobally(code) as Factory);
    } catch {
      // It names a private member, and is compiled inside its class.
    }
  }
  if (fresh.some((code) => factories.has(code))) await pause(DEBUGGER_MS);
}

/** Nothing unless it is one of the user's functions or classes. */
export function instanceOf(value: object): Instance | undefined {
  return instances.get(value as AnyFunction);
}

function keep({ uid }: FunctionEntry, instance: Instance): Instance {
  const { value } = instance;
  members.set(value, [
    Object.getOwnPropertyDescriptors(value.prototype ?? {}),
    Object.getOwnPropertyDescriptors(value),
  ]);
  kept.set(uid, new WeakRef(value));
  forgetter.register(value, uid);
  return instance;
}

/** Takes from a kept function what earlier tasks did to it, apart from the keys that are about to be set anyway. */
export function restoreMembers(type: AnyFunction, isSet: (isStatic: boolean, key: PropertyKey) => boolean): void {
  for (const [i, declared] of (members.get(type) ?? []).entries()) {
    const holder = i === 1 ? type : type.prototype;
    if (!holder || (i === 0 && holder.constructor !== type)) continue;
    for (const key of new Set([...Reflect.ownKeys(holder), ...Reflect.ownKeys(declared)])) {
      if (isSet(i === 1, key)) continue;
      const [now, first] = [
        Object.getOwnPropertyDescriptor(holder, key),
        ownValue(declared, key) as PropertyDescriptor,
      ];
      if (!first) Reflect.deleteProperty(holder, key);
      else if (now?.value !== first.value || now?.get !== first.get) Reflect.defineProperty(holder, key, first);
    }
  }
}

/** What a callback has of `import.meta`. */
export function metaOf(fields: { url: string }): object {
  const resolve = (specifier: string): string => {
    if (isBuiltin(specifier)) return specifier.replace(/^(node:)?/, "node:");
    if (/^(\.{0,2}\/|\w+:)/.test(specifier)) return new URL(specifier, fields.url).href;
    return import.meta.resolve(onBehalfOf(moduleLocator.locate(fields.url), specifier));
  };
  return { ...fields, resolve };
}

/** A member as the class's text declares it, even after a decorator or a patch has taken its place. */
export function declaredMember(type: AnyFunction, isStatic: boolean, key: PropertyKey): PropertyDescriptor {
  const member = (members.get(type) as PropertyDescriptorMap[])[Number(isStatic)][key];
  if (typeof member.value === "function") owners.set(member.value, type);
  return member;
}

/** The class of a method that has travelled apart from it, as in `map(Order.parse)`. */
export function ownerOf(method: AnyFunction): AnyFunction | undefined {
  return owners.get(method);
}

/** Whether a function has nowhere to keep its arguments: it captures only primitives, and other such functions. */
export function isSelfContained(f: unknown, visited = new Set<unknown>()): boolean {
  if (!isObject(f) || visited.has(f)) return true;
  const instance = instances.get(f as AnyFunction);
  if (!instance || /\bglobal(This)?\b/.test(instance.code)) return false;
  visited.add(f);
  return [instance.self, ...Object.values(instance.captures())].every((held) => isSelfContained(held, visited));
}

// What packages, Node's modules and the global object hold travels by name, and is imported where it is needed.
import { createRequire, isBuiltin } from "node:module";
import { pathToFileURL } from "node:url";
import { entryUrl } from "../platform/dist.js";
import type { Named } from "../values/encoding/format.js";
import { isObject, ownValue } from "../values/properties.js";
import { addedGlobals, isAddedTo, STANDARD_GLOBALS } from "./globals.js";
import { ADDED_GLOBAL, readSlot, slotsOf, symbolSlotsOf } from "./slots.js";

/** A module's URL or one of the two names below, and then the slots that lead to the value. */
export type ExternalName = readonly [module: string, ...path: string[]];

export const LIBRARY = "rddjs";
export const GLOBAL = "globalThis";
/** Ends the URL of a package's file that the job did not import itself. */
export const INNER = "#inner";

/** A module of a package, or a CommonJS file of the project, as it was when it had been imported. */
export interface PackageModule {
  readonly namespace: object;
  /** The objects that got their names from it. */
  readonly held: object[];
  /** The modules whose exports it hands on. */
  readonly forwards: Set<string>;
  /** Whether the job imported it for its effect alone. */
  isForEffect?: boolean;
  /** What it added to the global object and the built-in classes, as dotted paths. */
  readonly globals: string[];
}

/** Node makes some globals on first use, so a scan of plain properties would miss them. */
const lazyGlobals = new Set("process Buffer performance atob btoa structuredClone TextDecoder TextEncoder".split(" "));

/** By URL, in the order of their imports. */
export const packageModules = new Map<string, PackageModule>();
/** For an object that Vite gives in the place of a module's namespace: what stands for it in a task. */
export const wrappedModules = new WeakMap<object, () => object>();
const names = new WeakMap<object, ExternalName>();
const symbolNames = new Map<symbol, ExternalName>();
const originalSlots = new WeakMap<object, Map<string, unknown>>();
const namespaces = new Map<string, object>([[GLOBAL, globalThis]]);
/** These never change, so they are looked at only when a name is asked for. */
let unindexed: [module: string, namespace: object][] = [[GLOBAL, globalThis]];
/** The globals and the modules of Node that the job's files name, on which they may take steps. */
let inUse: [value: unknown, ExternalName][] = [];

/** Whether the name is of Node or JavaScript themselves, whose objects keep state that no property shows. */
export function isPlatform(module: string): boolean {
  return module === GLOBAL || isBuiltin(module);
}

export function isPackage(module: string): boolean {
  return module !== LIBRARY && !isPlatform(module);
}

/** Notes an import. A package is looked at now, before the job can change it. */
export function addModule(module: string, namespace: object): void {
  if (!isPackage(module)) {
    namespaces.set(module, namespaces.get(module) ?? namespace);
    if (module === LIBRARY) unindexed.push([module, namespace]);
    else inUse.push([namespace, [module]]);
    return;
  }
  if (packageModules.has(module)) return;
  addLoadedBuiltins();
  indexAll();
  for (const stream of ["stdout", "stderr"] as const) names.set(process[stream], [GLOBAL, "process", stream]);
  const imported: PackageModule = { namespace, held: [], forwards: new Set(), globals: [] };
  namespaces.set(module, namespace);
  packageModules.set(module, imported);
  index([[namespace, [module]]], 3, imported);
}

/** Notes that importing a module put something at a dotted path from the global object. */
export function addGlobalOf(module: string, path: string): void {
  const imported = packageModules.get(module);
  const slot = ADDED_GLOBAL + path;
  if (!imported || imported.globals.includes(path)) return;
  imported.globals.push(path);
  index([[readSlot(imported.namespace, slot), [module, slot]]], 2, imported);
}

/** Notes the globals that a file uses. */
export function addGlobals(keys: readonly string[]): void {
  for (const key of keys)
    if (STANDARD_GLOBALS.has(key) && !/^global(This)?$/.test(key))
      inUse.push([Reflect.get(globalThis, key), [GLOBAL, key]]);
}

/** Breadth first, so that each value gets its shortest name. */
function index(roots: [unknown, ExternalName][], depth: number, imported?: PackageModule): void {
  const next: [unknown, ExternalName][] = [];
  for (const [value, name] of roots) {
    if (typeof value === "symbol" && !symbolNames.has(value)) symbolNames.set(value, name);
    if (!isObject(value)) continue;
    const known = names.get(value);
    if (known && name.length === 2 && known[0] !== name[0]) imported?.forwards.add(known[0]);
    if (known) continue;
    names.set(value, name);
    if (depth === 0 && !imported) continue;
    const slots = slotsOf(value);
    imported?.held.push(value);
    if (imported) originalSlots.set(value, slots);
    if (depth === 0 || (Array.isArray(value) && value !== Array.prototype) || value instanceof Map) continue;
    for (const [slot, child] of imported ? [...slots, ...symbolSlotsOf(value)] : slots) {
      // Node's own bookkeeping holds what the job has loaded.
      if (child === globalThis || (!imported && /^(_cache|_events|mainModule)$/.test(slot))) continue;
      if (!imported && isAddedTo(value, slot)) continue;
      if (isObject(child) || typeof child === "symbol") next.push([child, [...name, slot]]);
    }
  }
  if (next.length > 0) index(next, depth - 1, imported);
}

function indexGlobals(): void {
  names.set(globalThis, [GLOBAL]);
  const read = (key: string): unknown => (lazyGlobals.has(key) ? Reflect.get : ownValue)(globalThis, key);
  index(
    Array.from(STANDARD_GLOBALS, (key) => [read(key), [GLOBAL, key]]),
    2,
  );
}

function indexInUse(): void {
  const roots = inUse;
  inUse = [];
  for (const root of roots) index([root], root[1][0] === GLOBAL ? 2 : 3);
}

function indexAll(): void {
  const modules = unindexed;
  unindexed = [];
  for (const [module, namespace] of modules) {
    if (module === GLOBAL) indexGlobals();
    else index([[namespace, [module]]], 3);
  }
  indexInUse();
}

const namedBuiltins = new Set<string>();

/** Names all that is loaded of Node, so that nothing takes it for a part of a package. */
function addLoadedBuiltins(): void {
  const { moduleLoadList = [] } = process as { moduleLoadList?: string[] };
  for (const module of moduleLoadList.map((entry) => entry.replace("NativeModule ", "node:"))) {
    if (namedBuiltins.has(module) || namespaces.has(module) || !isBuiltin(module)) continue;
    namedBuiltins.add(module);
    // It does not count as imported: a namespace has more than `default`.
    inUse.push([{ default: process.getBuiltinModule(module) }, [module]]);
  }
}

/** Stands for a primitive that each thread has its own of, such as `threadId`. */
export function threadsOwn(key: string): object {
  const standIn = {};
  names.set(standIn, ["node:worker_threads", key]);
  return standIn;
}

/** The name under which a module held it when it was imported. */
export function externalNameOf(value: Named): ExternalName | undefined {
  if (unindexed.length > 0 || inUse.length > 0) indexAll();
  return typeof value === "symbol" ? symbolNames.get(value) : names.get(value);
}

/** The module that holds a value which the job can have reached. It spares a small job the scan of all globals. */
export function holderOf(value: object): string | undefined {
  if (inUse.length > 0) indexInUse();
  return names.get(value)?.[0];
}

/** The slots of a package's object that hold something else than they did when it was imported. */
export function changedSlots(holder: object): [slot: string, value: unknown][] {
  const before = originalSlots.get(holder);
  if (!before) return [];
  const now = slotsOf(holder);
  const emptied = [...before.keys()].filter((slot) => !now.has(slot));
  const changed = [...now].filter(([slot, value]) => !Object.is(before.get(slot), value));
  return [...changed, ...emptied.map((slot): [string, unknown] => [slot, undefined])];
}

/** A slower search, among all the CommonJS modules that are loaded, for a function that no import explains. */
export function requiredNameOf(value: object): ExternalName | undefined {
  for (const [path, loaded] of Object.entries(createRequire(import.meta.url).cache)) {
    const url = pathToFileURL(path).href + INNER;
    const exported = loaded?.exports;
    if (namespaces.has(url) || !isObject(exported) || /\.(node|json)$/.test(path)) continue;
    const holds =
      exported === value ||
      Object.values(Object.getOwnPropertyDescriptors(exported)).some((own) => own.value === value);
    if (holds) addModule(url, { default: exported });
  }
  return names.get(value);
}

export const moduleLocator = {
  /** Where this process finds a package's file that the driver found at `url`. A cluster's executors replace it. */
  locate: (url: string): string => url,
};

export const isImported = (module: string): boolean => namespaces.has(module);

/** Makes the modules' exports available to `resolveExternal`. As on the driver, they are looked at once all have run. */
export async function importExternals(
  modules: readonly string[],
  onFailure: (module: string, error: unknown) => void,
): Promise<void> {
  const imported: [module: string, namespace: object, globals: string[]][] = [];
  for (const module of modules.filter((name) => !isImported(name))) {
    const before = isPackage(module) ? addedGlobals() : undefined;
    try {
      const namespace = await import(module === LIBRARY ? entryUrl("index") : moduleLocator.locate(module));
      imported.push([module, namespace, before ? addedGlobals().filter((path) => !before.includes(path)) : []]);
    } catch (error) {
      onFailure(module, error);
    }
  }
  for (const [module, namespace, globals] of imported) {
    addModule(module, namespace);
    for (const path of globals) addGlobalOf(module, path);
  }
}

/** A name means what it meant at the import, even if the job has put something else in that place. */
export function resolveExternal([module, ...path]: ExternalName): unknown {
  const namespace =
    namespaces.get(module) ?? (isBuiltin(module) ? { default: process.getBuiltinModule(module) } : undefined);
  // What was required has all of its exports under `default`.
  const isRequired = namespace !== undefined && path.length > 0 && !(path[0] in namespace) && "default" in namespace;
  return path.reduce<unknown>(
    (holder, slot) => originalSlots.get(holder as object)?.get(slot) ?? readSlot(holder, slot),
    isRequired && isObject(namespace.default) ? namespace.default : namespace,
  );
}

// What packages, Node's modules and the global object hold travels by name, and is imported where it is needed.
import { createRequire, isBuiltin } from "node:module";
import { pathToFileURL } from "node:url";
import { entryUrl } from "../paths.js";

/** A module's URL or one of the two names below, and then the properties that lead to the value. */
export type ExternalName = readonly [module: string, ...path: string[]];

export const LIBRARY = "rddjs";
const GLOBAL = "globalThis";

/** Node makes these on first use, so a scan of plain properties would miss them. */
const LAZY_GLOBALS = [
  "process",
  "Buffer",
  "performance",
  "atob",
  "btoa",
  "structuredClone",
  "TextDecoder",
  "TextEncoder",
];
/** Taken before any job runs: what a job adds to the global object is not there in a worker. */
const STANDARD_GLOBALS = Object.getOwnPropertyNames(globalThis);

const names = new WeakMap<object, ExternalName>();
const namespaces = new Map<string, object>([[GLOBAL, globalThis]]);
const unindexed = new Map<object, () => string | undefined>();
let areGlobalsIndexed = false;

const isObject = (value: unknown): value is object =>
  typeof value === "function" || (typeof value === "object" && value !== null);

/** Notes an import. `nameIt` runs later, and gives nothing for one of the user's own files. */
export function addExternalSource(namespace: object, nameIt: () => string | undefined): void {
  if (!names.has(namespace)) unindexed.set(namespace, nameIt);
}

/** Breadth first, so that each value gets its shortest name. Getters are not run. */
function index(roots: [object, ExternalName][], depth: number): void {
  const next: [object, ExternalName][] = [];
  for (const [value, name] of roots) {
    if (names.has(value)) continue;
    names.set(value, name);
    if (depth === 0 || Array.isArray(value) || ArrayBuffer.isView(value)) continue;
    for (const key of Object.getOwnPropertyNames(value)) {
      const child = Object.getOwnPropertyDescriptor(value, key)?.value;
      if (isObject(child)) next.push([child, [...name, key]]);
    }
  }
  if (next.length > 0) index(next, depth - 1);
}

function indexModule(module: string, namespace: object): void {
  namespaces.set(module, namespace);
  index([[namespace, [module]]], 3);
}

function indexAll(): void {
  if (!areGlobalsIndexed) {
    areGlobalsIndexed = true;
    names.set(globalThis, [GLOBAL]);
    const roots = STANDARD_GLOBALS.map((key): [unknown, ExternalName] => [
      LAZY_GLOBALS.includes(key)
        ? Reflect.get(globalThis, key)
        : Object.getOwnPropertyDescriptor(globalThis, key)?.value,
      [GLOBAL, key],
    ]);
    index(
      roots.filter((root): root is [object, ExternalName] => isObject(root[0])),
      2,
    );
  }
  for (const [namespace, nameIt] of unindexed) {
    const module = nameIt();
    if (module !== undefined) indexModule(module, namespace);
  }
  unindexed.clear();
}

export function externalNameOf(value: object): ExternalName | undefined {
  if (!areGlobalsIndexed || unindexed.size > 0) indexAll();
  return names.get(value);
}

/** A slower search, among all the CommonJS modules that are loaded, for a function that no import explains. */
export function requiredNameOf(value: object): ExternalName | undefined {
  for (const [path, loaded] of Object.entries(createRequire(import.meta.url).cache)) {
    const url = pathToFileURL(path).href;
    const exported = loaded?.exports;
    if (namespaces.has(url) || !isObject(exported) || /\.(node|json)$/.test(path)) continue;
    const holds =
      exported === value ||
      Object.values(Object.getOwnPropertyDescriptors(exported)).some((own) => own.value === value);
    if (holds) indexModule(url, { default: exported });
  }
  return names.get(value);
}

/** Whether the name is of Node or JavaScript themselves, whose objects keep state that no property shows. */
export function isPlatform([module]: ExternalName): boolean {
  return module === GLOBAL || isBuiltin(module);
}

export const moduleLocator = {
  /** Where this process finds a package's file that the driver found at `url`. A cluster's executors replace it. */
  locate: (url: string): string => url,
};

/** Makes a module's exports available to `resolveExternal`. */
export async function importExternal(module: string): Promise<void> {
  if (namespaces.has(module)) return;
  const namespace = await import(module === LIBRARY ? entryUrl("index") : moduleLocator.locate(module));
  namespaces.set(module, namespace);
  addExternalSource(namespace, () => module);
}

export function resolveExternal([module, ...path]: ExternalName): unknown {
  if (!namespaces.has(module)) indexAll();
  return path.reduce<unknown>(
    (holder, key) => (isObject(holder) ? Reflect.get(holder, key) : undefined),
    namespaces.get(module),
  );
}

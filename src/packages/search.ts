// Finds a way from a package's exports to a class, function or symbol that it does not export.
import Module from "node:module";
import { types } from "node:util";
import { classKinds } from "../values/anatomy.js";
import type { Named } from "../values/encoding/format.js";
import { isEmittersOwn, isObject, ownValue } from "../values/properties.js";
import { type ExternalName, externalNameOf, isPackage, packageModules, resolveExternal } from "./externals.js";
import { ADDED_GLOBAL, PROTOTYPE, readSlot, slotsOf, symbolSlotsOf, variablesOf } from "./slots.js";

const MOST_OBJECTS = 200_000;
/** Opening a closure takes about half a millisecond. */
const MOST_CLOSURES = 1000;

const madeForJob = new WeakSet<object>();

/** A package may remember what it made for the job, but another thread's does not. */
export function keepOutOfSearch(value: object): void {
  madeForJob.add(value);
}

const isLoadersOwn = (value: object): boolean =>
  !types.isProxy(value) &&
  (value instanceof Module || ownValue(value, "extensions") === Reflect.get(Module, "_extensions"));

/** How a value was first reached. */
interface Link {
  readonly slot: string;
  readonly parent?: Link;
}

/** Breadth first through properties, and then through closures. It goes on from where the last question left it. */
class Search {
  readonly moduleCount = packageModules.size;
  readonly #links = new Map<Named, Link>();
  readonly #objects: object[] = [];
  readonly #unopened = new Set<object>();
  #visited = 0;
  #opened = 0;

  constructor() {
    for (const [module, { namespace, globals }] of packageModules) {
      this.#reach(namespace, module, undefined);
      for (const slot of globals.map((path) => ADDED_GLOBAL + path))
        this.#reach(readSlot(namespace, slot), slot, { slot: module });
    }
  }

  find(target: Named): ExternalName | undefined {
    const word = typeof target === "function" && /^[\w$]+$/.test(target.name) ? target.name : undefined;
    const mention = word && new RegExp(`(?<![\\w$.])${word.replaceAll("$", "\\$")}(?![\\w$])`);
    // A set's iterator also gives what is added later.
    const candidates = this.#unopened.values();
    const likely: object[] = [];
    for (let scanned = 0; !this.#links.has(target); ) {
      if (this.#visitNext()) continue;
      if (this.#opened >= MOST_CLOSURES || this.#unopened.size === 0) return undefined;
      // A function that spells the name most likely has it in scope.
      for (; mention && likely.length === 0 && scanned < this.#unopened.size + this.#opened; scanned++) {
        const { value } = candidates.next();
        if (value && mention.test(Function.prototype.toString.call(value))) likely.push(value);
      }
      this.#open(likely.pop() ?? (this.#unopened.values().next().value as object));
    }
    const path: string[] = [];
    for (let link = this.#links.get(target); link; link = link.parent) path.unshift(link.slot);
    return path as unknown as ExternalName;
  }

  #reach(value: unknown, slot: string, parent: Link | undefined): void {
    if (!(isObject(value) || typeof value === "symbol") || this.#links.has(value)) return;
    // What a module has loaded, and in which order, differs between threads.
    if (isObject(value) && (madeForJob.has(value) || isLoadersOwn(value))) return;
    if (typeof value === "function" && classKinds.of(value) === "own") return;
    const [module] = externalNameOf(value) ?? [];
    if (module !== undefined && !isPackage(module)) return;
    this.#links.set(value, { slot, parent });
    if (typeof value === "function") this.#unopened.add(value);
    if (typeof value !== "symbol") this.#objects.push(value);
  }

  #visitNext(): boolean {
    const holder = this.#objects[this.#visited];
    if (!holder || this.#visited >= MOST_OBJECTS) return false;
    this.#visited++;
    const link = this.#links.get(holder);
    for (const [slot, value] of [...slotsOf(holder), ...symbolSlotsOf(holder)]) this.#reach(value, slot, link);
    this.#reach(readSlot(holder, PROTOTYPE), PROTOTYPE, link);
    return true;
  }

  #open(closure: object): void {
    this.#unopened.delete(closure);
    this.#opened++;
    for (const [slot, value] of variablesOf(closure)) this.#reach(value, slot, this.#links.get(closure));
  }
}

let search: Search | undefined;
const found = new Map<Named, ExternalName>();
const resolved = new Map<string, unknown>();

/** Call it when a package may have changed. */
export function restartSearch(): void {
  search = undefined;
}

/** Tells apart what a path leads to, since another thread may have something else there. */
function markOf(value: unknown): string {
  return typeof value === "function" ? `${value.name} ${Function.prototype.toString.call(value).length}` : typeof value;
}

/** A name for `resolveSearched`, if a package holds the target anywhere. */
export function searchedNameOf(target: Named): ExternalName | undefined {
  if (typeof target === "symbol" && isEmittersOwn(target)) return undefined;
  if (packageModules.size === 0 || found.has(target)) return found.get(target);
  if (search?.moduleCount !== packageModules.size) search = new Search();
  const path = search.find(target);
  // A name is read by what the package held at first, so it may not lead to what has taken that place.
  if (!path || resolveExternal(path) !== target) return undefined;
  const name: ExternalName = [...path, markOf(target)];
  found.set(target, name);
  resolved.set(JSON.stringify(name), target);
  return name;
}

export function resolveSearched(name: ExternalName): unknown {
  const key = JSON.stringify(name);
  if (resolved.has(key)) return resolved.get(key);
  const value = resolveExternal(name.slice(0, -1) as unknown as ExternalName);
  if (markOf(value) !== name.at(-1)) return undefined;
  resolved.set(key, value);
  found.set(value as Named, name);
  return value;
}

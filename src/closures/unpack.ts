import { createRequire } from "node:module";
import { deserialize } from "node:v8";
import { installLoader } from "../loader/install.js";
import { errorMessage, JobError } from "../messages/errors.js";
import {
  type ExternalName,
  importExternals,
  isImported,
  moduleLocator,
  resolveExternal,
} from "../packages/externals.js";
import { splitGlobal } from "../packages/globals.js";
import { mute } from "../packages/repeat.js";
import { resolveSearched } from "../packages/search.js";
import { describePath } from "../packages/slots.js";
import { anatomyOfPrototype } from "../values/anatomy.js";
import { decodeRecords } from "../values/encoding/decode.js";
import type { AnyFunction, Named } from "../values/encoding/format.js";
import { define, type FlatProperty, ownValue, setOwn } from "../values/properties.js";
import type { Bundle, Entry, Envoy, FunctionEntry, MadeEntry, Properties, Slot, Slots } from "./bundle.js";
import { BEHIND } from "./bundle.js";
import { declaredMember, instantiate, metaOf, restoreMembers } from "./instantiate.js";
import { Replay, type ReplayHost } from "./replay.js";
import { remade } from "./type-tables.js";
import { noteUid } from "./uids.js";

/** Whose copy of a bundle it is: a task's, a thread's or a broadcast's. */
export interface Owner extends ReplayHost {
  /** Makes this side of a broadcast, an accumulator or a `perWorker`. `again` unpacks its parts for another owner. */
  revive(envoy: Envoy, again: (owner: Owner) => unknown[]): unknown;
  /** A class that belongs to the running task, and that this copy must leave as it is. */
  adopt?(uid: number): unknown;
}

type Fill = () => void;

const ownSymbols = new Map<number, symbol>();
const readOnlyValues = new WeakMap<Entry, unknown>();

/** Reads a bundle, and imports the packages that it names. */
export async function openBundle(bytes: Uint8Array): Promise<Bundle> {
  const bundle: Bundle = deserialize(bytes);
  const resolves = bundle.code.some((text) => text.includes("$rddMeta.resolve"));
  if (resolves || bundle.entries.some(({ kind }) => kind === "require")) await installLoader();
  if (bundle.modules.every(isImported)) return bundle;
  const unmute = mute();
  try {
    await importExternals(bundle.modules, (module, error) => {
      // Callbacks may do without a module that only bears on one of theirs.
      if (!bundle.setup) throw error;
      bundle.setup.failedImports.push([module, errorMessage(error)]);
    });
  } finally {
    unmute();
  }
  return bundle;
}

/** One copy of a bundle. Only what is asked for is built. */
export class Unpacker {
  readonly #owner: Owner;
  readonly #values: unknown[] = [];
  /** An object is made empty and filled later, so that cycles close and depth costs no stack. */
  readonly #fills: Fill[] = [];
  /** By entry. Kept only if steps may call the user's functions, and change what those capture. */
  readonly #refills: Map<Entry, Fill> | undefined;
  /** By step: the fills that have met its result before it was made. */
  readonly #unready = new Map<number, Set<Fill>>();
  #filling: Fill | undefined;
  #replay: Replay | undefined;

  constructor(
    readonly bundle: Bundle,
    owner: Owner,
  ) {
    this.#owner = owner;
    this.#values.length = bundle.entries.length;
    if (bundle.steps.length > 0) this.#refills = new Map();
  }

  /** Takes the bundle's steps, unless this copy has. */
  replay(isTrial = false): Replay {
    if (this.#replay) return this.#replay;
    // A step may call the very function that is being filled.
    if (this.#filling) this.#fills.push(this.#filling);
    this.#replay = new Replay(this.bundle, this.#owner, isTrial);
    this.#replay.run({
      unpack: (slot) => this.#complete(slot),
      made: (step) => {
        this.#fills.push(...(this.#unready.get(step) ?? []));
        this.#complete(undefined);
      },
    });
    this.#undoChanges();
    return this.#replay;
  }

  /** The driver's values show what the steps did to them already. */
  #undoChanges(): void {
    const { entries } = this.bundle;
    const changed = entries.flatMap(
      (entry, i) => (entry.kind === "function" && this.#values[i] && entry.changes) || [],
    );
    for (const slot of changed.filter(Array.isArray)) {
      const [value, entry] = [this.#values[slot[0]], entries[slot[0]]];
      const refill = entry.kind === "function" ? undefined : this.#refills?.get(entry);
      if (!refill) continue;
      if (Array.isArray(value)) value.length = 0;
      else if (entry.kind === "object")
        for (const key of Object.keys(value as object)) Reflect.deleteProperty(value as object, key);
      this.#fills.push(refill);
    }
    this.#complete(undefined);
  }

  /** Puts what the job added to the global object in place. */
  setGlobals(): void {
    for (const [path, properties] of this.bundle.globals) this.#assign(splitGlobal(path)[0], properties);
    this.#complete(undefined);
  }

  root(id: number): unknown {
    return this.#complete(this.bundle.roots.get(id));
  }

  /** The value of an entry, if something has needed it. */
  built(index: number): unknown {
    return this.#values[index];
  }

  functionOf(uid: number): unknown {
    return this.#complete([this.bundle.functions.get(uid) as number]);
  }

  #complete(slot: Slot): unknown {
    const value = this.#get(slot);
    const outer = this.#filling;
    for (this.#filling = this.#fills.pop(); this.#filling; this.#filling = this.#fills.pop()) this.#filling();
    this.#filling = outer;
    return value;
  }

  #get(slot: Slot): unknown {
    if (typeof slot !== "object" || slot === null) return slot;
    const [index] = slot;
    if (this.#values[index] === undefined) {
      const entry = this.bundle.entries[index];
      const value = this.bundle.readOnly.has(index) ? this.#readOnly(entry) : this.#make(entry);
      // Steps that had to run first may have needed it too.
      this.#values[index] ??= value;
      if ("uid" in entry && entry.uid !== undefined && value !== undefined) noteUid(value as Named, entry.uid);
    }
    return this.#values[index];
  }

  #readOnly(entry: Entry): unknown {
    if (!readOnlyValues.has(entry)) {
      const value = this.#make(entry);
      this.#fills.pop()?.();
      readOnlyValues.set(entry, value);
    }
    return readOnlyValues.get(entry);
  }

  #all(slots: Slots = [], into?: unknown[]): unknown[] {
    if (Array.isArray(slots)) return slots.map((slot) => this.#get(slot));
    return decodeRecords(slots.records, { resolve: (key) => this.#get(slots.types.get(key)) as AnyFunction }, into);
  }

  #later<T>(entry: Entry, value: T, fill: (value: T) => void): T {
    const bound = (): void => fill(value);
    this.#fills.push(bound);
    this.#refills?.set(entry, bound);
    return value;
  }

  #made({ step, uid }: MadeEntry): unknown {
    const { results } = this.replay();
    if (!results.has(step) && this.#filling)
      this.#unready.set(step, (this.#unready.get(step) ?? new Set<Fill>()).add(this.#filling));
    const value = results.get(step);
    if (uid !== undefined && typeof value === "function") remade.add(value);
    return value;
  }

  #make(entry: Entry): unknown {
    switch (entry.kind) {
      case "array":
        return this.#array(entry);
      case "made":
        return this.#made(entry);
      case "view":
        return anatomyOfPrototype(this.#get(entry.prototype) as object).viewOf(
          this.#get(entry.buffer) as ArrayBuffer,
          entry.extent,
        );
      case "proxy":
        return new Proxy(this.#get(entry.target) as object, this.#get(entry.handler) as object);
      case "require":
        return createRequire(moduleLocator.locate(entry.url));
      case "meta":
        return metaOf(entry.fields);
      case "bytes":
        return entry.isBuffer ? Buffer.from(entry.bytes) : new Uint8Array(entry.bytes);
      case "object":
        return this.#object(entry);
      case "function":
        return (entry.prototypeProperties && this.#owner.adopt?.(entry.uid)) || this.#function(entry);
      case "member":
        return declaredMember(this.#get(entry.owner) as AnyFunction, entry.isStatic, this.#get(entry.key) as string)[
          entry.slot
        ];
      case "bound": {
        const [self, ...args] = this.#all(entry.args);
        const target = this.#get(entry.target) as AnyFunction;
        return Function.prototype.bind.call(target, ownValue(Object(self), BEHIND) ?? self, ...args);
      }
      case "prototype":
        return (this.#get(entry.owner) as AnyFunction).prototype;
      case "external":
        return (entry.isSearched ? resolveSearched : resolveExternal)(entry.name) ?? missingExternal(entry.name);
      case "symbol":
        return symbolOf(entry);
      case "cell":
        return this.#later<{ value: unknown }>(entry, { value: undefined }, (cell) => {
          cell.value = this.#get(entry.value);
        });
      case "envoy":
        return this.#owner.revive({ ...entry, with: this.#all(entry.with) }, (owner) => {
          const other = new Unpacker(this.bundle, owner);
          return entry.with.map((slot) => other.#complete(slot));
        });
    }
  }

  #array(entry: Extract<Entry, { kind: "array" }>): unknown[] {
    const { items } = entry;
    if (!Array.isArray(items)) return this.#later<unknown[]>(entry, [], (array) => this.#all(items, array));
    // V8 reads any array back as boxed values, and hot loops over captured numbers want them unboxed.
    const areNumbers = items.length > 0 && items.every((item) => typeof item === "number");
    return this.#later(entry, (areNumbers ? unboxed(items as number[]) : items.slice()) as unknown[], (array) => {
      for (let i = areNumbers ? array.length : 0; i < items.length; i++) array[i] = this.#get(items[i]);
    });
  }

  #object(entry: Extract<Entry, { kind: "object" }>): object {
    if (!entry.parts) return this.#later(entry, {}, (object) => this.#assign(object, entry.properties));
    const anatomy = anatomyOfPrototype(this.#get(entry.prototype) as object | null, entry.reader);
    const isCollection = /^(Array|Map|Set)$/.test(anatomy.builtin?.name ?? "");
    const blank = anatomy.blank(isCollection ? [] : this.#all((entry.parts as Slot[]).slice(0, 2)));
    return this.#later(entry, blank, (object) => {
      // It may have been filled before a step made one of its items.
      if (object instanceof Set) Set.prototype.clear.call(object);
      else if (object instanceof Map) Map.prototype.clear.call(object);
      anatomy.fill(object, this.#all(entry.parts), this.#all(entry.privates));
      this.#assign(object, entry.properties);
    });
  }

  #function(entry: FunctionEntry): AnyFunction {
    const isEarly = (slot: Slot): boolean =>
      !Array.isArray(slot) || /^(symbol|external)$/.test(this.bundle.entries[slot[0]].kind);
    const args = Array.isArray(entry.args) ? this.bundle.entries[entry.args[0]] : undefined;
    const parent = this.#get(entry.parent);
    const surroundings = {
      self: this.#get(entry.self),
      args: args?.kind === "array" ? this.#all(args.items) : undefined,
      owner: this.#get(entry.owner),
      parent,
      early: entry.captures.map((slot) => (isEarly(slot) ? this.#get(slot) : this.#constantsOf(slot))),
    };
    const isLasting = this.bundle.setup !== undefined;
    const { value, setCaptures, statics, imports } = instantiate(
      entry,
      this.bundle.code[entry.code],
      surroundings,
      isLasting,
    );
    return this.#later(entry, value, () => {
      restoreMembers(value, (isStatic, key) => {
        const { keys = [] } = (isStatic ? entry.properties : entry.prototypeProperties) ?? {};
        return keys.includes(key as string);
      });
      for (const [specifier, slot] of entry.imports ?? []) imports.set(specifier, this.#get(slot));
      setCaptures(this.#all(entry.captures));
      this.#assign(value, entry.properties);
      if (entry.prototypeProperties) this.#assign(value.prototype, entry.prototypeProperties);
      if (!entry.isClass && entry.parent !== undefined) Object.setPrototypeOf(value.prototype, parent as object);
      statics?.write(value, this.#all(entry.staticPrivates));
    });
  }

  /** Enough of a small plain object, such as an enum, for a computed key like `[Kind.Leaf]`. */
  #constantsOf(slot: Slot): object | undefined {
    const entry = this.bundle.entries[(slot as [number])[0]];
    if (entry.kind !== "object" || entry.properties.keys.length > 200) return undefined;
    return Object.fromEntries(entry.properties.keys.map((key, i) => [key, (entry.properties.values as Slot[])[i]]));
  }

  #assign(target: object, { keys, values, odd = [] }: Properties): void {
    for (const [i, value] of this.#all(values).entries()) setOwn(target, keys[i], value);
    for (const property of odd) define(target, this.#all(property) as FlatProperty);
  }
}

function symbolOf({ uid, description = "", scope }: Extract<Entry, { kind: "symbol" }>): symbol {
  if (scope === "registered") return Symbol.for(description);
  if (scope === "well-known") return Reflect.get(Symbol, description.replace("Symbol.", ""));
  const symbol = ownSymbols.get(uid) ?? Symbol(description);
  ownSymbols.set(uid, symbol);
  return symbol;
}

function unboxed(numbers: number[]): number[] {
  if (numbers.every((number) => Object.is(number | 0, number))) return JSON.parse(JSON.stringify(numbers));
  // An array that starts with a fraction holds doubles from then on.
  const doubles = [0.5];
  for (let i = 0; i < numbers.length; i++) doubles[i] = numbers[i];
  return doubles;
}

function missingExternal([module, ...path]: ExternalName): never {
  throw new JobError(`A callback uses ${describePath(path)} of ${module}, which a worker's copy of it does not have`, {
    fix: "make it where it is used, with perWorker(() => ...)",
  });
}

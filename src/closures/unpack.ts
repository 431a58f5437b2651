import { deserialize } from "node:v8";
import { JobError } from "../errors.js";
import { type ExternalName, importExternal, resolveExternal } from "../packages/externals.js";
import { anatomyOfPrototype, setOwn } from "../values/anatomy.js";
import { decodeRecords } from "../values/encoding/decode.js";
import type { AnyFunction, TypeTable } from "../values/encoding/format.js";
import type { Bundle, Entry, Envoy, FunctionEntry, Properties, Slot, Slots } from "./bundle.js";
import { typeTable } from "./identities.js";
import { declaredMember, instantiate } from "./instantiate.js";

/** Makes the task's side of a broadcast, an accumulator or a `perWorker`. */
export type Reviver = (envoy: Envoy) => unknown;

const uids = new WeakMap<AnyFunction, number>();
const ownSymbols = new Map<number, symbol>();

/** Reads a bundle, and imports the packages that it names. */
export async function openBundle(bytes: Uint8Array): Promise<Bundle> {
  const bundle: Bundle = deserialize(bytes);
  for (const module of bundle.modules) await importExternal(module);
  return bundle;
}

/** A worker's table, which finds classes in the bundles of the running task. */
export function workerTypes(unpackers: readonly Unpacker[]): TypeTable {
  return typeTable(
    (type) => uids.get(type),
    (uid) => unpackers.findLast((unpacker) => unpacker.bundle.functions.has(uid))?.functionOf(uid),
  );
}

/** One task's own copy of a bundle. Only what is asked for is built. */
export class Unpacker {
  readonly #revive: Reviver;
  readonly #values: unknown[] = [];
  /** An object is made empty and filled later, so that cycles close and depth costs no stack. */
  readonly #fills: (() => void)[] = [];

  constructor(
    readonly bundle: Bundle,
    revive: Reviver,
  ) {
    this.#revive = revive;
    this.#values.length = bundle.entries.length;
  }

  root(id: number): unknown {
    return this.#complete(this.bundle.roots.get(id));
  }

  functionOf(uid: number): unknown {
    return this.#complete([this.bundle.functions.get(uid) as number]);
  }

  #complete(slot: Slot): unknown {
    const value = this.#get(slot);
    for (let fill = this.#fills.pop(); fill; fill = this.#fills.pop()) fill();
    return value;
  }

  #get(slot: Slot): unknown {
    if (typeof slot !== "object" || slot === null) return slot;
    const [index] = slot;
    if (this.#values[index] === undefined) {
      const entry = this.bundle.entries[index];
      this.#values[index] = this.#make(entry);
      if ("uid" in entry && entry.kind !== "symbol") uids.set(this.#values[index] as AnyFunction, entry.uid);
    }
    return this.#values[index];
  }

  #all(slots: Slots = [], into?: unknown[]): unknown[] {
    if (Array.isArray(slots)) return slots.map((slot) => this.#get(slot));
    return decodeRecords(slots.records, { resolve: (key) => this.#get(slots.types.get(key)) as AnyFunction }, into);
  }

  #later<T>(value: T, fill: (value: T) => void): T {
    this.#fills.push(() => fill(value));
    return value;
  }

  #make(entry: Entry): unknown {
    switch (entry.kind) {
      case "array":
        return this.#array(entry.items);
      case "bytes":
        return entry.isBuffer ? Buffer.from(entry.bytes) : new Uint8Array(entry.bytes);
      case "object":
        return this.#object(entry);
      case "function":
        return this.#function(entry);
      case "member":
        return declaredMember(this.#get(entry.owner) as AnyFunction, entry.isStatic, this.#get(entry.key) as string)[
          entry.slot
        ];
      case "bound":
        return Function.prototype.bind.apply(
          this.#get(entry.target) as AnyFunction,
          this.#all(entry.args) as [unknown],
        );
      case "prototype":
        return (this.#get(entry.owner) as AnyFunction).prototype;
      case "external":
        return resolveExternal(entry.name) ?? missingExternal(entry.name);
      case "symbol":
        return symbolOf(entry);
      case "cell":
        return this.#later<{ value: unknown }>({ value: undefined }, (cell) => {
          cell.value = this.#get(entry.value);
        });
      case "envoy":
        return this.#revive({ ...entry, with: this.#all(entry.with) });
    }
  }

  #array(items: Slots): unknown[] {
    if (!Array.isArray(items)) return this.#later<unknown[]>([], (array) => this.#all(items, array));
    // V8 reads any array back as boxed values, and hot loops over captured numbers want them unboxed.
    if (items.length > 0 && items.every((item) => typeof item === "number")) return unboxed(items);
    return this.#later(items.slice() as unknown[], (array) => {
      for (let i = 0; i < items.length; i++) array[i] = this.#get(items[i]);
    });
  }

  #object(entry: Extract<Entry, { kind: "object" }>): object {
    if (!entry.parts) return this.#later({}, (object) => this.#assign(object, entry.properties));
    const anatomy = anatomyOfPrototype(this.#get(entry.prototype) as object | null);
    const isCollection = /^(Array|Map|Set)$/.test(anatomy.builtin?.name ?? "");
    return this.#later(anatomy.blank(isCollection ? [] : this.#all((entry.parts as Slot[]).slice(0, 2))), (object) => {
      anatomy.fill(object, this.#all(entry.parts), this.#all(entry.privates));
      this.#assign(object, entry.properties);
    });
  }

  #function(entry: FunctionEntry): AnyFunction {
    const isEarly = (slot: Slot): boolean =>
      !Array.isArray(slot) || /^(symbol|external)$/.test(this.bundle.entries[slot[0]].kind);
    const args = Array.isArray(entry.args) ? this.bundle.entries[entry.args[0]] : undefined;
    const parent = this.#get(entry.parent);
    const { value, setCaptures, statics } = instantiate(entry, this.bundle.code[entry.code], {
      self: this.#get(entry.self),
      args: args?.kind === "array" ? this.#all(args.items) : undefined,
      owner: this.#get(entry.owner),
      parent,
      early: entry.captures.map((slot) => (isEarly(slot) ? this.#get(slot) : this.#constantsOf(slot))),
    });
    return this.#later(value, () => {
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
    for (const { key: slot, enumerable, value, accessors } of odd) {
      const key = this.#get(slot) as PropertyKey;
      const [get, set] = this.#all(accessors) as [() => unknown, () => void];
      const content = accessors ? { get, set } : { value: this.#get(value), writable: true };
      const configurable = Object.getOwnPropertyDescriptor(target, key)?.configurable ?? true;
      Object.defineProperty(target, key, { ...content, enumerable, configurable });
    }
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
  throw new JobError(
    `A callback uses what the job stored in ${path.join(".")} of ${module}, which a worker imports afresh`,
    {
      fix: "capture a copy of it, or store it inside perWorker",
    },
  );
}

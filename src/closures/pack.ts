import { types } from "node:util";
import { serialize } from "node:v8";
import { isLoaderInstalled } from "../loader/install.js";
import { type Origin, Stamp } from "../loader/origin.js";
import { type ExternalName, externalNameOf, LIBRARY, requiredNameOf } from "../packages/externals.js";
import { anatomyOf, isPlainArray } from "../values/anatomy.js";
import type { AnyFunction } from "../values/encoding/format.js";
import { BulkPacker, SharedWithBulk } from "./bulk.js";
import {
  type Bundle,
  ENVOY,
  type Entry,
  type Envoy,
  type FunctionEntry,
  type OddProperty,
  type Properties,
  type Slot,
  type Slots,
} from "./bundle.js";
import { CaptureCollector, type Graph } from "./captures.js";
import { originFromText, uidOf, whyNotCopyable } from "./identities.js";
import { cannotTravel, isInsideEnvoy, type Root, type Trail } from "./trail.js";

/** A snapshot of some values, ready for any worker. */
export interface Packed {
  readonly bytes: Uint8Array;
  /** The objects that sent an envoy in their place. */
  readonly envoys: object[];
  /** The classes in it, of which tasks may make records. */
  readonly classes: AnyFunction[];
  readonly warnings: string[];
}

/** Copies the roots and all that they reach, as they are at this moment. */
export function pack(roots: readonly Root[], optimises: boolean): Packed {
  for (const shared = new Set<object>(); ; ) {
    try {
      return new Packer(shared).pack(roots, optimises);
    } catch (error) {
      if (!(error instanceof SharedWithBulk)) throw error;
      shared.add(error.collection);
    }
  }
}

const symbolUids = new Map<symbol, number>();
const FUNCTION_OWN = new Set<PropertyKey>(["length", "name", "prototype", "arguments", "caller"]);

class Packer implements Graph {
  readonly #entries: Entry[] = [];
  readonly #slots = new Map<unknown, [number]>();
  readonly #waiting: [value: object | symbol, index: number, trail: Trail][] = [];
  readonly #captures = new CaptureCollector(this);
  readonly #functions = new Map<number, number>();
  readonly #modules = new Set<string>();
  readonly #envoys: object[] = [];
  readonly #classes: AnyFunction[] = [];
  readonly #callbacks = new Set<unknown>();
  readonly #obstacles = new Map<object, string | undefined>();
  readonly #bulk: BulkPacker;

  constructor(notInBulk: ReadonlySet<object>) {
    this.#bulk = new BulkPacker(notInBulk, (value) => this.#slots.has(value));
  }

  pack(roots: readonly Root[], optimises: boolean): Packed {
    let bundle: Bundle;
    try {
      for (const { value } of roots) this.#callbacks.add(value);
      const slots = new Map(roots.map((root) => [root.id, this.slotOf(root.value, { root })]));
      // A queue rather than recursion, for the sake of long linked structures.
      for (const [value, index, trail] of this.#waiting) this.#entries[index] = this.#describe(value, index, trail);
      const code = this.#captures.finish(optimises);
      bundle = { entries: this.#entries, code, roots: slots, functions: this.#functions, modules: [...this.#modules] };
    } finally {
      this.#captures.restore();
    }
    return {
      bytes: serialize(bundle),
      envoys: this.#envoys,
      classes: this.#classes,
      warnings: this.#captures.lostChanges(),
    };
  }

  add(entry: Entry): [number] {
    return [this.#entries.push(entry) - 1];
  }

  slotOf(value: unknown, trail: Trail): Slot {
    if (!needsEntry(value)) return value as Slot;
    let slot = this.#slots.get(value);
    if (!slot) {
      if (typeof value === "object") this.#bulk.checkNotInBulk(value);
      slot = this.add({ kind: "cell", value: undefined });
      this.#slots.set(value, slot);
      this.#waiting.push([value, slot[0], trail]);
    }
    return slot;
  }

  #child(value: unknown, parent: Trail, key?: PropertyKey): Slot {
    return needsEntry(value) ? this.slotOf(value, { root: parent.root, parent, key }) : (value as Slot);
  }

  #children(values: readonly unknown[], parent: Trail): Slot[] {
    return Array.from(values, (value, i) => this.#child(value, parent, i));
  }

  /** The content of a collection, in bulk if it can be. */
  #content(collection: object, values: readonly unknown[], parent: Trail, keys?: readonly string[]): Slots {
    const bulk = this.#bulk.pack(collection, values, (type) => this.#child(type, parent));
    return bulk ?? Array.from(values, (value, i) => this.#child(value, parent, keys?.[i] ?? i));
  }

  #describe(value: object | symbol, index: number, trail: Trail): Entry {
    if (typeof value === "symbol") return describeSymbol(value);
    const origin = typeof value === "function" ? Stamp.originOf(value) : undefined;
    const name = origin ? undefined : externalNameOf(value);
    if (name) return this.#external(name);
    if (types.isPromise(value)) throw cannotTravel(trail, "a promise", "await it before the action");
    if (types.isProxy(value)) throw cannotTravel(trail, "a Proxy");
    if (typeof value !== "function") return this.#object(value, trail);
    const required = origin ? undefined : requiredNameOf(value);
    if (required) return this.#external(required);
    this.#functions.set(uidOf(value), index);
    return this.#function(value, origin ?? this.#originOfUnseen(value, trail), trail);
  }

  #external(name: ExternalName): Entry {
    this.#modules.add(name[0]);
    return { kind: "external", name };
  }

  #object(value: object, trail: Trail): Entry {
    if (isPlainArray(value)) return { kind: "array", items: this.#content(value, value, trail) };
    const prototype = Object.getPrototypeOf(value);
    if (prototype === Object.prototype && !isPrototype(value))
      return { kind: "object", properties: this.#properties(value, trail) };
    if (prototype === Uint8Array.prototype || prototype === Buffer.prototype) {
      return { kind: "bytes", bytes: value as Uint8Array, isBuffer: prototype === Buffer.prototype };
    }
    if (isPrototype(value)) return { kind: "prototype", owner: this.#child(value.constructor, trail) };
    const envoy = (value as { [ENVOY]?: (isInside: boolean) => Envoy | undefined })[ENVOY]?.(isInsideEnvoy(trail));
    if (envoy) {
      this.#envoys.push(value);
      trail.isEnvoy = true;
      return { kind: "envoy", as: envoy.as, id: envoy.id, with: envoy.with.map((item) => this.#child(item, trail)) };
    }
    const anatomy = anatomyOf(value);
    if (prototype !== null) this.#checkCopyable(prototype, trail);
    const owner =
      anatomy.userClass && !Stamp.originOf(anatomy.userClass) ? externalNameOf(anatomy.userClass) : undefined;
    if (owner && owner[0] !== LIBRARY && anatomy.userClass !== Object) trail.foreignClass = anatomy.userClass?.name;
    return {
      kind: "object",
      prototype: this.#child(prototype, trail),
      properties: this.#properties(value, trail, anatomy.builtin && anatomy.keys(value)),
      parts: this.#content(value, anatomy.parts(value), trail),
      privates: anatomy.privates(value).map((item) => this.#child(item, trail, "#private")),
    };
  }

  #checkCopyable(prototype: object, trail: Trail): void {
    const isUsers = (type: AnyFunction): boolean =>
      Stamp.originOf(type) !== undefined ||
      (!isLoaderInstalled() && !externalNameOf(type) && !Array.isArray(originFromText(type)));
    if (!this.#obstacles.has(prototype)) this.#obstacles.set(prototype, whyNotCopyable(prototype, isUsers));
    const obstacle = this.#obstacles.get(prototype);
    if (obstacle) throw cannotTravel(trail, obstacle, isLoaderInstalled() ? undefined : NEEDS_LOADER);
  }

  #properties(holder: object, trail: Trail, names: readonly PropertyKey[] = Reflect.ownKeys(holder)): Properties {
    const keys: string[] = [];
    const values: unknown[] = [];
    const odd: OddProperty[] = [];
    for (const key of names) {
      const {
        value,
        get,
        set,
        enumerable = false,
      } = Object.getOwnPropertyDescriptor(holder, key) as PropertyDescriptor;
      const child = (item: unknown): Slot => this.#child(item, trail, key);
      if (get || set) odd.push({ key: child(key), enumerable, accessors: [child(get), child(set)] });
      else if (!enumerable || typeof key !== "string") odd.push({ key: child(key), enumerable, value: child(value) });
      else {
        keys.push(key);
        values.push(value);
      }
    }
    const properties = { keys, values: this.#content(holder, values, trail, keys) };
    return odd.length > 0 ? { ...properties, odd } : properties;
  }

  #originOfUnseen(target: AnyFunction, trail: Trail): Origin {
    const origin = originFromText(target);
    if (!Array.isArray(origin)) return origin;
    if (isLoaderInstalled())
      throw cannotTravel(trail, "a function made by a package or by code that rddjs did not load");
    throw cannotTravel(
      trail,
      origin.length > 0 ? `a function that captures \`${origin.join("`, `")}\`` : "a function",
      NEEDS_LOADER,
    );
  }

  #function(target: AnyFunction, origin: Origin, trail: Trail): Entry {
    const uid = uidOf(target);
    if (origin.kind === "bound") {
      return {
        kind: "bound",
        uid,
        target: this.#child(origin.target, trail),
        args: this.#children(origin.args, trail),
      };
    }
    if (origin.kind === "member") {
      return { ...origin, uid, owner: this.#child(origin.owner, trail), key: this.#child(origin.key, trail) };
    }
    const unit = origin.file.info.units[origin.unit];
    if (unit.obstacle)
      throw cannotTravel(
        trail,
        `a function that uses ${unit.obstacle}`,
        "move that part into a method of a named class, and call it",
      );
    const isClass = unit.kind === "class";
    const prototype = target.prototype as object | undefined;
    const ownsPrototype = prototype !== undefined && isPrototype(prototype) && prototype.constructor === target;
    const wasReplaced = prototype !== undefined && !ownsPrototype && !types.isGeneratorFunction(target);
    if (ownsPrototype) this.#classes.push(target);
    const added = (holder: object, isBuiltIn: (key: PropertyKey) => boolean): Properties =>
      this.#properties(
        holder,
        trail,
        Reflect.ownKeys(holder).filter((key) => !isBuiltIn(key) && !isDeclaredMember(target, holder, key)),
      );
    const entry: FunctionEntry = {
      kind: "function",
      uid,
      code: -1,
      captures: [],
      url: origin.file.url,
      isClass,
      endsInSplit: unit.endsInSplit,
      parent: ownsPrototype ? this.#parentOf(target, isClass, trail) : undefined,
      properties: added(
        target,
        (key) => FUNCTION_OWN.has(key) && !isAssigned(target, key) && !(wasReplaced && key === "prototype"),
      ),
      prototypeProperties: ownsPrototype ? added(prototype, (key) => key === "constructor") : undefined,
      privates: unit.privates,
      staticPrivates: origin.statics && this.#children(origin.statics.read(target), trail),
    };
    this.#captures.collect(origin, entry, trail, this.#callbacks.has(target));
    return entry;
  }

  #parentOf(target: AnyFunction, isClass: boolean, trail: Trail): Slot {
    const parent = Object.getPrototypeOf(isClass ? target : target.prototype);
    return parent === Function.prototype || parent === Object.prototype ? undefined : this.#child(parent, trail);
  }
}

const NEEDS_LOADER =
  "start the program with `rdd run`, or with `node --import rddjs/register`, so that callbacks can capture variables";

function needsEntry(value: unknown): value is object | symbol {
  return typeof value === "object" ? value !== null : typeof value === "function" || typeof value === "symbol";
}

function isPrototype(value: object): boolean {
  return (
    Object.hasOwn(value, "constructor") &&
    Object.getOwnPropertyDescriptor(value, "constructor")?.value?.prototype === value
  );
}

/** A static field may be called `name` or `length`. */
function isAssigned(target: AnyFunction, key: PropertyKey): boolean {
  return Object.prototype.propertyIsEnumerable.call(target, key);
}

/** Whether the class's own text defines this property, so that the worker's copy has it already. */
function isDeclaredMember(owner: AnyFunction, holder: object, key: PropertyKey): boolean {
  const { value, get, set } = Object.getOwnPropertyDescriptor(holder, key) as PropertyDescriptor;
  const member = value ?? get ?? set;
  const origin = typeof member === "function" ? Stamp.originOf(member) : undefined;
  return origin?.kind === "member" && origin.owner === owner && origin.key === key;
}

function describeSymbol(symbol: symbol): Entry {
  const { description } = symbol;
  const uid = symbolUids.get(symbol) ?? symbolUids.size;
  symbolUids.set(symbol, uid);
  const isWellKnown = Reflect.get(Symbol, description?.replace("Symbol.", "") ?? "") === symbol;
  return {
    kind: "symbol",
    uid,
    description,
    scope: Symbol.keyFor(symbol) !== undefined ? "registered" : isWellKnown ? "well-known" : "own",
  };
}

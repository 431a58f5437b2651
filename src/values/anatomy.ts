// The one definition of what a value consists of. Whatever copies, encodes, packs or compares one asks here.
import { BUILTINS, type Builtin, readFromText } from "./builtins.js";
import { hasHoles, isField, isIndex, type Key, ownValue, type Property, scrutiny } from "./properties.js";
import type { extentOf } from "./views.js";

export type Constructor = new (...args: unknown[]) => object;

/** Access to the `#private` instance fields of one class, which the loader opens for the user's classes. */
export interface PrivateFields {
  readonly count: number;
  read(instance: object): unknown[];
  write(instance: object, values: unknown[]): void;
}

/** While `isActive`, the user's constructors and field initialisers do nothing: see `Anatomy.blank`. */
export const revival = { isActive: false };

/** An internal class is one that its package does not export. */
export type ClassKind = "own" | "platform" | "exported" | "internal";

/** Set by the code that knows the packages. */
export const classKinds = {
  of: (_classOrPrototype: object): ClassKind => "own",
  /** Whether an instance is one that its package holds, such as a constant. */
  isHeld: (_instance: object): boolean => false,
  hidesState: (_instance: object): boolean => false,
  /** One of `TEXT_READERS`, if that is the only way to copy the instance. */
  readerOf: (_instance: object): string | undefined => undefined,
};

const privateFields = new WeakMap<object, PrivateFields>();
const anatomies = new WeakMap<object, Anatomy>();
const builtins = new Map(BUILTINS.map((builtin) => [builtin.prototype, builtin]));
const NONE: unknown[] = [];

export function declarePrivateFields(owner: { prototype: object }, fields: PrivateFields): void {
  privateFields.set(owner.prototype, fields);
}

/** What the objects of one prototype are made of: a built-in's content, properties, and private fields. */
export class Anatomy {
  readonly builtin: Builtin | undefined;
  /** The class, unless it is `Object` or the built-in itself. */
  readonly userClass: Constructor | undefined;
  /** The classes with private members, the base first. */
  readonly #owners: { type: Constructor; fields: PrivateFields }[] = [];

  constructor(
    readonly prototype: object | null,
    /** Set if its instances are their text. */
    readonly reader?: string,
  ) {
    if (prototype && reader) this.builtin = readFromText(prototype, reader);
    for (let link = prototype; link && !this.builtin; link = Object.getPrototypeOf(link)) {
      this.builtin = builtins.get(link);
      const fields = privateFields.get(link);
      if (fields) this.#owners.unshift({ type: link.constructor as Constructor, fields });
    }
    const isBare = prototype === null || prototype === Object.prototype || prototype === this.builtin?.prototype;
    this.userClass = isBare && !reader ? undefined : (prototype?.constructor as Constructor);
  }

  /** Whether the properties are all that there is to it. */
  get isSimple(): boolean {
    return !this.builtin && this.#owners.length === 0;
  }

  /** The class that made a value. Some packages keep it in each instance, and give the prototype none. */
  classOf(value: object): Constructor | undefined {
    const { prototype } = this;
    if (!this.userClass || Object.hasOwn(prototype as object, "constructor")) return this.userClass;
    const own = ownValue(value, "constructor") as Constructor | undefined;
    return own?.prototype === prototype ? own : undefined;
  }

  /** All own properties that are not a built-in's content. */
  properties(value: object): Property[] {
    return this.#ownKeys(value).map((key) => [key, Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor]);
  }

  #ownKeys(value: object): Key[] {
    return this.builtin?.ownKeys ? this.builtin.ownKeys(value as never) : Reflect.ownKeys(value);
  }

  /** Whether `keys` names all of its properties, and each is a value. Otherwise it takes `properties` to carry it. */
  isUsual(value: object): boolean {
    if (this.builtin) {
      if (Array.isArray(value) && hasHoles(value)) return false;
      if (!scrutiny.isOn && !(value instanceof RegExp || value instanceof Error)) return true;
      const properties = this.properties(value);
      return ArrayBuffer.isView(value) ? properties.length === 0 : properties.every(isField);
    }
    if (!scrutiny.isOn) return true;
    for (const key of Object.getOwnPropertyNames(value)) {
      const descriptor = Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor;
      if (!descriptor.enumerable || descriptor.writable === undefined) return false;
    }
    return Object.getOwnPropertySymbols(value).length === 0;
  }

  /** The enumerable string keys. */
  keys(value: object): string[] {
    if (!this.builtin?.isIndexed) return this.reader ? [] : Object.keys(value);
    return Array.isArray(value) ? Object.keys(value).filter((key) => !isIndex(key)) : [];
  }

  parts(value: object): unknown[] {
    return this.builtin ? this.builtin.parts(value as never) : NONE;
  }

  privates(value: object): unknown[] {
    return this.#owners.length === 0 ? NONE : this.#owners.flatMap(({ fields }) => fields.read(value));
  }

  /** An instance that no code of the user's has touched, for `fill` to complete. */
  blank(parts: unknown[]): object {
    if (this.builtin?.revive) return this.builtin.revive(parts);
    const base = this.builtin?.prototype.constructor as Constructor | undefined;
    const seed = this.builtin?.seed(parts) ?? NONE;
    if (this.#owners.length > 0) return this.#construct(base ?? Object, seed);
    if (!base) return Object.create(this.prototype);
    return this.userClass ? Reflect.construct(base, seed, this.userClass) : new base(...seed);
  }

  /** A typed array or `DataView` that shares `buffer`. */
  viewOf(buffer: ArrayBufferLike, extent: ReturnType<typeof extentOf>): object {
    const base = this.builtin?.prototype.constructor as Constructor;
    return Reflect.construct(base, [buffer, ...extent], this.userClass ?? base);
  }

  fill(value: object, parts: unknown[], privates: unknown[]): void {
    this.builtin?.fill?.(value as never, parts);
    let next = 0;
    for (const { fields } of this.#owners) {
      fields.write(value, privates.slice(next, next + fields.count));
      next += fields.count;
    }
  }

  /** Only a constructor can add private fields. The classes without any are stepped over, as theirs are unguarded. */
  #construct(base: Constructor, seed: unknown[]): object {
    const types = this.#owners.map(({ type }) => type);
    const parents = types.map((type) => Object.getPrototypeOf(type));
    const relink = (i: number, parent: object): void => {
      if (parents[i] !== Function.prototype) Object.setPrototypeOf(types[i], parent);
    };
    for (let i = 0; i < types.length; i++) relink(i, types[i - 1] ?? base);
    revival.isActive = true;
    try {
      return Reflect.construct(types[types.length - 1], seed, this.userClass as Constructor);
    } finally {
      revival.isActive = false;
      for (let i = 0; i < types.length; i++) relink(i, parents[i]);
    }
  }
}

const WITHOUT_PROTOTYPE = new Anatomy(null);

/** For making instances. The `reader` is that of the side that took one apart. */
export function anatomyOfPrototype(prototype: object | null, reader?: string): Anatomy {
  if (prototype === null) return WITHOUT_PROTOTYPE;
  let anatomy = anatomies.get(prototype);
  if (!anatomy || (reader && !anatomy.reader)) {
    anatomy = new Anatomy(prototype, reader);
    anatomies.set(prototype, anatomy);
  }
  return anatomy;
}

export function anatomyOf(value: object): Anatomy {
  const prototype = Object.getPrototypeOf(value);
  return anatomies.get(prototype) ?? anatomyOfPrototype(prototype, prototype && classKinds.readerOf(value));
}

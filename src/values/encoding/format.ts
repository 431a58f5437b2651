/**
 * A batch stores its records by column: arrays and objects of one shape become one column for each field, and a
 * column of strings is one run of text. Most of the work is then done by a few native copies.
 *
 *   batch  = u32 length of the rest, u32 records, u8 columns, column...
 *   column = u8 tag, then what the tag's comment says. Numbers are little-endian.
 */
export enum Tag {
  Undefined,
  Null,
  /** A byte for each. */
  Boolean,
  /** A byte for each. */
  Uint8,
  Int32,
  Float64,
  /** A column of lengths, then the text. */
  Latin1,
  /** A column of lengths in code units, then the text. */
  Utf16,
  /** A column of decimal strings. */
  BigInt,
  /** A column of lengths, then the bytes. */
  Uint8Array,
  Buffer,
  /** Arrays of one short length: u8 length, then a column for each position. */
  Tuple,
  /** Other arrays: a column of lengths, then one column of all items. */
  List,
  /** Objects of one shape: a `Shape` as JSON text, a column for each key, then columns of parts and private fields. */
  Object,
  /** Functions, symbols and what packages hold: a column of keys into the `TypeTable`. */
  Named,
  /** A column of the keys of registered symbols. */
  Symbol,
  /** Values of several kinds: u32 groups, a column of each value's group, then a column for each group. */
  Mixed,
  /** Objects too varied for shapes: a column of arrays, each of alternating keys and values. */
  Dictionary,
  /** Objects with holes, getters, symbol keys or hidden fields: a `Shape`, then parts, private fields and properties. */
  Unusual,
}

/** `type` is a key into the `TypeTable`. Without one the objects are of `builtin`, plain, or `bare` of a prototype. */
export interface Shape {
  readonly keys: string[];
  readonly type?: string;
  readonly builtin?: string;
  readonly bare?: boolean;
  /** The static method of `type` that makes an instance from its one part. */
  readonly reader?: string;
  /** Whether columns of parts and of private fields follow the keys'. */
  readonly hidden?: boolean;
}

// biome-ignore lint/complexity/noBannedTypes: classes and functions of any signature
export type AnyFunction = Function;

/** What a record refers to by name: a class, a function, a symbol, or an object that a package holds. */
export type Named = object | symbol;

/** Names what records refer to, in a way that the reading side understands. */
export interface TypeNamer {
  /** Throws a `ValueError` for what cannot travel. With a class comes one of its instances, if there is one. */
  keyOf(named: Named, instance?: object): string;
  /** Whether an instance of a class is one that its package holds, such as a constant, and so goes by name. */
  isHeld?(instance: object): boolean;
  /** Hears of a part of a value that is left behind. */
  warn(message: string): void;
}

export interface TypeResolver {
  resolve(key: string): Named;
}

export type TypeTable = TypeNamer & TypeResolver;

export const LONGEST_TUPLE = 16;

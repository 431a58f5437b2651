import type { PrivateNames } from "../loader/module-info.js";
import type { MemberSlot } from "../loader/origin.js";
import type { ExternalName } from "../packages/externals.js";

/** A primitive as it is, or the index of an entry in a one-item array. */
export type Slot = string | number | boolean | bigint | null | undefined | [number];

/** Many values as encoded records, with the classes that they name. */
export interface Bulk {
  readonly records: Uint8Array;
  readonly types: Map<string, Slot>;
}

export type Slots = Slot[] | Bulk;

/** A property that is not a plain, enumerable, string-keyed value. */
export interface OddProperty {
  readonly key: Slot;
  readonly enumerable: boolean;
  readonly value?: Slot;
  readonly accessors?: [get: Slot, set: Slot];
}

export interface Properties {
  readonly keys: string[];
  readonly values: Slots;
  readonly odd?: OddProperty[];
}

export interface FunctionEntry {
  readonly kind: "function";
  /** The same for one function in every bundle of a run. Records name their class by it. */
  readonly uid: number;
  /** An index into `Bundle.code`. */
  code: number;
  /** The values of the variables that the code declares, in order. */
  captures: Slot[];
  self?: Slot;
  args?: Slot;
  /** The class in whose body it must be rebuilt. */
  owner?: Slot;
  readonly url: string;
  /** What a class extends, or what a constructor function's prototype does. */
  readonly parent?: Slot;
  readonly isClass: boolean;
  readonly endsInSplit?: boolean;
  /** All that it does is to look for this in its argument. */
  needle?: string;
  readonly properties: Properties;
  readonly prototypeProperties?: Properties;
  readonly privates?: PrivateNames;
  readonly staticPrivates?: Slot[];
}

export type Entry =
  | FunctionEntry
  | { kind: "array"; items: Slots }
  | { kind: "bytes"; bytes: Uint8Array; isBuffer: boolean }
  /** Without a `prototype` it is a plain object. */
  | { kind: "object"; prototype?: Slot; properties: Properties; parts?: Slots; privates?: Slot[] }
  | { kind: "member"; uid: number; owner: Slot; isStatic: boolean; key: Slot; slot: MemberSlot }
  | { kind: "bound"; uid: number; target: Slot; args: Slot[] }
  | { kind: "prototype"; owner: Slot }
  | { kind: "external"; name: ExternalName }
  | { kind: "symbol"; uid: number; description?: string; scope: "registered" | "well-known" | "own" }
  /** A variable that several functions assign to and read. */
  | { kind: "cell"; value: Slot }
  | { kind: "envoy"; as: string; id: number; with: Slot[] };

/** Functions and values as one graph, so that identity, cycles and shared variables survive. Plain data. */
export interface Bundle {
  readonly entries: Entry[];
  readonly code: string[];
  readonly roots: Map<number, Slot>;
  /** The entry of each function, by its `uid`. */
  readonly functions: Map<number, number>;
  /** The modules to import before anything is unpacked. */
  readonly modules: string[];
}

/** What travels in place of an object that lives on the driver, such as a broadcast. The task runtime revives it. */
export interface Envoy {
  readonly as: string;
  readonly id: number;
  readonly with: unknown[];
}

/** A method that gives an object's `Envoy`. It is told whether the object was reached through another envoy. */
export const ENVOY: unique symbol = Symbol("envoy");

/** A property that says what an object is ("an RDD"), on those that no callback may name. */
export const DRIVER_ONLY: unique symbol = Symbol("driver only");

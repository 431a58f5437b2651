import type { PrivateNames } from "../loader/module-info.js";
import type { MemberSlot } from "../loader/origin.js";
import type { Site } from "../messages/errors.js";
import type { ExternalName } from "../packages/externals.js";
import type { Action } from "../packages/journal.js";
import type { Sketch } from "../packages/portrait.js";

/** A primitive as it is, or the index of an entry in a one-item array. */
export type Slot = string | number | boolean | bigint | null | undefined | [number];

/** Many values as encoded records, with the classes that they name. */
export interface Bulk {
  readonly records: Uint8Array;
  readonly types: Map<string, Slot>;
  /** How many lookups lead from the collection to its deepest primitive. Infinity if a class's code is among them. */
  readonly height: number;
}

export type Slots = Slot[] | Bulk;

/** A `FlatProperty` that is not a plain, enumerable, string-keyed value. */
export type OddProperty = [key: Slot, traits: number, first: Slot, second: Slot];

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
  readonly properties: Properties;
  readonly prototypeProperties?: Properties;
  readonly privates?: PrivateNames;
  readonly staticPrivates?: Slot[];
  /** The job's own files that it imports, as the driver has them. */
  imports?: Map<string, Slot>;
  /** The captures that it changes. */
  changes?: Slot[];
}

/** What a package made. A worker makes it again, by the bundle's steps. */
export interface MadeEntry {
  readonly kind: "made";
  /** The step whose result it is. */
  readonly step: number;
  /** Set on a function, which may be the class of records. */
  readonly uid?: number;
  /** Set unless only other steps use it. */
  check?: ValueCheck;
}

export interface ValueCheck {
  readonly portrait: Sketch;
  readonly surface?: string;
  /** Names the value, its package and its line. */
  readonly subject: string;
  readonly site?: Site;
  /** Says which step is missing, if one is. */
  readonly doubt?: string;
  readonly checksClosures: boolean;
  readonly isGrave: boolean;
}

export interface StepEntry {
  readonly id: number;
  readonly action: Action;
  readonly subject: Slot;
  readonly path: Slot[];
  readonly args: Slot[];
  readonly amendments: [path: string[], value: Slot][];
  readonly isSetting: boolean;
  /** Whether its package was set up further after it. */
  readonly isOvertaken: boolean;
  readonly packageName: string;
  readonly site?: Site;
}

/** What the job changed in one package, for a worker to compare. */
export interface PackageCheck {
  readonly packageName: string;
  /** Some of its objects, each by a name and the properties from there. */
  readonly portraits: [name: ExternalName, path: string[], Sketch][];
  readonly doubt?: string;
}

/** Makes a bundle one that sets up the packages which the action's other bundles use. */
export interface Setup {
  readonly checks: PackageCheck[];
  /** How many steps the job had taken. */
  readonly time: number;
  /** A worker fills it. */
  readonly failedImports: [module: string, reason: string][];
}

export type Entry =
  | FunctionEntry
  | MadeEntry
  | { kind: "array"; items: Slots }
  /** A typed array or `DataView` whose buffer another one sees too. */
  | { kind: "view"; prototype: Slot; buffer: Slot; extent: [offset: number, length: number] }
  | { kind: "proxy"; target: Slot; handler: Slot }
  | { kind: "require"; url: string }
  | { kind: "meta"; fields: { url: string } }
  | { kind: "bytes"; bytes: Uint8Array; isBuffer: boolean }
  /** Without a `prototype` it is a plain object. */
  | {
      kind: "object";
      prototype?: Slot;
      properties: Properties;
      parts?: Slots;
      privates?: Slot[];
      reader?: string;
      hasClass?: boolean;
    }
  | { kind: "member"; uid: number; owner: Slot; isStatic: boolean; key: Slot; slot: MemberSlot }
  | { kind: "bound"; uid: number; target: Slot; args: Slot[] }
  | { kind: "prototype"; owner: Slot }
  | { kind: "external"; name: ExternalName; isSearched?: boolean }
  | { kind: "symbol"; uid: number; description?: string; scope: "registered" | "well-known" | "own" }
  /** A variable that several functions assign to and read. */
  | { kind: "cell"; value: Slot }
  | { kind: "envoy"; as: string; id: number; with: Slot[] };

/** A captured object, with what to say if a task changes it. */
export interface Watched {
  readonly entry: number;
  readonly warning: string;
}

/** Functions and values as one graph, so that identity, cycles and shared variables survive. Plain data. */
export interface Bundle {
  readonly entries: Entry[];
  readonly code: string[];
  readonly roots: Map<number, Slot>;
  /** The entry of each function, by its `uid`. */
  readonly functions: Map<number, number>;
  /** The modules to import before anything is unpacked. */
  readonly modules: string[];
  /** In the order in which the job took them. */
  readonly steps: StepEntry[];
  readonly setup?: Setup;
  /** What the job put on the global object or a built-in class, by its dotted path. */
  readonly globals: [path: string, properties: Properties][];
  /** The entries of large tables that no task can change, so that a thread unpacks them once. */
  readonly readOnly: Set<number>;
  readonly watched: Watched[];
  /** Whether its code or its data may give records parts that take `scrutiny` to find. */
  readonly isOdd: boolean;
}

/** What travels in place of an object that lives on the driver, such as a broadcast. The task runtime revives it. */
export interface Envoy {
  readonly as: string;
  readonly id: number;
  readonly with: unknown[];
}

/** A method that gives an object's `Envoy`. It is told whether the object was reached through another envoy. */
export const ENVOY: unique symbol = Symbol("envoy");

/** A property that gives the object for which another stands in a task. */
export const BEHIND: unique symbol = Symbol("behind");

/** A property that says what an object is ("an RDD"), on those that no callback may name. */
export const DRIVER_ONLY: unique symbol = Symbol("driver only");

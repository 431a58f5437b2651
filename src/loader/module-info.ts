// What the compiler learns about one of the user's files, and leaves in it for the packer.
import type { StepPlace } from "../packages/notes.js";

/** Replaces `start` to `end` of the plain JavaScript. The driver's edits never add or remove a line. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** An edit for the workers' copy: always, or only when that unit is what travels. */
export interface WorkerEdit extends Edit {
  readonly when: "always" | number;
}

/** A free variable of a unit. */
export interface Capture {
  /** The variable's name, or one of `PSEUDO`. */
  readonly name: string;
  /** Whether some function assigns to it, so that all of its users must share one cell. */
  isShared?: boolean;
  isImported?: boolean;
  /** Where this unit names it, for rewriting to the cell. A shorthand property is marked. */
  uses?: [start: number, isShorthand: boolean][];
  /** How this unit changes it. */
  change?: "assigns" | "mutates";
  /** Whether it is assigned only in methods that, on an input or output format, the driver calls. */
  isAssignedByHooks?: boolean;
  /** Its index in `ModuleInfo.reads`, if this unit could change it. */
  reads?: number;
  /** For `this`: whether the unit changes a member of it that it never reads. */
  onlyWrites?: boolean;
  /** The least `readDepth` of its uses in this unit. */
  readDepth?: number;
}

/** Where a file reads a variable, with the callee if that is for a call: `geo.find`, or the `f` of `f(geo)`. */
export type Read = [position: number, call?: string];

/** A function, object method or class: something that can travel. */
export interface Unit {
  readonly kind: "function" | "method" | "class";
  readonly name: string;
  readonly start: number;
  readonly end: number;
  /** What turns a method's text into a function expression. */
  readonly prefix?: string;
  readonly captures: Capture[];
  /** Its range in `ModuleInfo.edits`. */
  readonly edits: [from: number, to: number];
  /** Whether it is written as the argument of a call. */
  isArgument?: boolean;
  privates?: PrivateNames;
  /** A construct that cannot be lifted out of its place. */
  obstacle?: string;
}

export interface PrivateNames {
  readonly fields: string[];
  readonly staticFields: string[];
  /** Whether instances have any private member, a method included. */
  readonly brandsInstances: boolean;
}

export interface ModuleInfo {
  /** The file without its types. */
  readonly code: string;
  /** The source map from `code` to the user's file. */
  readonly mappings: string;
  readonly units: Unit[];
  /** By variable. */
  readonly reads: Read[][];
  readonly edits: WorkerEdit[];
  readonly places: StepPlace[];
  /** The globals that it names, less those that make only data. */
  readonly globals: string[];
  /** The specifiers of `import "..."`. */
  readonly effectImports: string[];
  /** Each `import("...")` and `require("...")`. */
  readonly imports: [position: number, specifier: string][];
  /** Where it may make a value that needs `scrutiny`. */
  readonly oddities: number[];
}

/** What a unit may capture apart from variables. */
export const PSEUDO = { self: "this", args: "arguments", owner: "$rddOwner", meta: "$rddMeta" } as const;

/** The global through which compiled files reach the registry. */
export const REGISTRY_KEY = "rddjs.registry";
export const IMPORTS_KEY = "rddjs.imports";

/** The global through which a compiled file gets its `module` and its `require`. */
export const COMMONJS_KEY = "rddjs.commonjs";

/** Marks an object method's body, since a computed key cannot say which method it is. Vite would drop a comment. */
export const methodMarker = (unit: number): string => `rdd-method:${unit}:`;

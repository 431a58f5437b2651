// What the driver's copy of a file calls around its calls and assignments. `loader/compile/steps.ts` writes those.
import { types } from "node:util";
import type { Site } from "../messages/errors.js";
import { isObject, ownValue } from "../values/properties.js";
import { GLOBAL, isPackage, wrappedModules } from "./externals.js";
import { type Action, finishStep, isFull, isSpent, makerOf, moduleOf, StepSource, startStep } from "./journal.js";

/** A place in a file at which a package may be called or changed. */
export interface StepPlace {
  readonly start: number;
  readonly action: Action;
  readonly isUsed: boolean;
  /** The number of the outermost place of its expression. They cool together. */
  readonly group: number;
  /** How V8 would name the method, if it turned out to be missing. */
  readonly method?: [key: string, text: string];
}

/** After this many runs without a package, an expression runs as it was written. */
const MISSES_TO_COOL = 1000;
const DEEPEST_RECURSION = 1000;
const COLLECTION_CHANGERS = /^(push|unshift|pop|shift|splice|sort|reverse|fill|set|add|delete|clear|get)$/;
const OBJECT_CHANGERS = new Set<unknown>([Object, Reflect]);

type Ending = (result: unknown) => void;

export function isRequire(value: unknown): value is NodeJS.Require {
  return typeof value === "function" && value.name === "require" && "cache" in value && "resolve" in value;
}

/** The namespace of a module that hands on a package's exports: one of the job's, or one that the loader made. */
function isGoBetween(value: unknown): value is object {
  return (types.isModuleNamespaceObject(value) || wrappedModules.has(value as object)) && moduleOf(value) === undefined;
}

/** Going through a list that a package gave is the user's own doing. */
function isOnlyReading(subject: object, key: PropertyKey | undefined): boolean {
  const isCollection = [Array.prototype, Map.prototype, Set.prototype].includes(Object.getPrototypeOf(subject));
  return (isCollection || ArrayBuffer.isView(subject)) && !COLLECTION_CHANGERS.test(String(key));
}

export class Notes {
  /** By group. */
  readonly cold: Uint8Array;
  readonly #misses: Float64Array;
  readonly #staysWarm: Uint8Array;
  readonly #sources: StepSource[] = [];
  readonly #receivers: unknown[] = [];
  /** By place: what is to be done with the result of each call that is running there. */
  readonly #endings: (Ending | undefined)[][] = [];

  constructor(
    readonly places: readonly StepPlace[],
    readonly locate: (offset: number) => Site | undefined,
    readonly isOwn: (value: object) => boolean,
    readonly onRequire: (require: NodeJS.Require, specifier: string, exported: unknown, isUsed: boolean) => void,
  ) {
    this.cold = new Uint8Array(places.length);
    this.#staysWarm = new Uint8Array(places.length);
    this.#misses = new Float64Array(places.length);
  }

  /** Notes a receiver that cannot be evaluated twice, for `last`. */
  on(place: number, receiver: unknown): unknown {
    const { group, method } = this.places[place];
    if (this.cold[group]) return receiver;
    if (method && receiver !== undefined && receiver !== null) checkMethod(receiver, method, this.on);
    this.#receivers[place] = receiver;
    return receiver;
  }

  last(place: number): unknown {
    const receiver = this.#receivers[place];
    this.#receivers[place] = undefined;
    return receiver;
  }

  begin(place: number, subject: unknown, key: PropertyKey | undefined, args: unknown[]): unknown[] {
    if (subject === this.#sources[place]?.marked && this.#endings[place]?.length === 0) return args;
    if (!this.cold[this.places[place].group]) this.#expect(place, this.#call(place, subject, key, args));
    return args;
  }

  end(place: number, result: unknown): unknown {
    this.#endings[place]?.pop()?.(result);
    return result;
  }

  /** After a path of properties was read. A getter may have made the value. */
  read(place: number, path: readonly PropertyKey[], value: unknown, root: unknown): unknown {
    if (path.length > 1 && isGoBetween(root)) return this.read(place, path.slice(1), value, Reflect.get(root, path[0]));
    const module = this.#moduleOf(place, root === globalThis ? undefined : root);
    if (module === undefined || !isObject(value) || moduleOf(value) !== undefined || this.isOwn(value)) return value;
    this.#start(place, "read", root as object, path, [], module)?.(value);
    return value;
  }

  /** After `const { a, b } = root`. */
  took(place: number, root: unknown, parts: [key: string, value: unknown][]): object {
    for (const [key, value] of parts) this.read(place, [key], value, root);
    return parts;
  }

  /** Just before `subject[key] = value`, which `end` follows: a setter may do anything. */
  assign(place: number, subject: unknown, key: PropertyKey, value: unknown): unknown {
    const module = this.#moduleOf(place, subject);
    const isStep = module !== undefined && isSettable(subject, module);
    this.#expect(place, isStep ? this.#start(place, "set", subject as object, [key], [value], module) : undefined);
    return value;
  }

  /** What a pattern assigns to in place of `subject`, which shows it the value. */
  target(place: number, key: PropertyKey, subject: unknown): unknown {
    if (this.#moduleOf(place, subject) === undefined) return subject;
    const set = (value: unknown): void => {
      (subject as Record<PropertyKey, unknown>)[key] = this.assign(place, subject, key, value);
      this.end(place, value);
    };
    return Object.defineProperty({}, key, { set });
  }

  /** After `delete`, `++`, `+=` and the like. */
  changed(place: number, key: PropertyKey, result: unknown, subject: unknown): unknown {
    const module = this.#moduleOf(place, subject);
    if (module === undefined || !isSettable(subject, module)) return result;
    const { action } = this.places[place];
    const args = action === "set" ? [Reflect.get(subject as object, key)] : [];
    this.#start(place, action, subject as object, [key], args, module)?.(result);
    return result;
  }

  /** A function that is given to a promise, a timer or a template. What it then does to its package is only compared. */
  lent(place: number, target: unknown): unknown {
    const module = typeof target === "function" ? this.#moduleOf(place, target) : undefined;
    if (module === undefined || !isPackage(module)) return target;
    const source = this.#sourceOf(place);
    if (source.count === 0)
      startStep({ source, action: "call", subject: target as object, path: [], module }, []).step.effect = "lent";
    return target;
  }

  #sourceOf(place: number): StepSource {
    const { start, isUsed, action } = this.places[place];
    this.#sources[place] ??= new StepSource(
      () => this.locate(start),
      isUsed && action !== "set" && action !== "delete",
    );
    return this.#sources[place];
  }

  #expect(place: number, ending: Ending | undefined): void {
    if (ending) this.#endings[place] ??= [];
    const endings = this.#endings[place];
    // A call that throws leaves its ending behind.
    if (endings && endings.push(ending) > 2 * DEEPEST_RECURSION) endings.splice(0, DEEPEST_RECURSION);
  }

  #call(place: number, subject: unknown, key: PropertyKey | undefined, args: unknown[]): Ending | undefined {
    const { action, isUsed } = this.places[place];
    if (key === undefined && isRequire(subject))
      return (exported) => this.onRequire(subject, String(args[0]), exported, isUsed);
    if (key !== undefined && OBJECT_CHANGERS.has(subject)) return this.#reflect(place, subject as object, key, args);
    if (key !== undefined && isGoBetween(subject)) return this.#call(place, Reflect.get(subject, key), undefined, args);
    const walker = key === "forEach" && typeof args[0] === "function" ? moduleOf(args[0]) : undefined;
    if (walker !== undefined && isPackage(walker) && isOnlyReading(subject as object, key))
      return this.#start(
        place,
        "call",
        Reflect.apply,
        [],
        [Reflect.get(subject as object, "forEach"), subject, args],
        walker,
      );
    const module = this.#moduleOf(place, subject);
    if (module === undefined || (key !== undefined && isOnlyReading(subject as object, key))) return undefined;
    return this.#start(place, action, subject as object, key === undefined ? [] : [key], args, module);
  }

  /** `Object.assign(options, ...)` acts on its argument, and a package may have added to `Reflect`. */
  #reflect(place: number, holder: object, key: PropertyKey, args: unknown[]): Ending | undefined {
    const method = ownValue(holder, key) as object;
    const isAdded = isPackage(moduleOf(method) ?? GLOBAL);
    const subject = isAdded
      ? method
      : /^(apply|assign|definePropert(y|ies)|set)$/.test(String(key))
        ? args[0]
        : undefined;
    const module = this.#moduleOf(place, subject);
    if (module === undefined || !isSettable(subject, module)) return undefined;
    return this.#start(place, "call", method, [], args, module);
  }

  #moduleOf(place: number, subject: unknown): string | undefined {
    const { group } = this.places[place];
    if (this.cold[group]) return undefined;
    const module = moduleOf(subject);
    if (module !== undefined) this.#misses[group] = -Infinity;
    else if (++this.#misses[group] > MISSES_TO_COOL) this.cold[group] = 1;
    return module;
  }

  #start(
    place: number,
    action: Action,
    subject: object,
    path: readonly PropertyKey[],
    args: readonly unknown[],
    module: string,
  ): Ending | undefined {
    const { group } = this.places[place];
    const isChange = action === "set" || action === "delete";
    const source = this.#sourceOf(place);
    // No later setting may go unseen, nor a call into native code that some outer step would repeat.
    if (source.isSetting || source.isNative) this.#staysWarm[group] = 1;
    if (isSpent(source, subject, module)) {
      if (isFull(source) && !this.#staysWarm[group]) this.cold[group] = 1;
      return undefined;
    }
    const running = startStep({ source, action, subject, path, module }, args);
    return (result) => finishStep(running, isChange ? undefined : result, this.isOwn);
  }
}

/** The globals and the environment travel in ways of their own. */
function isSettable(subject: unknown, module: string): boolean {
  return module !== GLOBAL || makerOf(subject as object) !== undefined;
}

/** V8's own message would quote the code that was put around the receiver. */
function checkMethod(receiver: unknown, [key, text]: [string, string], caller: object): void {
  for (let link = Object(receiver); link; link = Object.getPrototypeOf(link))
    if (types.isProxy(link) || Object.hasOwn(link, key)) return;
  const error = new TypeError(`${text} is not a function`);
  Error.captureStackTrace(error, caller as () => void);
  throw error;
}

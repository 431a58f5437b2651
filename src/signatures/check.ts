// Holds each call against its declaration, so that no argument is dropped, and no callback waits for one, in silence.

import { DRIVER_ONLY } from "../closures/bundle.js";
import { Stamp } from "../loader/origin.js";
import { callSite } from "../loader/sites.js";
import { formatSite, JobError } from "../messages/errors.js";
import { outlets, warn } from "../messages/warnings.js";
import type { AnyFunction } from "../values/encoding/format.js";
import { preview } from "../values/text.js";
import { adviceOnExtra, adviceOnExtraRdd, adviceOnLack } from "./advice.js";
import { isComparator, isKeyFunction, lackOf } from "./callbacks.js";
import { ACTIONS, type ClassName, type Parameter, parametersIn, SIGNATURES } from "./declarations.js";

/** Refuses what can only be wrong. Of anything else it warns, since the program may be right as it is. */
export function complain(summary: string, fix: string, isCertain = false): void {
  // A task's lines are not the job's, and it may come here for each record.
  const site = outlets.task ? undefined : callSite();
  if (isCertain) throw new JobError(summary, { site, fix });
  warn(`${summary}${site ? ` (${formatSite(site)})` : ""}: ${fix}.`);
}

function isRdd(value: unknown): boolean {
  return Array.isArray(value) ? isRdd(value[0]) : Reflect.get(Object(value), DRIVER_ONLY) === "an RDD";
}

/** `names.map(sc.textFile.bind(sc))` passes an index and the array too, which its writer did not mean to. */
export function isCalledByArray(args: readonly unknown[]): boolean {
  const [item, index, array] = args.slice(-3);
  return Array.isArray(array) && typeof index === "number" && index in array && Object.is(array[index], item);
}

function checkExtras(operation: string, parameters: readonly Parameter[], args: readonly unknown[]): void {
  if (args.length <= parameters.length || parameters.at(-1)?.name.startsWith("...") || isCalledByArray(args)) return;
  const takes = parameters.length === 0 ? "no argument" : `only (${parameters.map(({ name }) => name).join(", ")})`;
  for (const extra of args.slice(parameters.length)) {
    if (extra === undefined) continue;
    const what = isRdd(extra) ? "a further RDD" : outlets.task ? "a further argument" : preview(extra);
    const fix = isRdd(extra) ? adviceOnExtraRdd(operation) : adviceOnExtra(operation, extra);
    complain(`${operation} takes ${takes}, and has no use for ${what}`, fix, isRdd(extra));
  }
}

/** Checks that a function counts on no more arguments than it `gets`. */
export function checkCallback(operation: string, f: AnyFunction, gets: readonly string[]): void {
  const lack = lackOf(f, gets.length);
  if (!lack) return;
  const given = gets.length === 0 ? "no argument" : `only (${gets.join(", ")})`;
  const parameter = lack.name ? `its parameter \`${lack.name}\`` : "its next parameter";
  const summary = `${operation} gives its callback ${given}, so ${parameter} is undefined`;
  complain(summary, adviceOnLack(operation, gets, lack), lack.isCertain);
}

/** Also for a method with several forms, once it knows which one it was given. */
export function checkArguments(operation: string, signature: string, args: readonly unknown[]): void {
  const parameters = parametersIn(signature);
  checkExtras(operation, parameters, args);
  for (const [i, { name, gets }] of parameters.entries()) {
    const f = args[i] as AnyFunction;
    if (!gets || typeof f !== "function") continue;
    // A key function and a comparator may stand in for each other.
    if (name === "key" && isComparator(f)) continue;
    checkCallback(operation, f, name === "compare" && isKeyFunction(f) ? ["record"] : gets);
  }
}

/** For a constructor or a function. A subclass is not checked: it may pass on arguments that were meant for itself. */
export function checkConstruction(
  made: AnyFunction | (abstract new (...args: never[]) => unknown),
  args: readonly unknown[],
): void {
  const signature = (SIGNATURES as Record<string, { new?: string }>)[made.name]?.new;
  if (signature !== undefined && !Stamp.originOf(made)) checkArguments(made.name, signature, args);
}

/** Puts the check before each declared method of a prototype or an object. */
export function checkMethods<T extends object>(name: ClassName, methods: T): T {
  for (const [operation, signature] of Object.entries(SIGNATURES[name])) {
    if (operation === "new") continue;
    let holder: object = methods;
    while (!Object.hasOwn(holder, operation)) holder = Object.getPrototypeOf(holder);
    const value = checked(operation, signature, Reflect.get(holder, operation), name === "RDD" && operation in ACTIONS);
    Object.defineProperty(holder, operation, { value });
  }
  return methods;
}

function checked(operation: string, signature: string, method: AnyFunction, rejects: boolean): unknown {
  // Up to this many arguments there is nothing to check, which matters for those that run for each record.
  const harmless = signature.includes("(") ? -1 : signature === "" ? 0 : signature.split(",").length;
  return {
    [operation](this: unknown, ...args: unknown[]): unknown {
      try {
        if (args.length > harmless) checkArguments(operation, signature, args);
      } catch (error) {
        if (rejects) return Promise.reject(error);
        throw error;
      }
      return Reflect.apply(method, this, args);
    },
  }[operation];
}

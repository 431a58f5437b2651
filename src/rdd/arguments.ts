// Checks of what the user passed, made at the call, where the line is known.

import { types } from "node:util";
import type { Root } from "../closures/trail.js";
import { ship } from "../lineage/node.js";
import { JobError } from "../messages/errors.js";
import type { Label, Ordering } from "../plan/plan.js";
import { tooManyPartitions } from "../scheduler/action.js";
import { type Settings, setting } from "../settings/settings.js";
import { isKeyFunction } from "../signatures/callbacks.js";
import type { GivenOrder } from "../summaries/given-order.js";
import type { AnyFunction } from "../values/encoding/format.js";
import { preview } from "../values/text.js";

export function badArgument({ operation, site }: Label, needs: string, got: unknown, fix?: string): JobError {
  const hint = got instanceof Promise ? "put await before the call that gives it" : fix;
  return new JobError(`${operation} needs ${needs}, but got ${got instanceof Promise ? "a promise" : preview(got)}`, {
    site,
    fix: hint,
  });
}

/** A callback that may return a promise. */
export function awaitedCallback(f: unknown, label: Label): Root {
  if (typeof f !== "function")
    throw badArgument(label, "a function", f, "pass the function itself, as in map((x) => x * 2)");
  return ship(f, label);
}

export function callback(f: unknown, label: Label): Root {
  if (!types.isAsyncFunction(f)) return awaitedCallback(f, label);
  throw new JobError(`${label.operation} was given an async function, and would get promises instead of values`, {
    site: label.site,
    fix: "do the awaiting in mapAsync(async (x) => ...), or in mapPartitions",
  });
}

/** An order that the user gave, for the driver, for a plan, and for the journey. */
export interface Order {
  readonly given: GivenOrder;
  readonly ordering: Ordering;
  readonly root: Root;
}

export function orderOf(f: unknown, label: Label): Order | undefined {
  if (f === undefined) return undefined;
  const root = callback(f, label);
  const isKey = isKeyFunction(f as AnyFunction);
  return { given: { f: f as GivenOrder["f"], isKey }, ordering: { f: root.id, isKey }, root };
}

export const rootsOf = (order: Order | undefined): Root[] => (order ? [order.root] : []);

export function wholeNumber(value: unknown, name: string, least: number, label: Label): number {
  if (Number.isInteger(value) && (value as number) >= least) return value as number;
  throw badArgument(
    label,
    `${name} to be a whole number from ${least}`,
    value,
    typeof value === "string" && /^\s*\d+\s*$/.test(value) ? "convert it with Number()" : undefined,
  );
}

export function partitionCount(value: unknown, label: Label, settings: Settings, least = 1): number {
  const count = wholeNumber(value, "the number of partitions", least, label);
  const limit = setting(settings, "rdd.limit.partitions");
  if (count > limit) throw tooManyPartitions(count, limit, label);
  return count;
}

export function flag(value: unknown, name: string, label: Label): boolean {
  if (typeof value === "boolean") return value;
  throw badArgument(label, `${name} to be true or false`, value, "check the order of the arguments");
}

export function seedOf(seed: unknown, label: Label): bigint {
  if (seed === undefined) return BigInt(Math.floor(Math.random() * Number.MAX_SAFE_INTEGER));
  if (typeof seed === "bigint" || Number.isInteger(seed)) return BigInt(seed as number);
  throw badArgument(label, "the seed to be a whole number", seed);
}

export function pathOf(path: unknown, label: Label): string {
  if (path instanceof URL) return path.href;
  if (typeof path === "string" && path.trim() !== "") return path;
  throw badArgument(
    label,
    "a path",
    path,
    path === undefined ? "if it comes from the command line, give it after the job's name" : undefined,
  );
}

/** A `Map` will do for an object. Any other collection would lose its content in the copy. */
export function optionsOf<Options extends object>(
  options: Options | undefined,
  label: Label,
  what = "options",
): Options {
  if (options instanceof Map) return Object.fromEntries(options);
  const isObject = typeof options === "object" && options !== null && !(options instanceof Promise);
  if (options === undefined || (isObject && !(options instanceof Set))) return { ...options } as Options;
  throw badArgument(label, `its ${what} in an object`, options);
}

// Functions that the loader never saw, as in a program that runs without it.
import { compiler } from "../loader/compiler.js";
import { isLoaderInstalled } from "../loader/install.js";
import { type Origin, Stamp, stampMembers } from "../loader/origin.js";
import { externalNameOf } from "../packages/externals.js";
import { makerOf } from "../packages/journal.js";
import { scopesOf } from "../packages/scopes.js";
import type { AnyFunction } from "../values/encoding/format.js";

export const NEEDS_LOADER =
  process.env.VITEST === undefined
    ? "start the program with `rdd run`, or with `node --import rddjs/register`, so that callbacks can capture variables"
    : "add the plugin of rddjs/vitest to the vitest config, so that callbacks can capture variables";

/** Its text is enough if it names nothing but globals. Otherwise this gives the names that it lacks. */
export function originFromText(target: AnyFunction): Origin | string[] {
  const { info, freeNames = [] } = compiler().describeFunction(Function.prototype.toString.call(target)) ?? {};
  const unit = info?.units[0];
  if (!info || !unit || unit.privates) return [];
  const heritage = unit.kind === "class" ? /^class[^{]*/.exec(info.code.slice(unit.start))?.[0].split(/\W+/) : [];
  const wanted = freeNames.filter((name) => !heritage?.includes(name));
  const scopes = wanted.some((name) => name in globalThis) ? scopesOf(target) : [];
  const isGlobal = (name: string): boolean => {
    const scope = scopes.find((variables) => Object.hasOwn(variables, name));
    return name in globalThis && (!scope || Reflect.get(scope, name) === Reflect.get(globalThis, name));
  };
  const lacking = [...wanted.filter((name) => !isGlobal(name)), ...unit.captures.map(({ name }) => name)];
  if (lacking.length > 0) return lacking;
  const origin: Origin = { kind: "unit", file: { url: "", info }, unit: 0, read: () => [] };
  new Stamp(target, origin);
  if (unit.kind === "class") stampMembers(target);
  return origin;
}

/** Whether a class travels as its text, or is made again. */
export function travelsItself(type: object): boolean {
  if (Stamp.originOf(type) || makerOf(type)) return true;
  return !isLoaderInstalled() && !externalNameOf(type) && !Array.isArray(originFromText(type as AnyFunction));
}

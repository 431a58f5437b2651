// Whether what a package made can travel as its value, which is surer than making it again.
import { types } from "node:util";
import { isOwnFunction } from "../loader/origin.js";
import { hidesState, whyNotCopyable } from "../packages/classes.js";
import { changedSlots, externalNameOf, isPackage, requiredNameOf } from "../packages/externals.js";
import { searchedNameOf } from "../packages/search.js";
import { anatomyOf } from "../values/anatomy.js";
import { flatten, isObject } from "../values/properties.js";
import { isMemory } from "../values/views.js";
import { DRIVER_ONLY, ENVOY } from "./bundle.js";

function partsOf(value: object): unknown[] {
  const anatomy = anatomyOf(value);
  const parts = isMemory(value) ? [] : [...anatomy.parts(value), ...anatomy.privates(value)];
  for (const property of anatomy.properties(value)) parts.push(...flatten(property).slice(2));
  return parts;
}

export class CopyJudge {
  readonly #copyable = new Set<object>();
  readonly #verdicts = new Map<object, boolean>();

  /** One that `looksFurther` also accepts what takes a search of the packages to name. */
  constructor(readonly looksFurther: boolean) {}

  isCopyable(root: unknown): boolean {
    const reached = new Set<unknown>([root]);
    for (const value of reached) {
      if (!isObject(value) || this.#copyable.has(value) || externalNameOf(value) || isOwnFunction(value)) continue;
      if (types.isProxy(value) || types.isPromise(value)) return false;
      if (ENVOY in value || DRIVER_ONLY in value) continue;
      if (typeof value === "function" ? !this.#hasName(value) : !this.#hasCopyableClass(value)) return false;
      if (typeof value === "object") for (const part of partsOf(value)) if (isObject(part)) reached.add(part);
    }
    for (const value of reached) this.#copyable.add(value as object);
    return true;
  }

  #hasName(value: object): boolean {
    return Boolean(externalNameOf(value) ?? requiredNameOf(value) ?? (this.looksFurther && searchedNameOf(value)));
  }

  #hasCopyableClass(value: object): boolean {
    const anatomy = anatomyOf(value);
    const { prototype, userClass, reader } = anatomy;
    if (!prototype || !userClass || prototype === Buffer.prototype) return true;
    let verdict = this.#verdicts.get(prototype);
    if (verdict === undefined) {
      const type = anatomy.classOf(value) ?? prototype;
      verdict =
        (isOwnFunction(type) || this.#hasName(type)) &&
        !whyNotCopyable(prototype, isOwnFunction, this.looksFurther) &&
        (reader !== undefined || !hidesState(value));
      this.#verdicts.set(prototype, verdict);
    }
    return verdict;
  }
}

/** Whether a package's object is data that the job has changed, such as its parsed options. */
export function isChangedData(root: object): boolean {
  if (!isPackage(externalNameOf(root)?.[0] ?? "rddjs") || types.isModuleNamespaceObject(root)) return false;
  const reached = new Set([root]);
  for (const value of reached) {
    if (typeof value === "function" || types.isProxy(value) || anatomyOf(value).userClass) return false;
    for (const part of partsOf(value)) if (isObject(part)) reached.add(part);
  }
  return [...reached].some((value) => changedSlots(value).length > 0);
}

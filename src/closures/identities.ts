import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import type { describeFunction } from "../loader/compile/compile.js";
import { type Origin, Stamp, stampMembers } from "../loader/origin.js";
import {
  type ExternalName,
  externalNameOf,
  isPlatform,
  LIBRARY,
  requiredNameOf,
  resolveExternal,
} from "../packages/externals.js";
import { entryUrl } from "../paths.js";
import { anatomyOfPrototype } from "../values/anatomy.js";
import type { AnyFunction, TypeTable } from "../values/encoding/format.js";
import { holdsPromise, ValueError } from "../values/value-error.js";

const uids = new WeakMap<AnyFunction, number>();
const byUid = new Map<number, WeakRef<AnyFunction>>();
const forgetter = new FinalizationRegistry<number>((uid) => byUid.delete(uid));
let nextUid = 0;

/** The number by which the driver and every worker know a function or class. */
export function uidOf(target: AnyFunction): number {
  let uid = uids.get(target);
  if (uid === undefined) {
    uid = nextUid++;
    uids.set(target, uid);
    byUid.set(uid, new WeakRef(target));
    forgetter.register(target, uid);
  }
  return uid;
}

/**
 * The origin of a function that the loader never saw. Its text is enough if it names nothing but globals;
 * otherwise this gives the names that it lacks.
 */
export function originFromText(target: AnyFunction): Origin | string[] {
  const compiler: { describeFunction: typeof describeFunction } = createRequire(import.meta.url)(
    fileURLToPath(entryUrl("compile")),
  );
  const { info, freeNames = [] } = compiler.describeFunction(Function.prototype.toString.call(target)) ?? {};
  const unit = info?.units[0];
  if (!info || !unit || unit.privates) return [];
  const heritage = unit.kind === "class" ? /^class[^{]*/.exec(info.code.slice(unit.start))?.[0].split(/\W+/) : [];
  const lacking = [
    ...freeNames.filter((name) => !(name in globalThis) && !heritage?.includes(name)),
    ...unit.captures.map(({ name }) => name),
  ];
  if (lacking.length > 0) return lacking;
  const origin: Origin = { kind: "unit", file: { url: "", info }, unit: 0, read: () => [] };
  new Stamp(target, origin);
  if (unit.kind === "class") stampMembers(target);
  return origin;
}

/** Why the objects of this prototype cannot be copied property by property, if they cannot. */
export function whyNotCopyable(prototype: object, isUsers: (type: AnyFunction) => boolean): string | undefined {
  const { builtin } = anatomyOfPrototype(prototype);
  for (
    let link = prototype;
    link && link !== Object.prototype && link !== builtin?.prototype;
    link = Object.getPrototypeOf(link)
  ) {
    const type = Object.getOwnPropertyDescriptor(link, "constructor")?.value;
    if (typeof type !== "function") {
      if (Object.hasOwn(link, Symbol.toStringTag) || Object.hasOwn(link, Symbol.iterator)) return "an iterator";
    } else if (externalNameOf(type)?.[0] === LIBRARY) break;
    else if (!isUsers(type) && !isTransparent(type)) {
      const { name } = prototype.constructor ?? type;
      return `${/^[AEIOU]/.test(name) ? "an" : "a"} ${name || "native object"}`;
    }
  }
  return undefined;
}

/** Whether a class that is not the user's can be imported by name, and keeps its state in properties. */
function isTransparent(type: AnyFunction): boolean {
  const name = externalNameOf(type) ?? requiredNameOf(type);
  if (!name) return false;
  if (isPlatform(name)) return type.name === "EventEmitter";
  return !/\bthis\.#[\w$]/.test(Function.prototype.toString.call(type));
}

/** The user's classes and functions go by their number, and a package's by its name. */
export function typeTable(
  uidOfOwn: (type: AnyFunction) => number | undefined,
  byOwnUid: (uid: number) => unknown,
): TypeTable {
  const isUsers = (type: AnyFunction): boolean => uidOfOwn(type) !== undefined;
  return {
    keyOf(type) {
      const obstacle = type.prototype && whyNotCopyable(type.prototype, isUsers);
      const name = obstacle ? undefined : (uidOfOwn(type) ?? externalNameOf(type));
      if (name !== undefined) return JSON.stringify(name);
      if (type === Promise) throw holdsPromise();
      throw new ValueError(
        `A record holds ${obstacle || "a function"}, which cannot be stored or shuffled`,
        "keep plain data in records; a class of your own must be defined outside the callback",
      );
    },
    resolve(key) {
      const name: number | ExternalName = JSON.parse(key);
      const type = typeof name === "number" ? byOwnUid(name) : resolveExternal(name);
      if (typeof type === "function") return type;
      throw new ValueError(`A record's class (${key}) is not loaded here`, "import it at the top of the job");
    },
  };
}

/** The driver's table. It adds each function or class that it names to `used`, for shipping. */
export function driverTypes(used?: Set<AnyFunction>): TypeTable {
  const table = typeTable(
    (type) =>
      Stamp.originOf(type) || (!externalNameOf(type) && !Array.isArray(originFromText(type))) ? uidOf(type) : undefined,
    (uid) => byUid.get(uid)?.deref(),
  );
  return {
    resolve: table.resolve,
    keyOf(type) {
      used?.add(type);
      return table.keyOf(type);
    },
  };
}

// How records name their classes, and the functions and symbols that they hold.
import { isLoaderInstalled } from "../loader/install.js";
import { Stamp } from "../loader/origin.js";
import { mayHaveMade } from "../loader/registry.js";
import { hidesState, textReaderOf, whyNotCopyable, withArticle } from "../packages/classes.js";
import {
  type ExternalName,
  externalNameOf,
  INNER,
  isPackage,
  LIBRARY,
  packageModules,
  resolveExternal,
} from "../packages/externals.js";
import { makerOf } from "../packages/journal.js";
import { unnoticed } from "../packages/repeat.js";
import { resolveSearched, searchedNameOf } from "../packages/search.js";
import { anatomyOf, classKinds } from "../values/anatomy.js";
import type { AnyFunction, Named, TypeTable } from "../values/encoding/format.js";
import { isObject, ownValue } from "../values/properties.js";
import { holdsPromise, UnnamedError, ValueError } from "../values/value-error.js";
import { closureWarning } from "./captures.js";
import { knownUidOf, ownerOfUid, uidOf } from "./uids.js";
import { originFromText } from "./unseen.js";

/** A uid, a name, a name that took a search, or a class that a package made, with the size of its prototype. */
type Key = number | ExternalName | { searched: ExternalName } | { made: number; members: number };

/** The classes that a worker has made again. On the driver they have a maker. */
export const remade = new WeakSet<object>();

const isMade = (type: object): boolean => remade.has(type) || makerOf(type) !== undefined;

classKinds.isHeld = (instance) => packageModules.size > 0 && isPackage(externalNameOf(instance)?.[0] ?? LIBRARY);
classKinds.hidesState = (instance) => packageModules.size > 0 && hidesState(instance);
classKinds.readerOf = (instance) => (packageModules.size > 0 ? textReaderOf(instance) : undefined);
classKinds.of = (type) => {
  const [module] = externalNameOf(type) ?? [];
  if (module !== undefined) return module.endsWith(INNER) ? "internal" : isPackage(module) ? "exported" : "platform";
  if (isMade(type)) return "exported";
  const isOwn = Stamp.originOf(type) !== undefined || knownUidOf(type) !== undefined;
  return isOwn || typeof type !== "function" || packageModules.size === 0 ? "own" : "internal";
};

interface Side {
  uidOf(named: Named): number | undefined;
  byUid(uid: number): unknown;
  warn(message: string): void;
  /** Hears of all that is named. */
  note(named: Named, key: string): void;
}

function checkInstance(instance: object, side: Side): void {
  if (instance instanceof Promise) throw holdsPromise();
  const { prototype, reader, userClass } = anatomyOf(instance);
  const name = userClass?.name ?? "";
  const obstacle = whyNotCopyable(prototype as object, (type) => side.uidOf(type) !== undefined, true);
  if (obstacle) throw new UnnamedError(obstacle);
  if (reader || !classKinds.hidesState(instance)) return;
  side.warn(
    `A record holds ${withArticle(name)}, which keeps state that no property shows, and loses it when it is stored or sent. ` +
      "Keep its data in the record, and make it where it is used.",
  );
}

function keyFor(named: Named, side: Side): Key | undefined {
  const uid = side.uidOf(named);
  if (uid !== undefined && typeof named === "function" && isMade(named) && isObject(named.prototype))
    return { made: uid, members: Reflect.ownKeys(named.prototype).length };
  const key = uid ?? externalNameOf(named);
  const searched = key === undefined && searchedNameOf(named);
  return searched ? { searched } : key;
}

/** Some classes fill their prototype as the first instance is made, and here none may have been. */
function completed(type: unknown, members: number): unknown {
  const isComplete = (): boolean => Reflect.ownKeys((type as AnyFunction).prototype).length >= members;
  if (typeof type !== "function" || isComplete()) return type;
  try {
    unnoticed(() => Reflect.construct(type, []));
  } catch {
    // It may have got far enough.
  }
  return isComplete() ? type : undefined;
}

export function typeTable(side: Side): TypeTable {
  const table: TypeTable = {
    warn: side.warn,
    isHeld: classKinds.isHeld,
    keyOf(named, instance) {
      if (instance) checkInstance(instance, side);
      const key = keyFor(named, side);
      if (key !== undefined) {
        const text = JSON.stringify(key);
        side.note(named, text);
        return text;
      }
      if (typeof named !== "object" || !instance) {
        const what = typeof named === "symbol" ? "a symbol that was made in a task" : "a function";
        throw new UnnamedError(instance ? withArticle((named as AnyFunction).name) : what);
      }
      side.warn(
        "A record that is stored or sent loses what it inherits from an object that is no class's prototype. " +
          "Use a class, or copy those properties into the record.",
      );
      const base = Object.getPrototypeOf(named) ?? Object.prototype;
      const type = ownValue(base, "constructor");
      return table.keyOf(typeof type === "function" ? type : base, typeof type === "function" ? undefined : instance);
    },
    resolve(text) {
      const key: Key = JSON.parse(text);
      let named: unknown;
      if (typeof key === "number") named = side.byUid(key);
      else if ("searched" in key) named = resolveSearched(key.searched);
      else named = "made" in key ? completed(side.byUid(key.made), key.members) : resolveExternal(key);
      if (isObject(named) || typeof named === "symbol") return named;
      throw new ValueError(
        `A record's class (${text.replaceAll("\\u0000", "")}) is not loaded here`,
        "import it, and set up its package, at the top of the job",
      );
    },
  };
  return table;
}

function hasUid(named: Named): boolean {
  if (externalNameOf(named)) return false;
  if (typeof named === "symbol") return mayHaveMade(named) || !searchedNameOf(named);
  if (typeof named !== "function") return false;
  if (Stamp.originOf(named) || makerOf(named)) return true;
  return !(isLoaderInstalled() && searchedNameOf(named)) && !Array.isArray(originFromText(named));
}

/** The driver's table. It adds all that it names to `used`, for shipping. */
export function driverTypes(warn: (message: string) => void = () => {}, used?: Set<Named>): TypeTable {
  return typeTable({
    uidOf: (named) => (hasUid(named) ? uidOf(named) : undefined),
    byUid: ownerOfUid,
    warn,
    note(named) {
      if (!used || used.has(named)) return;
      used.add(named);
      const warning = typeof named === "function" && closureWarning(named, "record");
      if (warning) warn(warning);
    },
  });
}

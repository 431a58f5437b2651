// Describes what travels by a name or a number alone.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { mayHaveMade } from "../loader/registry.js";
import { externalNameOf, requiredNameOf } from "../packages/externals.js";
import { isRequire } from "../packages/notes.js";
import { searchedNameOf } from "../packages/search.js";
import type { Named } from "../values/encoding/format.js";
import type { Entry } from "./bundle.js";
import { isChangedData } from "./copyable.js";
import { nearest, SETUP_ROOT, type Trail } from "./trail.js";
import { uidOf } from "./uids.js";

/** What a module has held since it was imported. */
export function describeHeld(value: object, trail: Trail): Entry | undefined {
  const name = externalNameOf(value);
  // A step must act on the package's own.
  if (name)
    return !trail.isOfStep && trail.root !== SETUP_ROOT && isChangedData(value)
      ? undefined
      : { kind: "external", name };
  const folder = isRequire(value) && value.resolve.paths("./")?.[0];
  return folder ? { kind: "require", url: pathToFileURL(join(folder, "index.js")).href } : undefined;
}

/** What a package has without exporting it. */
export function describeInternal(value: Named): Entry | undefined {
  const required = typeof value === "function" && requiredNameOf(value);
  if (required) return { kind: "external", name: required };
  const name = searchedNameOf(value);
  return name && { kind: "external", name, isSearched: true };
}

export function describeSymbol(symbol: symbol, trail: Trail): Entry {
  const { description } = symbol;
  const isWellKnown = Reflect.get(Symbol, description?.replace("Symbol.", "") ?? "") === symbol;
  const scope = Symbol.keyFor(symbol) !== undefined ? "registered" : isWellKnown ? "well-known" : "own";
  if (scope === "own") {
    const name = externalNameOf(symbol);
    if (name) return { kind: "external", name };
    const mayBeForeign = !mayHaveMade(symbol) || nearest(trail, (step) => step.foreignClass);
    const internal = mayBeForeign && describeInternal(symbol);
    if (internal) return internal;
  }
  return { kind: "symbol", uid: uidOf(symbol), description, scope };
}

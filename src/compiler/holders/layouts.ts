import type { Layout } from "../../values/encoding/layout.js";
import { layoutOf, type Type } from "../infer/types.js";
import { refuse } from "../refusal.js";

/** A field that may be missing in theory, and never was, is taken to be there. */
export function asSeen(type: Type, seen: Type | undefined): Type {
  if (type.kind === "optional" && seen && !/^(optional|null|undefined|real|nothing)$/.test(seen.kind))
    return asSeen(type.item, seen);
  if (type.kind === "list" && seen?.kind === "tuple")
    return { ...seen, items: seen.items.map((item) => asSeen(type.item, item)) };
  if (!("items" in type) || seen?.kind !== type.kind || seen.items.length !== type.items.length) return type;
  return { ...type, items: type.items.map((item, i) => asSeen(item, seen.items[i])) };
}

export function requireLayout(type: Type | undefined, what: string): Layout {
  return layoutOf(type) ?? refuse(`its ${what} are not all made of numbers, strings, arrays and objects of one shape`);
}

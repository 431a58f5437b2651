import { refuse } from "../refusal.js";
import { readItem } from "./arrays.js";
import type { Context } from "./context.js";
import { narrow, realOf, unfoldedIfObject } from "./narrow.js";
import { seenOf, type Type } from "./types.js";
import { constant, type Value } from "./values.js";

/** The key and the value of a record that must be a pair. */
export function pairOf(c: Context, record: Value): [key: Value, value: Value] {
  const given = unfoldedIfObject(c, record);
  const pair = given.kind === "real" ? given : narrow(c, given);
  if (pair.kind === "tuple" && pair.cells.length === 2) return [c.read(pair.cells[0]), c.read(pair.cells[1])];
  if (pair.kind === "list") {
    c.flow.guard(`${pair.count} === 2`);
    return [readItem(c, pair, constant(0), true), readItem(c, pair, constant(1), true)];
  }
  if (pair.kind !== "real") return pair.kind === "match" ? refuse("it gives a match as a pair") : c.flow.bail();
  c.readsObjects = true;
  c.flow.guard(`Array.isArray(${pair.code}) && ${pair.code}.length === 2`);
  const [key, value] = typesOfPair(pair.seen);
  return [realOf(c, `${pair.code}[0]`, key, "key"), realOf(c, `${pair.code}[1]`, value, "value")];
}

export function typesOfPair(type: Type | undefined): (Type | undefined)[] {
  const pair = seenOf(type);
  if (pair?.kind === "optional") return typesOfPair(pair.item);
  return pair?.kind === "tuple"
    ? [...pair.items]
    : pair?.kind === "list"
      ? [pair.item, pair.item]
      : pair?.kind === "nothing"
        ? [pair, pair]
        : [];
}

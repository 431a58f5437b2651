// An array or an object that is only variables can be copied without a trace, until something changes it. These rules
// refuse each change, and each hand-over to the user's other code, by which a copy could be told from its original.
import { refuse } from "../refusal.js";
import type { Context } from "./context.js";
import { hasIdentity } from "./parts.js";
import { holds } from "./types.js";
import { type Cell, cellsOf, type Identity, isPrimitive, partsOf, type Value } from "./values.js";

const TWO_PLACES = "it changes an array or an object that is held in two places";

export function identitiesIn(value: Value): Identity[] {
  return [...partsOf(value)].flatMap((part) => ("identity" in part ? part.identity : []));
}

export function noteChange(c: Context, identity: Identity): void {
  if (identity.isCopy || identity.isShared || identity.wasCopied) refuse(TWO_PLACES);
  if (identity.isFrozen) refuse("it changes an array or an object that a generator shares with its reader");
  identity.wasChanged = true;
  identity.wasChangedInLoop ||= c.flow.isInLoop(identity.born);
}

export function freeze(value: Value): void {
  if ([...partsOf(value)].some(({ kind }) => kind === "closure")) refuse("it shares a function with a generator");
  for (const identity of identitiesIn(value)) {
    if (identity.wasChangedInLoop) refuse("it changes an array or an object that a generator shares with its reader");
    identity.isFrozen = true;
  }
}

/** A new item or field. It outlives the block that adds it, as its holder does. */
export function addedCell(c: Context, { site, born }: Identity, key: string | number, value: Value): Cell {
  return Object.assign(c.cell(`${site}.${key}`, value), { born });
}

export function noteCopy(c: Context, identity: Identity): void {
  if (identity.wasChangedInLoop && c.flow.isInLoop(identity.born)) refuse(TWO_PLACES);
  identity.wasCopied = true;
}

/** Whether a part of it is a real object, which anything may hold. */
export function holdsRealObject(value: Value): boolean {
  return [...partsOf(value)].some((part) => {
    if (part.kind === "constant") return !isPrimitive(part);
    if (part.kind !== "real")
      return cellsOf(part).some(({ held }) => held && holds(held.type, ({ kind }) => kind === "real"));
    return (
      !part.seen || holds(part.seen, ({ kind }) => !/^(number|boolean|text|string|null|undefined|optional)$/.test(kind))
    );
  });
}

/** Whether another record may hold one of its arrays or objects that are only variables. */
export function holdsShared(c: Context, value: Value): boolean {
  return [...partsOf(value)].some(
    (part) =>
      ("identity" in part && part.identity.isShared) ||
      (part.kind === "list" && part.holdsShared && hasIdentity(part.item)) ||
      cellsOf(part).some((cell) => cell.held && c.hints.has("shared", cell.site)),
  );
}

/** Whether a copy of it would be the only way to its arrays and objects, but for ways that existed before `born`. */
export function isFresh(c: Context, value: Value, born: number): boolean {
  const isNew = (identity: Identity): boolean =>
    identity.born >= born && !identity.isCopy && !identity.wasCopied && !c.flow.isInLoop(identity.born);
  return !holdsShared(c, value) && !hasRepeats(value) && identitiesIn(value).every(isNew);
}

/** Whether an array or an object is in it twice. */
export function hasRepeats(value: Value): boolean {
  const children = [...partsOf(value)].flatMap((part) => cellsOf(part).map((cell) => cell.value));
  const holders = children.filter((child) => child && identitiesIn(child).length > 0);
  return new Set(holders).size < holders.length;
}

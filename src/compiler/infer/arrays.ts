// An array is a tuple of cells while its length and its indexes are known, and otherwise a list of rows.
import { refuse } from "../refusal.js";
import { type Context, numberOf, requireSame } from "./context.js";
import { flatten, rowsOf } from "./flatten.js";
import { AGAIN } from "./hints.js";
import { addedCell, hasRepeats, holdsRealObject, holdsShared, identitiesIn, noteChange } from "./identity.js";
import { itemOf } from "./materialise.js";
import { describe, narrow, numberIn, realOf, typeOf, unfolded } from "./narrow.js";
import { LONGEST_TUPLE } from "./observe.js";
import { hasIdentity, identityAt, load, rowWidth, storeParts } from "./parts.js";
import { isSameType, joinAll, listOf, NUMBER, optional, storable, type Type } from "./types.js";
import {
  constant,
  type Identity,
  isNumberConstant,
  type List,
  type Real,
  type Tuple,
  type Value,
  VOID,
} from "./values.js";

const NO_COMMON_TYPE = "it makes an array of varying length, whose items have no type in common";

function hintedItem(c: Context, site: string): Type | undefined {
  const hinted = c.hints.lists.get(site);
  return hinted && (storable(hinted) ?? refuse(NO_COMMON_TYPE));
}

/** Makes sure that the arrays of a site are lists, and hold these items. */
function requireList(c: Context, site: string, types: readonly Type[]): void {
  const item = storable(joinAll(types)) ?? refuse(NO_COMMON_TYPE);
  if (!c.hints.widen(c.hints.lists, site, item)) throw AGAIN;
}

/** An item that outlives the round which adds it may be added again. */
function noteItems(c: Context, { site, born }: Identity, items: readonly Value[]): void {
  const mayRepeat = (identity: Identity): boolean =>
    identity.isCopy || identity.wasCopied === true || (c.flow.isInLoop(identity.born) && c.flow.isInLoop(born));
  const isShared = (item: Value, i: number): boolean =>
    holdsShared(c, item) ||
    holdsRealObject(item) ||
    hasRepeats(item) ||
    identitiesIn(item).some(
      (identity) => mayRepeat(identity) || items.slice(0, i).flatMap(identitiesIn).includes(identity),
    );
  if (items.some(isShared)) c.hints.learn("holds shared", site);
}

function listOver(c: Context, identity: Identity, item: Type, [base, count, capacity = "0"]: string[]): List {
  const { code, hints } = c;
  const holdsShared = identity.isShared || hints.has("holds shared", identity.site);
  const variables = {
    base: code.define(base, "base"),
    count: code.define(count, "count"),
    capacity: code.define(capacity, "capacity"),
  };
  return { kind: "list", item, ...variables, holdsShared, identity };
}

export function newList(c: Context, identity: Identity, item: Type, base: string, count: string): List {
  if (c.hints.lists.has(identity.site)) requireList(c, identity.site, [item]);
  const wider = hintedItem(c, identity.site) ?? item;
  if (isSameType(wider, item)) return listOver(c, identity, item, [base, count]);
  return listOver(c, identity, wider, flatten(c, listOver(c, { ...identity }, item, [base, count]), listOf(wider)));
}

export function newTuple(c: Context, identity: Identity, items: readonly Value[]): Value {
  const { site } = identity;
  if (!c.hints.lists.has(site))
    return { kind: "tuple", identity, cells: items.map((item, i) => c.cell(`${site}.${i}`, item)) };
  requireList(
    c,
    site,
    items.map((item) => typeOf(c, item)),
  );
  noteItems(c, identity, items);
  const type = hintedItem(c, site) as Type;
  return listOver(c, identity, type, [...rowsOf(c, items, type), String(items.length)]);
}

export const arrayOf = (c: Context, items: readonly Value[]): Value => c.tuple(identityAt(c, c.site), items);
export const itemsOf = (c: Context, { cells }: Tuple): Value[] => cells.map((cell) => c.read(cell));

/** Starts the pass again, with a list in the tuple's place. */
export function becomeList(c: Context, tuple: Tuple, ...more: Value[]): never {
  requireList(
    c,
    tuple.identity.site,
    [...itemsOf(c, tuple), ...more].map((item) => typeOf(c, item)),
  );
  throw AGAIN;
}

const isRealArray = (value: Value): value is Real =>
  value.kind === "real" && /^(tuple|list|typed)$/.test(value.seen?.kind ?? "");

/** Nothing if it is not an array. A typed one counts. */
export function asArray(c: Context, value: Value): Value | undefined {
  const known = narrow(c, value);
  if (known.kind === "constant")
    return typeof known.value === "object" && known.value && isRealArray(unfolded(c, known)) ? known : undefined;
  return known.kind === "tuple" || known.kind === "list" || isRealArray(known) ? known : undefined;
}

export function arrayIn(c: Context, value: Value): Value {
  return asArray(c, value) ?? refuse(`it needs an array, and meets ${describe(narrow(c, value))}`);
}

export function countOf(c: Context, array: Value): Value {
  if (array.kind === "tuple") return constant(array.cells.length);
  if (array.kind === "list") return numberOf(c, array.count, "length");
  c.readsObjects = true;
  const { code, seen } = array.kind === "constant" ? unfolded(c, array) : (array as Real);
  const known = array.kind === "constant" ? (array.value as unknown[]).length : Infinity;
  const isVector = seen?.kind === "tuple" && seen.items.length > 1 && seen.items.every(({ kind }) => kind === "number");
  const length = isVector ? seen.items.length : known;
  if (length > LONGEST_TUPLE) return numberOf(c, `${code}.length`, "length");
  // A loop over it can then be written out.
  if (array.kind === "constant") requireSame(c, `${code}.length`, String(length));
  else c.flow.guardOnce(`${code}.length === ${length}`);
  return constant(length);
}

function seenItem({ seen }: Real, index: Value): Type | undefined {
  if (seen?.kind === "tuple") return (isNumberConstant(index) && seen.items[index.value]) || joinAll(seen.items);
  return seen?.kind === "list" ? seen.item : NUMBER;
}

const isWithin = (index: string, count: string): string =>
  /^\d+$/.test(index) ? `${index} < ${count}` : `${index} >>> 0 === ${index} && ${index} < ${count}`;

/** `array[index]`. If it `isExpected` to be there, a record for which it is not is given up. */
export function readItem(c: Context, array: Value, index: Value, isExpected = false): Value {
  if (array.kind === "tuple") {
    if (!isNumberConstant(index)) return becomeList(c, array);
    const cell = array.cells[index.value];
    return cell ? c.read(cell) : isExpected ? c.flow.bail() : VOID;
  }
  if (
    array.kind === "constant" &&
    isNumberConstant(index) &&
    Reflect.get(array.value as object, index.value) !== undefined
  )
    return c.get(array, index);
  const at = numberIn(c, index);
  if (array.kind !== "list") {
    c.readsObjects = true;
    const real = array.kind === "constant" ? unfolded(c, array) : (array as Real);
    const seen = seenItem(real, index);
    const item = realOf(c, `${real.code}[${at}]`, isExpected || !seen ? seen : optional(seen, undefined), "item");
    // A hole is not visited.
    if (isExpected) c.flow.guard(`${item.code} !== undefined`);
    return item;
  }
  if (array.item.kind === "nothing") return isExpected ? c.flow.bail() : VOID;
  const isAbsentItself = /^(optional|null|undefined)$/.test(array.item.kind);
  if (isExpected || isAbsentItself) {
    c.flow.guard(isExpected ? `${at} < ${array.count}` : isWithin(at, array.count));
    return itemOf(c, array, at);
  }
  const isPresent = c.code.define(isWithin(at, array.count), "has");
  const row = c.code.define(`${isPresent} ? ${array.base} + (${at} | 0) * ${rowWidth(array.item)} : 0`, "row");
  const item = load(c, array.item, row, `${c.site}[]`, { isCopy: true, isShared: array.holdsShared });
  return { kind: "optional", isPresent, item, absent: undefined };
}

/** Gives the list rows of its own, with room for an index that is at most its count. */
function ownRows(c: Context, list: List, index: string): void {
  const { base, count, capacity } = list;
  const width = rowWidth(list.item);
  noteChange(c, list.identity);
  c.flow.branch(`${index} >= ${capacity}`, () => {
    c.code.set(capacity, `2 * ${count} + 16`);
    c.flow.guard(`top + ${capacity} * ${width} <= limit`);
    c.code.do(`if (${count} > 0) copy(top, ${base}, ${base} + ${count} * ${width});`);
    c.code.set(base, "top");
    c.code.set("top", `top + ${capacity} * ${width}`);
  });
}

export const changeable = (array: Value): Tuple | List =>
  array.kind === "tuple" || array.kind === "list" ? array : refuse("it changes an array that other code can see");

/** `array[index] = item`, or without an index `array.push(item)`. */
export function writeItem(c: Context, target: Value, index: Value | undefined, item: Value): void {
  const array = changeable(target);
  const { identity } = array;
  if (array.kind === "tuple") {
    const at = index ? (isNumberConstant(index) ? index.value : becomeList(c, array, item)) : array.cells.length;
    noteChange(c, identity);
    if (array.cells[at]) c.write(array.cells[at], item);
    else if (at !== array.cells.length) c.flow.bail();
    else if (!c.flow.isStatic(identity.born) || at >= 2 * LONGEST_TUPLE) becomeList(c, array, item);
    else array.cells.push(addedCell(c, identity, at, item));
    return;
  }
  const type = storable(joinAll([array.item, typeOf(c, item)]));
  if (!type || !isSameType(type, array.item)) requireList(c, identity.site, [array.item, typeOf(c, item)]);
  if (hasIdentity(array.item)) noteItems(c, identity, [item]);
  const parts = flatten(c, item, array.item);
  const at = index ? numberIn(c, index) : c.code.define(array.count, "last");
  if (index) c.flow.guard(isWithin(at, `${array.count} + 1`));
  ownRows(c, array, at);
  storeParts(c, array.item, c.code.define(`${array.base} + (${at} | 0) * ${rowWidth(array.item)}`, "row"), parts);
  c.code.set(array.count, index ? `${at} < ${array.count} ? ${array.count} : ${array.count} + 1` : `${at} + 1`);
}

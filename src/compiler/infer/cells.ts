// Variables, items and fields. A cell is known for as long as it is assigned to on every path alike.
import { refuse } from "../refusal.js";
import type { Context } from "./context.js";
import { flatten } from "./flatten.js";
import { hasRepeats, holdsRealObject, holdsShared, identitiesIn, isFresh } from "./identity.js";
import { typeOf } from "./narrow.js";
import { assemble, hasIdentity, zerosOf } from "./parts.js";
import { holds, storable, type Type } from "./types.js";
import { type Cell, cellsOf, partsOf, type Value } from "./values.js";

/** A list's rows cannot hold real values, so within one, each is taken apart. */
function heldType(type: Type): Type {
  if (type.kind === "list") return { ...type, item: storable(type.item) ?? type.item };
  if (type.kind === "optional") return { ...type, item: heldType(type.item) };
  return type.kind === "tuple" || type.kind === "object" ? { ...type, items: type.items.map(heldType) } : type;
}

const isSame = (a: Value, b: Value): boolean =>
  a === b || (a.kind === "constant" && b.kind === "constant" && Object.is(a.value, b.value));

export function newCell(c: Context, site: string, value: Value | undefined): Cell {
  const hinted = c.hints.cells.get(site);
  const born = c.flow.now;
  if (!hinted) return { site, born, value, isResult: !value };
  const type = heldType(hinted);
  const variables = zerosOf(type).map((zero) => c.code.define(zero, /[A-Za-z]\w*$/.exec(site)?.[0]));
  const cell = { site, born, held: { type, variables }, isResult: !value };
  if (value) writeCell(c, cell, value);
  return cell;
}

export function readCell(c: Context, { site, value, held, isResult }: Cell): Value {
  if (value || !held) return value ?? c.flow.bail();
  const parts = isResult
    ? held.variables
    : held.variables.map((name) => c.code.define(name, name.replace(/_\d+$/, "")));
  const standing = { isCopy: !isResult || c.hints.has("copy", site), isShared: c.hints.has("shared", site) };
  return assemble(c, held.type, parts, `${site}=`, standing);
}

export function writeCell(c: Context, cell: Cell, value: Value): void {
  const { site, held } = cell;
  const isStatic = c.flow.isStatic(cell.born);
  if (!held && (cell.value ? isSame(cell.value, value) || (isStatic && !cell.isResult) : true)) {
    // One written out of a loop would see the variables of the loop's last round.
    if (
      (cell.isResult ? !isStatic : cell.value !== value) &&
      [...partsOf(value)].some(({ kind }) => kind === "closure")
    )
      refuse("it stores a function");
    if (cell.isResult && !isStatic) backdate(value, cell.born);
    cell.value = value;
    return;
  }
  if (cell.value) c.hints.widen(c.hints.cells, site, typeOf(c, cell.value));
  if (!c.hints.widen(c.hints.cells, site, typeOf(c, value)) || !held) {
    // This pass is lost. It goes on, to learn what else it can.
    cell.value = value;
    return;
  }
  if (hasIdentity(held.type)) {
    const isRepeated =
      hasRepeats(value) || identitiesIn(value).some(({ born }) => born > cell.born && c.flow.isInLoop(born));
    // In a list's rows a real object loses its identity.
    const isTakenApart = holdsRealObject(value) && holds(held.type, ({ kind }) => kind === "list");
    if (holdsShared(c, value) || isRepeated || isTakenApart) c.hints.learn("shared", site);
    if (!isFresh(c, value, cell.born + 1)) c.hints.learn("copy", site);
  }
  const isNumber = held.type.kind === "number";
  for (const [i, part] of flatten(c, value, held.type).entries()) c.code.set(held.variables[i], part, isNumber);
}

/** What leaves a block early must not be changed, as if for all records, by what the others go on to do. */
function backdate(value: Value, born: number): void {
  for (const part of partsOf(value)) {
    if ("identity" in part) part.identity.born = Math.min(part.identity.born, born);
    for (const cell of cellsOf(part)) cell.born = Math.min(cell.born, born);
  }
}

// What all holders of bytes have in common.
import type { Task } from "../../task/task.js";
import type { Layout } from "../../values/encoding/layout.js";
import { BUILTINS } from "../builtins/builtins.js";
import { print } from "../emit/print.js";
import { readItem } from "../infer/arrays.js";
import type { Context } from "../infer/context.js";
import { flatten } from "../infer/flatten.js";
import { narrow, realOf, unfolded } from "../infer/narrow.js";
import { settle } from "../infer/pass.js";
import { layoutOf, seenOf, type Type } from "../infer/types.js";
import { constant, isPrimitive, type Value } from "../infer/values.js";
import { SCRATCH_BYTES, type Workbench } from "../kernels/workbench.js";
import { refuse } from "../refusal.js";
import type { Flat } from "./write-rows.js";

/** Takes a loop's records as bytes, in the place of a holder of the plain path. */
export interface Intake {
  readonly isOpen: boolean;
  /** Writes the code that takes one record. All of its guards come before its effects. */
  write(c: Context, record: Value, batch?: Batch): void;
  /** Set once records had better be taken many at a time. */
  readonly wantsBatches?: boolean;
  /** Nothing if records of this type cannot wait. */
  batchFor?(record: Type): Batch | undefined;
  /** Hands all that it has to the plain holder. */
  close(): void;
}

/** Records that wait, with their texts in the loop's scratch area. The loop's variable `waiting` counts them. */
export interface Batch {
  readonly address: number;
  readonly value: Layout;
  drain(count: number): void;
}

/** Each task has a function of its own, on which V8 does not count if it is reached through `call`. */
export const drainCode = (c: Context, { drain }: Batch): string =>
  `${c.links.bind(drain, "drain")}.call(null, waiting); waiting = 0;`;

/** What a holder is made with. Its workbench serves the functions that it compiles for itself, and lasts as it does. */
export interface Workshop {
  readonly task: Task;
  readonly bench: Workbench;
  /** Whether small inputs are to take the paths of large ones. */
  readonly isForced: boolean;
}

export function flat(c: Context, value: Value, layout: Layout): Flat {
  return { layout, parts: flatten(c, value, layout) };
}

/** The key and the value of a record that must be a pair. */
export function pairOf(c: Context, record: Value): [key: Value, value: Value] {
  const given = record.kind === "constant" && !isPrimitive(record) ? unfolded(c, record) : record;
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

/** The variables that generated code may use, as a function's first statement. */
export function preamble(c: Context): string {
  const scratch = c.links.address(c.links.bench.scratch, "scratch");
  return `  var scratch = ${scratch}, top = scratch, limit = scratch + ${SCRATCH_BYTES}, isAscii = false;`;
}

/**
 * A function of its own, which gives false if a guard fails. It `isTimeless` if none can, and it reads nothing that the
 * user's code could change.
 */
export function compileFunction<Args extends unknown[]>(
  bench: Workbench,
  parameters: string,
  write: (c: Context) => void,
): [f: (...args: Args) => boolean, isTimeless: boolean] {
  const [c, hasGuards] = settle(bench, BUILTINS, (pass) => {
    let canFail = true;
    pass.flow.survives(() => {
      canFail = pass.flow.attempt(
        () => write(pass),
        () => pass.flow.leave("return false;"),
      );
    });
    return [pass, canFail] as const;
  });
  const body = `${preamble(c)}\n${print(c.code.statements, "  ")}\n  return true;`;
  return [
    c.links.link(`function (${parameters})`, body) as unknown as (...args: Args) => boolean,
    !hasGuards && !c.readsObjects,
  ];
}

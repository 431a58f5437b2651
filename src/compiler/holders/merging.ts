// A combined value that lies in a row, and the user's function that updates it there.

import type { Merge } from "../../plan/plan.js";
import type { Task } from "../../task/task.js";
import type { Layout } from "../../values/encoding/layout.js";
import { BUILTINS } from "../builtins/builtins.js";
import { callFromHolder } from "../infer/activity.js";
import type { Context } from "../infer/context.js";
import { AGAIN } from "../infer/hints.js";
import { hasRepeats, holdsRealObject, holdsShared, identitiesIn } from "../infer/identity.js";
import { typeOf } from "../infer/narrow.js";
import { binary } from "../infer/operators.js";
import { assemble, loadParts, zerosOf } from "../infer/parts.js";
import { settle } from "../infer/pass.js";
import { holds, isSameType, join, type Type } from "../infer/types.js";
import { type Value, VOID } from "../infer/values.js";
import type { Workbench } from "../kernels/workbench.js";
import { refuse } from "../refusal.js";
import { asSeen, requireLayout } from "./layouts.js";
import { Pages } from "./pages.js";
import { flat, isUpdatable, tailSize, updateRow } from "./write-rows.js";

const LONGEST_COUNTED = 512;
const LONGEST_COPIED = 2048;

export class Merging {
  /** Whether the function changes its first argument. It is known once a merge has been written. */
  changesTotal = false;
  readonly #task: Task;
  readonly #f: Merge;

  constructor(task: Task, f: Merge) {
    this.#task = task;
    this.#f = f;
  }

  apply(c: Context, total: Value, value: Value): Value {
    if (this.#f === "first") return total;
    c.site = "merge";
    const [identities, { catches }] = [identitiesIn(total), c];
    const result =
      this.#f === "add" ? binary(c, "+", total, value) : callFromHolder(c, this.#task, this.#f, [total, value]);
    this.changesTotal ||= identities.some(({ wasChanged }) => wasChanged || c.catches > catches);
    this.requireOwn(c, result);
    return result;
  }

  /** A change to a total must reach no other, nor any record. */
  requireOwn(c: Context, total: Value): void {
    if (holdsShared(c, total) || holdsRealObject(total) || hasRepeats(total)) this.requireNoChange();
  }

  requireNoChange(): void {
    if (this.changesTotal) refuse("it changes its first argument, which other records may hold too");
  }

  /** Writes the merge of a value into the total at an address. */
  update(
    c: Context,
    layout: Layout,
    address: string,
    value: Value,
    tails: Pages,
    look?: (result: Value) => void,
  ): void {
    // Adding -0 changes nothing, but keeps V8 from guessing that a count is a small integer, and converting it twice.
    const before = loadParts(c, layout, address, " + -0");
    const hasText = holds(layout, ({ kind }) => kind === "text");
    // It may have come from another chunk.
    if (hasText) c.code.set("isAscii", "false");
    const { concatenations, countings } = c;
    const result = this.apply(c, assemble(c, layout, before, "total"), value);
    look?.(result);
    // Each would be kept, and take the square of the memory.
    if (c.concatenations > concatenations && hasText) refuse("it combines into a string that may grow");
    // To count a long one's units for each record takes longer than all else.
    if (c.countings > countings && hasText)
      c.flow.guard(`${tailSize(c, { layout, parts: before })} <= ${LONGEST_COUNTED}`);
    // A list is copied to be changed, where the plain path changes it in place.
    if (this.changesTotal && holds(layout, ({ kind }) => kind === "list"))
      c.flow.guard(`${tailSize(c, { layout, parts: before })} <= ${LONGEST_COPIED}`);
    updateRow(c, flat(c, result, layout), before, address, tails);
  }
}

/** The layout that holds what has been `seen` of a total, what `first` makes of a value, and what merging one does. */
export function totalLayout(
  bench: Workbench,
  merging: Merging,
  seen: Type,
  value: Type,
  first?: (c: Context, value: Value) => Value,
): Layout {
  let layout = requireLayout(seen, "combined values");
  const tails = new Pages(bench.heap, () => {});
  return settle(bench, BUILTINS, (c) => {
    if (!isUpdatable(layout))
      refuse("it combines into several arrays whose length varies, or into one that holds strings");
    const sample = (type: Type, site: string): Value =>
      assemble(
        c,
        type,
        zerosOf(type).map((zero) => c.code.define(zero)),
        site,
      );
    const widen = (total: Value): void => {
      const wider = requireLayout(join(layout, asSeen(typeOf(c, total), layout)), "combined values");
      if (isSameType(wider, layout) || c.hints.isStale) return;
      layout = wider;
      throw AGAIN;
    };
    const write = (): void => {
      let firstTotal: Value = VOID;
      if (first)
        c.flow.survives(() => {
          firstTotal = first(c, sample(value, "first value"));
          widen(firstTotal);
        });
      merging.update(c, layout, "0", sample(value, "value"), tails, widen);
      merging.requireOwn(c, firstTotal);
    };
    c.flow.survives(() => c.flow.attempt(write, () => {}));
    return layout;
  });
}

// Most records of `top`, `takeOrdered`, `min` and `max` lose to those that are kept, and need not be made.
import type { Contest } from "../../task/loop/fuse.js";
import { asArray } from "../infer/arrays.js";
import type { Context } from "../infer/context.js";
import { handOver } from "../infer/hand-over.js";
import { AGAIN } from "../infer/hints.js";
import { materialise } from "../infer/materialise.js";
import { numberIn, realOf } from "../infer/narrow.js";
import type { Type } from "../infer/types.js";
import { constant, type Value, VOID } from "../infer/values.js";
import { Refusal, refuse } from "../refusal.js";

const DEEPEST_KEY = 4;

/** The code of whether the natural order puts the first last, by the first number in each. */
function leadsHigher(c: Context, pair: readonly Value[], depth = 0): string {
  const arrays = pair.flatMap((value) => asArray(c, value) ?? []);
  if (arrays.length === 0) return pair.map((value) => numberIn(c, value)).join(" > ");
  if (arrays.length === 1 || depth === DEEPEST_KEY) refuse("its records do not start alike");
  const firsts = arrays.map((array, i) => {
    c.site = `contest ${depth} ${i}`;
    if (array.kind !== "tuple" && array.kind !== "list") c.flow.guard(`Array.isArray(${materialise(c, array)})`);
    return c.get(array, constant(0));
  });
  return leadsHigher(c, firsts, depth + 1);
}

/** The code of whether the first is sure to come after the second. */
function isAfter(c: Context, { order }: Contest, pair: Value[]): string {
  c.site = "contest";
  if (!order) return leadsHigher(c, pair);
  if (!order.isKey) return `${numberIn(c, c.call(constant(order.f), VOID, pair))} > 0`;
  const keys = pair.map((record, i) => {
    c.site = `contest key ${i}`;
    return c.call(constant(order.f), VOID, [record]);
  });
  return leadsHigher(c, keys);
}

/** Writes the code that drops a record which is sure to lose. Ties are left to the plain path's code. */
export function dropLosers(c: Context, contest: Contest, record: Value, seen: Type): void {
  if (c.hints.has("offers every record") || seen.kind === "nothing") return;
  const bar = c.code.define(`${c.links.bind(contest.smallest, "smallest")}.bar`, "bar");
  try {
    c.flow.branch(`${bar} !== undefined`, () => {
      const pair = [handOver(c, record, "contestant", { seen, isShared: true }), realOf(c, `${bar}[0]`, seen, "last")];
      c.flow.branch(isAfter(c, contest, contest.isReversed ? pair.reverse() : pair), () =>
        c.flow.leave(`${c.links.bind(contest.state, "state")}.seen++; continue;`),
      );
    });
  } catch (thrown) {
    if (!(thrown instanceof Refusal) || c.hints.isStale) throw thrown;
    c.hints.learn("offers every record");
    throw AGAIN;
  }
}

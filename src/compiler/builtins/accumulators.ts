// Adding to an accumulator of numbers: the one effect that is compiled. It waits until its step has passed all guards.
import { addThroughFront, sumBehind } from "../../task/lifetimes/accumulator-front.js";
import type { Builtin } from "../infer/context.js";
import { numberIn } from "../infer/narrow.js";
import { VOID } from "../infer/values.js";
import { refuse } from "../refusal.js";
import type { Entries } from "./table.js";

const add: Builtin = (c, self, amount) => {
  const { code, effects } = c;
  const sum = self.kind === "constant" ? sumBehind(self.value) : undefined;
  if (!sum || !amount) return refuse("it adds to an accumulator that is not one of numbers");
  if (!effects || c.flow.isInLoop(effects.born))
    return refuse("it adds to an accumulator in a loop, a generator or a merge");
  const number = numberIn(c, amount);
  if (sum.isWhole) c.flow.guard(`Number.isSafeInteger(${number})`);
  const [isAdded, added] = code.into(effects.before, () => [
    code.define("false", "isAdded"),
    code.define("0", "added"),
  ]);
  code.set(isAdded, "true");
  code.set(added, number);
  effects.after.push(`if (${isAdded}) ${c.links.bind(sum.copy, "accumulator")}.add(${added});`);
  // Like a read, it must not happen before its record is pulled.
  c.readsObjects = true;
  return VOID;
};

export const ACCUMULATOR_METHODS: Entries = [[addThroughFront, add]];

// A partitioner of the user's, compiled as a callback is.
import type { Placement } from "../../plan/plan.js";
import type { Task } from "../../task/task.js";
import type { Layout } from "../../values/encoding/layout.js";
import type { Context } from "../infer/context.js";
import { handOver } from "../infer/hand-over.js";
import { numberIn } from "../infer/narrow.js";
import { load } from "../infer/parts.js";
import { constant, type Value } from "../infer/values.js";
import { refuse } from "../refusal.js";
import { compileFunction } from "./functions.js";
import type { Workshop } from "./intake.js";

type Custom = Placement & { kind: "custom" };

/** Writes the code of a key's partition. */
export function askPartitioner(
  c: Context,
  { partitioner, byFirstField, count }: Custom,
  key: Value,
  task: Task,
): string {
  const self = constant(task.value(partitioner));
  c.site = "partitioner";
  const isArray = key.kind === "tuple" || key.kind === "list";
  const asked = handOver(c, byFirstField && isArray ? c.get(key, constant(0)) : key, "asked", { isShared: true });
  const partition = numberIn(c, c.call(c.get(self, constant("getPartition")), self, [asked]));
  c.flow.guard(`${partition} >>> 0 === ${partition} && ${partition} < ${count}`);
  return c.code.define(`${partition} | 0`, "partition");
}

/** The plain path asks later, for many keys at once, so it must have no effect and see nothing change. */
export function requireTimeless(placement: Custom, key: Layout, isBesidePlainCode: boolean, shop: Workshop): void {
  compileFunction(shop.bench, "", (c) => {
    askPartitioner(c, placement, load(c, key, "0", "key"), shop.task);
    if (c.readsObjects && isBesidePlainCode) refuse("its partitioner reads what another step may change");
  });
}

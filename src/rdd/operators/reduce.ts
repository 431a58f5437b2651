// Actions that fold each partition in its task, and the results on the driver, in partition order.

import type { Root } from "../../closures/trail.js";
import { type Node, ship } from "../../lineage/node.js";
import { stepNode } from "../../lineage/primitives.js";
import { JobError } from "../../messages/errors.js";
import type { Aggregator, Folder } from "../../plan/plan.js";
import type { Action } from "../../scheduler/action.js";
import { adviceOnExtra } from "../../signatures/advice.js";
import { ValueMap } from "../../tables/value-map.js";
import { copy } from "../../values/copy.js";
import { equal } from "../../values/equality.js";
import { preview } from "../../values/text.js";
import { awaitedCallback, callback, wholeNumber } from "../arguments.js";
import type { Call } from "../handle.js";
import { HashPartitioner } from "../partitioners.js";
import { emptyRdd } from "./collect.js";
import { combineAcross, combineInPlace } from "./combine.js";

type Merge = (a: unknown, b: unknown) => unknown;

const NONE = Symbol("no record");

export function total(call: Call, kind: "count" | "sum"): Promise<number> {
  return call.act([], (action) => action.fold(call.node, { kind }, 0, (a, b) => a + b));
}

export function foreach(call: Call, kind: "foreach" | "foreachPartition", f: unknown): Promise<void> {
  const shipped = awaitedCallback(f, call.label);
  return call.act([shipped], async (action) => void (await action.run(call.node, { kind, f: shipped.id })));
}

/** With a `depth`, partial results are first merged in levels of tasks. */
export function reduce(call: Call, f: unknown, depth?: number, initial?: unknown): Promise<unknown> {
  const merge = callback(f, call.label);
  const folder: Folder = { kind: "reduce", f: merge.id };
  return call.act([merge], async (action) => {
    const last =
      depth === undefined
        ? call.node
        : await tree(call, action, folder, { mergeValue: merge.id, mergeCombiners: merge.id }, depth);
    const result = await action.fold<unknown>(last, folder, NONE, (a, b) => (a === NONE ? b : (f as Merge)(a, b)));
    if (result === NONE) throw emptyRdd(call.label);
    if (initial === undefined || isNeutral(initial, result, f as Merge)) return result;
    throw new JobError(`reduce takes no initial value, and ${preview(initial)} would change its result`, {
      fix: adviceOnExtra("reduce", initial),
    });
  });
}

export function reduceByKeyLocally(call: Call, f: unknown): Promise<Map<unknown, unknown>> {
  const merge = callback(f, call.label);
  const reduced = combineInPlace(call.node, call.label, { mergeValue: merge.id, mergeCombiners: merge.id });
  return call.act([merge], async (action) => {
    const all = new ValueMap<unknown, unknown>();
    await action.each(reduced, { kind: "collect" }, (pairs) => {
      for (const [key, value] of pairs as [unknown, unknown][])
        all.set(key, all.has(key) ? (f as Merge)(all.get(key), value) : value);
    });
    return all;
  });
}

/** An array's `reduce` takes an initial value. Leaving it out is harmless only if it adds nothing. */
function isNeutral(initial: unknown, result: unknown, f: Merge): boolean {
  try {
    return equal(f(copy(initial), copy(result)), result);
  } catch {
    return false;
  }
}

export function aggregate(
  call: Call,
  zero: unknown,
  seqOp: unknown,
  combOp: unknown,
  depth?: number,
): Promise<unknown> {
  const start = copy(zero);
  const shipped: Root[] = [
    { ...ship(zero, call.label), isZero: true },
    callback(seqOp, call.label),
    callback(combOp, call.label),
  ];
  const [zeroRef, add, merge] = shipped.map(({ id }) => id);
  const folder: Folder = { kind: "aggregate", zero: zeroRef, f: add };
  return call.act(shipped, async (action) => {
    const last =
      depth === undefined
        ? call.node
        : await tree(call, action, folder, { zero: zeroRef, mergeValue: merge, mergeCombiners: merge }, depth);
    return action.fold(last, depth === undefined ? folder : { ...folder, f: merge }, start, combOp as Merge);
  });
}

/** Spark's `treeAggregate`: one result a partition, then fewer partitions at each level while that saves time. */
async function tree(
  { node, label }: Call,
  action: Action,
  folder: Folder,
  aggregator: Aggregator,
  depth: number,
): Promise<Node> {
  wholeNumber(depth, "the depth", 1, label);
  await action.prepare(node);
  let level = stepNode(node, label, { kind: "fold", folder });
  const scale = Math.max(Math.ceil(node.layout.count ** (1 / depth)), 2);
  for (let count = node.layout.count; count > scale + Math.ceil(count / scale); ) {
    count = Math.floor(count / scale);
    const groups = count;
    const keyed = stepNode(level, label, (partition) => ({
      kind: "number",
      first: partition % groups,
      stride: 0,
      asKey: true,
    }));
    level = stepNode(combineAcross(keyed, label, aggregator, new HashPartitioner(groups)), label, { kind: "values" });
  }
  return level;
}

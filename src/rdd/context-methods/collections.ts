import { collectionNode, rangeNode } from "../../lineage/sources.js";
import type { Label } from "../../plan/plan.js";
import { checkArguments, isCalledByArray } from "../../signatures/check.js";
import { badArgument, partitionCount } from "../arguments.js";
import { handles, nodeIn } from "../handle.js";
import { union } from "../operators/rearrange.js";
import type { RDD } from "../rdd.js";
import { create } from "../spark-context.js";
import type { RDDOf, Value } from "../types.js";

function itemsOf<T>(items: Iterable<T>, label: Label): T[] {
  if (typeof items === "object" && items !== null && !(items instanceof Promise) && Symbol.iterator in items)
    return Array.from(items);
  throw badArgument(label, "an array or another iterable", items);
}

function collection<T>(context: object, operation: string, items: Iterable<T>, numSlices: number): RDD<T> {
  return create(context, operation, (label, { engine }) =>
    collectionNode(itemsOf(items, label), partitionCount(numSlices, label, engine.settings), label),
  );
}

/** The context's RDDs of collections, ranges and other RDDs. */
export class ContextCollections {
  declare readonly defaultParallelism: number;

  /**
   * A collection, cut into `numSlices` as Spark cuts it. No shuffle.
   * @example sc.parallelize([1, 2, 3, 4, 5], 2) // 1, 2 and 3, 4, 5
   */
  parallelize<T extends Value>(items: Iterable<T>, numSlices: number = this.defaultParallelism): RDD<T> {
    return collection(this, "parallelize", items, numSlices);
  }

  /**
   * The same as `parallelize`. No shuffle.
   * @example sc.makeRDD(["a", "b"])
   */
  makeRDD<T extends Value>(items: Iterable<T>, numSlices: number = this.defaultParallelism): RDD<T> {
    return collection(this, "makeRDD", items, numSlices);
  }

  /**
   * One partition for each value, which prefers the given hosts. No shuffle.
   * @example sc.makeRDDWithLocations([[1, ["host1"]], [2, ["host2"]]])
   */
  makeRDDWithLocations<T extends Value>(items: Iterable<readonly [value: T, hosts: readonly string[]]>): RDD<T> {
    return create(this, "makeRDDWithLocations", (label) => {
      const pairs = itemsOf(items, label);
      for (const pair of pairs)
        if (!Array.isArray(pair) || !Array.isArray(pair[1])) throw badArgument(label, "[value, hosts] pairs", pair);
      return collectionNode(
        pairs.map(([value]) => value),
        Math.max(pairs.length, 1),
        label,
        pairs.map(([, hosts]) => [...hosts]),
      );
    });
  }

  /**
   * The whole numbers from `start` up to, but without, `end`. They are made in the tasks. No shuffle.
   * @example sc.range(0, 1e9, 1, 16)
   */
  range(start: number, end: number, step = 1, numSlices: number = this.defaultParallelism): RDD<number> {
    return create(this, "range", (label, { engine }) => {
      if (![start, end, step].every(Number.isSafeInteger) || step === 0) {
        throw badArgument(label, "a start, an end and a step that are whole numbers, the step not 0", [
          start,
          end,
          step,
        ]);
      }
      return rangeNode(start, end, step, partitionCount(numSlices, label, engine.settings), label);
    });
  }

  /**
   * An RDD with no partition. No shuffle.
   * @example let all = sc.emptyRDD<string>()
   */
  emptyRDD<T = never>(): RDD<T> {
    return create(this, "emptyRDD", (label) => collectionNode([], 0, label));
  }

  /**
   * The records of all of these RDDs, given in an array or one by one. No shuffle.
   * @example sc.union(days.map((day) => sc.textFile(day)))
   */
  union<T>(...args: [rdds: Iterable<RDDOf<T>>] | [first: RDDOf<T>, ...rest: RDDOf<T>[]]): RDD<T> {
    const areListed = handles.has(args[0]) && !isCalledByArray(args);
    if (!areListed) checkArguments("union", "rdds", args);
    const rdds = (areListed ? args : args[0]) as Iterable<unknown>;
    return create(this, "union", (label, session) =>
      union(
        itemsOf(rdds, label).map((rdd) => nodeIn(session, rdd, label)),
        label,
      ),
    );
  }
}

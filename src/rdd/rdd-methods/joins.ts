import type { Node } from "../../lineage/node.js";
import { badArgument } from "../arguments.js";
import { type Call, derive, handles } from "../handle.js";
import { cogroup, join, subtractByKey } from "../operators/group.js";
import type { Partitioning } from "../operators/partitioning.js";
import type { RDD } from "../rdd.js";
import type { PairRDD } from "../types.js";

/** `args` are the other RDDs, and perhaps a partitioning. */
function groupAll(call: Call, args: unknown[]): Node {
  const partitioning = handles.has(args.at(-1) as object) ? undefined : args.pop();
  if (args.length === 0) throw badArgument(call.label, "an RDD", partitioning);
  return cogroup(call, [call.node, ...args.map((other) => call.nodeOf(other))], partitioning);
}

/** The transformations that match the keys of several RDDs. None shuffles an input that already has the partitioner. */
export class Joins {
  /**
   * The pairs whose key the other does not have. Shuffles.
   * @example orders.subtractByKey(refunds)
   */
  subtractByKey<K, V>(
    this: PairRDD<K, V>,
    other: PairRDD<NoInfer<K>, unknown>,
    partitioning?: Partitioning<NoInfer<K>>,
  ): RDD<[K, V]> {
    return derive(this, "subtractByKey", (call) => subtractByKey(call, other, partitioning));
  }

  /**
   * For each key, its values in this RDD and in each of the others. Shuffles.
   * @example users.cogroup(orders) // [id, [[user], [order, order]]]
   */
  cogroup<K, V, W>(
    this: PairRDD<K, V>,
    other: PairRDD<NoInfer<K>, W>,
    partitioning?: Partitioning<NoInfer<K>>,
  ): RDD<[K, [V[], W[]]]>;
  cogroup<K, V, W, X>(
    this: PairRDD<K, V>,
    second: PairRDD<K, W>,
    third: PairRDD<K, X>,
    partitioning?: Partitioning<K>,
  ): RDD<[K, [V[], W[], X[]]]>;
  cogroup<K, V, W, X, Y>(
    this: PairRDD<K, V>,
    second: PairRDD<K, W>,
    third: PairRDD<K, X>,
    fourth: PairRDD<K, Y>,
    partitioning?: Partitioning<K>,
  ): RDD<[K, [V[], W[], X[], Y[]]]>;
  cogroup(...args: unknown[]): RDD<unknown> {
    return derive(this, "cogroup", (call) => groupAll(call, args));
  }

  /**
   * The same as `cogroup`. Shuffles.
   * @example users.groupWith(orders) // [id, [[user], [order, order]]]
   */
  groupWith<K, V, W>(
    this: PairRDD<K, V>,
    other: PairRDD<NoInfer<K>, W>,
    partitioning?: Partitioning<NoInfer<K>>,
  ): RDD<[K, [V[], W[]]]>;
  groupWith<K, V, W, X>(
    this: PairRDD<K, V>,
    second: PairRDD<K, W>,
    third: PairRDD<K, X>,
    partitioning?: Partitioning<K>,
  ): RDD<[K, [V[], W[], X[]]]>;
  groupWith<K, V, W, X, Y>(
    this: PairRDD<K, V>,
    second: PairRDD<K, W>,
    third: PairRDD<K, X>,
    fourth: PairRDD<K, Y>,
    partitioning?: Partitioning<K>,
  ): RDD<[K, [V[], W[], X[], Y[]]]>;
  groupWith(...args: unknown[]): RDD<unknown> {
    return derive(this, "groupWith", (call) => groupAll(call, args));
  }

  /**
   * A pair for every two values that share a key. Shuffles.
   * @example users.join(orders) // [id, [user, order]]
   */
  join<K, V, W>(
    this: PairRDD<K, V>,
    other: PairRDD<NoInfer<K>, W>,
    partitioning?: Partitioning<NoInfer<K>>,
  ): RDD<[K, [V, W]]> {
    return derive(this, "join", (call) => join(call, other, { keepsLeft: false, keepsRight: false }, partitioning));
  }

  /**
   * `join`, with `null` on the right for a key that the other lacks. Shuffles.
   * @example users.leftOuterJoin(orders) // [id, [user, order]]
   */
  leftOuterJoin<K, V, W>(
    this: PairRDD<K, V>,
    other: PairRDD<NoInfer<K>, W>,
    partitioning?: Partitioning<NoInfer<K>>,
  ): RDD<[K, [V, W | null]]> {
    return derive(this, "leftOuterJoin", (call) =>
      join(call, other, { keepsLeft: true, keepsRight: false }, partitioning),
    );
  }

  /**
   * `join`, with `null` on the left for a key that only the other has. Shuffles.
   * @example users.rightOuterJoin(orders) // [id, [user, order]]
   */
  rightOuterJoin<K, V, W>(
    this: PairRDD<K, V>,
    other: PairRDD<NoInfer<K>, W>,
    partitioning?: Partitioning<NoInfer<K>>,
  ): RDD<[K, [V | null, W]]> {
    return derive(this, "rightOuterJoin", (call) =>
      join(call, other, { keepsLeft: false, keepsRight: true }, partitioning),
    );
  }

  /**
   * `join`, with `null` on whichever side lacks a key. Shuffles.
   * @example users.fullOuterJoin(orders) // [id, [user, order]]
   */
  fullOuterJoin<K, V, W>(
    this: PairRDD<K, V>,
    other: PairRDD<NoInfer<K>, W>,
    partitioning?: Partitioning<NoInfer<K>>,
  ): RDD<[K, [V | null, W | null]]> {
    return derive(this, "fullOuterJoin", (call) =>
      join(call, other, { keepsLeft: true, keepsRight: true }, partitioning),
    );
  }
}

import { stepNode } from "../../lineage/primitives.js";
import type { Comparator } from "../../values/order.js";
import { derive } from "../handle.js";
import { aggregateByKey, combineByKey, reduceByKey } from "../operators/combine.js";
import { countApproxDistinctByKey, topByKey } from "../operators/digest.js";
import { sampleByKeyExact } from "../operators/exact-sample.js";
import { cogroup } from "../operators/group.js";
import { eachRecord } from "../operators/narrow.js";
import { type Partitioning, partitionBy } from "../operators/partitioning.js";
import { sampleByKey } from "../operators/sample.js";
import { filterByRange, repartitionAndSort, sortByKey } from "../operators/sort.js";
import type { RDD } from "../rdd.js";
import type { Grown, PairRDD, Total, Value, Widened } from "../types.js";

/** The transformations of `[key, value]` pairs. None shuffles an input that already has the partitioner. */
export class PairTransformations {
  /**
   * The key of each pair. No shuffle.
   * @example counts.keys()
   */
  keys<K>(this: PairRDD<K, unknown>): RDD<K> {
    return derive(this, "keys", ({ node, label }) => stepNode(node, label, { kind: "keys" }));
  }

  /**
   * The value of each pair. No shuffle.
   * @example counts.values()
   */
  values<V>(this: PairRDD<unknown, V>): RDD<V> {
    return derive(this, "values", ({ node, label }) => stepNode(node, label, { kind: "values" }));
  }

  /**
   * Turns each value into another, and keeps the partitioner. No shuffle.
   * @example totals.mapValues(([sum, count]) => sum / count)
   */
  mapValues<K, V, U extends Value>(this: PairRDD<K, V>, f: (value: V) => U): RDD<[K, U]> {
    return derive(this, "mapValues", (call) => eachRecord(call, "mapValues", f));
  }

  /**
   * Turns each value into any number of others, and keeps the partitioner. No shuffle.
   * @example documents.flatMapValues((text) => text.split(" "))
   */
  flatMapValues<K, V, U extends Value>(this: PairRDD<K, V>, f: (value: V) => Iterable<U>): RDD<[K, U]> {
    return derive(this, "flatMapValues", (call) => eachRecord(call, "flatMapValues", f));
  }

  /**
   * Moves each pair to the partition of its key. Shuffles.
   * @example links.partitionBy(new HashPartitioner(8))
   */
  partitionBy<K, V>(this: PairRDD<K, V>, partitioning: Partitioning<NoInfer<K>>): RDD<[K, V]> {
    return derive(this, "partitionBy", (call) => partitionBy(call, partitioning));
  }

  /**
   * Merges each key's values with an associative function, first within each partition. Shuffles.
   * @example ones.reduceByKey((a, b) => a + b)
   */
  reduceByKey<K, V extends Value>(
    this: PairRDD<K, V>,
    f: (a: V, b: V) => V,
    partitioning?: Partitioning<NoInfer<K>>,
  ): RDD<[K, V]>;
  reduceByKey<K, V>(
    this: PairRDD<K, V>,
    f: (a: V, b: V) => Widened<V>,
    partitioning?: Partitioning<NoInfer<K>>,
  ): RDD<[K, Widened<V>]>;
  reduceByKey(f: unknown, partitioning?: unknown): unknown {
    return derive(this, "reduceByKey", (call) => reduceByKey(call, f, partitioning));
  }

  /**
   * `reduceByKey`, from a fresh copy of `zero` for each key in each input partition. Shuffles.
   * @example ones.foldByKey(0, (a, b) => a + b)
   */
  foldByKey<K, V extends Value>(
    this: PairRDD<K, V>,
    zero: NoInfer<V>,
    f: (a: V, b: V) => V,
    partitioning?: Partitioning<NoInfer<K>>,
  ): RDD<[K, V]>;
  foldByKey<K, V>(
    this: PairRDD<K, V>,
    zero: Widened<V>,
    f: (a: V, b: V) => Widened<V>,
    partitioning?: Partitioning<NoInfer<K>>,
  ): RDD<[K, Widened<V>]>;
  foldByKey(zero: unknown, f: unknown, partitioning?: unknown): unknown {
    return derive(this, "foldByKey", (call) => aggregateByKey(call, zero, f, f, partitioning));
  }

  /**
   * `foldByKey` with a result of another type: `seqOp` adds a value, and `combOp` merges two results. Shuffles.
   * @example scores.aggregateByKey([0, 0], ([sum, n], x) => [sum + x, n + 1], (a, b) => [a[0] + b[0], a[1] + b[1]])
   */
  aggregateByKey<K, V, U>(
    this: PairRDD<K, V>,
    zero: Total<U>,
    seqOp: (total: U, value: V) => Total<U>,
    combOp: (a: U, b: U) => Total<U>,
    partitioning?: Partitioning<NoInfer<K>>,
  ): RDD<[K, U]> {
    return derive(this, "aggregateByKey", (call) => aggregateByKey(call, zero, seqOp, combOp, partitioning));
  }

  /**
   * The general aggregation: start from a key's first value, add the others, and merge across partitions. Shuffles.
   * @example tags.combineByKey((tag) => new Set([tag]), (set, tag) => set.add(tag), (a, b) => new Set([...a, ...b]))
   */
  combineByKey<K, V, C extends Value, Length extends number = number>(
    this: PairRDD<K, V>,
    createCombiner: (value: V) => C | { readonly length: Length; readonly isNever: never },
    mergeValue: (combiner: Grown<C, Length>, value: V) => Grown<C, Length>,
    mergeCombiners: (a: Grown<C, Length>, b: Grown<C, Length>) => Grown<C, Length>,
    partitioning?: Partitioning<NoInfer<K>>,
    mapSideCombine?: boolean,
  ): RDD<[K, Grown<C, Length>]>;
  combineByKey<K, V, C extends Value>(
    this: PairRDD<K, V>,
    createCombiner: (value: V) => C,
    mergeValue: (combiner: C, value: V) => Widened<C>,
    mergeCombiners: (a: C, b: C) => Widened<C>,
    partitioning?: Partitioning<NoInfer<K>>,
    mapSideCombine?: boolean,
  ): RDD<[K, Widened<C>]>;
  combineByKey(
    createCombiner: unknown,
    mergeValue: unknown,
    mergeCombiners: unknown,
    partitioning?: unknown,
    mapSideCombine = true,
  ): unknown {
    return derive(this, "combineByKey", (call) =>
      combineByKey(call, [createCombiner, mergeValue, mergeCombiners], partitioning, mapSideCombine),
    );
  }

  /**
   * All values of each key in an array, which must fit in memory. Shuffles every value, so prefer `reduceByKey`.
   * @example edges.groupByKey()
   */
  groupByKey<K, V>(this: PairRDD<K, V>, partitioning?: Partitioning<NoInfer<K>>): RDD<[K, V[]]> {
    return derive(this, "groupByKey", (call) => cogroup(call, [call.node], partitioning));
  }

  /**
   * Each key's `count` largest values, the largest first. Shuffles only those of each partition.
   * @example scores.topByKey(3)
   */
  topByKey<K, V>(this: PairRDD<K, V>, count: number, compare?: Comparator<V>): RDD<[K, V[]]> {
    return derive(this, "topByKey", (call) => topByKey(call, count, compare));
  }

  /**
   * `countApproxDistinct` of each key's values. Shuffles a sketch for each key.
   * @example visits.countApproxDistinctByKey(0.01)
   */
  countApproxDistinctByKey<K>(
    this: PairRDD<K, unknown>,
    ...args:
      | [relativeSD?: number, partitioning?: Partitioning<NoInfer<K>>]
      | [p: number, sp: number, partitioning: Partitioning<NoInfer<K>>]
  ): RDD<[K, number]> {
    return derive(this, "countApproxDistinctByKey", (call) => countApproxDistinctByKey(call, args));
  }

  /**
   * Sorts by key, in natural order or that of `compare`, stably, across partitions. Shuffles, after a pass that samples the keys.
   * @example counts.sortByKey(false)
   */
  sortByKey<K, V>(this: PairRDD<K, V>, ascending = true, numPartitions?: number, compare?: Comparator<K>): RDD<[K, V]> {
    return derive(this, "sortByKey", (call) => sortByKey(call, call.node, { ascending, numPartitions, compare }));
  }

  /**
   * `partitionBy`, with each partition sorted by key. Shuffles.
   * @example events.repartitionAndSortWithinPartitions(new HashPartitioner(4))
   */
  repartitionAndSortWithinPartitions<K, V>(
    this: PairRDD<K, V>,
    partitioning: Partitioning<NoInfer<K>>,
    compare?: Comparator<K>,
  ): RDD<[K, V]> {
    return derive(this, "repartitionAndSortWithinPartitions", (call) =>
      repartitionAndSort(call, partitioning, compare),
    );
  }

  /**
   * The pairs with keys from `lower` to `upper`, both included. After a sort in the same order it skips the other partitions. No shuffle.
   * @example sorted.filterByRange("b", "e")
   */
  filterByRange<K, V>(this: PairRDD<K, V>, lower: NoInfer<K>, upper: NoInfer<K>, compare?: Comparator<K>): RDD<[K, V]> {
    return derive(this, "filterByRange", (call) => filterByRange(call, lower, upper, compare));
  }

  /**
   * `sample`, with a fraction for each key. No shuffle.
   * @example labelled.sampleByKey(false, new Map([["spam", 1], ["ham", 0.1]]), 42)
   */
  sampleByKey<K, V>(
    this: PairRDD<K, V>,
    withReplacement: boolean,
    fractions: ReadonlyMap<NoInfer<K>, number>,
    seed?: number | bigint,
  ): RDD<[K, V]> {
    return derive(this, "sampleByKey", (call) => sampleByKey(call, withReplacement, fractions, seed));
  }

  /**
   * `sampleByKey`, with exactly its fraction of each key's pairs, rounded up. No shuffle, but up to two jobs first.
   * @example labelled.sampleByKeyExact(false, new Map([["spam", 1], ["ham", 0.1]]), 42)
   */
  sampleByKeyExact<K, V>(
    this: PairRDD<K, V>,
    withReplacement: boolean,
    fractions: ReadonlyMap<NoInfer<K>, number>,
    seed?: number | bigint,
  ): RDD<[K, V]> {
    return derive(this, "sampleByKeyExact", (call) => sampleByKeyExact(call, withReplacement, fractions, seed));
  }
}

import { checkOptionNames } from "../../io/listing/plan-input.js";
import { stepNode } from "../../lineage/primitives.js";
import type { InputSplit } from "../../plan/plan.js";
import { checkCallback, isCalledByArray } from "../../signatures/check.js";
import type { PartitionIterator } from "../../task/partition-iterator.js";
import type { AnyFunction } from "../../values/encoding/format.js";
import type { Comparator } from "../../values/order.js";
import { awaitedCallback, optionsOf } from "../arguments.js";
import { Call, derive } from "../handle.js";
import { distinct } from "../operators/combine.js";
import { groupBy, intersection, subtract } from "../operators/group.js";
import { eachRecord, mapAsync, mapPartitions, zipWithIndex, zipWithUniqueId } from "../operators/narrow.js";
import type { Partitioning } from "../operators/partitioning.js";
import { type PipeArguments, pipe } from "../operators/pipe.js";
import { cartesian, coalesce, union, zipped } from "../operators/rearrange.js";
import { randomSplit, sample } from "../operators/sample.js";
import { sliding } from "../operators/sliding.js";
import { sortBy } from "../operators/sort.js";
import type { RDD } from "../rdd.js";
import type { RDDOf, Records, Value } from "../types.js";

/** The transformations of any RDD. They are lazy: nothing runs until an action. */
export class Transformations<T> {
  /**
   * Turns each record into another. No shuffle.
   * @example words.map((word) => [word, 1])
   */
  map<U extends Value>(f: (record: T) => U): RDD<U> {
    return derive(this, "map", (call) => eachRecord(call, "map", f));
  }

  /**
   * Turns each record into any number of others. No shuffle.
   * @example lines.flatMap((line) => line.split(" "))
   */
  flatMap<U extends Value>(f: (record: T) => Iterable<U>): RDD<U> {
    return derive(this, "flatMap", (call) => eachRecord(call, "flatMap", f));
  }

  /**
   * Keeps the records that pass, and the partitioner. No shuffle.
   * @example numbers.filter((n) => n % 2 === 0)
   */
  filter<S extends T>(f: (record: T) => record is S): RDD<S>;
  filter(f: (record: T) => unknown): RDD<T>;
  filter(f: (record: T) => unknown): RDD<T> {
    return derive(this, "filter", (call) => eachRecord(call, "filter", f));
  }

  /**
   * `map` for a function that awaits. Each task keeps up to `concurrency` calls (16) going, and their order. No shuffle.
   * @example urls.mapAsync(async (url) => (await fetch(url)).status, { concurrency: 4 })
   */
  mapAsync<U extends Value>(f: (record: T) => PromiseLike<U>, options?: { concurrency?: number }): RDD<U> {
    return derive(this, "mapAsync", (call) => {
      const checked = optionsOf(options, call.label);
      checkOptionNames(checked, ["concurrency"]);
      return mapAsync(call, f, checked.concurrency);
    });
  }

  /**
   * Turns each partition's records into others. Pass `true` if the keys stay where they are. No shuffle.
   * @example rdd.mapPartitions((records) => [records.toArray().length])
   */
  mapPartitions<U extends Value>(
    f: (records: PartitionIterator<T>) => Records<U>,
    preservesPartitioning = false,
  ): RDD<U> {
    return derive(this, "mapPartitions", (call) => mapPartitions(call, f, "nothing", preservesPartitioning));
  }

  /**
   * `mapPartitions`, with the partition's index. No shuffle.
   * @example rdd.mapPartitionsWithIndex((index, records) => records.map((record) => [index, record]))
   */
  mapPartitionsWithIndex<U extends Value>(
    f: (index: number, records: PartitionIterator<T>) => Records<U>,
    preservesPartitioning = false,
  ): RDD<U> {
    return derive(this, "mapPartitionsWithIndex", (call) => mapPartitions(call, f, "index", preservesPartitioning));
  }

  /**
   * `mapPartitions`, with the stretch of a file that the partition comes from, or an input format's own split. No shuffle.
   * @example sc.textFile("logs").mapPartitionsWithInputSplit(({ path }, lines) => lines.map((line) => [path, line]))
   */
  mapPartitionsWithInputSplit<U extends Value, Split = InputSplit>(
    f: (split: Split, records: PartitionIterator<T>) => Records<U>,
    preservesPartitioning = false,
  ): RDD<U> {
    return derive(this, "mapPartitionsWithInputSplit", (call) =>
      mapPartitions(call, f, "split", preservesPartitioning),
    );
  }

  /**
   * Each run of `size` records, across partitions, starting at every `step`. No shuffle, but a job first reads the partitions.
   * @example await sc.parallelize([1, 2, 3]).sliding(2).collect() // [[1, 2], [2, 3]]
   */
  sliding(size: number, step = 1): RDD<T[]> {
    return derive(this, "sliding", (call) => sliding(call, size, step));
  }

  /**
   * Each partition as one array. No shuffle.
   * @example await sc.parallelize([1, 2, 3, 4], 2).glom().collect() // [[1, 2], [3, 4]]
   */
  glom(): RDD<T[]> {
    return derive(this, "glom", ({ node, label }) => stepNode(node, label, { kind: "glom" }));
  }

  /**
   * Pairs each record with a key. No shuffle.
   * @example users.keyBy((user) => user.id)
   */
  keyBy<K extends Value>(f: (record: T) => K): RDD<[K, T]> {
    return derive(this, "keyBy", (call) => eachRecord(call, "keyBy", f));
  }

  /**
   * Groups the records by a key. Shuffles.
   * @example words.groupBy((word) => word[0])
   */
  groupBy<K extends Value>(f: (record: T) => K, partitioning?: Partitioning<K>): RDD<[K, T[]]> {
    return derive(this, "groupBy", (call) => groupBy(call, eachRecord(call, "keyBy", f), partitioning));
  }

  /**
   * One of each record, by value. Shuffles, unless it has a partitioner and keeps its count.
   * @example words.distinct()
   */
  distinct(partitioning?: Partitioning<T>): RDD<T> {
    return derive(this, "distinct", (call) => distinct(call, partitioning));
  }

  /**
   * Joins neighbouring partitions into at most `numPartitions`. No shuffle, unless asked, when it is `repartition`.
   * @example results.coalesce(1)
   */
  coalesce(numPartitions: number, shuffle = false): RDD<T> {
    return derive(this, "coalesce", (call) => coalesce(call, numPartitions, shuffle));
  }

  /**
   * Deals the records evenly into `numPartitions`. Shuffles.
   * @example sc.textFile("big.gz").repartition(8)
   */
  repartition(numPartitions: number): RDD<T> {
    return derive(this, "repartition", (call) => coalesce(call, numPartitions, true));
  }

  /**
   * Sorts by a key, in natural order or that of `compare`, stably, across partitions. Shuffles, after a pass that samples the keys.
   * @example counts.sortBy(([word, count]) => [-count, word])
   */
  sortBy<K>(f: (record: T) => K, ascending = true, numPartitions?: number, compare?: Comparator<K>): RDD<T> {
    return derive(this, "sortBy", (call) => sortBy(call, f, { ascending, numPartitions, compare }));
  }

  /**
   * Keeps each record with the chance `fraction`, or with replacement that many times on average. No shuffle.
   * @example rdd.sample(false, 0.1, 42)
   */
  sample(withReplacement: boolean, fraction: number, seed?: number | bigint): RDD<T> {
    return derive(this, "sample", (call) => sample(call, withReplacement, fraction, seed));
  }

  /**
   * Gives each record to one of several RDDs, at random by weight. No shuffle.
   * @example const [training, test] = rdd.randomSplit([0.8, 0.2], 42)
   */
  randomSplit(weights: readonly number[], seed?: number | bigint): RDD<T>[] {
    const call = new Call(this, "randomSplit");
    return randomSplit(call, weights, seed).map((node) => call.session.wrap(node) as RDD<T>);
  }

  /**
   * Streams each partition through a program, a line for each record. No shell sees the command. No shuffle.
   * @example lines.pipe(["grep", "-i", "two words"])
   */
  pipe(command: string | readonly string[], ...rest: PipeArguments<T>): RDD<string> {
    return derive(this, "pipe", (call) => pipe(call, command, rest));
  }

  /**
   * Pairs each record with its position. No shuffle, but a job first counts the partitions.
   * @example lines.zipWithIndex().filter(([, index]) => index > 0)
   */
  zipWithIndex(): RDD<[T, number]> {
    return derive(this, "zipWithIndex", zipWithIndex);
  }

  /**
   * Pairs each record with a unique number, with gaps. No shuffle, and no job.
   * @example users.zipWithUniqueId()
   */
  zipWithUniqueId(): RDD<[T, number]> {
    return derive(this, "zipWithUniqueId", zipWithUniqueId);
  }

  /**
   * The records of all, duplicates too. No shuffle.
   * @example january.union(february)
   */
  union<U = T>(other: RDDOf<U>, ...more: RDDOf<U>[]): RDD<T | U> {
    const others = [other, ...(isCalledByArray([other, ...more]) ? [] : more.filter((rdd) => rdd !== undefined))];
    return derive(this, "union", (call) => union([call.node, ...others.map((rdd) => call.nodeOf(rdd))], call.label));
  }

  /**
   * One of each record that both have. Shuffles.
   * @example buyers.intersection(subscribers)
   */
  intersection(other: RDDOf<T>, partitioning?: Partitioning<T>): RDD<T> {
    return derive(this, "intersection", (call) => intersection(call, other, partitioning));
  }

  /**
   * The records that the other does not have, duplicates too. Shuffles.
   * @example words.subtract(stopWords)
   */
  subtract(other: RDDOf<T>, partitioning?: Partitioning<T>): RDD<T> {
    return derive(this, "subtract", (call) => subtract(call, other, partitioning));
  }

  /**
   * Every record paired with every record of the other. No shuffle.
   * @example sizes.cartesian(colours)
   */
  cartesian<U>(other: RDDOf<U>): RDD<[T, U]> {
    return derive(this, "cartesian", (call) => cartesian(call, other));
  }

  /**
   * Pairs records by position. Both need the same number of partitions, and of records in each. No shuffle.
   * @example words.zip(words.map((word) => word.length))
   */
  zip<U>(other: RDDOf<U>): RDD<[T, U]> {
    return derive(this, "zip", (call) => zipped(call, [other], { kind: "zip" }));
  }

  /**
   * Gives `f` the partitions of one index from this RDD and the others. No shuffle.
   * @example a.zipPartitions(b, (left, right) => [left.toArray().length + right.toArray().length])
   */
  zipPartitions<Others extends unknown[], U extends Value>(
    ...args: [
      ...others: { [I in keyof Others]: RDDOf<Others[I]> },
      f: (
        records: PartitionIterator<T>,
        ...others: { [I in keyof Others]: PartitionIterator<Others[I]> }
      ) => Records<U>,
    ]
  ): RDD<U>;
  zipPartitions<B, U extends Value>(
    other: RDDOf<B>,
    preservesPartitioning: boolean,
    f: (a: PartitionIterator<T>, b: PartitionIterator<B>) => Records<U>,
  ): RDD<U>;
  zipPartitions(...args: unknown[]): RDD<unknown> {
    return derive(this, "zipPartitions", (call) => {
      const rest = args.filter((arg) => typeof arg !== "boolean");
      const f = awaitedCallback(rest.pop(), call.label);
      checkCallback("zipPartitions", f.value as AnyFunction, ["first", ...rest.map(() => "next")]);
      return zipped(call, rest, { kind: "zipPartitions", f: f.id }, [f], args.includes(true));
    });
  }
}

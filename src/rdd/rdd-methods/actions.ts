import { stepNode } from "../../lineage/primitives.js";
import { checkArguments } from "../../signatures/check.js";
import type { PartitionIterator } from "../../task/partition-iterator.js";
import type { Comparator } from "../../values/order.js";
import { Call, derive, perform } from "../handle.js";
import {
  collect,
  collectAsMap,
  emptyRdd,
  lookup,
  show,
  smallest,
  take,
  toLocalIterator,
} from "../operators/collect.js";
import { tally } from "../operators/combine.js";
import { countApproxDistinct } from "../operators/digest.js";
import { mapDefined } from "../operators/narrow.js";
import { aggregate, foreach, reduce, reduceByKeyLocally, total } from "../operators/reduce.js";
import { takeSample } from "../operators/sample.js";
import type { RDD } from "../rdd.js";
import type { PairRDD, RDDOf, Total, Value, Widened } from "../types.js";

const all = (records: unknown[]): unknown[] => records;

function only({ label }: Call): (records: unknown[]) => unknown {
  return (records) => {
    if (records.length === 0) throw emptyRdd(label);
    return records[0];
  };
}

/** The operations that run tasks and give their result to the driver. */
export class Actions<T> {
  /**
   * Not an action, but Scala's `collect` with a partial function: what `f` gives, where that is not `undefined`. No shuffle.
   * @example lines.collect((line) => /^user=(.+)/.exec(line)?.[1])
   */
  collect<U extends Value>(f: (record: T) => U): RDD<Exclude<U, undefined>>;
  /**
   * All records, in partition order. They must fit in memory. No shuffle.
   * @example await sc.parallelize([1, 2, 3]).collect() // [1, 2, 3]
   */
  collect(): Promise<T[]>;
  collect(...args: unknown[]): unknown {
    if (typeof args[0] === "function") {
      checkArguments("collect", "f(record)", args);
      return derive(this, "collect", (call) => mapDefined(call, args[0]));
    }
    return perform(this, "collect", (call) => {
      checkArguments("collect", "", args);
      return collect(call);
    });
  }

  /**
   * All records, fetching one partition at a time, with the captures as they are at this call. No shuffle.
   * @example for await (const record of rdd.toLocalIterator()) console.log(record)
   */
  toLocalIterator(): AsyncIterableIterator<T> {
    return toLocalIterator(new Call(this, "toLocalIterator")) as AsyncIterableIterator<T>;
  }

  /**
   * The number of records. No shuffle.
   * @example await sc.textFile("book.txt").count()
   */
  count(): Promise<number> {
    return perform(this, "count", (call) => total(call, "count"));
  }

  /**
   * The first record, reading no further. An empty RDD is an error. No shuffle.
   * @example await sc.textFile("table.csv").first()
   */
  first(): Promise<T> {
    return perform(this, "first", (call) => take(call, 1, only(call)));
  }

  /**
   * The first `count` records, reading no further. No shuffle.
   * @example await rdd.take(10)
   */
  take(count: number): Promise<T[]> {
    return perform(this, "take", (call) => take(call, count, all));
  }

  /**
   * Prints the first `count` records on stdout, as a table that fits the terminal. No shuffle.
   * @example await sc.csvFile("orders.csv").show(5)
   */
  show(count = 20): Promise<void> {
    return perform(this, "show", (call) => show(call, count));
  }

  /**
   * Whether it has no record. No shuffle.
   * @example await sc.emptyRDD().isEmpty() // true
   */
  isEmpty(): Promise<boolean> {
    return perform(this, "isEmpty", (call) => take(call, 1, (records) => records.length === 0));
  }

  /**
   * The `count` smallest records, the smallest first. No shuffle.
   * @example await words.takeOrdered(3, (a, b) => a.length - b.length)
   */
  takeOrdered(count: number, compare?: Comparator<T>): Promise<T[]> {
    return perform(this, "takeOrdered", (call) => smallest(call, count, compare, false, all));
  }

  /**
   * The `count` largest records, the largest first. No shuffle.
   * @example await counts.top(10, (a, b) => a[1] - b[1])
   */
  top(count: number, compare?: Comparator<T>): Promise<T[]> {
    return perform(this, "top", (call) => smallest(call, count, compare, true, all));
  }

  /**
   * The smallest record. An empty RDD is an error. No shuffle.
   * @example await sc.parallelize([3, 1, 2]).min() // 1
   */
  min(compare?: Comparator<T>): Promise<T> {
    return perform(this, "min", (call) => smallest(call, 1, compare, false, only(call)));
  }

  /**
   * The largest record. An empty RDD is an error. No shuffle.
   * @example await words.max((a, b) => a.length - b.length)
   */
  max(compare?: Comparator<T>): Promise<T> {
    return perform(this, "max", (call) => smallest(call, 1, compare, true, only(call)));
  }

  /**
   * Exactly `count` records at random, or all if there are fewer and `withReplacement` is false. No shuffle.
   * @example await rdd.takeSample(false, 5, 42)
   */
  takeSample(withReplacement: boolean, count: number, seed?: number | bigint): Promise<T[]> {
    return perform(this, "takeSample", (call) => takeSample(call, withReplacement, count, seed));
  }

  /**
   * Merges all records with an associative function. An empty RDD is an error. No shuffle.
   * @example await sc.parallelize([1, 2, 3]).reduce((a, b) => a + b) // 6
   */
  reduce(f: (a: T, b: T) => T): Promise<T>;
  reduce<U>(this: RDDOf<U>, f: (a: U, b: U) => Widened<U>): Promise<Widened<U>>;
  reduce(f: unknown, initial?: unknown): Promise<unknown> {
    return perform(this, "reduce", (call) => reduce(call, f, undefined, initial));
  }

  /**
   * Like `reduce`, from a fresh copy of `zero` in each partition and one more on the driver. No shuffle.
   * @example await numbers.fold(0, (a, b) => a + b)
   */
  fold(zero: T, f: (a: T, b: T) => T): Promise<T>;
  fold<U>(this: RDDOf<U>, zero: Widened<U>, f: (a: U, b: U) => Widened<U>): Promise<Widened<U>>;
  fold(zero: unknown, f: unknown): Promise<unknown> {
    return perform(this, "fold", (call) => aggregate(call, zero, f, f));
  }

  /**
   * Like `fold`, with a result of another type: `seqOp` adds a record, and `combOp` merges two results. No shuffle.
   * @example await numbers.aggregate([0, 0], ([sum, n], x) => [sum + x, n + 1], (a, b) => [a[0] + b[0], a[1] + b[1]])
   */
  aggregate<U>(zero: Total<U>, seqOp: (total: U, record: T) => Total<U>, combOp: (a: U, b: U) => Total<U>): Promise<U> {
    return perform(this, "aggregate", (call) => aggregate(call, zero, seqOp, combOp));
  }

  /**
   * `reduce`, merging in up to `depth` levels of tasks. It shuffles one partial result a partition.
   * @example await vectors.treeReduce(add)
   */
  treeReduce(f: (a: T, b: T) => T, depth?: number): Promise<T>;
  treeReduce<U>(this: RDDOf<U>, f: (a: U, b: U) => Widened<U>, depth?: number): Promise<Widened<U>>;
  treeReduce(f: unknown, depth = 2): Promise<unknown> {
    return perform(this, "treeReduce", (call) => reduce(call, f, depth));
  }

  /**
   * `aggregate`, merging in up to `depth` levels of tasks. It shuffles one partial result a partition.
   * @example await numbers.treeAggregate(0, (sum, x) => sum + x * x, (a, b) => a + b)
   */
  treeAggregate<U>(
    zero: Total<U>,
    seqOp: (total: U, record: T) => Total<U>,
    combOp: (a: U, b: U) => Total<U>,
    depth = 2,
  ): Promise<U> {
    return perform(this, "treeAggregate", (call) => aggregate(call, zero, seqOp, combOp, depth));
  }

  /**
   * How often each record occurs, in a `Map` that compares keys by value. Shuffles.
   * @example (await words.countByValue()).get("the")
   */
  countByValue(): Promise<Map<T, number>> {
    return perform(this, "countByValue", (call) => collectAsMap(call, tally(call, call.node)));
  }

  /**
   * How many pairs each key has, in a `Map` that compares keys by value. Shuffles.
   * @example (await visits.countByKey()).get("home")
   */
  countByKey<K>(this: PairRDD<K, unknown>): Promise<Map<K, number>> {
    return perform(this, "countByKey", (call) =>
      collectAsMap(call, tally(call, stepNode(call.node, call.label, { kind: "keys" }))),
    );
  }

  /**
   * `reduceByKey`, with the partitions' results merged on the driver, in a `Map` that compares keys by value. No shuffle.
   * @example (await ones.reduceByKeyLocally((a, b) => a + b)).get("the")
   */
  reduceByKeyLocally<K, V extends Value>(this: PairRDD<K, V>, f: (a: V, b: V) => V): Promise<Map<K, V>>;
  reduceByKeyLocally<K, V>(this: PairRDD<K, V>, f: (a: V, b: V) => Widened<V>): Promise<Map<K, Widened<V>>>;
  reduceByKeyLocally(f: unknown): Promise<unknown> {
    return perform(this, "reduceByKeyLocally", (call) => reduceByKeyLocally(call, f));
  }

  /**
   * The pairs as a `Map` that compares keys by value. A key's last value wins. No shuffle.
   * @example (await counts.collectAsMap()).get("the")
   */
  collectAsMap<K, V>(this: PairRDD<K, V>): Promise<Map<K, V>> {
    return perform(this, "collectAsMap", (call) => collectAsMap(call, call.node));
  }

  /**
   * The values of one key. With a partitioner, only that key's partition is read. No shuffle.
   * @example await visits.lookup("home")
   */
  lookup<K, V>(this: PairRDD<K, V>, key: K): Promise<V[]> {
    return perform(this, "lookup", (call) => lookup(call, key));
  }

  /**
   * About how many distinct records there are, with this relative standard error (0.05), or in 2^p registers. No shuffle.
   * @example await users.countApproxDistinct(0.01)
   */
  countApproxDistinct(...accuracy: [relativeSD?: number] | [p: number, sp: number]): Promise<number> {
    return perform(this, "countApproxDistinct", (call) => countApproxDistinct(call, accuracy));
  }

  /**
   * Calls `f` on each record in the tasks, awaiting it if it gives a promise. No shuffle.
   * @example await rdd.foreach((record) => console.log(record))
   */
  foreach(f: (record: T) => unknown): Promise<void> {
    return perform(this, "foreach", (call) => foreach(call, "foreach", f));
  }

  /**
   * Calls `f` on each partition in the tasks, awaiting it if it gives a promise. No shuffle.
   * @example await rdd.foreachPartition(async (records) => await database.value.insert(records.toArray()))
   */
  foreachPartition(f: (records: PartitionIterator<T>) => unknown): Promise<void> {
    return perform(this, "foreachPartition", (call) => foreach(call, "foreachPartition", f));
  }
}

export type { Grown, Total, Value, Widened } from "../values/value-type.js";

/** An RDD, seen only for the type of its records. */
export interface RDDOf<T> {
  readonly id: number;
  collect(): Promise<readonly T[]>;
}

export type AnyRDD = RDDOf<unknown>;

/** An RDD of `[key, value]` pairs. The keyed operations exist only on these. */
export type PairRDD<K, V> = RDDOf<readonly [K, V]>;

/** What a function may give as a partition's records. */
export type Records<T> = Iterable<T> | AsyncIterable<T> | Promise<Iterable<T> | AsyncIterable<T>>;

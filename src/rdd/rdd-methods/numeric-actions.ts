import type { Stats } from "../../summaries/stat-counter.js";
import { perform } from "../handle.js";
import { evenHistogram, histogramOver, stats } from "../operators/numbers.js";
import { total } from "../operators/reduce.js";
import type { RDDOf } from "../types.js";

/** The actions that exist only on an RDD of numbers. */
export class NumericActions {
  /**
   * The sum, or 0 for none. No shuffle.
   * @example await sc.parallelize([1, 2, 3]).sum() // 6
   */
  sum(this: RDDOf<number>): Promise<number> {
    return perform(this, "sum", (call) => total(call, "sum"));
  }

  /**
   * Count, sum, mean, extremes and spread, in one pass. No shuffle.
   * @example const { mean, stdev } = await numbers.stats()
   */
  stats(this: RDDOf<number>): Promise<Stats> {
    return perform(this, "stats", (call) => stats(call));
  }

  /**
   * The mean. No shuffle.
   * @example await sc.parallelize([1, 2, 3]).mean() // 2
   */
  mean(this: RDDOf<number>): Promise<number> {
    return perform(this, "mean", (call) => stats(call, "mean"));
  }

  /**
   * The population variance. No shuffle.
   * @example await sc.parallelize([1, 3]).variance() // 1
   */
  variance(this: RDDOf<number>): Promise<number> {
    return perform(this, "variance", (call) => stats(call, "variance"));
  }

  /**
   * The population standard deviation. No shuffle.
   * @example await sc.parallelize([1, 3]).stdev() // 1
   */
  stdev(this: RDDOf<number>): Promise<number> {
    return perform(this, "stdev", (call) => stats(call, "stdev"));
  }

  /**
   * The same as `variance`. No shuffle.
   * @example await sc.parallelize([1, 3]).popVariance() // 1
   */
  popVariance(this: RDDOf<number>): Promise<number> {
    return perform(this, "popVariance", (call) => stats(call, "variance"));
  }

  /**
   * The same as `stdev`. No shuffle.
   * @example await sc.parallelize([1, 3]).popStdev() // 1
   */
  popStdev(this: RDDOf<number>): Promise<number> {
    return perform(this, "popStdev", (call) => stats(call, "stdev"));
  }

  /**
   * The variance of a sample, which divides by one less than the count. No shuffle.
   * @example await sc.parallelize([1, 3]).sampleVariance() // 2
   */
  sampleVariance(this: RDDOf<number>): Promise<number> {
    return perform(this, "sampleVariance", (call) => stats(call, "sampleVariance"));
  }

  /**
   * The standard deviation of a sample. No shuffle.
   * @example await sc.parallelize([1, 3, 5]).sampleStdev() // 2
   */
  sampleStdev(this: RDDOf<number>): Promise<number> {
    return perform(this, "sampleStdev", (call) => stats(call, "sampleStdev"));
  }

  /**
   * Counts in `count` even buckets between the extremes, with their bounds. No shuffle.
   * @example const [bounds, counts] = await numbers.histogram(10)
   */
  histogram(this: RDDOf<number>, count: number): Promise<[bounds: number[], counts: number[]]>;
  /**
   * Counts between the given bounds. A bucket includes its lower bound, and the last one its upper too. No shuffle.
   * @example await numbers.histogram([0, 10, 100])
   */
  histogram(this: RDDOf<number>, bounds: readonly number[], evenBuckets?: boolean): Promise<number[]>;
  histogram(buckets: number | readonly number[], evenBuckets = false): Promise<unknown> {
    return perform(this, "histogram", (call) =>
      Array.isArray(buckets) ? histogramOver(call, buckets, evenBuckets) : evenHistogram(call, buckets as number),
    );
  }
}

import { checkConstruction, checkMethods } from "../signatures/check.js";
import type { AnyRDD } from "./types.js";

/** How an RDD depends on a parent. */
export abstract class Dependency<R extends AnyRDD = AnyRDD> {
  constructor(
    readonly rdd: R,
    ...extras: never[]
  ) {
    checkConstruction(new.target, [rdd, ...extras]);
  }
}

/** Each partition reads a few known partitions of the parent, in the same task. */
export abstract class NarrowDependency<R extends AnyRDD = AnyRDD> extends Dependency<R> {
  /** The parent's partitions that this partition reads. */
  abstract getParents(partition: number): number[];
}

/** Partition i reads the parent's partition i. */
export class OneToOneDependency<R extends AnyRDD = AnyRDD> extends NarrowDependency<R> {
  getParents(partition: number): number[] {
    return [partition];
  }
}

/** `length` partitions from `outStart` read the parent's from `inStart`. */
export class RangeDependency<R extends AnyRDD = AnyRDD> extends NarrowDependency<R> {
  constructor(
    rdd: R,
    readonly inStart: number,
    readonly outStart: number,
    readonly length: number,
    ...extras: never[]
  ) {
    super(rdd, ...([inStart, outStart, length, ...extras] as never[]));
  }

  getParents(partition: number): number[] {
    const offset = partition - this.outStart;
    return offset >= 0 && offset < this.length ? [this.inStart + offset] : [];
  }
}

/** Each partition may read from every partition of the parent, across a shuffle. */
export class ShuffleDependency<R extends AnyRDD = AnyRDD> extends Dependency<R> {}

checkMethods("OneToOneDependency", OneToOneDependency.prototype);
checkMethods("RangeDependency", RangeDependency.prototype);

import { JobError } from "../messages/errors.js";
import { checkConstruction, checkMethods } from "../signatures/check.js";
import { withHidden } from "../signatures/members.js";
import { preview } from "../values/text.js";
import { howToMakeNumbers } from "../values/value-error.js";
import { addToMoments, type Moments, mergeMoments, noMoments } from "./statistics.js";

export type Figure = keyof ReturnType<typeof figuresOf>;

function figuresOf({ count, mean, squares, min, max }: Moments) {
  const variance = count === 0 ? NaN : squares / count;
  const sampleVariance = count <= 1 ? NaN : squares / (count - 1);
  const [stdev, sampleStdev] = [Math.sqrt(variance), Math.sqrt(sampleVariance)];
  return { count, sum: count * mean, mean, min, max, variance, stdev, sampleVariance, sampleStdev };
}

function momentsOf({ count, mean, variance, min, max }: Stats): Moments {
  return { count, mean, squares: count === 0 ? 0 : variance * count, min, max };
}

/** Java's `%f`. */
function fixed(value: number): string {
  const digits = { useGrouping: false, minimumFractionDigits: 6, maximumFractionDigits: 6 };
  return Number.isFinite(value) ? value.toLocaleString("en-US", digits) : String(value);
}

/** Count, sum, mean, extremes and spread of some numbers. `variance` and `stdev` are the population's. */
export class StatCounter {
  declare readonly count: number;
  declare readonly sum: number;
  declare readonly mean: number;
  declare readonly min: number;
  declare readonly max: number;
  declare readonly variance: number;
  declare readonly stdev: number;
  declare readonly sampleVariance: number;
  declare readonly sampleStdev: number;

  /** @example scores.aggregateByKey(new StatCounter(), (all, score) => all.merge(score), (a, b) => a.merge(b)) */
  constructor(values: Iterable<number> = [], ...extras: never[]) {
    checkConstruction(new.target, [values, ...extras]);
    Object.assign(this, figuresOf(noMoments()));
    this.merge(values);
  }

  get popVariance(): number {
    return this.variance;
  }

  get popStdev(): number {
    return this.stdev;
  }

  /** Takes in a number, several, or another's. As in Spark, it changes this one. */
  merge(other: number | Iterable<number> | Stats): this {
    if (typeof other === "object" && other !== null && "variance" in other)
      return Object.assign(this, figuresOf(mergeMoments(momentsOf(this), momentsOf(other))));
    const moments = momentsOf(this);
    for (const value of typeof other === "object" && other !== null && Symbol.iterator in other ? other : [other]) {
      if (typeof value !== "number")
        throw new JobError(`A StatCounter takes numbers, but got ${preview(value)}`, { fix: howToMakeNumbers(value) });
      addToMoments(moments, value);
    }
    return Object.assign(this, figuresOf(moments));
  }

  copy(): StatCounter {
    return Object.assign(new StatCounter(), this);
  }

  toString(): string {
    const [mean, stdev, max, min] = [this.mean, this.stdev, this.max, this.min].map(fixed);
    return `(count: ${this.count}, mean: ${mean}, stdev: ${stdev}, max: ${max}, min: ${min})`;
  }
}

checkMethods("StatCounter", StatCounter.prototype);

/** What `stats()` gives. */
export type Stats = StatCounter;

/** A plain object, which prints and compares as its figures, and has a `StatCounter`'s members out of sight. */
export function statsFrom(moments: Moments): Stats {
  return withHidden(figuresOf(moments), StatCounter.prototype);
}

import type { Sampler } from "../plan/plan.js";
import { XorShiftRandom } from "../summaries/random.js";
import { ValueMap } from "../tables/value-map.js";
import { preview } from "../values/text.js";
import { ValueError } from "../values/value-error.js";
import type { Task } from "./task.js";

/** How many times the next record is kept. It is given the record's key only when sampling by key. */
export type Draw = (key?: unknown) => number;

/** Up to this fraction Spark draws the gaps between kept records, not one number a record. */
const LARGEST_GAP_FRACTION = 0.4;

export function createSampler(sampler: Sampler, task: Task): Draw {
  const random = new XorShiftRandom(sampler.seed);
  switch (sampler.kind) {
    case "bernoulli":
      return bernoulli(sampler.fraction, random);
    case "poisson":
      return () => poisson(sampler.fraction, random);
    case "cell":
      return () => {
        const x = random.nextDouble();
        return +(x >= sampler.lower && x < sampler.upper);
      };
    case "byKey": {
      const fractions = new ValueMap(task.value(sampler.fractions) as Map<unknown, number>);
      return (key) => {
        const fraction = fractions.get(key);
        if (fraction === undefined)
          throw new ValueError(
            `There is no fraction for the key ${preview(key)}`,
            "give every key a fraction; 0 drops it",
          );
        return sampler.withReplacement ? poisson(fraction, random) : +(random.nextDouble() < fraction);
      };
    }
  }
}

function bernoulli(fraction: number, random: XorShiftRandom): Draw {
  if (fraction <= 0 || fraction >= 1) return () => +(fraction >= 1);
  if (fraction > LARGEST_GAP_FRACTION) return () => +(random.nextDouble() <= fraction);
  const nextGap = (): number => Math.trunc(Math.log(Math.max(random.nextDouble(), 5e-11)) / Math.log1p(-fraction));
  let gap = nextGap();
  return () => {
    if (gap-- > 0) return 0;
    gap = nextGap();
    return 1;
  };
}

/** Counts the arrivals of a unit-rate process within `mean`. */
function poisson(mean: number, random: XorShiftRandom): number {
  let count = -1;
  for (let time = 0; time <= mean; count++) time -= Math.log(1 - random.nextDouble());
  return count;
}

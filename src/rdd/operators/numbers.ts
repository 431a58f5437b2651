import { JobError } from "../../messages/errors.js";
import type { Action } from "../../scheduler/action.js";
import { type Figure, type Stats, statsFrom } from "../../summaries/stat-counter.js";
import { mergeMoments, noMoments } from "../../summaries/statistics.js";
import { badArgument, wholeNumber } from "../arguments.js";
import type { Call } from "../handle.js";

async function statsOf({ node }: Call, action: Action): Promise<Stats> {
  return statsFrom(await action.fold(node, { kind: "stats" }, noMoments(), mergeMoments));
}

export function stats(call: Call, figure?: Figure): Promise<Stats | number> {
  return call.act([], async (action) => {
    const all = await statsOf(call, action);
    return figure ? all[figure] : all;
  });
}

function countBuckets({ node }: Call, action: Action, buckets: number[], isEven: boolean): Promise<number[]> {
  const none = buckets.slice(1).map(() => 0);
  return action.fold(node, { kind: "histogram", buckets, isEven }, none, (a, b) => a.map((count, i) => count + b[i]));
}

export function histogramOver(call: Call, buckets: readonly number[], isEven: boolean): Promise<number[]> {
  const rises = (bound: number, i: number): boolean =>
    i === 0 ||
    bound >= buckets[i - 1] ||
    (i === buckets.length - 1 && Number.isNaN(bound) && !Number.isNaN(buckets[0]));
  if (buckets.length < 2 || buckets.some((bound, i) => typeof bound !== "number" || !rises(bound, i))) {
    throw badArgument(call.label, "at least two bounds, in rising order", buckets);
  }
  const bounds = [...buckets];
  return call.act([], (action) => countBuckets(call, action, bounds, isEven));
}

export function evenHistogram(call: Call, count: number): Promise<[number[], number[]]> {
  wholeNumber(count, "the number of buckets", 1, call.label);
  return call.act([], async (action) => {
    const { min, max } = await statsOf(call, action);
    if (!Number.isFinite(min) || !Number.isFinite(max)) {
      throw new JobError("histogram cannot choose buckets for an RDD that is empty, or holds NaN or an infinity", {
        fix: "filter with Number.isFinite first, or pass the bounds",
      });
    }
    const steps = min === max ? 1 : count;
    const buckets = [...Array.from({ length: steps }, (_, step) => min + (step * (max - min)) / steps), max];
    return [buckets, await countBuckets(call, action, buckets, true)];
  });
}

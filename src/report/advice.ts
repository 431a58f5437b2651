// What the figures of a run call for. A small job gets no advice, since nothing would make it noticeably quicker.
import { formatSite } from "../messages/errors.js";
import { formatBytes, formatCount } from "../messages/units.js";
import type { OperatorInfo, StageInfo } from "../scheduler/events.js";
import { type RunRecorder, type StageRecord, sumOf, type TaskRecord } from "./run-record.js";

export interface Advice {
  readonly kind: "skew" | "unsplittable" | "recomputed";
  readonly message: string;
  readonly fix: string;
}

/** Advice with the same key is given once, however often a loop repeats the cause. */
type Finding = Advice & { readonly key: string };

const MANY_RECORDS = 50_000;
const LONG_MS = 2000;
const LARGE_FILE = 8 << 20;
const MOST_ADVICE = 6;
/** Transformations that read their parent once more by themselves, to sample or count it. */
const LOOKS_AHEAD = / \(sampling\)$|^zipWithIndex$/;

function unsplittable({ tasks }: StageRecord, parallelism: number): Finding | undefined {
  const fairShare = sumOf(tasks, (task) => task.split?.length ?? 0) / parallelism;
  const holdsUp = ({ split, splitCount, unsplittable: why, recordsIn, cacheHits }: TaskRecord): boolean =>
    Boolean(why && split && !splitCount && !cacheHits) &&
    recordsIn > 1 &&
    (split?.length ?? 0) > fairShare * 1.5 &&
    ((split?.length ?? 0) >= LARGE_FILE || recordsIn >= 10 * MANY_RECORDS);
  const { split, unsplittable: why } = tasks.find(holdsUp) ?? {};
  if (!split) return undefined;
  return {
    kind: "unsplittable",
    key: split.path,
    message: `${split.path} (${formatBytes(split.length)}) cannot be split, so one task read all of it: ${why}.`,
    fix: `store it as several files or in a form that splits, such as plain text or bzip2; or call repartition(${parallelism}) before the costly steps`,
  };
}

function skew({ id, tasks }: StageRecord, { operators, operation, site, partitions }: StageInfo): Finding | undefined {
  if (tasks.length < 2 || tasks.length < partitions) return undefined;
  const [largest, ...rest] = tasks.toSorted((a, b) => b.recordsIn - a.recordsIn);
  const others = sumOf(rest, (task) => task.recordsIn);
  const mean = others / rest.length;
  if (largest.recordsIn < Math.max(MANY_RECORDS, 4 * mean, 2 * rest[0].recordsIn)) return undefined;
  const cause = operators.find(({ partitioner }) => partitioner) ?? operators[0] ?? { operation, site };
  const place = `${cause.operation} at ${formatSite(cause.site)}`;
  const share = Math.floor((100 * largest.recordsIn) / (largest.recordsIn + others));
  return {
    kind: "skew",
    key: place,
    message:
      `Partition ${largest.partition} of stage ${id} (${place}) is far larger than the rest: it read ` +
      `${formatCount(largest.recordsIn)} records, ${share}% of all, against a mean of ${formatCount(Math.round(mean))}.`,
    fix:
      largest.shuffleReadBytes > 0
        ? "a few keys probably hold most records: combine before the shuffle (reduceByKey, not groupByKey), filter those keys out, or spread them with a suffix"
        : "ask for more partitions when reading, or call repartition before the costly steps",
  };
}

/** The RDDs that a stage computed, the last first: what lies behind a cached one is not computed again. */
function computedIn({ operators }: StageInfo): OperatorInfo[] {
  const read = new Set(operators.flatMap(({ parents }) => parents));
  const needed = new Set<number>();
  return operators.toReversed().filter(({ rddId, isCached, parents }) => {
    if (isCached || (read.has(rddId) && !needed.has(rddId))) return false;
    for (const parent of parents) needed.add(parent);
    return true;
  });
}

function recomputed(stages: readonly [StageRecord, StageInfo][]): Finding[] {
  const uses = new Map<string, { rdd: OperatorInfo; passes: StageRecord[] }>();
  for (const [stage, plan] of stages) {
    if (stage.tasks.length < plan.partitions) continue;
    for (const rdd of computedIn(plan)) {
      // A collection or a range is no dearer to read than a cache.
      if (rdd.parents.length === 0 && !stage.tasks[0]?.split) continue;
      const key = `${rdd.rddId} ${formatSite(rdd.site)}`;
      const use = uses.get(key) ?? { rdd, passes: [] };
      uses.set(key, use);
      use.passes.push(stage);
    }
  }
  const findings: Finding[] = [];
  // Caching the last RDD that some stages share also spares those before it.
  const covered = new Set<string>();
  for (const { rdd, passes } of uses.values()) {
    const signature = passes.map(({ id }) => id).join();
    if (passes.length < 2 || covered.has(signature)) continue;
    covered.add(signature);
    const again = passes.slice(1).flatMap(({ tasks }) => tasks);
    if (sumOf(again, (task) => task.recordsIn) < 2 * MANY_RECORDS && sumOf(again, (task) => task.ms) < LONG_MS)
      continue;
    const place = `${rdd.operation} at ${formatSite(rdd.site)}`;
    findings.push({
      kind: "recomputed",
      key: place,
      message: `The RDD of ${place} was computed ${formatCount(passes.length)} times, and is not cached.`,
      fix: "call cache() on it, so that its partitions are computed once and kept",
    });
  }
  return findings;
}

export function adviseOn({ record, plans, parallelism }: RunRecorder): Advice[] {
  const stages = record.jobs.flatMap(({ action, stages: all }) =>
    all
      .filter((stage) => stage.status === "succeeded" && !(LOOKS_AHEAD.test(action) && stage === all.at(-1)))
      .map((stage): [StageRecord, StageInfo] => [stage, plans.get(stage.id) as StageInfo]),
  );
  const findings = [
    ...stages.flatMap(([stage, plan]) => unsplittable(stage, parallelism) ?? skew(stage, plan) ?? []),
    ...recomputed(stages),
  ];
  const advice = new Map<string, Advice>();
  for (const { key, ...rest } of findings) if (!advice.has(rest.kind + key)) advice.set(rest.kind + key, rest);
  return [...advice.values()].slice(0, MOST_ADVICE);
}

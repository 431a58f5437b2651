import { isSelfContained } from "../closures/instantiate.js";
import { formatBytes } from "../messages/units.js";
import { Chore } from "../plan/gauge.js";
import { isRecordWork, type PartitionStep, type Sink, type Source, type Work } from "../plan/plan.js";
import { ValueError } from "../values/value-error.js";
import { Feed } from "./feed.js";
import { inputSplitOf } from "./input-split.js";
import { PartitionIterator } from "./partition-iterator.js";
import { activityOf } from "./profiler.js";
import { openSource } from "./sources.js";
import { cache, cachedSize, readCached } from "./steps/cache.js";
import { fold } from "./steps/fold.js";
import { mapAsync } from "./steps/map-async.js";
import { sliding } from "./steps/sliding.js";
import { combine, digest, sort } from "./steps/tables.js";
import { userRecords } from "./steps/user-records.js";
import type { Task } from "./task.js";

/** Opens one of the task's pipelines, from its last cached point or else from its source. */
export async function openPipeline(index: number, task: Task): Promise<Feed> {
  // Unwinds the stack, which a deep lineage would overflow.
  await undefined;
  const { source, label, inputs, steps } = task.plan.pipelines[index];
  const hit = steps.findLastIndex((step) => step.kind === "cache" && task.host.cache.get(step.key));
  const step = steps[hit];
  const cached = step?.kind === "cache" ? task.host.cache.get(step.key) : undefined;
  if (cached) task.metrics.cacheHits++;
  const openers = inputs.map((input) => () => openPipeline(input, task));
  const works = index === 0 ? [...steps, ...workOf(task.stage.sink)] : steps;
  let feed = await task.doing(cached ? Chore.Caching : activityOf(source), () =>
    cached
      ? new Feed(task, readCached(cached, task), { countsInput: true, size: cachedSize(cached) })
      : openSource(source, task, openers, label, works),
  );
  for (const next of steps.slice(hit + 1)) {
    feed = isRecordWork(next)
      ? feed.through(next)
      : await task.doing(activityOf(next), () => applyToPartition(next, feed, source, task));
  }
  return feed;
}

/** What a sink does, if that may leave some fields of a record unread. */
function workOf(sink: Sink): Work[] {
  if (sink.kind === "shuffle" && sink.aggregator) return [{ kind: "combine", aggregator: sink.aggregator }];
  if (sink.kind === "foreach") return [{ kind: "map", f: sink.f }];
  if (sink.kind === "foreachPartition") return [{ kind: "mapPartitions", f: sink.f }];
  return sink.kind === "fold" ? [sink] : [];
}

async function applyToPartition(step: PartitionStep, feed: Feed, source: Source, task: Task): Promise<Feed> {
  if ("f" in step)
    task.judge(step.f, step.label, { reason: step.kind === "mapAsync" ? "it awaits" : "it takes a whole partition" });
  if ("ordering" in step) task.judge(step.ordering?.f, step.label, { reason: "it is an ordering" });
  if (step.kind === "digest" && step.digest.kind === "top")
    task.judge(step.digest.ordering?.f, step.label, { reason: "it is an ordering" });
  switch (step.kind) {
    case "mapPartitions": {
      const told = step.told === "split" ? await inputSplitOf(source, step.label, task) : step.told;
      const [f, records] = [task.functionOf(step.f), await feed.iterator()];
      const result = task.during(step.label, () => (step.told === undefined ? f(records) : f(told, records)));
      // As when a header is dropped from the first partition alone. The others can then stay bytes.
      if (result === records && feed.isSync && !PartitionIterator.isTouched(records) && isSelfContained(f)) return feed;
      return userRecords(() => result, step.label, task);
    }
    case "mapAsync":
      return new Feed(task, mapAsync(feed, step, task));
    case "pipe":
      return new Feed(task, (await import("./steps/pipe.js")).pipe(feed, step, source, task));
    case "sliding":
      return new Feed(task, sliding(feed, step, task));
    case "digest":
      return digest(feed, step, task);
    case "glom":
      return new Feed(task, [[await glom(feed, step, task)]]);
    case "combine":
      return combine(feed, step.aggregator, step.label, task);
    case "sort":
      return sort(feed, step, task);
    case "fold":
      return new Feed(task, [(await fold(feed, step.folder, step.label, task)).records]);
    case "cache":
      return cache(feed, step, task);
  }
}

async function glom(feed: Feed, { label }: PartitionStep, task: Task): Promise<unknown[]> {
  const limit = task.host.memory.group;
  const records: unknown[] = [];
  let bytes = 0;
  await feed.eachBatch((batch, size) => {
    bytes += size;
    if (bytes > limit) {
      const summary = `The partition takes over ${formatBytes(limit)}, and as one array it cannot spill`;
      throw task.blame(new ValueError(summary, "use mapPartitions, use more partitions, or raise --memory"), label);
    }
    records.push(...batch);
  });
  return records;
}

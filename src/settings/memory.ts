import { getHeapStatistics } from "node:v8";
import { resourceLimits } from "node:worker_threads";
import { JobError, type Site } from "../messages/errors.js";
import { formatBytes } from "../messages/units.js";
import { type Settings, setting } from "./settings.js";

/** How the one budget is divided, in bytes. The shares are fixed, so that a task spills at the same point in every run. */
export interface MemoryPlan {
  readonly total: number;
  readonly cache: number;
  /** For one task's tables, sorts and buffers. */
  readonly task: number;
  /** The largest group of one key, which cannot spill. */
  readonly group: number;
  /** A worker's heap limit: its share, what callbacks allocate, and room for garbage. */
  readonly heap: number;
}

const MIB = 1 << 20;
const CACHE_SHARE = 0.4;
/** A larger table costs more in garbage collection than a spill does. */
const LARGEST_TASK_SHARE = 1536 * MIB;

/** What V8 allows a worker beyond `heap`: the largest allocation, and what a callback adds before it is stopped. */
export const HEAP_TO_SPARE = 2560 * MIB;

/** The heap that this thread may fill. */
export function ownHeapLimit(): number {
  const allowed = (resourceLimits.maxOldGenerationSizeMb ?? 0) * MIB;
  return allowed > HEAP_TO_SPARE ? allowed - HEAP_TO_SPARE : getHeapStatistics().heap_size_limit;
}

export function planMemory(settings: Settings, threads: number): MemoryPlan {
  const total = setting(settings, "rdd.memory");
  const task = Math.min((total * (1 - CACHE_SHARE)) / threads, LARGEST_TASK_SHARE);
  const heap = Math.max(512 * MIB + 2 * task, total);
  return { total, cache: total * CACHE_SHARE, task, group: Math.min(total, heap / 2), heap };
}

/** The most heap that an action's result may take on the driver. */
export function resultLimit(settings: Settings): number {
  return (setting(settings, "spark.driver.maxResultSize") ?? setting(settings, "rdd.memory")) || Infinity;
}

export function resultTooLarge({ operation, site }: { operation: string; site?: Site }, limit: number): JobError {
  return new JobError(
    `The result of ${operation} takes over ${formatBytes(limit)} of memory, and a result cannot spill`,
    {
      site,
      fix: "save it with saveAsTextFile, read it with take or toLocalIterator, or raise --memory (or spark.driver.maxResultSize)",
    },
  );
}

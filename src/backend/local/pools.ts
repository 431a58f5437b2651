import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { type ResourceLimits, SHARE_ENV } from "node:worker_threads";
import { entryUrl } from "../../platform/dist.js";
import { parseMaster } from "../../settings/master.js";
import { HEAP_TO_SPARE, type MemoryPlan, planMemory } from "../../settings/memory.js";
import { type Settings, setting } from "../../settings/settings.js";
import type { WorkerReply, WorkerRequest } from "./protocol.js";

/** A pool of one thread. */
export interface Pool {
  readonly threads: readonly { readonly threadId: number }[];
  run(request: WorkerRequest, options: { transferList: never }): Promise<WorkerReply>;
  on(event: "error", listener: (error: unknown) => void): void;
  destroy(): Promise<void>;
}

const MIB = 1 << 20;
const MOST_STARTED_EARLY = 4;

let spares: { limits: string; pool: Pool }[] = [];

function limitsOf({ heap, task }: MemoryPlan): ResourceLimits {
  return {
    maxOldGenerationSizeMb: Math.ceil((heap + HEAP_TO_SPARE) / MIB),
    maxYoungGenerationSizeMb: Math.min(Math.max(task / MIB / 2, 24), 96),
    // Thousands of nested mapPartitions are thousands of frames.
    stackSizeMb: 64,
  };
}

function newPool(resourceLimits: ResourceLimits): Pool {
  const piscina: typeof import("piscina") = createRequire(import.meta.url)("piscina");
  const single = { minThreads: 1, maxThreads: 1, recordTiming: false };
  return new piscina.Piscina({
    ...single,
    filename: entryUrl("worker"),
    atomics: "disabled",
    execArgv: [],
    env: SHARE_ENV,
    resourceLimits,
  });
}

/** How many of a master's threads are worth starting before there is a task for them. */
export function earlyThreads(threads: number): number {
  return Math.min(threads, MOST_STARTED_EARLY, availableParallelism());
}

/** Starts threads that load while the job does, on the guess that it keeps these settings. */
export function startSparePools(settings: Settings): void {
  const master = parseMaster(setting(settings, "spark.master"));
  if (master.kind !== "local") return;
  const limits = limitsOf(planMemory(settings, master.threads));
  spares = Array.from({ length: earlyThreads(master.slots) }, () => ({
    limits: JSON.stringify(limits),
    pool: newPool(limits),
  }));
}

export function takePool(memory: MemoryPlan): Pool {
  const limits = limitsOf(memory);
  if (spares[0]?.limits !== JSON.stringify(limits)) for (const { pool } of spares.splice(0)) void pool.destroy();
  return spares.pop()?.pool ?? newPool(limits);
}

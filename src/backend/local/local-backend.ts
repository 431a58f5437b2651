import { serialize } from "node:v8";
import { Scratch } from "../../io/scratch.js";
import { progressOf } from "../../plan/gauge.js";
import type { TaskFailure } from "../../plan/outcome.js";
import type { LocalMaster } from "../../settings/master.js";
import { planMemory } from "../../settings/memory.js";
import { type Settings, setting } from "../../settings/settings.js";
import {
  type Attempt,
  type Backend,
  ShuffleLost,
  type StageListener,
  type StageRequest,
  type StorageChange,
  TaskFailed,
  type TaskRequest,
} from "../backend.js";
import { BlockCache } from "./block-cache.js";
import { earlyThreads } from "./pools.js";
import type { Assignment, WorkerReply } from "./protocol.js";
import { ShuffleFiles } from "./shuffle-files.js";
import { Slot } from "./slot.js";
import { type QueuedTask, StageRun } from "./stage-run.js";

/** How long a task waits for the slot that last held its cached partition, while another stands idle. */
const LOCALITY_WAIT_MS = 250;
/** How far down a queue a slot looks for a task of its own. */
const LOOKAHEAD = 256;
const MOST_LOSSES = 4;
const PROGRESS_MS = 125;

/** Runs tasks on this machine's threads. */
export class LocalBackend implements Backend {
  readonly parallelism: number;
  readonly #attempts: number;
  readonly #slots: Slot[];
  /** It joins the others once a stage asks for it. */
  readonly #driverSlot: Slot;
  readonly #scratch: Scratch;
  readonly #cache: BlockCache;
  readonly #shuffles = new Map<number, ShuffleFiles>();
  readonly #stages = new Set<StageRun>();
  /** The cache blocks that running tasks are computing. */
  readonly #computing = new Set<string>();
  #localityTimer: NodeJS.Timeout | undefined;

  constructor(
    { threads, slots, attempts }: LocalMaster,
    settings: Settings,
    onStorage: (change: StorageChange) => void,
  ) {
    const memory = planMemory(settings, threads);
    const cacheUse = new Float64Array(new SharedArrayBuffer(8 * (threads + 2)));
    this.parallelism = threads;
    this.#attempts = attempts;
    this.#slots = Array.from({ length: slots }, (_, index) => new Slot(index, memory, cacheUse));
    this.#driverSlot = new Slot(slots, memory, cacheUse, true);
    this.#scratch = new Scratch(setting(settings, "spark.local.dir"));
    this.#cache = new BlockCache(memory.cache, cacheUse, this.#scratch, onStorage);
    // They load while the driver builds its first job.
    for (const slot of this.#slots.slice(0, earlyThreads(threads))) slot.start();
  }

  async runStage(request: StageRequest, listener: StageListener, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    const { writes, isForDriver } = request;
    if (isForDriver && !this.#slots.includes(this.#driverSlot)) this.#slots.push(this.#driverSlot);
    if (writes && !this.#shuffles.has(writes.shuffleId))
      this.#shuffles.set(writes.shuffleId, new ShuffleFiles(writes.maps, writes.partitions));
    const stage = new StageRun(request, listener);
    const abort = (): void => {
      stage.fail(signal.reason);
      this.#dispatch();
    };
    signal.addEventListener("abort", abort);
    this.#stages.add(stage);
    this.#dispatch();
    await stage.done.finally(() => signal.removeEventListener("abort", abort));
  }

  missingMaps(shuffleId: number, maps: number): number[] {
    return this.#shuffles.get(shuffleId)?.missing() ?? Array.from({ length: maps }, (_, map) => map);
  }

  sharedFolder(): string {
    return this.#scratch.path;
  }

  dropShuffle(shuffleId: number): void {
    this.#shuffles.get(shuffleId)?.remove();
    this.#shuffles.delete(shuffleId);
  }

  dropCache(nodeId: number): void {
    this.#cache.dropNode(nodeId);
    this.#cache.collectIfWorthwhile(this.#slots);
  }

  dropBlob(id: number): void {
    for (const slot of this.#slots) slot.dropBlob(id);
  }

  async stop(): Promise<void> {
    await Promise.all(this.#slots.map((slot) => slot.stop()));
    this.#scratch.remove();
  }

  #dispatch(): void {
    for (const slot of this.#slots) {
      for (const stage of this.#stages) {
        const task =
          slot.isBusy || slot.isDriver !== stage.request.isForDriver ? undefined : this.#takeTask(stage, slot);
        if (task) void this.#run(stage, task, slot);
      }
    }
    for (const stage of this.#stages) if (stage.settleIfOver()) this.#stages.delete(stage);
    clearTimeout(this.#localityTimer);
    const isWaiting =
      this.#slots.some((slot) => !slot.isBusy) && [...this.#stages].some(({ queue }) => queue.length > 0);
    if (isWaiting) this.#localityTimer = setTimeout(() => this.#dispatch(), LOCALITY_WAIT_MS / 2);
  }

  /** The first task that is this slot's or nobody's; failing that, after a wait, another slot's. */
  #takeTask({ queue, submitted }: StageRun, slot: Slot): QueuedTask | undefined {
    let foreign = -1;
    for (let i = queue.length - 1; i >= Math.max(0, queue.length - LOOKAHEAD); i--) {
      const { request } = queue[i];
      if (this.#uncached(request).some((key) => this.#computing.has(key))) continue;
      const home = request.caches.map(({ key }) => this.#cache.homeOf(key)).find((index) => index !== undefined);
      if (home === undefined || home === slot.index) return queue.splice(i, 1)[0];
      foreign = i;
    }
    return foreign >= 0 && performance.now() - submitted >= LOCALITY_WAIT_MS ? queue.splice(foreign, 1)[0] : undefined;
  }

  /** The cache blocks that a task will have to compute. */
  #uncached({ caches }: TaskRequest): string[] {
    const needed = new Set<string>();
    for (const { key, feeds } of caches) {
      if (this.#cache.homeOf(key) === undefined && (feeds === undefined || needed.has(feeds))) needed.add(key);
    }
    return [...needed];
  }

  async #run(stage: StageRun, task: QueuedTask, slot: Slot): Promise<void> {
    const { request } = task;
    const attempt = {
      partition: request.partition,
      attempt: task.attempt++,
      worker: slot.isDriver ? "driver" : String(slot.index + 1),
    };
    const computing = this.#uncached(request);
    for (const key of computing) this.#computing.add(key);
    slot.isBusy = true;
    stage.running.add(slot);
    const looking = setInterval(() => stage.listener.progressed(attempt, progressOf(slot.gauge)), PROGRESS_MS).unref();
    try {
      const assignment = this.#assign(stage.request, request, attempt, slot);
      stage.listener.started(attempt);
      const reply = await slot.run(assignment, [stage.request.plan, ...stage.request.blobs]);
      stage.running.delete(slot);
      this.#accept(reply, stage, task, attempt, slot);
    } catch (error) {
      stage.running.delete(slot);
      stage.fail(error);
    }
    clearInterval(looking);
    for (const key of computing) this.#computing.delete(key);
    slot.isBusy = false;
    queueMicrotask(() => this.#dispatch());
  }

  #assign(stage: StageRequest, { plan, reads, caches }: TaskRequest, { attempt }: Attempt, slot: Slot): Assignment {
    const lists: Assignment["reads"] = new Map();
    for (const [shuffleId, partition] of reads) {
      // A shuffle without map tasks was never written.
      const shuffle = this.#shuffles.get(shuffleId);
      if (shuffle && !shuffle.isComplete) throw new ShuffleLost();
      lists.set(
        `${shuffleId} ${partition}`,
        shuffle?.blocksOf(partition) ?? { files: [], blocks: new Float64Array(0) },
      );
    }
    return {
      order: { stage: stage.plan.id, plan: serialize(plan), attempt },
      scratch: this.#scratch.path,
      reads: lists,
      cached: this.#cache.checkOut(caches, slot.index),
      cacheCeiling: this.#cache.ceilingFor(caches),
    };
  }

  #accept(
    { outcome, mapOutput, cached }: WorkerReply,
    stage: StageRun,
    task: QueuedTask,
    attempt: Attempt,
    slot: Slot,
  ): void {
    const isWanted = outcome.ok && !stage.hasFailed;
    this.#cache.admit(task.request.caches, cached, slot.index, isWanted);
    this.#cache.collectIfWorthwhile(this.#slots);
    if (stage.hasFailed) return;
    if (!outcome.ok) {
      stage.listener.failed(attempt, outcome);
      this.#retry(stage, task, attempt, outcome);
      return;
    }
    if (mapOutput) this.#shuffles.get(stage.request.writes?.shuffleId ?? -1)?.add(attempt.partition, mapOutput);
    stage.listener.succeeded(attempt, outcome);
  }

  /** Queues the task again, or throws what ends the stage. */
  #retry(stage: StageRun, task: QueuedTask, attempt: Attempt, failure: TaskFailure): void {
    const { lost } = failure;
    const shuffle = lost && [...this.#shuffles.values()].find((files) => files.owns(lost.path));
    if (shuffle) throw shuffle.lose(lost.path, lost.offset) ? new ShuffleLost() : new TaskFailed(attempt, failure);
    if (lost) this.#cache.dropFile(lost.path);
    if (lost ? ++task.losses > MOST_LOSSES : ++task.failures >= this.#attempts) throw new TaskFailed(attempt, failure);
    stage.queue.push(task);
  }
}

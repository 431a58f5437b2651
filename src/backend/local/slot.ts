import { MessageChannel, type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { errorCode, errorMessage, JobError } from "../../messages/errors.js";
import { formatBytes } from "../../messages/units.js";
import { warn } from "../../messages/warnings.js";
import { Chore, Dial } from "../../plan/gauge.js";
import { describeThrown } from "../../plan/thrown.js";
import type { MemoryPlan } from "../../settings/memory.js";
import type { Blob } from "../backend.js";
import { driverPool } from "./driver-pool.js";
import { guardHeap } from "./heap-guard.js";
import { type Pool, takePool } from "./pools.js";
import { type Assignment, Flag, type Notice, type WorkerReply, type WorkerRequest } from "./protocol.js";
import { Sampler } from "./sampler.js";

/** How long a cancelled task has to notice, before its thread is ended. */
const GRACE_MS = 200;
const CACHE_LINE = 128;

interface Thread {
  readonly pool: Pool;
  readonly flags: Int32Array;
  readonly port: MessagePort;
  /** Until the first task takes it along. */
  farPort: MessagePort | undefined;
  readonly blobs: Set<number>;
  readonly children: Set<number>;
}

/** A place for one task at a time: a pool of one thread, since piscina cannot send a task to a chosen thread. */
export class Slot {
  isBusy = false;
  shouldCollect = false;
  /** Of the running task. It is written for each record, so it has a cache line to itself. */
  readonly gauge = new Float64Array(new SharedArrayBuffer(3 * CACHE_LINE), CACHE_LINE, Dial.Count);
  #thread: Thread | undefined;
  #droppedBlobs: number[] = [];
  #killer: NodeJS.Timeout | undefined;
  #sampler: Sampler | undefined;

  constructor(
    readonly index: number,
    readonly memory: MemoryPlan,
    readonly cacheUse: Float64Array,
    readonly isDriver = false,
  ) {}

  /** Starts the thread, if it is not running. An idle one does not keep the process alive. */
  start(): Thread {
    if (this.#thread) return this.#thread;
    const pool = this.isDriver ? driverPool() : takePool(this.memory);
    const { port1: port, port2: farPort } = new MessageChannel();
    const thread: Thread = {
      pool,
      port,
      farPort,
      flags: new Int32Array(new SharedArrayBuffer(8)),
      blobs: new Set(),
      children: new Set(),
    };
    port.on("message", (notice: Notice) => this.#hear(notice, thread)).unref();
    // A thread that dies between tasks is replaced.
    pool.on("error", (error) => {
      if (this.#thread !== thread) return;
      warn(`Work that a callback left running failed after its task had ended: ${errorMessage(error)}`);
      void this.stop();
    });
    this.#thread = thread;
    return thread;
  }

  /** Never rejects: a thread that dies gives a failure, and the next task gets a new one. */
  async run(assignment: Assignment, blobs: readonly Blob[]): Promise<WorkerReply> {
    let stopGuarding: (() => void) | undefined;
    let stackWhenFull: string | undefined;
    try {
      const thread = this.start();
      const { pool, flags, farPort } = thread;
      const request: WorkerRequest = {
        ...assignment,
        greeting: farPort && {
          slot: this.index,
          isDriver: this.isDriver,
          memory: this.memory,
          flags,
          gauge: this.gauge,
          cacheUse: this.cacheUse,
          port: farPort,
        },
        newBlobs: blobs.filter(({ id }) => !thread.blobs.has(id)),
        droppedBlobs: this.#droppedBlobs.splice(0),
        shouldCollect: this.shouldCollect,
      };
      for (const { id } of blobs) thread.blobs.add(id);
      thread.farPort = undefined;
      this.shouldCollect = false;
      Atomics.store(flags, Flag.Cancelled, 0);
      this.gauge.fill(0)[Dial.Activity] = Chore.Other;
      if (!this.isDriver)
        stopGuarding = guardHeap(pool.threads[0]?.threadId, this.memory.heap, (stack) => {
          stackWhenFull = stack;
          void this.stop();
        });
      const reply: WorkerReply = await pool.run(request, { transferList: (farPort ? [farPort] : []) as never });
      this.#hearAll(thread);
      const { outcome } = reply;
      return outcome.ok && this.#sampler
        ? { ...reply, outcome: { ...outcome, times: this.#sampler.timesOf(outcome) } }
        : reply;
    } catch (error) {
      await this.stop();
      const thrown =
        stackWhenFull === undefined
          ? describeThrown(this.#explain(error))
          : { ...describeThrown(this.#outOfMemory()), stack: stackWhenFull };
      return { outcome: { ok: false, thrown }, cached: new Map() };
    } finally {
      stopGuarding?.();
      this.#sampler?.stop();
      this.#sampler = undefined;
      clearTimeout(this.#killer);
      this.#killer = undefined;
    }
  }

  /** Asks the running task to stop, and ends the thread if it does not. */
  cancel(): void {
    if (this.#thread) Atomics.store(this.#thread.flags, Flag.Cancelled, 1);
    if (!this.isDriver) this.#killer ??= setTimeout(() => void this.stop(), GRACE_MS);
  }

  dropBlob(id: number): void {
    if (this.#thread?.blobs.delete(id)) this.#droppedBlobs.push(id);
  }

  #stopping: Promise<void> = Promise.resolve();

  /** Settles once the thread has ended. */
  stop(): Promise<void> {
    const thread = this.#thread;
    if (!thread) return this.#stopping;
    this.#thread = undefined;
    this.#hearAll(thread);
    for (const pid of thread.children) endProcess(pid);
    this.#stopping = thread.pool.destroy().finally(() => thread.port.close());
    return this.#stopping;
  }

  #hearAll(thread: Thread): void {
    for (let next = receiveMessageOnPort(thread.port); next; next = receiveMessageOnPort(thread.port))
      this.#hear(next.message, thread);
  }

  #hear(notice: Notice, { flags, children }: Thread): void {
    if (notice === "sample") {
      this.#sampler = new Sampler(this.gauge);
      return;
    }
    if ("child" in notice) {
      children[notice.isRunning ? "add" : "delete"](notice.child);
      return;
    }
    process[notice.stream].write(Buffer.from(notice.bytes), () => {
      Atomics.sub(flags, Flag.OutputBacklog, notice.bytes.length);
      Atomics.notify(flags, Flag.OutputBacklog);
    });
  }

  #outOfMemory(): JobError {
    return new JobError(`A task ran out of memory: its thread's heap may take ${formatBytes(this.memory.heap)}`, {
      fix: "what a callback holds cannot spill (toArray on a partition, a growing array or map): hold less, use more partitions, or raise --memory",
    });
  }

  #explain(error: unknown): unknown {
    if (errorCode(error) === "ERR_WORKER_OUT_OF_MEMORY") return this.#outOfMemory();
    const exit = /^worker exited with code: (\d+)/.exec(errorMessage(error));
    if (!exit) return error;
    return new JobError(`A task's thread exited with status ${exit[1]}`, {
      fix: "throw an error from the callback instead of calling process.exit",
    });
  }
}

function endProcess(pid: number): void {
  try {
    process.kill(pid, "SIGKILL");
  } catch {
    // It has ended by itself.
  }
}

import { renameSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import type { Scratch } from "../../../io/scratch.js";
import { JobError } from "../../../messages/errors.js";
import type { StagePlan } from "../../../plan/plan.js";
import { describeThrown } from "../../../plan/thrown.js";
import type { MemoryPlan } from "../../../settings/memory.js";
import type { Blob, StorageChange } from "../../backend.js";
import { BlockCache } from "../../local/block-cache.js";
import type { Assignment, WorkerReply } from "../../local/protocol.js";
import { Slot } from "../../local/slot.js";
import { copiedInputs } from "../copied-inputs.js";
import { type Message, type OwnOrder, type SharedOrder, type TaskReport, text } from "../wire.js";
import { checkVisible, sourcesOpened } from "./needs.js";
import { withDriverPaths } from "./shipped-paths.js";

const MOST_THREADS = 1024;

interface Running {
  readonly id: string;
  readonly slot: Slot;
  isCancelled?: boolean;
  /** Set while it waits for the bridge. It gets nothing if the task is cancelled. */
  onReply?(fields?: Uint8Array[]): void;
}

/** Runs what an executor is given on the threads of the local back end. They share one cache. */
export class Executor {
  readonly #slots: Slot[] = [];
  readonly #cache: BlockCache;
  readonly #running = new Map<string, Running>();
  readonly #blobs = new Map<number, Blob>();
  readonly #storage: StorageChange[] = [];
  #latest: SharedOrder | undefined;

  constructor(
    readonly memory: MemoryPlan,
    /** Where the driver's files were unpacked. */
    readonly files: string,
    readonly scratch: Scratch,
    readonly send: (message: Message) => void,
  ) {
    const cacheUse = new Float64Array(new SharedArrayBuffer(8 * (MOST_THREADS + 1)));
    this.#cache = new BlockCache(memory.cache, cacheUse, scratch, (change) => this.#storage.push(change));
  }

  hear(message: Uint8Array[]): void {
    const [kind, id] = message.slice(0, 2).map(text);
    const fields = message.slice(2);
    const task = this.#running.get(id);
    if (kind === "run") void this.#run(id, Number(text(fields[0])), deserialize(fields[1]), deserialize(fields[2]));
    else if (kind === "reply") task?.onReply?.(fields);
    else if (task) {
      task.isCancelled = true;
      if (task.onReply) task.onReply();
      else task.slot.cancel();
    }
  }

  /** Ends the programs that tasks have started, too. */
  stop(): void {
    for (const slot of this.#slots) void slot.stop();
  }

  async #run(id: string, attempt: number, shared: SharedOrder, own: OwnOrder): Promise<void> {
    // Spark decides how many tasks run at once.
    const slot =
      this.#slots.find(({ isBusy }) => !isBusy) ?? new Slot(this.#slots.length, this.memory, this.#cache.use);
    this.#slots[slot.index] = slot;
    const task = { id, slot };
    slot.isBusy = true;
    slot.start();
    this.#running.set(id, task);
    this.#forgetDropped(shared);
    const reply = await this.#execute(task, attempt, shared, own).catch(
      (error): WorkerReply => ({ outcome: { ok: false, thrown: describeThrown(error) }, cached: new Map() }),
    );
    const { outcome: raw, mapOutput } = reply;
    const outcome = raw.ok ? raw : { ...raw, thrown: withDriverPaths(raw.thrown, this.files) };
    this.#cache.admit(own.caches, reply.cached, slot.index, outcome.ok);
    if (!outcome.ok && outcome.lost) this.#cache.dropFile(outcome.lost.path);
    this.#cache.collectIfWorthwhile(this.#slots);
    const report = serialize({ outcome, storage: this.#storage.splice(0) } satisfies TaskReport);
    slot.isBusy = false;
    this.#running.delete(id);
    if (!outcome.ok) this.send(["failed", id, report, outcome.thrown.message]);
    else if (!mapOutput) this.send(["succeeded", id, report]);
    else {
      // The file is now the bridge's, and the thread's next task starts another.
      const file = `${mapOutput.file}-${id}`;
      renameSync(mapOutput.file, file);
      this.send(["succeeded", id, report, file, new Uint8Array(mapOutput.blocks.buffer)]);
    }
  }

  async #execute(
    task: Running,
    attempt: number,
    shared: SharedOrder,
    { plan, caches }: OwnOrder,
  ): Promise<WorkerReply> {
    const blobs: Blob[] = [];
    for (const id of [shared.plan, ...shared.blobs]) {
      const blob = this.#blobs.get(id) ?? { id, bytes: (await this.#ask(task, "blob", id))[0] };
      this.#blobs.set(id, blob);
      blobs.push(blob);
    }
    const cached = this.#cache.checkOut(caches, task.slot.index);
    const sources = sourcesOpened(plan, cached);
    checkVisible(sources, (deserialize(blobs[0].bytes) as StagePlan).sink);
    for (const version of copiedInputs(plan)) version.copy = this.files + version.copy;
    const reads: Assignment["reads"] = new Map();
    for (const source of sources) {
      if (source.kind !== "shuffle") continue;
      const [file, index] = await this.#ask(task, "fetch", source.shuffleId, source.partition);
      reads.set(`${source.shuffleId} ${source.partition}`, {
        files: [text(file)],
        blocks: new Float64Array(index.buffer),
      });
    }
    const order = { stage: shared.plan, plan: serialize(plan), attempt };
    const cacheCeiling = this.#cache.ceilingFor(caches);
    return task.slot.run({ order, scratch: this.scratch.path, reads, cached, cacheCeiling }, blobs);
  }

  async #ask(task: Running, kind: string, ...fields: Message): Promise<Uint8Array[]> {
    const reply = await new Promise<Uint8Array[] | undefined>((resolve) => {
      task.onReply = resolve;
      this.send([kind, task.id, ...fields]);
    });
    task.onReply = undefined;
    if (!reply || task.isCancelled) throw new JobError("The task was cancelled");
    return reply;
  }

  #forgetDropped(order: SharedOrder): void {
    if (this.#latest && order.epoch <= this.#latest.epoch) return;
    for (const [nodeId, since] of this.#latest?.liveCaches ?? [])
      if (order.liveCaches.get(nodeId) !== since) this.#cache.dropNode(nodeId);
    for (const id of this.#blobs.keys()) {
      if (order.liveBlobs.has(id)) continue;
      this.#blobs.delete(id);
      for (const slot of this.#slots) slot.dropBlob(id);
    }
    this.#latest = order;
  }
}

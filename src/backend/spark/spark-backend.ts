// An entry point of its own, so that a run on a local master loads none of this folder.
import { deserialize, serialize } from "node:v8";
import { UsageError } from "../../messages/errors.js";
import type { StagePlan } from "../../plan/plan.js";
import { type Settings, setting } from "../../settings/settings.js";
import type { Backend, StageListener, StageRequest, StorageChange, TaskRequest } from "../backend.js";
import { copiedInputs } from "./copied-inputs.js";
import { Link } from "./link.js";
import { SparkRun } from "./spark-run.js";
import { checkKept, host, withAmbient } from "./surroundings.js";
import type { Message, OwnOrder, SharedOrder } from "./wire.js";

/** In cluster mode the application is there before any context, and serves them all. */
let hostedLink: Link | undefined;
let epoch = 0;
const liveBlobs = new Set<number>();
const liveCaches = new Map<number, number>();

const blockKey = ({ rddId, partition }: { rddId: number; partition: number }): string => `${rddId} ${partition}`;

/** Hands stages to Apache Spark, which schedules their tasks, moves their blocks, and makes lost ones again. */
export class SparkBackend implements Backend {
  readonly isRemote = true;
  readonly #link: Link;
  readonly #sentCopies = new Set<string>();
  readonly #written = new Set<number>();
  /** The executor that holds each cached partition. Only a hint: another one computes it again. */
  readonly #homes = new Map<string, { location: string; change: StorageChange }>();
  readonly #rddIds = new Map<number, number>();

  constructor(
    readonly settings: Settings,
    readonly onStorage: (change: StorageChange) => void,
  ) {
    if (host.folder === undefined && setting(settings, "spark.submit.deployMode") === "cluster") {
      throw new UsageError("Cluster mode must be known before the job starts", {
        fix: "give both to the command: rdd run job.ts --master yarn --deploy-mode cluster",
      });
    }
    if (host.folder !== undefined) hostedLink ??= new Link(settings, true);
    this.#link = hostedLink ?? new Link(settings, false);
  }

  get parallelism(): number {
    return this.#link.cores;
  }

  awaitParallelism(): number {
    return this.#link.awaitCores();
  }

  awaitApplicationId(): string {
    return this.#link.awaitApplicationId();
  }

  async runStage(request: StageRequest, listener: StageListener, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    const id = String(++epoch);
    const run = new SparkRun(request, listener, {
      node: setting(this.settings, "rdd.cluster.node"),
      cancel: () => this.#link.send(["cancel", id]),
      onStorage: (change, location) => this.#noteStorage(change, location),
    });
    const abort = (): void => run.fail(signal.reason);
    const unfollow = this.#link.follow(id, run);
    signal.addEventListener("abort", abort);
    try {
      this.#sendBlobs(request);
      this.#sendCopies(request);
      this.#link.send(this.#describe(id, request));
      await run.done;
      if (request.writes) this.#written.add(request.writes.shuffleId);
    } finally {
      unfollow();
      signal.removeEventListener("abort", abort);
    }
  }

  /** None once it was written: what is lost after that, Spark makes again by itself. */
  missingMaps(shuffleId: number, maps: number): number[] {
    return this.#written.has(shuffleId) ? [] : Array.from({ length: maps }, (_, map) => map);
  }

  sharedFolder(): undefined {
    return undefined;
  }

  dropShuffle(shuffleId: number): void {
    this.#written.delete(shuffleId);
    this.#link.send(["dropShuffle", shuffleId]);
  }

  /** Executors learn of it with their next task. */
  dropCache(nodeId: number): void {
    const rddId = this.#rddIds.get(nodeId);
    liveCaches.delete(nodeId);
    this.#rddIds.delete(nodeId);
    for (const { change, location } of this.#homes.values())
      if (change.rddId === rddId) this.#noteStorage({ ...change, memoryBytes: 0, diskBytes: 0 }, location);
  }

  dropBlob(id: number): void {
    if (liveBlobs.delete(id)) this.#link.send(["dropBlob", id]);
  }

  async stop(): Promise<void> {
    if (this.#link !== hostedLink) await this.#link.close();
  }

  #sendBlobs({ plan, blobs }: StageRequest): void {
    const stage: StagePlan = deserialize(plan.bytes);
    checkKept(stage);
    this.#link.send(["blob", plan.id, serialize({ ...stage, settings: withAmbient(stage.settings) })]);
    for (const { id, bytes, isFile } of blobs)
      if (!liveBlobs.has(id)) this.#link.send([isFile ? "blob" : "bundle", id, bytes]);
    for (const { id } of [plan, ...blobs]) liveBlobs.add(id);
  }

  /** Only the driver has what came from a pipe or as one download. */
  #sendCopies({ tasks }: StageRequest): void {
    for (const { copy } of tasks.flatMap(({ plan }) => copiedInputs(plan))) {
      if (!this.#sentCopies.has(copy)) this.#link.send(["copy", copy]);
      this.#sentCopies.add(copy);
    }
  }

  #describe(id: string, { name, plan, blobs, tasks, writes }: StageRequest): Message {
    for (const { nodeId, rddId } of tasks.flatMap(({ caches }) => caches)) {
      if (!liveCaches.has(nodeId)) liveCaches.set(nodeId, epoch);
      this.#rddIds.set(nodeId, rddId);
    }
    const shared: SharedOrder = { plan: plan.id, blobs: blobs.map(({ id }) => id), epoch, liveBlobs, liveCaches };
    return [
      ...["stage", id, name, serialize(shared), [plan.id, ...shared.blobs].join(" ")],
      writes ? `${writes.shuffleId} ${writes.partitions}` : "",
      ...tasks.flatMap((task) => [
        serialize({ plan: task.plan, caches: task.caches } satisfies OwnOrder),
        task.reads.flat().join(" "),
        this.#locationsOf(task).join(" "),
      ]),
    ];
  }

  #locationsOf({ caches, hosts }: TaskRequest): readonly string[] {
    const home = caches.map((block) => this.#homes.get(blockKey(block))).find(Boolean);
    return home ? [home.location] : hosts;
  }

  #noteStorage(change: StorageChange, location: string): void {
    const key = blockKey(change);
    if (change.memoryBytes + change.diskBytes > 0) this.#homes.set(key, { location, change });
    else if (this.#homes.get(key)?.location === location) this.#homes.delete(key);
    else return;
    this.onStorage(change);
  }
}

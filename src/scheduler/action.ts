import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { getHeapStatistics } from "node:v8";
import type { Root } from "../closures/trail.js";
import { driverTypes } from "../closures/type-tables.js";
import { unlessCancelled } from "../flow/waiting.js";
import type { IoContext } from "../io/context.js";
import { fileNode } from "../lineage/file-node.js";
import { ancestry, type Node, type Planner, ship, unprepared } from "../lineage/node.js";
import { JobError } from "../messages/errors.js";
import { formatCount } from "../messages/units.js";
import type { Folder, Label, Sink } from "../plan/plan.js";
import { resultLimit, resultTooLarge } from "../settings/memory.js";
import { type Settings, setting } from "../settings/settings.js";
import { decodeRecords } from "../values/encoding/decode.js";
import type { CacheLedger } from "./cache-ledger.js";
import { locate } from "./failures.js";
import { Freshness } from "./freshness.js";
import { Job, type JobContext, type JobSpec } from "./job.js";
import { save } from "./save.js";
import { Shipment } from "./shipment.js";

export interface RunOptions extends Pick<JobSpec, "outputOf"> {
  /** By default all of them. */
  readonly partitions?: readonly number[];
  /** By default the action's. */
  readonly label?: Label;
  onDone?(partition: number): void;
}

/** One call of an action: a snapshot of the captures as it started, and the jobs that it runs with them. */
export class Action implements Planner {
  readonly settings: Settings;
  readonly io: IoContext;
  readonly #context: JobContext;
  readonly #freshness: Freshness;
  /** The keys of what the records of its latest jobs named. */
  readonly #named = new Set<string>();
  #hasRunJob = false;

  constructor(
    readonly label: Label,
    caches: CacheLedger,
    context: Omit<JobContext, "shipment">,
  ) {
    const { settings, warn } = context;
    this.settings = settings;
    this.#freshness = new Freshness(this, context.backend, caches);
    this.#context = {
      ...context,
      shipment: new Shipment((message) => warn(message, message)),
    };
    this.io = {
      settings,
      cwd: process.cwd(),
      longestLine: setting(settings, "rdd.limit.lineBytes"),
      types: driverTypes((message) => warn(message, message)),
      signal: context.signal,
      warn,
      count() {},
    };
  }

  /** Packs what a lineage captures, unless that is packed already. */
  snapshot(node: Node, extras: readonly Root[] = []): void {
    const nodes = ancestry(node);
    for (const message of nodes.flatMap(({ warnings }) => warnings.splice(0))) this.io.warn(message, message);
    this.#context.shipment.add([...nodes.flatMap(({ shipped }) => shipped), ...extras]);
  }

  async prepare(node: Node): Promise<void> {
    if (node.isPrepared) return;
    const limit = setting(this.settings, "rdd.limit.partitions");
    for (const current of unprepared(node)) {
      // If another action is at it, this one takes over should that fail, or be cancelled.
      while (current.planning) await unlessCancelled(current.planning, this.#context.signal);
      if (!current.isPrepared)
        await current.prepare(this).catch((error) => Promise.reject(locate(error, current.label)));
      this.#freshness.notePrepared(current);
      if (current.layout.count > limit) throw tooManyPartitions(current.layout.count, limit, current.label);
    }
  }

  /** Runs a job, and gives the records that each partition's sink sent back. */
  async run(node: Node, sink: Sink, options: RunOptions = {}): Promise<unknown[][]> {
    const parts: Uint8Array[] = [];
    await this.#runInOrder(node, sink, options, (part) => parts.push(part));
    return parts.map((part) => decodeRecords(part, this.io.types));
  }

  /** Folds each partition, and merges the results as they come, so that they are never all held. */
  async fold<T, Part = T>(node: Node, folder: Folder, start: T, merge: (total: T, part: Part) => T): Promise<T> {
    let total = start;
    await this.each(node, { kind: "fold", folder }, (records) => {
      for (const record of records) total = merge(total, record as Part);
    });
    return total;
  }

  /** Runs a job, and hands over each partition's records as soon as those before it have come. */
  each(node: Node, sink: Sink, take: (records: unknown[]) => void, options: RunOptions = {}): Promise<void> {
    return this.#runInOrder(node, sink, options, (part) => take(decodeRecords(part, this.io.types)));
  }

  async #runInOrder(node: Node, sink: Sink, options: RunOptions, take: (part: Uint8Array) => void): Promise<void> {
    await this.prepare(node);
    await this.#context.files.arrived;
    const {
      label = this.label,
      partitions = Array.from({ length: node.layout.count }, (_, i) => i),
      outputOf,
    } = options;
    const limit = Math.min(resultLimit(this.settings), getHeapStatistics().heap_size_limit * 0.7);
    const early = new Map<number, Uint8Array>();
    let size = 0;
    let taken = 0;
    const onResult: JobSpec["onResult"] = (partition, { result = new Uint8Array(0), resultSize = 0, named }) => {
      for (const key of named) this.#named.add(key);
      size += resultSize;
      if (size > limit) throw resultTooLarge(label, limit);
      options.onDone?.(partition);
      early.set(partition, result);
      for (let part = early.get(partitions[taken]); part; part = early.get(partitions[taken])) {
        early.delete(partitions[taken++]);
        take(part);
      }
    };
    this.#hasRunJob = true;
    await this.#freshness.during(node, () => {
      this.snapshot(node);
      return new Job({ node, label, sink, partitions, onResult, outputOf }, this.#context).run();
    });
  }

  dropCache(node: Node): void {
    this.#context.backend.dropCache(node.id);
  }

  /** As in Spark, each checkpoint is a job of its own, after the first action that needed its RDD. */
  async writeCheckpoints(node: Node): Promise<void> {
    if (!this.#hasRunJob) return;
    for (const current of ancestry(node)) {
      const { checkpoint } = current;
      if (checkpoint?.state !== "wanted") continue;
      const isLocal = checkpoint.folder === undefined;
      const folder = checkpoint.folder ?? this.#context.backend.sharedFolder();
      if (folder === undefined) continue;
      const label = { ...current.label, operation: isLocal ? "localCheckpoint" : "checkpoint" };
      const name = checkpointName(current);
      const path = `${isLocal ? pathToFileURL(folder).href : folder}/${name}`;
      checkpoint.state = "writing";
      try {
        this.#named.clear();
        await save(this, current, "checkpoint", path, { overwrite: true }, label);
        const copy = fileNode("checkpoint", [path], { minPartitions: 1 }, label);
        await this.prepare(copy);
        current.cutTo(
          copy,
          Array.from(this.#named, (key) => ship(this.io.types.resolve(key), label)),
        );
        checkpoint.state = "done";
        if (isLocal) this.#context.ownScratch(current, join(folder, name));
      } finally {
        if (checkpoint.state === "writing") checkpoint.state = "wanted";
      }
    }
  }

  release(): void {
    for (const { id } of this.#context.shipment.bundles) this.#context.backend.dropBlob(id);
  }
}

export const checkpointName = ({ owner }: Node): string => `rdd-${owner?.id}`;

export function tooManyPartitions(count: number, limit: number, { operation, site }: Label): JobError {
  return new JobError(
    `${operation} would make ${formatCount(count)} partitions, and the limit is ${formatCount(limit)}`,
    {
      site,
      fix: "ask for fewer, or raise the setting rdd.limit.partitions",
    },
  );
}

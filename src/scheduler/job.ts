import { setMaxListeners } from "node:events";
import { serialize } from "node:v8";
import { type Attempt, type Backend, ShuffleLost, type StageRequest, TaskFailed } from "../backend/backend.js";
import { driverTypes } from "../closures/type-tables.js";
import { unlessCancelled } from "../flow/waiting.js";
import { type Node, type Shuffle, uniqueId } from "../lineage/node.js";
import { type PlannedTask, planTask } from "../lineage/task-plan.js";
import { errorMessage, formatSite, RddError } from "../messages/errors.js";
import { describeEnvironment } from "../packages/environment.js";
import type { TaskSuccess } from "../plan/outcome.js";
import type { Label, Sink, StagePlan } from "../plan/plan.js";
import type { Settings } from "../settings/settings.js";
import { decodeRecords } from "../values/encoding/decode.js";
import type { AddedFiles } from "./added-files.js";
import { fitsInDriver, isDebugging } from "./debugging.js";
import { describeTask, StageCatalogue } from "./describe.js";
import type { FailureInfo, RunEvent, StageInfo } from "./events.js";
import { taskError } from "./failures.js";
import { groupOf, type LocalProperties } from "./job-groups.js";
import { launch } from "./launch.js";
import type { Shipment } from "./shipment.js";
import { describeTimes, describeVerdict } from "./verdicts.js";

/** What outlives a job about a shuffle. */
export interface ShuffleState {
  /** Settles when the job that is writing it stops doing so. */
  writing?: Promise<unknown>;
  /** The map tasks whose accumulators have been counted, so that computing one again does not count it twice. */
  readonly counted: Set<number>;
}

export interface JobContext {
  readonly backend: Backend;
  readonly settings: Settings;
  readonly shipment: Shipment;
  readonly properties: LocalProperties;
  readonly files: AddedFiles;
  readonly signal: AbortSignal;
  emit(event: RunEvent): void;
  warn(key: string, message: string): void;
  stateOf(shuffle: Shuffle): ShuffleState;
  /** Has a folder in scratch removed once nothing refers to `owner`. */
  ownScratch(owner: object, folder: string): void;
}

export interface JobSpec {
  readonly node: Node;
  readonly label: Label;
  readonly sink: Sink;
  readonly partitions: readonly number[];
  onResult(partition: number, outcome: TaskSuccess): void;
  /** The file that a partition writes, for the report. */
  outputOf?(partition: number): string;
}

interface Stage extends JobSpec {
  readonly info: StageInfo;
  readonly writes?: StageRequest["writes"];
  readonly counted: Set<number>;
}

let nextJobId = 0;
let nextTaskId = 0;

function describeFailure(error: unknown): FailureInfo {
  return error instanceof RddError ? { message: error.summary, site: error.site } : { message: errorMessage(error) };
}

/** Cuts one lineage into stages at its shuffles, and runs each once its parents have run. */
export class Job {
  readonly #id = nextJobId++;
  readonly #context: JobContext;
  readonly #spec: JobSpec;
  readonly #catalogue: StageCatalogue;
  readonly #canceller = new AbortController();

  constructor(spec: JobSpec, context: JobContext) {
    this.#spec = spec;
    this.#context = context;
    this.#catalogue = new StageCatalogue(spec.node, spec.label, (shuffle) => this.#missingMaps(shuffle).length === 0);
    setMaxListeners(0, this.#canceller.signal);
  }

  async run(): Promise<void> {
    const { emit, signal, settings, properties } = this.#context;
    const { stages } = this.#catalogue;
    const { operation, site } = this.#spec.label;
    const jobId = this.#id;
    const cancel = (): void => this.#canceller.abort(signal.reason);
    signal.throwIfAborted();
    signal.addEventListener("abort", cancel);
    emit({ type: "jobStart", jobId, action: operation, site, stages, settings, ...groupOf(properties) });
    try {
      await this.#runStage({ ...this.#spec, info: stages[stages.length - 1], counted: new Set() });
      emit({ type: "jobEnd", jobId, status: "succeeded" });
    } catch (error) {
      emit({ type: "jobEnd", jobId, status: "failed", failure: describeFailure(error) });
      throw error;
    } finally {
      signal.removeEventListener("abort", cancel);
    }
  }

  #missingMaps({ id, parent }: Shuffle): number[] {
    return this.#context.backend.missingMaps(id, parent.layout.count);
  }

  /** Writes whatever is missing of a shuffle. If another job is at it, this one waits, and takes over if that fails. */
  async #completeShuffle(shuffle: Shuffle): Promise<void> {
    // Unwinds the stack, which a long chain of shuffles would overflow.
    await undefined;
    const state = this.#context.stateOf(shuffle);
    while (state.writing) await unlessCancelled(state.writing, this.#canceller.signal);
    const partitions = this.#missingMaps(shuffle);
    if (partitions.length === 0) return;
    const { id: shuffleId, parent: node, label, placement, aggregator } = shuffle;
    const run = this.#runStage({
      node,
      label,
      sink: { kind: "shuffle", shuffleId, placement, aggregator },
      partitions,
      onResult() {},
      info: this.#catalogue.of(shuffle),
      writes: { shuffleId, maps: node.layout.count, partitions: placement.count },
      counted: state.counted,
    });
    state.writing = Promise.allSettled([run]).then(() => (state.writing = undefined));
    await run;
  }

  async #runStage(stage: Stage): Promise<void> {
    const { signal } = this.#canceller;
    const left = new Map(stage.partitions.map((partition) => [partition, planTask(stage.node, partition)]));
    const attempts = new Map<number, number>();
    while (left.size > 0) {
      const shuffles = new Set([...left.values()].flatMap(({ reads }) => reads.map(([shuffle]) => shuffle)));
      // The first failure cancels the other parents, and this waits for them, so that no task outlives its job.
      await Promise.all(
        Array.from(shuffles, (shuffle) =>
          this.#completeShuffle(shuffle).catch((error) => this.#canceller.abort(error)),
        ),
      );
      signal.throwIfAborted();
      try {
        await this.#submit(stage, left, attempts);
      } catch (error) {
        if (!(error instanceof ShuffleLost)) throw error;
      }
    }
  }

  /** Runs the tasks that are left, and strikes off each that succeeds. `attempts` counts across submissions. */
  async #submit(stage: Stage, left: Map<number, PlannedTask>, attempts: Map<number, number>): Promise<void> {
    const { backend, emit, warn, shipment } = this.#context;
    const { label, counted } = stage;
    const stageId = stage.info.id;
    const request = this.#request(stage, [...left.values()]);
    const before = new Map(attempts);
    const overall = (attempt: Attempt): Attempt => ({
      ...attempt,
      attempt: attempt.attempt + (before.get(attempt.partition) ?? 0),
    });
    const updates: [partition: number, TaskSuccess["accumulators"]][] = [];
    this.#announce(stage, left);
    try {
      await backend.runStage(
        request,
        {
          started(attempt) {
            attempts.set(attempt.partition, overall(attempt).attempt + 1);
            emit({ type: "taskStart", stageId, ...overall(attempt) });
          },
          progressed: (attempt, progress) => emit({ type: "taskProgress", stageId, ...overall(attempt), ...progress }),
          failed: (attempt, failure) =>
            emit({
              type: "taskFail",
              stageId,
              ...overall(attempt),
              failure: describeFailure(taskError(failure, attempt, label)),
            }),
          succeeded(attempt, outcome) {
            const { partition } = attempt;
            if (!left.delete(partition)) return;
            if (!counted.has(partition) && outcome.accumulators.length > 0)
              updates.push([partition, outcome.accumulators]);
            counted.add(partition);
            for (const [key, message] of outcome.warnings) warn(key, message);
            emit({ type: "taskEnd", stageId, ...overall(attempt), metrics: outcome.metrics });
            if (launch.explains) emit({ type: "callbacks", stageId, callbacks: outcome.verdicts.map(describeVerdict) });
            if (launch.profiles) emit({ type: "times", times: describeTimes(outcome, shipment.roots) });
            stage.onResult(partition, outcome);
          },
        },
        this.#canceller.signal,
      );
    } catch (error) {
      throw error instanceof TaskFailed ? taskError(error.failure, error.attempt, label) : error;
    } finally {
      backend.dropBlob(request.plan.id);
      emit({ type: "stageEnd", stageId, status: left.size === 0 ? "succeeded" : "failed" });
      this.#accumulate(updates);
    }
  }

  /** Apart from `#submit`, which would keep the descriptions alive while it waits. */
  #announce({ info, outputOf }: Stage, left: Map<number, PlannedTask>): void {
    const tasks = Array.from(left, ([partition, task]) => describeTask(task, outputOf?.(partition)));
    this.#context.emit({ type: "stageStart", jobId: this.#id, stage: info, tasks });
  }

  #request({ info, label, sink, node, writes }: Stage, tasks: PlannedTask[]): StageRequest {
    const { backend, settings, shipment, properties, files } = this.#context;
    const added = files.forStage(backend.isRemote);
    const debugs = isDebugging(settings, backend.isRemote);
    const isForDriver = debugs && fitsInDriver(shipment);
    // The driver's packages are set up already.
    const bundles = shipment.bundles.filter((bundle) => !isForDriver || !shipment.setups.has(bundle));
    const firstTaskId = nextTaskId;
    nextTaskId += node.layout.count;
    const plan: StagePlan = {
      id: info.id,
      label,
      partitionCount: node.layout.count,
      firstTaskId,
      properties,
      files: added?.plan,
      sink,
      bundles: bundles.map(({ id }) => id),
      broadcasts: [...shipment.broadcasts.keys()],
      settings: debugs ? { ...settings, "rdd.optimize": "false" } : settings,
      debugs,
      explains: launch.explains,
      profiles: launch.profiles,
      cwd: process.cwd(),
      argv: process.argv,
      environment: backend.isRemote ? describeEnvironment(shipment.variables) : undefined,
    };
    return {
      id: info.id,
      name: `${label.operation} at ${formatSite(label.site)}`,
      plan: { id: uniqueId(), bytes: serialize(plan) },
      blobs: [...bundles, ...shipment.broadcasts.values(), ...(added?.blobs ?? [])],
      writes,
      isForDriver,
      tasks: tasks.map(({ plan: taskPlan, reads, caches, hosts }) => ({
        partition: taskPlan.partition,
        plan: taskPlan,
        reads: reads.map(([{ id }, partition]) => [id, partition]),
        caches,
        hosts,
      })),
    };
  }

  /** In partition order, so that a float sum or a collection comes out the same in every run. */
  #accumulate(updates: [partition: number, TaskSuccess["accumulators"]][]): void {
    const types = driverTypes();
    for (const [, copies] of updates.sort(([a], [b]) => a - b)) {
      for (const [id, bytes] of copies) this.#context.shipment.accumulators.get(id)?.(decodeRecords(bytes, types)[0]);
    }
  }
}

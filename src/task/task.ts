import type { Bundle } from "../closures/bundle.js";
import type { Stream } from "../flow/streams.js";
import type { IoContext } from "../io/context.js";
import { JobError } from "../messages/errors.js";
import { type Activity, Dial } from "../plan/gauge.js";
import type { TaskMetrics, Verdict } from "../plan/outcome.js";
import type { AddedFilesPlan, Label, Merge, Ordering, Ref, StagePlan, TaskPlan } from "../plan/plan.js";
import { setting } from "../settings/settings.js";
import { Workspace } from "../shuffle/workspace.js";
import type { GivenOrder } from "../summaries/given-order.js";
import type { TypeTable } from "../values/encoding/format.js";
import { addedFilesHere } from "./added-files.js";
import type { TaskHost } from "./host.js";
import { TaskValues } from "./lifetimes/task-values.js";
import type { PartitionIterator } from "./partition-iterator.js";
import { Profiler } from "./profiler.js";
import type { TaskFacts } from "./task-context.js";

export type Callback = (...args: unknown[]) => unknown;

const MERGES = {
  first: (a: unknown) => a,
  add: (a: unknown, b: unknown) => (a as number) + (b as number),
};

const IDS_OF_ATTEMPT = 2 ** 40;

/** The state of one attempt at one partition. */
export class Task implements TaskFacts {
  readonly metrics: TaskMetrics = {
    recordsIn: 0,
    recordsOut: 0,
    shuffleReadBytes: 0,
    shuffleWriteBytes: 0,
    spilledBytes: 0,
    cacheHits: 0,
    ms: 0,
  };
  readonly warnings = new Map<string, string>();
  /** By callback. */
  readonly verdicts = new Map<Ref, Verdict>();
  readonly values: TaskValues;
  readonly types: TypeTable;
  readonly workspace: Workspace;
  readonly io: IoContext;
  readonly gauge: Float64Array;
  readonly profiler: Profiler | undefined;
  /** What turns a position in the file that is being read into the bytes of the input that are done. */
  inputShift = 0;
  /** The parents that subclasses of `RDD` may read, by RDD and partition. */
  readonly parents = new Map<string, PartitionIterator<unknown>[]>();
  /** Where the latest error first passed through an operation. */
  blamed: { error: unknown; label: Label; record?: [unknown] } | undefined;
  state: TaskFacts["state"] = "running";
  readonly #endListeners: (() => unknown)[] = [];
  readonly #failureListeners: ((error: unknown) => unknown)[] = [];
  #files: AddedFilesPlan | undefined;

  constructor(
    readonly stage: StagePlan,
    readonly plan: TaskPlan,
    readonly attempt: number,
    readonly host: TaskHost,
    bundles: readonly Bundle[],
    broadcasts: ReadonlyMap<number, Bundle>,
  ) {
    const { settings, cwd } = stage;
    this.gauge = host.openGauge(stage.profiles);
    this.profiler = stage.profiles ? new Profiler(this.gauge) : undefined;
    this.values = new TaskValues(bundles, broadcasts, (message) => this.io.warn(message, message));
    this.types = this.values.types;
    this.workspace = new Workspace(host.memory, setting(settings, "rdd.spill.records"), this.types, () =>
      host.scratchFolder(),
    );
    this.io = {
      settings,
      cwd,
      longestLine: setting(settings, "rdd.limit.lineBytes"),
      types: this.types,
      warn: (key, message) => this.warnings.has(key) || this.warnings.set(key, message),
      reach: (position) => {
        this.gauge[Dial.Bytes] = Math.max(this.gauge[Dial.Bytes], position + this.inputShift);
      },
      expect: (records) => {
        this.gauge[Dial.ExpectedRecords] += records;
      },
      count: (name, amount) => {
        this.metrics.counters = { ...this.metrics.counters, [name]: (this.metrics.counters?.[name] ?? 0) + amount };
      },
    };
  }

  get stageId(): number {
    return this.stage.id;
  }

  get partition(): number {
    return this.plan.partition;
  }

  get partitionCount(): number {
    return this.stage.partitionCount;
  }

  get attemptId(): number {
    return this.stage.firstTaskId + this.partition + this.attempt * IDS_OF_ATTEMPT;
  }

  get properties(): Readonly<Record<string, string>> {
    return this.stage.properties;
  }

  get isCancelled(): boolean {
    return this.host.isCancelled();
  }

  get files(): AddedFilesPlan | undefined {
    this.#files ??= this.stage.files && addedFilesHere(this.stage.files, this.host);
    return this.#files;
  }

  /** This task's copy of one of the user's values. */
  value(ref: Ref): unknown {
    return this.values.root(ref);
  }

  /** For the compiler, which reads it. */
  functionOf(ref: Merge): Callback {
    return typeof ref === "string" ? MERGES[ref] : (this.value(ref) as Callback);
  }

  /** For calling. */
  callback(ref: Merge): Callback {
    const f = this.functionOf(ref);
    return this.profiler && typeof ref === "number" ? this.profiler.timed(ref, f) : f;
  }

  /** Under `--profile`, counts `work` as `activity`, and so the feeds that it makes. */
  doing<T>(activity: Activity, work: () => T | Promise<T>): T | Promise<T> {
    return this.profiler ? this.profiler.awaiting(activity, work) : work();
  }

  /** The same, for work that does not wait. */
  doingNow<T>(activity: Activity, work: () => T): T {
    return this.profiler ? (this.profiler.timed(activity, work)() as T) : work();
  }

  orderOf(ordering: Ordering | undefined): GivenOrder | undefined {
    return ordering && { ...ordering, f: this.callback(ordering.f) };
  }

  /** Notes what became of a callback. Ours need no word. */
  judge(f: Merge | undefined, label: Label | undefined, verdict: Omit<Verdict, "f" | "label"> = {}): void {
    if (
      !(this.stage.explains || this.profiler) ||
      typeof f !== "number" ||
      !label ||
      (verdict.isUnreached && this.verdicts.has(f))
    )
      return;
    const { reason, isUnreached, expression, frame } = verdict;
    this.verdicts.set(f, { f, label, reason, isUnreached, expression, frame });
  }

  /** Notes the operation in which an error arose, unless an inner one has. Gives the error, for rethrowing. */
  blame(error: unknown, label: Label | undefined, record?: [unknown]): unknown {
    if (label && (!this.blamed || this.blamed.error !== error)) this.blamed = { error, label, record };
    return error;
  }

  during<T>(label: Label, work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw this.blame(error, label);
    }
  }

  *blaming<T>(items: Iterable<T>, label: Label): Iterable<T> {
    try {
      yield* items;
    } catch (error) {
      throw this.blame(error, label);
    }
  }

  checkCancelled(): void {
    if (this.isCancelled) throw new JobError("The task was cancelled");
  }

  readParent(rddId: number, partition: number): PartitionIterator<unknown> {
    const readers = this.parents.get(`${rddId} ${partition}`);
    const reader = readers?.pop();
    if (reader) return reader;
    throw readers
      ? new JobError(`compute read partition ${partition} of a parent twice`, { fix: "read it once, into an array" })
      : new JobError(`compute read partition ${partition} of an RDD that it does not depend on`, {
          fix: "pass new OneToOneDependency(parent), or another NarrowDependency that names that partition, to the constructor",
        });
  }

  onEnd(listener: () => unknown): void {
    this.#endListeners.push(listener);
  }

  onFailure(listener: (error: unknown) => unknown): void {
    this.#failureListeners.push(listener);
  }

  /** Closes a stream when the task ends, since a reader that stops early may not. */
  closing<T>(stream: Stream<T>): Stream<T> {
    this.onEnd(() => (stream as Partial<Iterator<T>>).return?.());
    return stream;
  }

  /**
   * Runs every listener, the latest first, and then throws the first failure, which may be the task's own.
   * As in Spark, those for a failure run as soon as there is one.
   */
  async end(...failures: unknown[]): Promise<void> {
    const attempt = async (listener: () => unknown): Promise<void> => {
      try {
        await listener();
      } catch (error) {
        failures.push(error);
      }
    };
    this.state = "completed";
    for (const listener of [() => {}, ...this.#endListeners.reverse(), () => this.workspace.close()]) {
      await attempt(listener);
      if (failures.length === 0) continue;
      this.state = "failed";
      for (const hear of this.#failureListeners.splice(0).reverse()) await attempt(() => hear(failures[0]));
    }
    if (failures.length > 0) throw failures[0];
  }
}

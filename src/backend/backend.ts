import type { CacheBlock } from "../lineage/task-plan.js";
import type { Progress } from "../plan/gauge.js";
import type { TaskFailure, TaskSuccess } from "../plan/outcome.js";
import type { TaskPlan } from "../plan/plan.js";

/** Bytes that tasks fetch by number. A back end sends each to a worker once. */
export interface Blob {
  readonly id: number;
  readonly bytes: Uint8Array;
  /** Set for the content of an added file, which is no bundle and imports nothing. */
  readonly isFile?: true;
}

export interface TaskRequest {
  readonly partition: number;
  /** A back end serialises it only as the task starts: the bytes of a large stage would take several times as much. */
  readonly plan: TaskPlan;
  /** The shuffle partitions that it may read. */
  readonly reads: readonly (readonly [shuffleId: number, partition: number])[];
  readonly caches: readonly CacheBlock[];
  readonly hosts: readonly string[];
}

/** A stage as a back end sees it: bytes and plain data, and nothing that only a thread could share. */
export interface StageRequest {
  readonly id: number;
  /** The operation and the job's line. */
  readonly name: string;
  /** The serialised `StagePlan`. */
  readonly plan: Blob;
  /** Its bundles and broadcasts. */
  readonly blobs: readonly Blob[];
  readonly tasks: readonly TaskRequest[];
  /** Set for a map stage, in which a task's partition is its number among the `maps`. */
  readonly writes?: { readonly shuffleId: number; readonly maps: number; readonly partitions: number };
  /** Asks that its tasks run in the driver's own thread, for a debugger. */
  readonly isForDriver: boolean;
}

export interface Attempt {
  readonly partition: number;
  /** From 0. */
  readonly attempt: number;
  readonly worker: string;
}

export interface StageListener {
  started(attempt: Attempt): void;
  /** Called now and then while a long task runs, by a back end that can see into it. */
  progressed(attempt: Attempt, progress: Progress): void;
  /** Called once for each task. If it throws, the stage fails with that. */
  succeeded(attempt: Attempt, outcome: TaskSuccess): void;
  /** Called for each failed attempt, whether or not another follows. */
  failed(attempt: Attempt, failure: TaskFailure): void;
}

/** A task has used up its attempts. */
export class TaskFailed extends Error {
  constructor(
    readonly attempt: Attempt,
    readonly failure: TaskFailure,
  ) {
    super(failure.thrown.message);
  }
}

/** Some map output is gone, and `missingMaps` says which. The scheduler computes it again and resubmits the rest. */
export class ShuffleLost extends Error {}

/** A change in what is cached. Zero bytes in both places means that the block has gone, unless it `isEmpty`. */
export interface StorageChange {
  readonly rddId: number;
  readonly partition: number;
  readonly memoryBytes: number;
  readonly diskBytes: number;
  readonly isEmpty?: boolean;
}

/** Where tasks run. */
export interface Backend {
  /** How many tasks run at once. */
  readonly parallelism: number;
  /** Set if its workers have an environment of their own. */
  readonly isRemote?: boolean;
  /** For a back end whose workers take time to come: blocks until they have, and gives `parallelism`. */
  awaitParallelism?(): number;
  /** For a back end that gives the application an id: blocks until it has. */
  awaitApplicationId?(): string;
  /**
   * Runs the tasks, retrying as the master says. It rejects with `TaskFailed`, `ShuffleLost` or the signal's reason,
   * and settles only once none of its tasks is running.
   */
  runStage(stage: StageRequest, listener: StageListener, signal: AbortSignal): Promise<void>;
  /** The map tasks of a shuffle whose output it does not hold. */
  missingMaps(shuffleId: number, maps: number): number[];
  /** A private folder that every task can reach, if there is such a thing. It goes at `stop`. */
  sharedFolder(): string | undefined;
  dropShuffle(shuffleId: number): void;
  dropCache(nodeId: number): void;
  dropBlob(id: number): void;
  stop(): Promise<void>;
}

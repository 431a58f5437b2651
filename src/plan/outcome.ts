// What a task tells the driver. Plain data.
import type { Site } from "../messages/errors.js";
import type { Activity } from "./gauge.js";
import type { Label } from "./plan.js";

export interface TaskMetrics {
  recordsIn: number;
  recordsOut: number;
  shuffleReadBytes: number;
  shuffleWriteBytes: number;
  spilledBytes: number;
  /** Partitions that came from the cache instead of being computed. */
  cacheHits: number;
  ms: number;
  /** Figures that a reader or writer counted, such as records skipped. */
  counters?: Record<string, number>;
}

/** What the compiler made of a callback. */
export interface Verdict {
  readonly label: Label;
  /** Its number in the action's bundles. */
  readonly f: number;
  /** Why it is called as it was written. */
  readonly reason?: string;
  /** No record came its way, so another task may know better. */
  readonly isUnreached?: boolean;
  readonly expression?: string;
  /** Where that is, as a worker's stack trace has it. */
  readonly frame?: string;
}

export interface TaskSuccess {
  readonly ok: true;
  /** The records for the driver, encoded. */
  readonly result?: Uint8Array;
  /** About how much heap they take once decoded. */
  readonly resultSize?: number;
  /** The task's copy of each accumulator, encoded, by its id. */
  readonly accumulators: [id: number, copy: Uint8Array][];
  /** The keys of the classes and functions that its stored records name. */
  readonly named: string[];
  readonly warnings: [key: string, message: string][];
  readonly metrics: TaskMetrics;
  readonly verdicts: Verdict[];
  /** Under `--profile`: how long it was seen at each activity. */
  readonly times?: [Activity, ms: number][];
}

/** Something thrown, as data. */
export interface Thrown {
  readonly name: string;
  readonly message: string;
  readonly stack?: string;
  /** Its primitive properties, such as `code`. */
  readonly properties?: Record<string, unknown>;
  readonly cause?: Thrown;
  /** Set if the error is one of ours. */
  readonly explained?: { summary: string; fix?: string; site?: Site };
}

export interface TaskFailure {
  readonly ok: false;
  readonly thrown: Thrown;
  /** The operation that was running, if that is known. */
  readonly label?: Label;
  /** The record that its loop had read. */
  readonly record?: string;
  /** The scratch file that turned out missing or damaged. What it held can be computed again. */
  readonly lost?: { path: string; offset?: number };
}

export type TaskOutcome = TaskSuccess | TaskFailure;

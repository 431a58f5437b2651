// What a running task shows of itself, in memory that its back end reads from another thread.
import type { Ref } from "./plan.js";

/** The numbers of a gauge. */
export enum Dial {
  /** An `Activity`. It is kept only under `--profile`. */
  Activity,
  Records,
  /** 0 unless the source can tell. */
  ExpectedRecords,
  Bytes,
  ExpectedBytes,
  Count,
}

/** The work of a task apart from its callbacks. */
export enum Chore {
  Other = -1,
  Reading = -2,
  Shuffling = -3,
  Caching = -4,
  Writing = -5,
  Piping = -6,
  Compiling = -7,
}

/** What a task is busy with. */
export type Activity = Ref | Chore;

export interface Progress {
  readonly records: number;
  /** Of its input. It stays below 1, as reading is seldom the last that a task does. */
  readonly fraction: number;
}

const ALMOST_ALL = 0.99;

export function progressOf(gauge: Float64Array): Progress {
  const records = gauge[Dial.Records];
  const [done, all] =
    gauge[Dial.ExpectedRecords] > 0
      ? [records, gauge[Dial.ExpectedRecords]]
      : [gauge[Dial.Bytes], gauge[Dial.ExpectedBytes]];
  return { records, fraction: all > 0 ? Math.min(done / all, ALMOST_ALL) : 0 };
}

import type { Chunk, Encoded } from "../../flow/chunks.js";
import type { Label } from "../../plan/plan.js";
import type { Demand } from "../../task/loop/demand.js";
import { fuse, type LoopSpec, type Takeover, type Terminal } from "../../task/loop/fuse.js";
import type { StepStates } from "../../task/loop/loop-builder.js";
import type { Task } from "../../task/task.js";
import type { Context } from "../infer/context.js";
import type { Type } from "../infer/types.js";
import type { Value } from "../infer/values.js";

/** A loop that the plain path hands over. */
export interface Assignment {
  readonly spec: LoopSpec;
  readonly states: StepStates;
  readonly demand: Demand | undefined;
  readonly task: Task;
  /** The plain path's own loop. */
  readonly plain: (chunk: Chunk) => unknown;
}

/** The plain path from a step on. */
export function fuseRest(
  { spec, task }: Assignment,
  step: number,
  takeover: Takeover,
  terminal?: Terminal,
): (chunk: Chunk) => unknown {
  return fuse({ ...spec, steps: spec.steps.slice(step), terminal, countsInput: false, isPairs: false }, task, takeover);
}

export interface Ending {
  /** What the records have been on the plain path. */
  readonly seen: Type;
  readonly labels: (Label | undefined)[];
  /** Whether they must be given as real values. */
  readonly isPlain: boolean;
}

/** Where a compiled loop's records go. */
export interface Outlet {
  /** It changes when loops that were written earlier had better be written again. */
  readonly version: string;
  /** Whether the loop that was last written gives its records as bytes. */
  readonly takesBytes: boolean;
  /** Whether it holds bytes already, so that no record is needed to find their layout. */
  readonly isBegun: boolean;
  /** Starts a pass. If records will wait in a batch, gives the statement that hands them on. */
  begin(c: Context, seen: Type): string | undefined;
  /** Writes the code that takes a record. */
  write(c: Context, record: Value, ending: Ending): void;
  /** Gives a loop of the plain path, for records on their way to a step. */
  plainFrom(step: number, takeover: Takeover): (record: unknown) => void;
  /** Runs a whole chunk on the plain path. */
  runPlain(chunk: Chunk): void;
  /** What has come out since it was last asked. */
  take(): Iterable<Chunk | Encoded>;
  /** Says that another loop will run than the last. */
  switchLoops?(): void;
  end(): void;
}

/** Thrown where an array or an object that other records hold too would become a real one, and so theirs no longer. */
export const SHARED: unique symbol = Symbol("shared");

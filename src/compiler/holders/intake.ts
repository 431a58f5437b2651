// What all holders of bytes have in common.
import type { Task } from "../../task/task.js";
import type { Layout } from "../../values/encoding/layout.js";
import type { Context } from "../infer/context.js";
import type { Type } from "../infer/types.js";
import type { Value } from "../infer/values.js";
import type { Workbench } from "../kernels/workbench.js";

/** Takes a loop's records as bytes, in the place of a holder of the plain path. */
export interface Intake {
  readonly isOpen: boolean;
  /** Writes the code that takes one record. All of its guards come before its effects. */
  write(c: Context, record: Value, batch?: Batch): void;
  /** Set once records had better be taken many at a time. */
  readonly wantsBatches?: boolean;
  /** Nothing if records of this type cannot wait. */
  batchFor?(record: Type): Batch | undefined;
  /** Hands all that it has to the plain holder. */
  close(): void;
}

/** Records that wait, with their texts in the loop's scratch area. The loop's variable `waiting` counts them. */
export interface Batch {
  readonly address: number;
  readonly value: Layout;
  drain(count: number): void;
}

/** Each task has a function of its own, on which V8 does not count if it is reached through `call`. */
export const drainCode = (c: Context, { drain }: Batch): string =>
  `${c.links.bind(drain, "drain")}.call(null, waiting); waiting = 0;`;

/** What a holder is made with. Its workbench serves the functions that it compiles for itself, and lasts as it does. */
export interface Workshop {
  readonly task: Task;
  readonly bench: Workbench;
  /** Whether small inputs are to take the paths of large ones. */
  readonly isForced: boolean;
}

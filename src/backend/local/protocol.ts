// What passes between the driver and a worker thread.
import type { MessagePort } from "node:worker_threads";
import type { TaskOutcome } from "../../plan/outcome.js";
import type { MemoryPlan } from "../../settings/memory.js";
import type { CachedPartition } from "../../task/host.js";
import type { TaskOrder } from "../../task/run-task.js";
import type { Blob } from "../backend.js";

/** The key of environment data, set on a cluster's executors: the URL under which the driver's files were unpacked. */
export const SHIPPED_FILES = "rddjs.shippedFiles";

/** The key under which a worker's `process` has its heap probe. */
export const HEAP_PROBE = "rddjs.heapProbe";

/** Indexes into a slot's shared flags. */
export enum Flag {
  Cancelled,
  /** Characters of output that the driver has not yet written. */
  OutputBacklog,
}

/** Sent with a thread's first task. */
export interface Greeting {
  readonly slot: number;
  /** The thread is the driver's own. */
  readonly isDriver: boolean;
  readonly memory: MemoryPlan;
  readonly flags: Int32Array;
  readonly gauge: Float64Array;
  /** The bytes that the cache holds, and then those that each slot's task is adding. */
  readonly cacheUse: Float64Array;
  readonly port: MessagePort;
}

/** The blocks of one shuffle partition: three numbers each, for the file's index, the offset and the length. */
export interface BlockList {
  readonly files: string[];
  readonly blocks: Float64Array;
}

/** What one map task wrote: three numbers a block, for the partition, the offset and the length. */
export interface MapOutput {
  readonly file: string;
  readonly blocks: Float64Array;
}

export interface Assignment {
  readonly order: TaskOrder;
  readonly scratch: string;
  /** By shuffle and partition. */
  readonly reads: Map<string, BlockList>;
  readonly cached: Map<string, CachedPartition>;
  /** How far `cacheUse` may rise, given what could be evicted. */
  readonly cacheCeiling: number;
}

export interface WorkerRequest extends Assignment {
  readonly greeting?: Greeting;
  readonly newBlobs: Blob[];
  readonly droppedBlobs: number[];
  /** Cached blocks were dropped, and their memory is only freed once every thread has collected. */
  readonly shouldCollect: boolean;
}

export interface WorkerReply {
  readonly outcome: TaskOutcome;
  readonly mapOutput?: MapOutput;
  readonly cached: Map<string, CachedPartition>;
}

export type Notice =
  { stream: "stdout" | "stderr"; bytes: Uint8Array } | { child: number; isRunning: boolean } | "sample";

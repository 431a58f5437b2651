import type { Stream } from "../flow/streams.js";
import type { MemoryPlan } from "../settings/memory.js";
import type { Extent } from "../shuffle/block-file.js";
import type { BlockSink } from "../shuffle/shuffle-writer.js";

/** A cached partition: encoded batches, the first ones in memory and the rest in a scratch file. */
export interface CachedPartition {
  readonly memory: Uint8Array[];
  readonly disk?: { readonly path: string; readonly extents: Extent[] };
}

export interface TaskCache {
  get(key: string): CachedPartition | undefined;
  /** Room for part of a partition that is being cached, or nothing if the cache is full. */
  allocate(bytes: number): Uint8Array | undefined;
  put(key: string, partition: CachedPartition): void;
}

/** All that a running task needs of its back end. Shuffle data crosses it as opaque blocks. */
export interface TaskHost {
  readonly memory: MemoryPlan;
  readonly cache: TaskCache;
  /** A private folder, made on first use. */
  scratchFolder(): string;
  /** The bytes of a stage's plan, a bundle or a broadcast. Give the same object each time: what is read from it is kept for as long as it lives. */
  blob(id: number): Uint8Array;
  /** `close` is called only if the task succeeds. */
  writeShuffle(shuffleId: number): BlockSink & { close(): void };
  /** A partition's blocks, in the order of the map tasks. Each is valid until the next is pulled. */
  readShuffle(shuffleId: number, partition: number): Stream<Uint8Array>;
  /** The bytes of those blocks, if it can tell before they are read. */
  shuffleSize?(shuffleId: number, partition: number): number;
  /** Notes a program that the task started, so that it can be ended if this thread is killed. */
  noteChild?(pid: number, isRunning: boolean): void;
  /** The gauge of a task that is starting. With `isSampled`, the back end reports the times of its activities. */
  openGauge(isSampled: boolean): Float64Array;
  /** Asked between chunks. */
  isCancelled(): boolean;
}

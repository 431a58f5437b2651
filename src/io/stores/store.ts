import type { Stream } from "../../flow/streams.js";

/** What a format may know of the run. */
export interface StoreContext {
  /** Every setting by its key, with Hadoop's behind `spark.hadoop.`. */
  readonly settings: Readonly<Record<string, string>>;
}

export interface SplitContext extends StoreContext {
  /** The least number of splits to aim for. */
  readonly minPartitions: number;
}

export interface StoreTaskContext extends StoreContext {
  readonly partitionId: number;
  /** Counts from 0. A failed task may be run again, on the same records. */
  readonly attemptNumber: number;
}

/** A source of records for `sc.hadoopRDD`. It travels to the tasks as a captured object does, and so do its splits. */
export interface InputFormat<T, Split = unknown> {
  /** Runs on the driver. Each split is one partition. */
  getSplits(context: SplitContext): readonly Split[] | Promise<readonly Split[]>;
  /** Runs in a task. As a generator it can close what it opens in `finally`, which runs on an early stop too. */
  getRecordReader(split: Split, context: StoreTaskContext): Stream<T> | Promise<Stream<T>>;
  /** The hosts that hold a split's data. */
  getLocations?(split: Split): readonly string[];
}

/** Writes the records of one partition. */
export interface RecordWriter<T, Receipt = void> {
  write(record: T): unknown;
  /** Makes the records safe. `commitJob` gets what this gives. */
  close(): Receipt | Promise<Receipt>;
  /** Called when the task fails, even in `close`. */
  abort?(): unknown;
}

/** A destination for `saveAsHadoopDataset`. It travels to the tasks as a captured object does. Any method may be async. */
export interface OutputFormat<T, Receipt = void> {
  /** Runs on the driver before any task: the place to refuse a bad destination, or to create it. */
  setupJob?(context: StoreContext): unknown;
  /** Runs in each task. */
  getRecordWriter(context: StoreTaskContext): RecordWriter<T, Receipt> | Promise<RecordWriter<T, Receipt>>;
  /** Runs on the driver once all tasks have succeeded, with one receipt for each partition, in their order. */
  commitJob?(receipts: Receipt[], context: StoreContext): unknown;
  /** Runs on the driver if a task or `commitJob` fails. */
  abortJob?(context: StoreContext): unknown;
}

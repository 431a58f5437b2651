// What the driver tells a worker to do. All of it is plain data, and it travels as bytes.

import type { Site } from "../errors.js";
import type { ReaderName, WriterName } from "../io/formats/registry.js";
import type { FileSplit } from "../io/splits.js";
import type { Environment } from "../packages/environment.js";

/** The operation that the user called, and where. */
export interface Label {
  readonly operation: string;
  readonly site: Site | undefined;
}

/** One of the user's functions or values, by its number in the action's bundles. */
export type Ref = number;

/** A function of two values: the user's, or one of ours. */
export type Merge = Ref | "first" | "add";

/** The user's comparator, or a function whose results are in natural order. */
export interface Ordering {
  readonly f: Ref;
  readonly isKey: boolean;
}

export type Placement = (
  | { kind: "hash" }
  | { kind: "range"; bounds: Uint8Array; ascending: boolean; ordering?: Ordering }
  | { kind: "custom"; partitioner: Ref }
) & {
  readonly count: number;
  /** The key is a whole pair, of which the first field is placed. */
  readonly byFirstField?: boolean;
};

/** A key's first value becomes `create(value)`, or `mergeValue(zero, value)`, or stays as it is. */
export interface Aggregator {
  readonly create?: Ref;
  readonly zero?: Ref;
  readonly mergeValue: Merge;
  readonly mergeCombiners: Merge;
}

export type Sampler = { readonly seed: bigint } & (
  | { kind: "bernoulli" | "poisson"; fraction: number }
  | { kind: "cell"; lower: number; upper: number }
  | { kind: "byKey"; fractions: Ref; withReplacement: boolean }
);

/** Reduces a partition to at most one value. */
export type Folder =
  | { kind: "count" | "sum" | "stats" }
  | { kind: "reduce"; f: Ref }
  | { kind: "aggregate"; zero: Ref; f: Ref }
  | { kind: "smallest"; count: number; ordering?: Ordering; isReversed: boolean }
  | { kind: "histogram"; buckets: number[]; isEven: boolean }
  | { kind: "distinctSketch"; precision: number }
  | { kind: "reservoir"; size: number };

/** Works on one record at a time. A run of these is fused into one loop. */
export type RecordWork =
  | { kind: "map" | "filter" | "flatMap" | "mapValues" | "flatMapValues" | "keyBy"; f: Ref }
  | { kind: "pairs" | "keys" | "values" | "intersect" | "subtract" }
  /** Makes each record the key of `value`. */
  | { kind: "asKey"; value: null | 1 }
  /** Pairs each record with a number, which comes second, or first as its key. */
  | { kind: "number"; first: number; stride: number; asKey?: boolean; modulus?: number }
  | { kind: "sample"; sampler: Sampler }
  | { kind: "keyBetween"; lower: Ref; upper: Ref }
  | { kind: "keyEquals"; key: Ref }
  | { kind: "join"; keepsLeft: boolean; keepsRight: boolean };

/** Works on a partition as a whole. */
export type PartitionWork =
  | { kind: "mapPartitions"; f: Ref; index?: number }
  | { kind: "mapAsync"; f: Ref; concurrency: number }
  | { kind: "glom" }
  | { kind: "pipe"; command: string[]; env: Record<string, string> }
  | { kind: "combine"; aggregator: Aggregator }
  | { kind: "sort"; ascending: boolean; ordering?: Ordering }
  | { kind: "fold"; folder: Folder }
  | { kind: "cache"; key: string; useMemory: boolean; useDisk: boolean };

export type Work = RecordWork | PartitionWork;
export type RecordStep = RecordWork & { readonly label: Label };
export type PartitionStep = PartitionWork & { readonly label: Label };
export type Step = RecordStep | PartitionStep;

/** Where a pipeline's records start. The last six read other pipelines. */
export type Source =
  | { kind: "collection"; bytes: Uint8Array }
  | { kind: "range"; first: number; step: number; count: number }
  /** With `isSurvey`, each split gives its finding instead of its records. */
  | { kind: "files"; format: ReaderName; options: object; splits: FileSplit[]; classes?: Ref; isSurvey?: boolean }
  | { kind: "store"; format: Ref; split: Ref }
  | { kind: "shuffle"; shuffleId: number; partition: number }
  | { kind: "concat" | "zip" | "cartesian" }
  | { kind: "zipPartitions"; f: Ref }
  /** With one input, a key's value is its group rather than an array of groups. */
  | { kind: "cogroup" }
  | { kind: "custom"; rdd: Ref; partition: Ref; parents: [rddId: number, partition: number][] };

export interface Pipeline {
  readonly source: Source;
  readonly label: Label;
  /** Indexes of other pipelines of the task. */
  readonly inputs: number[];
  readonly steps: Step[];
}

/** The first pipeline feeds the stage's sink. The list is flat so that a deep lineage costs no stack. */
export interface TaskPlan {
  readonly partition: number;
  readonly pipelines: Pipeline[];
}

export type Sink =
  | { kind: "collect"; limit?: number }
  | { kind: "fold"; folder: Folder }
  | { kind: "foreach" | "foreachPartition"; f: Ref }
  | { kind: "survey"; format: WriterName; options: object }
  | { kind: "save"; format: WriterName; options: object; folder: string; suffix: string }
  | { kind: "store"; format: Ref }
  | { kind: "shuffle"; shuffleId: number; placement: Placement; aggregator?: Aggregator };

/** What the tasks of a stage have in common. */
export interface StagePlan {
  readonly id: number;
  readonly label: Label;
  readonly partitionCount: number;
  readonly sink: Sink;
  /** The blobs that hold the action's closures, after those that set up packages. A later one overrides an earlier one. */
  readonly bundles: number[];
  readonly broadcasts: number[];
  readonly settings: Record<string, string>;
  /** Whether each task gives its `Verdict`s. */
  readonly explains: boolean;
  readonly cwd: string;
  readonly argv: string[];
  /** Set if tasks run in other processes. */
  readonly environment?: Environment;
}

const PARTITION_WORK: Record<PartitionWork["kind"], true> = {
  mapPartitions: true,
  mapAsync: true,
  glom: true,
  pipe: true,
  combine: true,
  sort: true,
  fold: true,
  cache: true,
};

export function isRecordWork<W extends Work>(work: W): work is W & RecordWork {
  return !(work.kind in PARTITION_WORK);
}

export function partName(partition: number, suffix: string): string {
  return `part-${String(partition).padStart(5, "0")}${suffix}`;
}

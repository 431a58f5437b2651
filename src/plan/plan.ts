// What the driver tells a worker to do. All of it is plain data, and it travels as bytes.

import type { ReaderName, WriterName } from "../io/formats/registry.js";
import type { FileSplit } from "../io/listing/splits.js";
import type { Site } from "../messages/errors.js";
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
  | { kind: "byKey"; fractions: Ref; withReplacement: boolean; exact?: ExactShare[] }
);

/**
 * What makes a sample of one key exact, in the order of the fractions: the draw below which a record is kept, or with
 * replacement how many records of the partition have the key, and how many picks fall on them.
 */
export type ExactShare = number | readonly [records: number, picks: number];

/** A summary of one key's values. */
export type Digest = { kind: "top"; count: number; ordering?: Ordering } | { kind: "distinct"; precision: number };

export interface Pipe {
  readonly command: string[];
  readonly env: Record<string, string>;
  readonly printContext?: Ref;
  readonly printRecord?: Ref;
  readonly hasOwnFolder: boolean;
  /** Unless it is UTF-8. */
  readonly encoding?: string;
}

/** Reduces a partition to at most one value. */
export type Folder =
  | { kind: "count" | "sum" | "stats" }
  | { kind: "reduce"; f: Ref }
  | { kind: "aggregate"; zero: Ref; f: Ref }
  | { kind: "smallest"; count: number; ordering?: Ordering; isReversed: boolean }
  | { kind: "histogram"; buckets: number[]; isEven: boolean }
  | { kind: "distinctSketch"; precision: number }
  | { kind: "reservoir" | "head"; size: number }
  /** Draws as the sampler by key would, and keeps those that lie in their key's range. */
  | { kind: "draws"; fractions: Ref; seed: bigint; ranges: (readonly [from: number, to: number])[] };

/** Works on one record at a time. A run of these is fused into one loop. */
export type RecordWork =
  | { kind: "map" | "filter" | "flatMap" | "mapValues" | "flatMapValues" | "keyBy"; f: Ref }
  | { kind: "pairs" | "keys" | "values" | "defined" | "intersect" | "subtract" }
  /** Makes each record the key of `value`. */
  | { kind: "asKey"; value: null | 1 }
  /** Pairs each record with a number, which comes second, or first as its key. */
  | { kind: "number"; first: number; stride: number; asKey?: boolean; modulus?: number }
  | { kind: "sample"; sampler: Sampler }
  | { kind: "keyBetween"; lower: Ref; upper: Ref; ordering?: Ordering }
  | { kind: "keyEquals"; key: Ref }
  | { kind: "join"; keepsLeft: boolean; keepsRight: boolean };

/** Works on a partition as a whole. */
export type PartitionWork =
  /** `told` is an argument before the records: the partition's index, or the split that it comes from. */
  | { kind: "mapPartitions"; f: Ref; told?: number | "split" }
  | { kind: "mapAsync"; f: Ref; concurrency: number }
  | { kind: "glom" }
  | ({ kind: "pipe" } & Pipe)
  /** The first window starts after `offset` records, and the last ones end in the `tail`, from the next partitions. */
  | { kind: "sliding"; size: number; step: number; offset: number; tail?: Uint8Array }
  /** It takes values, or else summaries of them, and gives summaries, or else what they come to. */
  | { kind: "digest"; digest: Digest; isFirst: boolean; isLast: boolean }
  | { kind: "combine"; aggregator: Aggregator }
  | { kind: "sort"; ascending: boolean; ordering?: Ordering }
  | { kind: "fold"; folder: Folder }
  | { kind: "cache"; key: string; useMemory: boolean; useDisk: boolean };

export type Work = RecordWork | PartitionWork;
export type RecordStep = RecordWork & { readonly label: Label };
export type PartitionStep = PartitionWork & { readonly label: Label };
export type Step = RecordStep | PartitionStep;

/** The bytes of a file that one partition reads. */
export interface InputSplit {
  /** As Hadoop prints it: `file:/data/1.txt`. */
  readonly path: string;
  readonly start: number;
  readonly length: number;
  /** The hosts that hold them. */
  readonly locations: readonly string[];
}

/** Where a pipeline's records start. The last six read other pipelines. */
export type Source =
  | { kind: "collection"; bytes: Uint8Array; count: number }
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
  /** The function's result is the task's. */
  | { kind: "run"; f: Ref; takesContext: boolean }
  | { kind: "survey"; format: WriterName; options: object }
  | { kind: "save"; format: WriterName; options: object; folder: string; suffix: string }
  | { kind: "store"; format: Ref }
  | { kind: "shuffle"; shuffleId: number; placement: Placement; aggregator?: Aggregator };

/** What `addFile` has added. */
export interface AddedFilesPlan {
  /** The driver's folder of them. */
  readonly root: string;
  readonly names: readonly string[];
  /** For workers that cannot reach that folder: what is in it, parents first. A folder has no blob. */
  readonly copies?: readonly { readonly parts: string[]; readonly blob?: number }[];
}

/** What the tasks of a stage have in common. */
export interface StagePlan {
  readonly id: number;
  readonly label: Label;
  readonly partitionCount: number;
  /** Its tasks are numbered from this, by partition. No two stages of a process share a number. */
  readonly firstTaskId: number;
  readonly sink: Sink;
  /** The blobs that hold the action's closures, after those that set up packages. A later one overrides an earlier one. */
  readonly bundles: number[];
  readonly broadcasts: number[];
  readonly settings: Record<string, string>;
  /** The context's local properties as the action started. */
  readonly properties: Readonly<Record<string, string>>;
  readonly files?: AddedFilesPlan;
  /** Whether each task gives its `Verdict`s. */
  readonly explains: boolean;
  /** Whether tasks keep their gauge at what they are doing. */
  readonly profiles: boolean;
  /** Whether a debugger may be watching. */
  readonly debugs: boolean;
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
  sliding: true,
  digest: true,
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

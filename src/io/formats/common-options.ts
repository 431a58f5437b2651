import type { Compression } from "../codecs/registry.js";

/** The options of every file reader. Options are plain data, since they travel to the tasks. */
export interface ReadOptions {
  /** The least number of partitions to aim for. By default `sc.defaultMinPartitions`. */
  readonly minPartitions?: number;
  /** Reads the files of subfolders too. */
  readonly recursive?: boolean;
}

/** The options of every file writer. */
export interface WriteOptions<Codec extends string = Compression> {
  /** Replaces an old output folder, once the new output is complete. */
  readonly overwrite?: boolean;
  readonly compression?: Codec;
}

export interface NamedPartOptions<Codec extends string = Compression> extends WriteOptions<Codec> {
  /** What to end the parts' names with, such as `".csv"`, before the suffix of any compression. */
  readonly extension?: string;
}

/** The options of the writers of rows. */
export interface PartitionOptions {
  /** Columns that leave the rows, and name their folders instead: `year=2024/city=Oslo/part-00000`. */
  readonly partitionBy?: readonly string[];
}

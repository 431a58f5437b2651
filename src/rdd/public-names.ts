// All that "rddjs" exports. Workers look our classes up here, so the entry point adds no export of its own.
import "./context-methods/index.js";
import "./rdd-methods/index.js";

export type { Compression } from "../io/codecs/registry.js";
export type { NamedPartOptions, PartitionOptions, ReadOptions, WriteOptions } from "../io/formats/common-options.js";
export type { CsvOptions } from "../io/formats/csv/options.js";
export type { CsvWriteOptions } from "../io/formats/csv/writer.js";
export type { JsonOptions } from "../io/formats/json/reader.js";
export type { JsonWriteOptions } from "../io/formats/json/writer.js";
export type { ObjectOptions } from "../io/formats/object/reader.js";
export type { ParquetOptions } from "../io/formats/parquet/options.js";
export type { ParquetSchema, ParquetType } from "../io/formats/parquet/schema.js";
export type { ParquetWriteOptions } from "../io/formats/parquet/writer.js";
export type { FolderOptions } from "../io/formats/rows/folder-columns.js";
export type { SequenceWriteOptions } from "../io/formats/sequence/writer.js";
export type { TextOptions } from "../io/formats/text/reader.js";
export type { InputPath } from "../io/listing/list-inputs.js";
export { CassandraInputFormat, CassandraOutputFormat } from "../io/stores/cassandra/formats.js";
export type {
  CassandraOptions,
  CassandraReadOptions,
  CassandraRow,
  CassandraWriteOptions,
} from "../io/stores/cassandra/types.js";
export { HBaseInputFormat, HBaseOutputFormat } from "../io/stores/hbase/formats.js";
export type {
  HBaseOptions,
  HBasePut,
  HBaseReadOptions,
  HBaseRow,
  HBaseValue,
  HBaseWriteOptions,
} from "../io/stores/hbase/types.js";
export { JdbcInputFormat, JdbcOutputFormat } from "../io/stores/sql/formats.js";
export type { JdbcClient, JdbcConnect, JdbcRow, JdbcWriteOptions } from "../io/stores/sql/types.js";
export type {
  InputFormat,
  OutputFormat,
  RecordWriter,
  SplitContext,
  StoreContext,
  StoreTaskContext,
} from "../io/stores/store.js";
export type { Partition } from "../lineage/node.js";
export { InputError, InternalError, JobError, RddError, type Site, UsageError } from "../messages/errors.js";
export type { InputSplit } from "../plan/plan.js";
export { StatCounter, type Stats } from "../summaries/stat-counter.js";
export { ValueMap } from "../tables/value-map.js";
export type { PartitionIterator } from "../task/partition-iterator.js";
export { TaskContext } from "../task/task-context.js";
export {
  Dependency,
  NarrowDependency,
  OneToOneDependency,
  RangeDependency,
  ShuffleDependency,
} from "./dependencies.js";
export type { HadoopConfiguration } from "./hadoop-configuration.js";
export { JdbcRDD } from "./jdbc-rdd.js";
export type { Partitioning } from "./operators/partitioning.js";
export { HashPartitioner, Partitioner, RangePartitioner } from "./partitioners.js";
export { RDD } from "./rdd.js";
export { AccumulatorV2, CollectionAccumulator, DoubleAccumulator, LongAccumulator } from "./shared/accumulators.js";
export type { Broadcast } from "./shared/broadcast.js";
export { type PerWorker, perWorker } from "./shared/per-worker.js";
export { SparkFiles } from "./shared/spark-files.js";
export { SparkConf } from "./spark-conf.js";
export { SparkContext } from "./spark-context.js";
export { StorageLevel } from "./storage-level.js";
export type { PairRDD, RDDOf, Records } from "./types.js";

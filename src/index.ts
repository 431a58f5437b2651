import * as library from "./library.js";
import { noteEnvironment } from "./packages/environment.js";
import { addModule, LIBRARY } from "./packages/externals.js";

// Our own classes travel by name, even from code that the loader never saw.
addModule(LIBRARY, library);
noteEnvironment();

export {
  CassandraInputFormat,
  type CassandraOptions,
  CassandraOutputFormat,
  type CassandraReadOptions,
  type CassandraRow,
  type CassandraWriteOptions,
} from "./io/stores/cassandra/formats.js";
export {
  HBaseInputFormat,
  type HBaseOptions,
  HBaseOutputFormat,
  type HBasePut,
  type HBaseReadOptions,
  type HBaseRow,
  type HBaseValue,
  type HBaseWriteOptions,
} from "./io/stores/hbase/formats.js";
export type {
  InputFormat,
  OutputFormat,
  RecordWriter,
  SplitContext,
  StoreContext,
  StoreTaskContext,
} from "./io/stores/store.js";
export * from "./library.js";

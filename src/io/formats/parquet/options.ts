import type { ReadOptions } from "../common-options.js";
import { checkChoice, checkFlags, checkNames } from "../options.js";
import type { FolderOptions } from "../rows/folder-columns.js";

export interface ValueOptions {
  /** By default a decimal is a number if that keeps all its digits, else a string. This makes it always one of them. */
  readonly decimals?: "number" | "string";
  /** `"nanoseconds"` gives a `bigint` since 1970 instead of a `Date`, which keeps only milliseconds. */
  readonly timestamps?: "date" | "nanoseconds";
  /** The unit in which a time of day is counted from midnight. By default each file's own. */
  readonly times?: "milliseconds" | "microseconds" | "nanoseconds";
  /** Reads bytes that the schema does not mark as text, as old Impala and Hive wrote it, as text. */
  readonly binaryAsString?: boolean;
}

export interface ParquetOptions extends ReadOptions, FolderOptions, ValueOptions {
  /** The top-level columns to read, in the order that rows will have them. The bytes of others are not fetched. */
  readonly columns?: readonly string[];
  /** Whether a named index that pandas kept only as a range, such as 101 to 200, becomes a column. */
  readonly pandasIndex?: boolean;
  /** Reads every file of a Delta, Iceberg or Hudi table as it is, dead rows too, and with no warning. */
  readonly ignoreTableLog?: boolean;
}

export const OPTION_NAMES: readonly (keyof ParquetOptions)[] = [
  "columns",
  "decimals",
  "timestamps",
  "times",
  "binaryAsString",
  "pandasIndex",
  "folderColumns",
  "ignoreTableLog",
];

export function checkOptions(options: ParquetOptions): void {
  checkNames("columns", options.columns);
  checkChoice("decimals", options.decimals, ["number", "string"]);
  checkChoice("timestamps", options.timestamps, ["date", "nanoseconds"]);
  checkChoice("times", options.times, ["milliseconds", "microseconds", "nanoseconds"]);
  checkFlags(options, ["binaryAsString", "pandasIndex", "folderColumns", "ignoreTableLog"]);
}

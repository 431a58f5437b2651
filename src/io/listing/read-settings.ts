// The settings of Spark and Hadoop that change what a reader of files gives.
import { parseBytes } from "../../messages/units.js";
import type { IoContext } from "../context.js";
import { foreignFlag, foreignSetting, HADOOP } from "../foreign-settings.js";

/** The names of each setting, as keys of `IoContext.settings`. Hadoop's old name stands before its new one. */
const NAMES = {
  leastSplitSize: [`${HADOOP}mapred.min.split.size`, `${HADOOP}mapreduce.input.fileinputformat.split.minsize`],
  recursive: [`${HADOOP}mapred.input.dir.recursive`, `${HADOOP}mapreduce.input.fileinputformat.input.dir.recursive`],
  skippedLength: [
    `${HADOOP}mapred.linerecordreader.maxlength`,
    `${HADOOP}mapreduce.input.linerecordreader.line.maxlength`,
  ],
  openCost: ["spark.files.openCostInBytes"],
  largestPartition: ["spark.files.maxPartitionBytes"],
  ignoreEmptySplits: ["spark.hadoopRDD.ignoreEmptySplits"],
  ignoreCorrupt: ["spark.files.ignoreCorruptFiles"],
  ignoreMissing: ["spark.files.ignoreMissingFiles"],
  ignoreCorruptTables: ["spark.sql.files.ignoreCorruptFiles"],
  ignoreMissingTables: ["spark.sql.files.ignoreMissingFiles"],
};

export const READ_SETTING_KEYS: readonly string[] = Object.values(NAMES).flat();

type Name = keyof typeof NAMES;

const flag = (io: IoContext, name: Name): boolean | undefined => foreignFlag(io, NAMES[name]);
const size = (io: IoContext, name: Name, fallback: number): number =>
  foreignSetting(io, NAMES[name], parseBytes, "a number of bytes, or a size such as 64m") ?? fallback;

export const leastSplitSize = (io: IoContext): number => size(io, "leastSplitSize", 1);
export const isRecursive = (io: IoContext): boolean => flag(io, "recursive") ?? false;
export const skippedLength = (io: IoContext): number => size(io, "skippedLength", Infinity);
export const openCost = (io: IoContext): number => size(io, "openCost", 4 << 20);
export const largestPartition = (io: IoContext): number => size(io, "largestPartition", 128 << 20);
export const keepsEmptySplits = (io: IoContext): boolean => flag(io, "ignoreEmptySplits") === false;

/** The key that asks to skip such files, if one does. For a table, Spark SQL's comes first. */
export function skippingKey(io: IoContext, files: "Corrupt" | "Missing", isTable: boolean): string | undefined {
  const name =
    isTable && flag(io, `ignore${files}Tables`) !== undefined
      ? (`ignore${files}Tables` as const)
      : (`ignore${files}` as const);
  return flag(io, name) ? NAMES[name][0] : undefined;
}

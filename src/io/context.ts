import { formatSite, type Site } from "../messages/errors.js";
import type { TypeTable } from "../values/encoding/format.js";
import { siteSettings } from "./hadoop-site.js";

/** What readers, writers and file systems may know of the run. The driver and each task have one. */
export interface IoContext {
  /** Every setting by its key, with Hadoop's behind `spark.hadoop.`. */
  readonly settings: Readonly<Record<string, string>>;
  /** The driver's working folder, against which relative local paths resolve. */
  readonly cwd: string;
  /** `rdd.limit.lineBytes`. */
  readonly longestLine: number;
  readonly types: TypeTable;
  /** Set on the driver: ends the wait for an input that is slow to come. */
  readonly signal?: AbortSignal;
  /** Set on the driver: stands for one input, whose addresses and copies are kept as long as this is. */
  readonly keeper?: object;
  /** Set to look at an input's start: a pipe or a download is then copied only this far, if its format allows. */
  readonly mostCopied?: number;
  /** Set in a task, for its progress: says that all before this position of the file has been dealt with. */
  reach?(position: number): void;
  /** The same, from a reader that knows better: says that this many more records will come. */
  expect?(records: number): void;
  /** Shows a warning, once a run for each `key`. */
  warn(key: string, message: string): void;
  /** Adds to a named figure in the task's row of the report, such as records skipped. */
  count(name: string, amount: number): void;
}

/** A context whose warnings name a line of the job, and come once for each line. */
export function warningAt(io: IoContext, { operation, site }: { operation: string; site?: Site }): IoContext {
  const where = ` This was in ${operation} at ${formatSite(site)}.`;
  return { ...io, warn: (key, message) => io.warn(key + where, message + where) };
}

/** A Hadoop setting, such as `fs.defaultFS`: the job's own, else that of `HADOOP_CONF_DIR`. */
export function hadoopSetting(io: IoContext, key: string): string | undefined {
  return io.settings[`spark.hadoop.${key}`] ?? siteSettings().get(key);
}

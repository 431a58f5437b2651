// Finds the settings of Spark and Hadoop that a job gives and that would otherwise do nothing in silence.

import { HADOOP } from "../io/foreign-settings.js";
import { READ_SETTING_KEYS } from "../io/listing/read-settings.js";
import { OUTPUT_SETTING_KEYS } from "../io/saving/output-settings.js";
import { editDistance } from "../messages/errors.js";
import { SETTING_KEYS, type Settings } from "../settings/settings.js";

const anyOf = (...patterns: string[]): RegExp =>
  new RegExp(`^(${patterns.join("|").replaceAll(".", "\\.").replaceAll("*", ".*")})$`);

const S3 = [
  ...["endpoint", "endpoint.region", "access.key", "secret.key", "session.token", "aws.credentials.provider"],
  ...["path.style.access", "connection.ssl.enabled", "block.size", "multipart.size", "change.detection.mode"],
  ...["encryption.algorithm", "encryption.key", "server-side-encryption-algorithm", "server-side-encryption.key"],
];

/** Those that have a fixed name. */
const READ: readonly string[] = [
  ...SETTING_KEYS,
  ...READ_SETTING_KEYS,
  ...OUTPUT_SETTING_KEYS,
  ...[
    ...["connection.host", "connection.localDC", "connection.ssl.enabled", "auth.username", "auth.password"],
    ...["input.consistency.level", "output.consistency.level"],
  ].map((key) => `spark.cassandra.${key}`),
  ...[
    ...["fs.defaultFS", "fs.local.block.size", "fs.permissions.umask-mode", "textinputformat.record.delimiter"],
    ...["dfs.http.policy", "dfs.nameservices", "dfs.blocksize", "dfs.replication", "dfs.user.home.dir.prefix"],
    ...["hadoop.tokens", "hadoop.token.files", ...S3.map((key) => `fs.s3a.${key}`)],
  ].map((key) => HADOOP + key),
];
const READ_BY_PATTERN = anyOf(
  `${HADOOP}fs.s3a.bucket.*.(${S3.join("|")})`,
  `${HADOOP}dfs.(ha.namenodes.*|namenode.(rpc|http|https)-address*)`,
);

/** What only tunes the JVM or its network, or is for a cluster's manager. */
const HARMLESS = anyOf(
  "spark.(driver|executor|executorEnv|memory|storage|unsafe|cleaner|serializer|kryo|kryoserializer|closure)(.*)?",
  "spark.(shuffle|reducer|broadcast|rdd|io|buffer|network|rpc|port|blockManager|locality|ui|log|logConf|python|pyspark)(.*)?",
  "spark.(yarn|kubernetes|mesos|standalone|deploy|worker|cores|dynamicAllocation|jars|submit|authenticate|kerberos|ssl)(.*)?",
  `${HADOOP}(yarn.*|ipc.*|io.file.buffer.size|fs.*.impl(.disable.cache)?|mapreduce.*.(java.opts|memory.mb))`,
);
const OF_SPARK = anyOf(
  "spark.(sql|streaming|graphx|cassandra|connect|barrier|files|hadoopRDD|archives|checkpoint|default|app|local|master)(.*)?",
  "spark.(task|stage|scheduler|speculation|excludeOnFailure|blacklist|decommission|resources)(.*)?",
  "spark.(eventLog|history|metrics|extraListeners|plugins|redaction|acls|security)(.*)?",
);
const OF_HADOOP = anyOf("(fs|dfs|io|hadoop|mapred|mapreduce|textinputformat|parquet|orc|avro|hbase).*");
/** A cluster is given every setting, but its Spark reads and writes no file of the job's, and runs no SQL. */
const IDLE_ON_CLUSTER = anyOf(
  "spark.(sql|streaming|graphx|cassandra|files|hadoopRDD).*",
  `${HADOOP}(mapred|mapreduce|textinputformat|parquet|orc|avro).*`,
);

const INSTEAD: Settings = {
  "spark.task.maxFailures": 'give the attempts in the master, as in "local[4,3]"',
  "spark.sql.shuffle.partitions": "set spark.default.parallelism, or pass the number to the operation",
  "spark.eventLog.enabled": "run with --report",
  "spark.archives": "unpack it, and use sc.addFile(folder, true)",
  "mapreduce.input.fileinputformat.split.maxsize": "pass minPartitions to the reader, as Spark's textFile needs too",
  "mapred.max.split.size": "pass minPartitions to the reader, as Spark's textFile needs too",
  "mapreduce.input.pathFilter.class": "choose the files with a glob or an array of paths",
};

/** In a short key, two letters are the difference between `spark.ui.port` and a job's own `spark.db.port`. */
function meantFor(key: string): string | undefined {
  const slips = Math.min(2, Math.floor(key.length / 12));
  const isNear = (known: string): boolean => editDistance(key.toLowerCase(), known.toLowerCase()) <= slips;
  return READ.find((known) => Math.abs(known.length - key.length) <= slips && isNear(known));
}

function warningOf(key: string, isOnCluster: boolean): string | undefined {
  if (READ.includes(key) || READ_BY_PATTERN.test(key)) return undefined;
  const unused = (fix: string): string => `The setting ${key} has no effect in rddjs: ${fix}`;
  const inner = key.startsWith(HADOOP) ? key.slice(HADOOP.length) : key;
  const instead = Object.hasOwn(INSTEAD, inner) ? INSTEAD[inner] : undefined;
  const meant = !instead && meantFor(key);
  if (meant) return unused(`did you mean ${meant}?`);
  if (READ.includes(HADOOP + key) || READ_BY_PATTERN.test(HADOOP + key))
    return unused(`write ${HADOOP}${key}, or set it in sc.hadoopConfiguration.`);
  if (inner !== key && READ.includes(inner)) return unused(`set ${inner} in the SparkConf.`);
  const isTheirs = OF_SPARK.test(key) || OF_HADOOP.test(inner);
  if (!isTheirs || HARMLESS.test(key) || (isOnCluster && key.startsWith("spark.") && !IDLE_ON_CLUSTER.test(key)))
    return undefined;
  return unused(`${instead ?? "leave it out"}.`);
}

/** Looks at each key once. A job's own keys, such as `spark.shop.days`, are its own business. */
export class UnusedSettings {
  readonly #seen = new Set<string>();

  warningsOf(settings: Settings, isOnCluster: boolean): string[] {
    const fresh = Object.keys(settings).filter((key) => !this.#seen.has(key) && this.#seen.add(key));
    return fresh.flatMap((key) => warningOf(key, isOnCluster) ?? []);
  }
}

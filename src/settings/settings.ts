import { tmpdir, totalmem } from "node:os";
import { type Site, suggest, UsageError } from "../messages/errors.js";
import { parseBytes } from "../messages/units.js";
import { parseMaster } from "./master.js";

/** Settings as users write them: text by key. */
export type Settings = Readonly<Record<string, string>>;

interface Definition<T> {
  /** Nothing if the text is not valid. */
  readonly parse: (text: string) => T | undefined;
  readonly expects: string;
  readonly fallback: () => T;
}

const SMALLEST_MEMORY = 1 << 20;

export const parseFlag = (text: string): boolean | undefined =>
  /^(true|false)$/i.test(text) ? /^t/i.test(text) : undefined;

function flag(fallback: boolean): Definition<boolean> {
  return { parse: parseFlag, expects: "true or false", fallback: () => fallback };
}

function count<T extends number | undefined>(fallback: T, least = 1): Definition<number | T> {
  const parse = (text: string): number | undefined =>
    /^\d+$/.test(text) && Number(text) >= least ? Number(text) : undefined;
  return { parse, expects: `a whole number from ${least}`, fallback: () => fallback };
}

function size<T extends number | undefined>(
  fallback: () => T,
  least = 1,
  example = "512m or 2g",
): Definition<number | T> {
  const parse = (text: string): number | undefined =>
    (parseBytes(text) ?? -1) >= least ? parseBytes(text) : undefined;
  return { parse, expects: `a size such as ${example}`, fallback };
}

function text(fallback: () => string): Definition<string> {
  return { parse: (value) => value, expects: "text", fallback };
}

/** The first is the default. */
function choice(...choices: string[]): Definition<string> {
  const parse = (value: string): string | undefined => choices.find((candidate) => candidate === value.toLowerCase());
  return { parse, expects: choices.join(" or "), fallback: () => choices[0] };
}

function machineMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

/** Every setting that rddjs reads. docs/settings.md says what each one does. */
const DEFINITIONS = {
  "spark.master": text(() => "local[*]"),
  "spark.app.name": text(() => "rddjs"),
  "spark.default.parallelism": count(undefined),
  "spark.submit.deployMode": choice("client", "cluster"),
  "spark.local.dir": text(tmpdir),
  "spark.checkpoint.dir": text(() => ""),
  "spark.files": text(() => ""),
  "spark.ui.port": count(4040, 0),
  "spark.driver.maxResultSize": size(() => undefined, 0),
  "rdd.memory": size(() => Math.floor(machineMemory() * 0.35), SMALLEST_MEMORY, "512m or 2g, and at least 1m"),
  "rdd.overwrite": flag(false),
  "rdd.output.sync": flag(true),
  "rdd.debug": flag(true),
  "rdd.optimize": choice("true", "false", "always"),
  "rdd.optimize.print": flag(false),
  "rdd.spill.records": count(Infinity),
  "rdd.limit.partitions": count(1_000_000),
  "rdd.limit.threads": count(256),
  "rdd.limit.lineBytes": size(() => 128 << 20),
  "rdd.limit.depth": count(1000),
  "rdd.task.lingerSeconds": count(10, 0),
  "rdd.cluster.node": text(() => "node"),
  "rdd.cluster.timeoutSeconds": count(120),
  "rdd.cluster.log": flag(false),
  "rdd.store.attempts": count(6),
  "rdd.store.timeoutSeconds": count(60),
  "rdd.hbase.url": text(() => "http://localhost:8080"),
  "spark.cassandra.connection.port": count(9042),
  "spark.cassandra.input.split.sizeInMB": count(512),
  "spark.cassandra.input.fetch.sizeInRows": count(1000),
  "spark.cassandra.output.concurrent.writes": count(64),
};

export type SettingKey = keyof typeof DEFINITIONS;
export const SETTING_KEYS: readonly string[] = Object.keys(DEFINITIONS);
type ValueOf<K extends SettingKey> = ReturnType<(typeof DEFINITIONS)[K]["fallback"]>;

export function setting<K extends SettingKey>(settings: Settings, key: K): ValueOf<K> {
  const definition = DEFINITIONS[key];
  return (settings[key] === undefined ? definition.fallback() : definition.parse(settings[key].trim())) as ValueOf<K>;
}

/** Refuses a bad value, or an `rdd.` key that does not exist. Spark's other keys pass, for a cluster's sake. */
export function checkSetting(key: string, value: string, where: { site?: Site; origin?: string } = {}): void {
  const { site } = where;
  const origin = where.origin ? ` in ${where.origin}` : "";
  if (key === "spark.master") parseMaster(value, site);
  if (Object.hasOwn(DEFINITIONS, key)) {
    const { parse, expects } = DEFINITIONS[key as SettingKey];
    if (parse(value.trim()) === undefined)
      throw new UsageError(`${key} cannot be "${value}"${origin}`, { site, fix: `give ${expects}` });
  } else if (key.startsWith("rdd.")) {
    const ours = SETTING_KEYS.filter((known) => known.startsWith("rdd."));
    throw new UsageError(`Unknown setting ${key}${origin}`, { site, fix: suggest(key, ours) });
  }
}

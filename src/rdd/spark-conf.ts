import { callSite } from "../loader/sites.js";
import { JobError } from "../messages/errors.js";
import { Secrets } from "../settings/secrets.js";
import { checkSetting } from "../settings/settings.js";
import { checkConstruction, checkMethods } from "../signatures/check.js";
import { leaveOut } from "../signatures/left-out.js";
import { sizeIn, TypedSettings, timeIn } from "./typed-settings.js";

type SettingValue = string | number | boolean;

/** A job's settings. The command line beats them, and they beat `rdd.yaml`. */
export class SparkConf extends TypedSettings {
  /** @internal */
  readonly entries = new Map<string, string>();

  constructor(...extras: never[]) {
    super();
    checkConstruction(new.target, extras);
  }

  /** @example new SparkConf().set("spark.default.parallelism", 8) */
  set(key: string, value: SettingValue): this {
    const site = callSite();
    if (value === undefined || value === null)
      throw new JobError(`The setting ${key} was given ${value}`, { site, fix: "give it a value, or leave it out" });
    checkSetting(key, String(value), { site });
    this.entries.set(key, String(value));
    return this;
  }

  setAll(settings: Iterable<readonly [string, SettingValue]>): this {
    for (const [key, value] of settings) this.set(key, value);
    return this;
  }

  setIfMissing(key: string, value: SettingValue): this {
    return this.contains(key) ? this : this.set(key, value);
  }

  /** @example new SparkConf().setMaster("local[4]") */
  setMaster(master: string): this {
    return this.set("spark.master", master);
  }

  setAppName(name: string): this {
    return this.set("spark.app.name", name);
  }

  /** A variable for a cluster's executors. Local tasks have the driver's. */
  setExecutorEnv(variable: string, value: string): this {
    return this.set(`spark.executorEnv.${variable}`, value);
  }

  /** Accepted for the sake of ported jobs. Any class travels as it is. */
  registerKryoClasses(_classes: readonly unknown[]): this {
    return this;
  }

  get(key: string): string | undefined;
  get(key: string, fallback: string): string;
  get(key: string, fallback?: string): string | undefined {
    return this.entries.get(key) ?? fallback;
  }

  getOption(key: string): string | null {
    return this.get(key) ?? null;
  }

  getSizeAsBytes(key: string, fallback?: string | number): number {
    return sizeIn("b", key, this.get(key) ?? fallback);
  }

  getSizeAsKb(key: string, fallback?: string | number): number {
    return sizeIn("k", key, this.get(key) ?? fallback);
  }

  getSizeAsMb(key: string, fallback?: string | number): number {
    return sizeIn("m", key, this.get(key) ?? fallback);
  }

  getSizeAsGb(key: string, fallback?: string | number): number {
    return sizeIn("g", key, this.get(key) ?? fallback);
  }

  getTimeAsMs(key: string, fallback?: string | number): number {
    return timeIn("ms", key, this.get(key) ?? fallback);
  }

  getTimeAsSeconds(key: string, fallback?: string | number): number {
    return timeIn("s", key, this.get(key) ?? fallback);
  }

  /** Those whose keys start so, without that start. */
  getAllWithPrefix(prefix: string): [key: string, value: string][] {
    return this.getAll().flatMap(([key, value]) => (key.startsWith(prefix) ? [[key.slice(prefix.length), value]] : []));
  }

  getExecutorEnv(): [variable: string, value: string][] {
    return this.getAllWithPrefix("spark.executorEnv.");
  }

  getAll(): [key: string, value: string][] {
    return [...this.entries];
  }

  contains(key: string): boolean {
    return this.entries.has(key);
  }

  remove(key: string): this {
    this.entries.delete(key);
    return this;
  }

  clone(): SparkConf {
    return new SparkConf().setAll(this.entries);
  }

  /** A line for each setting, in the order of their keys, with secrets hidden. */
  toDebugString(): string {
    const shown = new Secrets().hideIn(Object.fromEntries(this.entries));
    return shown
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([key, value]) => `${key}=${value}`)
      .join("\n");
  }
}

checkMethods("SparkConf", SparkConf.prototype);
leaveOut("SparkConf", SparkConf.prototype);

import { randomUUID } from "node:crypto";
import { userInfo } from "node:os";
import { DRIVER_ONLY } from "../closures/bundle.js";
import type { Node } from "../lineage/node.js";
import { callSite } from "../loader/sites.js";
import type { Label } from "../plan/plan.js";
import { Engine } from "../scheduler/engine.js";
import { launch } from "../scheduler/launch.js";
import { type Settings, setting } from "../settings/settings.js";
import { checkArguments, checkConstruction, complain } from "../signatures/check.js";
import { letAssign } from "../signatures/members.js";
import { running } from "../task/task-context.js";
import { badArgument } from "./arguments.js";
import { type HadoopConfiguration, hadoopConfigurationOf } from "./hadoop-configuration.js";
import { liveSessions, type Session, sessionOf, sessions, usedInTask } from "./handle.js";
import { RDD } from "./rdd.js";
import { addFilesOfSettings } from "./shared/spark-files.js";
import { SparkConf } from "./spark-conf.js";

/** The Spark whose answers rddjs gives. */
const SPARK_VERSION = "4.3.0";

/** The RDD that one of the context's methods builds. */
export function create<T>(context: object, operation: string, build: (label: Label, session: Session) => Node): RDD<T> {
  const session = sessionOf(context, operation);
  return session.wrap(build({ operation, site: callSite() }, session)) as RDD<T>;
}

export const checkpointFolderIn = (path: string): string => `${path.replace(/[\\/]+$/, "")}/${randomUUID()}`;

/** A master and a name beat those of the `SparkConf` that follows them. */
function ownSettings(first: unknown, appName: string | undefined, last: unknown): Settings {
  const conf = typeof first === "string" ? (last ?? new SparkConf()) : first;
  const label = { operation: "SparkContext", site: callSite() };
  if (!(conf instanceof SparkConf))
    throw badArgument(label, "a SparkConf", conf, "pass new SparkConf().setAppName(...), or nothing");
  if (appName !== undefined && typeof appName !== "string")
    throw badArgument(label, "the application's name second", appName, "pass (master, name, conf), or the conf alone");
  const own = typeof first === "string" ? conf.clone().setMaster(first) : conf;
  return { ...Object.fromEntries(own.entries), ...(appName === undefined ? {} : { "spark.app.name": appName }) };
}

/** Where a job starts: it makes RDDs, and runs their tasks on its master. */
// This file has its life and settings. `context-methods/` adds the rest, a group to a file.
export class SparkContext {
  /**
   * The latest context that has not stopped, or else a new one with these settings.
   * @example const sc = SparkContext.getOrCreate()
   */
  static getOrCreate(conf?: SparkConf, ...extras: never[]): SparkContext {
    checkArguments("getOrCreate", "conf", [conf, ...extras]);
    const live = [...liveSessions].findLast(({ engine }) => !engine.isStopped)?.context as SparkContext | undefined;
    if (!live || !(conf === undefined || conf instanceof SparkConf)) return new SparkContext(conf);
    const inForce = live.getConf();
    const unused = (conf?.getAll() ?? []).filter(
      ([key, value]) => inForce.get(key) !== value && !(key in launch.overrides),
    );
    if (unused.length > 0)
      complain(
        `getOrCreate gives the running context, without its own ${unused.map(([key]) => key).join(", ")}`,
        "give the settings to the first context, or stop that one",
      );
    return live;
  }

  /** Takes a `SparkConf`, or a master, a name and perhaps a `SparkConf`, or nothing. */
  constructor(conf: SparkConf | string = new SparkConf(), appName?: string, ...rest: [conf?: SparkConf]) {
    const last = typeof conf === "string" && rest[0] instanceof SparkConf ? rest.shift() : undefined;
    checkConstruction(new.target, [conf, appName, ...rest]);
    if (running.task) throw usedInTask("a new SparkContext", "the constructor");
    const engine = new Engine({ ...launch.defaults, ...ownSettings(conf, appName, last), ...launch.overrides });
    const checkpoints = setting(engine.settings, "spark.checkpoint.dir");
    const session: Session = {
      context: this,
      engine,
      checkpointFolder: checkpoints ? checkpointFolderIn(checkpoints) : undefined,
      nextRddId: 0,
      startTime: Date.now(),
      persisted: new Map(),
      wrap: (node) => new RDD(this, node as never),
    };
    sessions.set(this, session);
    liveSessions.add(session);
    addFilesOfSettings(engine);
  }

  /** @internal */
  get [DRIVER_ONLY](): string {
    return "the SparkContext";
  }

  get master(): string {
    return setting(sessionOf(this, "master").engine.settings, "spark.master");
  }

  get appName(): string {
    return setting(sessionOf(this, "appName").engine.settings, "spark.app.name");
  }

  /** The version of Spark whose answers it gives. */
  get version(): string {
    return SPARK_VERSION;
  }

  /** The id that the cluster gave it, or else `local-` and its `startTime`. */
  get applicationId(): string {
    const { engine, startTime } = sessionOf(this, "applicationId");
    return engine.backend.awaitApplicationId?.() ?? `local-${startTime}`;
  }

  /** In milliseconds since 1970. */
  get startTime(): number {
    return sessionOf(this, "startTime").startTime;
  }

  get isLocal(): boolean {
    return !sessionOf(this, "isLocal").engine.backend.isRemote;
  }

  /** `client` or `cluster`. */
  get deployMode(): string {
    return setting(sessionOf(this, "deployMode").engine.settings, "spark.submit.deployMode");
  }

  get sparkUser(): string {
    return process.env.SPARK_USER ?? userInfo().username;
  }

  /** How many slices a collection gets: `spark.default.parallelism`, or the master's threads or cores. */
  get defaultParallelism(): number {
    const { settings, backend } = sessionOf(this, "defaultParallelism").engine;
    return setting(settings, "spark.default.parallelism") ?? backend.awaitParallelism?.() ?? backend.parallelism;
  }

  /** How many splits are asked of a file: `defaultParallelism`, but at most 2. */
  get defaultMinPartitions(): number {
    // A cluster has at least 2, so there is no need to wait for it.
    const { settings, backend } = sessionOf(this, "defaultMinPartitions").engine;
    return Math.min(setting(settings, "spark.default.parallelism") ?? backend.parallelism, 2);
  }

  get hadoopConfiguration(): HadoopConfiguration {
    return hadoopConfigurationOf(sessionOf(this, "hadoopConfiguration").engine);
  }

  get isStopped(): boolean {
    return sessionOf(this, "isStopped").engine.isStopped;
  }

  /** A copy of the settings in force, from every source. */
  getConf(): SparkConf {
    return new SparkConf()
      .setMaster(this.master)
      .setAppName(this.appName)
      .setAll(Object.entries(sessionOf(this, "getConf").engine.settings));
  }

  /** Accepted for the sake of ported jobs. rddjs has no log: `--quiet` drops the report. */
  setLogLevel(_level: string): void {}

  /**
   * Waits for the actions in flight, then frees the threads and scratch files. A job that forgets it still ends.
   * @example await sc.stop()
   */
  stop(): Promise<void> {
    const session = sessionOf(this, "stop");
    liveSessions.delete(session);
    return session.engine.stop();
  }

  /**
   * Stops the context at the end of the block that declared it.
   * @example await using sc = new SparkContext()
   */
  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }
}

letAssign(SparkContext.prototype, "version", "applicationId", "startTime", "isLocal", "deployMode", "sparkUser");

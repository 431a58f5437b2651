import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Duplex, Readable } from "node:stream";
import { errorMessage, InputError, UsageError } from "../../messages/errors.js";
import { type Settings, setting } from "../../settings/settings.js";
import type { Installation } from "./installation.js";

const KEPT_LINES = 400;
const CONNECT_MS = 10_000;
/** Hadoop tries once a second, and by itself would go on for a quarter of an hour. */
const MOST_RETRIES = 25;
/** A command line is there for every user of the machine to read. */
const SECRET = /secret|password|token|access[.]?key/i;
const SEE_LOG = "--conf rdd.cluster.log=true shows Spark's log";

/** Fails at once where Spark would try for a minute. */
export async function checkMaster(master: string): Promise<void> {
  if (master === "yarn" && !process.env.HADOOP_CONF_DIR && !process.env.YARN_CONF_DIR) {
    throw new UsageError("YARN is found through its settings, and HADOOP_CONF_DIR is not set", {
      fix: "set it to the folder that holds the cluster's yarn-site.xml",
    });
  }
  if (!master.startsWith("spark://")) return;
  const addresses = master.slice("spark://".length).split(",");
  const urls = addresses.map((address) => URL.parse(`spark://${address}`));
  if (!urls.every((url) => url?.port))
    throw new UsageError(`The master ${master} is not a host and a port`, { fix: "write it as spark://host:7077" });
  const tries = (urls as URL[]).map(async ({ hostname, port }) => {
    const socket = connect({ host: hostname.replace(/^\[|\]$/g, ""), port: Number(port), timeout: CONNECT_MS });
    socket.on("timeout", () => socket.destroy(new Error(`no answer in ${CONNECT_MS / 1000} s`)));
    await once(socket, "connect");
    socket.end();
  });
  await Promise.any(tries).catch(({ errors: [error] }) => {
    throw new InputError(`Cannot reach the Spark master at ${master}: ${errorMessage(error) || error.code}`, {
      fix: "check that it runs, and use the address at the top of its web page",
    });
  });
}

/** Spark's own settings, less the two that are options of spark-submit. */
export function sparkSettings(settings: Settings): [string, string][] {
  return Object.entries(settings).filter(
    ([key]) => key.startsWith("spark.") && !/^spark\.(master|submit\.deployMode)$/.test(key),
  );
}

function sparkDefaults({ spark: { home } }: Kit): string {
  const file = join(process.env.SPARK_CONF_DIR || join(home, "conf"), "spark-defaults.conf");
  return existsSync(file) ? readFileSync(file, "utf8") : "";
}

/** One of Spark's settings as spark-submit will see it: from `settings`, else from Spark's own defaults. */
export function sparkSetting(kit: Kit, settings: Settings, key: string): string | undefined {
  const lines = sparkDefaults(kit).replace(/\\\r?\n[ \t]*/g, "");
  const pairs = [...lines.matchAll(/^[ \t]*([\w.-]+)[ \t]*[=: \t][ \t]*(.*)/gm)];
  return (settings[key] ?? pairs.findLast(([, name]) => name === key)?.[2].replace(/\\([:= ])/g, "$1"))?.trim();
}

/** A setting that is a list, with one more item. */
export function withItem(kit: Kit, settings: Settings, key: string, item: string): Settings {
  return { [key]: [sparkSetting(kit, settings, key), item].filter(Boolean).join(",") };
}

/** The options that give Spark its settings. Secrets go in a private file, which must then repeat Spark's defaults. */
export function settingOptions(kit: Kit, settings: Settings): string[] {
  const all = sparkSettings(settings);
  const options = all.flatMap(([key, value]) => (SECRET.test(key) ? [] : ["--conf", `${key}=${value}`]));
  const secrets = all.filter(([key]) => SECRET.test(key));
  if (secrets.length === 0) return options;
  const escaped = (text: string): string =>
    text.replace(/[^\w.]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  const lines = [sparkDefaults(kit), "", ...secrets.map((pair) => pair.map(escaped).join("="))];
  const file = join(kit.scratch, "spark.properties");
  writeFileSync(file, lines.join("\n"), { mode: 0o600 });
  return [...options, "--properties-file", file];
}

/** Where the files of a submission are. */
export interface Kit {
  readonly spark: Installation;
  readonly jar: string;
  readonly scratch: string;
}

/** One run of `spark-submit`, whose log is kept for when it fails. */
export class Submission {
  readonly child: ChildProcess;
  /** Rejects if the cluster cannot be reached. */
  readonly ended: Promise<number | null>;
  readonly log: string[] = [];
  /** YARN's name for it, if the log has shown it. */
  applicationId: string | undefined;

  /** `args` go to the bridge. Without any it serves this process, over `socket`. */
  constructor(kit: Kit, settings: Settings, args: readonly string[], onLine: (line: string) => void) {
    const { home } = kit.spark;
    const master = setting(settings, "spark.master");
    const command = [
      join(home, "bin", "spark-submit"),
      ...["--master", master, "--deploy-mode", setting(settings, "spark.submit.deployMode")],
      ...["--name", setting(settings, "spark.app.name"), "--class", "org.apache.spark.rddjs.Bridge"],
      ...settingOptions(kit, settings),
      kit.jar,
      ...args,
    ];
    // Its own process group, so that Ctrl-C reaches only us, and we end it in good order.
    this.child = spawn("/bin/sh", ["-c", 'exec "$0" "$@" <&3 3<&-', ...command], {
      env: { ...process.env, SPARK_HOME: home },
      stdio: ["ignore", "pipe", "pipe", "pipe"],
      detached: true,
    });
    this.socket.on("error", () => {});
    this.ended = new Promise((resolve, reject) => {
      let retries = 0;
      const hear = (line: string): void => {
        onLine(line);
        if (!/^\s+(at |\.\.\. \d+ more)/.test(line) && this.log.push(line) > KEPT_LINES) this.log.shift();
        this.applicationId ??= /Submitting application (application_\w+)/.exec(line)?.[1];
        const server = /Retrying connect to server: (\S+)\. /.exec(line)?.[1];
        if (!server || this.applicationId || ++retries < MOST_RETRIES) return;
        const fix = "check that the cluster runs, and its addresses in HADOOP_CONF_DIR";
        reject(new InputError(`Cannot reach Hadoop at ${server.replace(/^.*\//, "")}`, { fix }));
        this.child.kill("SIGKILL");
      };
      for (const stream of [this.child.stdout, this.child.stderr]) createInterface(stream as Readable).on("line", hear);
      this.child.on("error", reject).on("close", resolve);
    });
  }

  get socket(): Duplex {
    return this.child.stdio[3] as Duplex;
  }

  /** An error that quotes the lines of the log that are most likely to say why. */
  explain(summary: string): InputError {
    const complaints = this.log.filter((line) => /\bERROR\b|Exception\b|^Error\b/.test(line));
    const lines = [...new Set(complaints.length > 0 ? complaints : this.log)].slice(-3);
    return new InputError([summary, ...lines.map((line) => `  ${line.trim().slice(0, 400)}`)].join("\n"), {
      fix: SEE_LOG,
    });
  }
}

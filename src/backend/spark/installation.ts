import { execFile } from "node:child_process";
import { accessSync, constants, existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { UsageError } from "../../messages/errors.js";
import { DIST_URL } from "../../platform/dist.js";
import { cachedFile } from "./file-cache.js";

const run = promisify(execFile);
const BRIDGE_SOURCES = fileURLToPath(new URL("bridge", DIST_URL));
const FIND_PYSPARK = "import importlib.util as u; print(u.find_spec('pyspark').submodule_search_locations[0])";

/** A Spark on this machine. */
export interface Installation {
  readonly home: string;
  readonly version: string;
  readonly java: string;
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function onPath(name: string): string | undefined {
  return (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find(isProgram);
}

function versionIn(home: string): string | undefined {
  if (!existsSync(join(home, "bin", "spark-submit")) || !existsSync(join(home, "jars"))) return undefined;
  return readdirSync(join(home, "jars")).flatMap((name) => /^spark-core_.*?-(.+)\.jar$/.exec(name)?.[1] ?? [])[0];
}

async function* likelyHomes(): AsyncIterable<string> {
  const submit = onPath("spark-submit");
  if (submit) {
    const prefix = dirname(dirname(realpathSync(submit)));
    // The second is Homebrew's.
    yield* [prefix, join(prefix, "libexec")];
  }
  // pip's spark-submit stands beside the Python that has the package.
  for (const python of [submit && join(dirname(submit), "python3"), "python3", "python"]) {
    const found = python && (await run(python, ["-c", FIND_PYSPARK], { timeout: 20_000 }).catch(() => undefined));
    if (found) yield found.stdout.trim();
  }
}

async function findHome(): Promise<string> {
  const { SPARK_HOME } = process.env;
  if (SPARK_HOME) {
    if (versionIn(SPARK_HOME)) return SPARK_HOME;
    throw new UsageError(`SPARK_HOME is ${SPARK_HOME}, which holds no Spark`, {
      fix: "name the folder that has bin/spark-submit and jars/",
    });
  }
  for await (const home of likelyHomes()) if (versionIn(home)) return home;
  throw new UsageError("A cluster needs Apache Spark on this machine, and none was found", {
    fix: "set SPARK_HOME, put spark-submit on the PATH, or run pip install pyspark; use the cluster's version",
  });
}

function findJava(): string {
  const { JAVA_HOME } = process.env;
  const java = JAVA_HOME ? join(JAVA_HOME, "bin", "java") : onPath("java");
  if (java && isProgram(java)) return java;
  throw new UsageError(
    `Spark needs Java, and there is none ${JAVA_HOME ? `in JAVA_HOME, ${JAVA_HOME}` : "on the PATH"}`,
    {
      fix: "install Java 17, and set JAVA_HOME or put java on the PATH",
    },
  );
}

/** The Spark that will submit to `master`. */
export async function findSpark(master: string): Promise<Installation> {
  if (process.platform === "win32") {
    throw new UsageError("A job cannot be sent to a cluster from Windows", { fix: "run rdd in WSL" });
  }
  const home = await findHome();
  const version = versionIn(home) as string;
  if (master.startsWith("mesos:") && Number.parseInt(version, 10) >= 4) {
    throw new UsageError(`Spark 4 dropped Mesos, and this is Spark ${version}`, {
      fix: "point SPARK_HOME at Spark 3.5, or use another cluster manager",
    });
  }
  return { home, version, java: findJava() };
}

/** The bridge's jar. Every Spark carries a Scala compiler, so it is built for that very Spark, once. */
export function bridgeJar({ home, version, java }: Installation, scratch: string): Promise<string> {
  const sources = readdirSync(BRIDGE_SOURCES).map((name) => join(BRIDGE_SOURCES, name));
  const key = [...readdirSync(join(home, "jars")), ...sources.map((path) => readFileSync(path, "utf8"))];
  return cachedFile("bridge.jar", key, scratch, async (jar) => {
    const compiler = ["-XX:TieredStopAtLevel=1", "-cp", join(home, "jars", "*"), "scala.tools.nsc.Main"];
    await run(java, [...compiler, "-usejavacp", "-nowarn", "-d", jar, ...sources]).catch(({ stdout, stderr }) => {
      const said = `${stdout}${stderr}`.trim().split("\n").slice(0, 6).join("\n  ");
      throw new UsageError(`The bridge to Spark ${version} does not compile with ${java}:\n  ${said}`, {
        fix: "use Spark 3.5 or 4, with Java 17",
      });
    });
  });
}

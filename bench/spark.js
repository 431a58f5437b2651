// The commands that run the Scala and Python versions of the jobs.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { here } from "./measure.js";

export const PYTHON = process.env.PYTHON || "python3";

function sparkHome() {
  if (!process.env.SPARK_HOME)
    throw new Error("Spark's jobs and orders.parquet need SPARK_HOME; the folder of pip's pyspark package will do.");
  return process.env.SPARK_HOME;
}

function submit(master, work, ...settings) {
  const logging = join(work, "log4j2.properties");
  writeFileSync(logging, "rootLogger.level = off\n");
  return [
    ...[join(sparkHome(), "bin", "spark-submit"), "--master", master, "--driver-memory", "4g"],
    ...["--driver-java-options", `-Dlog4j2.configurationFile=${logging}`],
    ...["spark.ui.enabled=false", ...settings].flatMap((setting) => ["--conf", setting]),
  ];
}

/** Spark's own jars hold a Scala compiler. */
function compiled(source, work) {
  const jar = join(work, `${createHash("sha1").update(readFileSync(source)).digest("hex")}.jar`);
  if (existsSync(jar)) return jar;
  const partial = join(work, `partial-${process.pid}.jar`);
  const compiler = ["-cp", join(sparkHome(), "jars", "*"), "scala.tools.nsc.Main", "-usejavacp"];
  execFileSync("java", [...compiler, "-d", partial, source], { stdio: ["ignore", 2, 2] });
  renameSync(partial, jar);
  return jar;
}

export function scalaCommand(master, work) {
  const kryo = "spark.serializer=org.apache.spark.serializer.KryoSerializer";
  const warehouse = `spark.sql.warehouse.dir=${join(work, "warehouse")}`;
  return [...submit(master, work, kryo, warehouse), "--class", "Peer", compiled(here("jobs/Peer.scala"), work)];
}

export function pysparkCommand(master, work) {
  return [...submit(master, work, `spark.pyspark.python=${PYTHON}`), here("jobs/peer.py")];
}

// The tests' standalone cluster: two workers on this machine.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { here } from "./measure.js";

export const CLUSTER_MASTER = "spark://127.0.0.1:7077";

/** Gives the function that stops it. */
export async function startCluster() {
  if (!process.env.SPARK_HOME) throw new Error("--cluster needs SPARK_HOME");
  process.env.SPARK_LOCAL_HOSTNAME = "127.0.0.1";
  const folder = mkdtempSync(join(tmpdir(), "rdd-race-cluster-"));
  const script = here("../test/servers/spark/start.sh");
  const server = spawn("bash", [script, folder, "--until-eof"], { stdio: ["pipe", "pipe", "inherit"] });
  const closed = once(server, "close").then(() => rmSync(folder, { recursive: true, force: true }));
  await Promise.race([once(server.stdout, "data"), closed]);
  if (server.exitCode !== null) throw new Error("The cluster did not start");
  return () => {
    server.stdin.end();
    return closed;
  };
}

import { randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Scratch } from "../../io/scratch.js";
import { UsageError } from "../../messages/errors.js";
import { entryUrl } from "../../platform/dist.js";
import { type Settings, setting } from "../../settings/settings.js";
import { Cargo, writeArchive } from "./cargo.js";
import { bridgeJar, findSpark } from "./installation.js";
import type { Application } from "./managers/application.js";
import { kubernetesApplication } from "./managers/kubernetes.js";
import { mesosApplication } from "./managers/mesos.js";
import { yarnApplication } from "./managers/yarn.js";
import { checkMaster, type Kit, Submission, withItem } from "./submission.js";
import { withAmbient } from "./surroundings.js";

/** The name of the unpacked archive in the driver's container. */
export const UNPACKED = "rddjs-job";

/** A run, as the driver that the cluster starts is told of it. Its paths are the submitter's. */
export interface HostedRun {
  readonly job: string;
  readonly args: readonly string[];
  readonly cwd: string;
  readonly quiet: boolean;
  readonly overrides: Settings;
  readonly defaults: Settings;
}

/** `run` is an id that no other run has. */
function managerOf(master: string): (kit: Kit, settings: Settings, run: string) => Application {
  if (master.startsWith("yarn")) return yarnApplication;
  if (master.startsWith("k8s")) return kubernetesApplication;
  if (master.startsWith("mesos")) return mesosApplication;
  throw new UsageError(`--deploy-mode cluster does not work with the master ${master}`, {
    fix: "leave it out, or pass --master yarn",
  });
}

async function pack(run: HostedRun, folder: string): Promise<{ archive: string; order: string }> {
  const [archive, order] = [join(folder, "job.tgz"), join(folder, "run.json")];
  writeFileSync(order, JSON.stringify({ ...run, defaults: withAmbient(run.defaults) }), { mode: 0o600 });
  const cargo = new Cargo();
  cargo.addRuntime();
  cargo.addJob(run.job);
  await writeArchive(archive, [run.cwd, order, ...cargo.take()]);
  return { archive, order };
}

/** Has the cluster run the driver too, and gives the job's exit status. */
export async function submitToCluster(run: HostedRun, interrupted: AbortSignal): Promise<number> {
  const settings = { ...run.defaults, ...run.overrides };
  const master = setting(settings, "spark.master");
  const manager = managerOf(master);
  const spark = await findSpark(master);
  await checkMaster(master);
  const scratch = new Scratch(setting(settings, "spark.local.dir"));
  const [jar, { archive, order }] = await Promise.all([bridgeJar(spark, scratch.path), pack(run, scratch.path)]);
  interrupted.throwIfAborted();
  const kit = { spark, jar, scratch: scratch.path };
  const key = master === "yarn" ? "spark.yarn.dist.archives" : "spark.archives";
  const archives = withItem(kit, settings, key, `${pathToFileURL(archive)}#${UNPACKED}`);
  const application = manager(kit, { ...settings, ...archives }, randomBytes(8).toString("hex"));
  const command = [setting(settings, "rdd.cluster.node"), UNPACKED + fileURLToPath(entryUrl("hosted")), order];
  const submission = new Submission(kit, application.settings, command, (line) => {
    const output = application.outputAfter(line);
    if (setting(settings, "rdd.cluster.log")) process.stderr.write(`${line}\n`);
    else if (output && !run.quiet) process.stderr.write(`Submitted. For its output: ${output}\n`);
  });
  interrupted.addEventListener("abort", () => submission.child.kill("SIGKILL"));
  try {
    const submitStatus = await submission.ended;
    interrupted.throwIfAborted();
    return await application.status(submission, submitStatus, interrupted);
  } finally {
    // Only now can spark-submit no longer start what is being looked for.
    if (interrupted.aborted) await application.kill(submission);
    interrupted.throwIfAborted();
  }
}

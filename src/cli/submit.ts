import { realpathSync } from "node:fs";
import { submitToCluster } from "../backend/spark/cluster-mode.js";
import { UsageError } from "../messages/errors.js";
import { launch } from "../scheduler/launch.js";
import { ExitStatus, exit } from "./exit.js";

/** `rdd run --deploy-mode cluster`: the job runs elsewhere, and this process waits for its status. */
export async function submit(
  job: string,
  args: string[],
  options: { report?: string; ui?: boolean; explain?: boolean; profile?: boolean; watch?: boolean; quiet?: boolean },
): Promise<never> {
  for (const name of ["report", "ui", "explain", "profile", "watch"] as const) {
    if (options[name] === undefined) continue;
    throw new UsageError(`--${name} needs the driver on this machine`, { fix: "leave out --deploy-mode cluster" });
  }
  const interruption = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) {
    process.once(signal, () => {
      process.stderr.write("\nInterrupted.\n");
      interruption.abort();
    });
  }
  const { overrides, defaults } = launch;
  const run = { job: realpathSync(job), args, cwd: process.cwd(), quiet: options.quiet === true, overrides, defaults };
  const status = await submitToCluster(run, interruption.signal).catch((error) =>
    interruption.signal.aborted ? ExitStatus.Interrupted : Promise.reject(error),
  );
  return exit(status);
}

import { folderWith, JOB_PREAMBLE, startRdd } from "../support.js";

/** Runs `body` as a job with `--ui`, by default on any free port. */
export async function startWithPage(body, { args = [], files = {}, port = 0 } = {}) {
  const cwd = folderWith({ "job.ts": JOB_PREAMBLE + body, ...files });
  const options = ["--master", "local[2]", "--quiet", "--ui", "--conf", `spark.ui.port=${port}`, ...args];
  const run = startRdd(["run", "job.ts", ...options], { cwd });
  await run.printed("The page is at");
  const url = /http:\S+/.exec(run.output.stderr)[0];
  return { ...run, cwd, url, jobEnded: () => run.printed("The page stays") };
}

import { statSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { startSparePools } from "../backend/local/pools.js";
import { installLoader } from "../loader/install.js";
import { SUFFIXES } from "../loader/resolve.js";
import { UsageError } from "../messages/errors.js";
import type { Watcher } from "../report/watcher.js";
import { launch } from "../scheduler/launch.js";
import { setting } from "../settings/settings.js";
import { DEFAULT_FILE, loadSettings, type SettingOptions } from "./settings.js";
import { Supervisor } from "./supervisor.js";
import { joinWatch } from "./watch/watched-run.js";
import { startWatchers, type WatcherOptions } from "./watchers.js";

export type RunOptions = SettingOptions & WatcherOptions & { readonly watch?: boolean };

const JOB_SUFFIXES = SUFFIXES.flat();

function findJob(job: string): string {
  const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() === true;
  const path = [job, ...JOB_SUFFIXES.map((suffix) => job + suffix)].map((name) => resolve(name)).find(isFile);
  if (!path)
    throw new UsageError(`The job ${job} does not exist`, { fix: `check the path, which stands for ${resolve(job)}` });
  if (JOB_SUFFIXES.some((suffix) => path.endsWith(suffix))) return path;
  throw new UsageError(`${job} is not a job`, {
    fix: `a job is a module that ends in ${JOB_SUFFIXES.join(", ")}; its input comes after it`,
  });
}

export async function run(job: string, args: string[], options: RunOptions): Promise<void> {
  const watched = joinWatch();
  Object.assign(launch, await loadSettings(options));
  const path = findJob(job);
  const settings = { ...launch.defaults, ...launch.overrides };
  if (setting(settings, "spark.submit.deployMode") === "cluster")
    await (await import("./submit.js")).submit(path, args, options);
  else if (options.watch && !watched)
    await (await import("./watch/watch.js")).watch(
      [path, options.config ?? DEFAULT_FILE],
      setting(settings, "spark.local.dir"),
    );
  else await runHere(path, args, options, watched);
}

/** Runs a job in this process, with the settings in `launch`. */
export async function runHere(path: string, args: string[], options: RunOptions, watched?: Watcher): Promise<void> {
  startSparePools({ ...launch.defaults, ...launch.overrides });
  const watchers = await startWatchers(options, { isShell: false, extra: watched });
  const supervisor = new Supervisor(watchers);
  // Every job needs the library, and once the hooks are in, each of its files would cost two trips to their thread.
  await import("../index.js");
  await installLoader();
  process.argv = [process.argv[0], path, ...args];
  supervisor.supervise(import(pathToFileURL(path).href));
}

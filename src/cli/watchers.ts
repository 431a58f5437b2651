import { errorMessage } from "../messages/errors.js";
import { print, printWarning } from "../messages/printing.js";
import type { Watcher } from "../report/watcher.js";
import { launch } from "../scheduler/launch.js";
import { setting } from "../settings/settings.js";
import { ExitStatus } from "./exit.js";

export interface WatcherOptions {
  readonly ui?: boolean;
  readonly report?: string;
  readonly explain?: boolean;
  readonly profile?: boolean;
  readonly quiet?: boolean;
}

/** Starts whatever the options ask to listen to the run, and loads nothing else. */
export async function startWatchers(
  { ui, report, explain, profile, quiet }: WatcherOptions,
  { isShell, extra }: { isShell: boolean; extra?: Watcher },
): Promise<Watcher[]> {
  const { stderr } = process;
  const watchers: Watcher[] = [{ listen: (event) => event.type === "warning" && printWarning(event.message) }];
  if (!quiet) watchers.push((await import("../report/index.js")).showProgress(stderr, process.stdout));
  if (!quiet && !isShell) watchers.push((await import("../report/index.js")).showTables(stderr));
  launch.explains = explain === true;
  if (explain) watchers.push((await import("../report/explain.js")).showPlans(stderr));
  launch.profiles = profile === true;
  if (profile) watchers.push((await import("../report/profile-report.js")).showProfile(stderr, isShell));
  if (report !== undefined) watchers.push(await (await import("../report/report-file.js")).openReportFile(report));
  if (ui) {
    const port = setting({ ...launch.defaults, ...launch.overrides }, "spark.ui.port");
    watchers.push(await (await import("../report/web/server.js")).servePage(port, stderr));
  }
  if (extra) watchers.push(extra);
  for (const { listen } of watchers) launch.listeners.add(listen);
  return watchers;
}

export function endWatchers(watchers: readonly Watcher[], exitStatus: ExitStatus, failure?: { error: unknown }): void {
  const status =
    exitStatus === ExitStatus.Done ? "succeeded" : exitStatus === ExitStatus.Interrupted ? "interrupted" : "failed";
  for (const watcher of watchers) {
    try {
      watcher.end?.({ status, failure });
    } catch (error) {
      print(process.stderr, `error: ${errorMessage(error)}\n`);
      process.exitCode ||= ExitStatus.Failed;
    }
  }
}

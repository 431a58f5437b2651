import { join } from "node:path";
import { callSite } from "../../loader/sites.js";
import { errorMessage, JobError, RddError, suggest } from "../../messages/errors.js";
import type { AddedFilesPlan } from "../../plan/plan.js";
import type { Engine } from "../../scheduler/engine.js";
import { setting } from "../../settings/settings.js";
import { checkMethods } from "../../signatures/check.js";
import { running } from "../../task/task-context.js";
import { preview } from "../../values/text.js";
import { liveSessions } from "../handle.js";

/** The running task's added files, or on the driver those of each context, the latest first. */
function inReach(): AddedFilesPlan[] {
  if (running.task) return running.task.files ? [running.task.files] : [];
  return Array.from(liveSessions, ({ engine }) => engine.files).reverse();
}

function notAdded(summary: string, fix = "call sc.addFile(path) before the action"): JobError {
  return new JobError(summary, { site: running.task ? undefined : callSite(), fix });
}

/** Finds what `sc.addFile` has added, in a task or on the driver. */
export const SparkFiles = checkMethods("SparkFiles", {
  /**
   * The absolute path of an added file, by its name, or of something in an added folder.
   * @example readFileSync(SparkFiles.get("rates.csv"), "utf8")
   */
  get(name: string): string {
    const [first, ...rest] = String(name).split(/[\\/]/);
    const files = inReach().find(({ names }) => names.includes(first));
    if (files) return join(files.root, name);
    const known = inReach().flatMap(({ names }) => names);
    const fix = known.length > 0 ? suggest(rest.at(-1) ?? first, known) : undefined;
    throw notAdded(`No file named ${preview(name)} has been added`, fix);
  },

  /** The folder that holds them all. */
  getRootDirectory(): string {
    const all = inReach();
    const files = all.find(({ names }) => names.length > 0) ?? all[0];
    if (files) return files.root;
    throw notAdded("No file has been added");
  },
});

/** A file that cannot be added is no error yet: it may be meant only for a cluster's own use. */
export function addFilesOfSettings(engine: Engine): void {
  const paths = setting(engine.settings, "spark.files").split(",");
  for (const path of paths.map((listed) => listed.trim()).filter(Boolean)) {
    const label = { operation: "spark.files", site: undefined };
    const added = engine.act(undefined, label, ({ io }) =>
      engine.files.add(path, false, io).catch((error) => {
        const message = `A file of spark.files was not added. ${error instanceof RddError ? error.summary : errorMessage(error)}.`;
        io.warn(message, message);
      }),
    );
    // Only a cancelled context refuses it.
    added.catch(() => {});
  }
}

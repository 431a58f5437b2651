import { printWarning } from "../messages/printing.js";
import { outlets } from "../messages/warnings.js";
import type { Settings } from "../settings/settings.js";
import type { RunEvent, RunListener } from "./events.js";

/** What the command tells the contexts that a job makes. It stays empty when rddjs is used as a library. */
export const launch = {
  /** From the command line: these beat the job's own. */
  overrides: {} as Settings,
  /** From rdd.yaml: the job's own beat these. */
  defaults: {} as Settings,
  /** Whether tasks are to say what became of each callback. They then compile even a small stage. */
  explains: false,
  /** Whether tasks are to be timed by what they are doing. */
  profiles: false,
  /** Set once the command is ending the run. Actions then neither start nor settle, so a job cannot catch its way on. */
  isEnding: false,
  /** Under `--watch`: the output folders that earlier runs wrote, which this one may replace. */
  ownOutputs: new Set<string>(),
  listeners: new Set<RunListener>(),
  /** The contexts that have not stopped. */
  engines: new Set<{
    cancel(cancel: { reason: unknown }): void;
    stop(): Promise<void>;
    abort(reason: unknown): Promise<void>;
  }>(),
};

export function announce(event: RunEvent): void {
  if (event.type === "warning" && launch.listeners.size === 0) printWarning(event.message);
  const time = performance.now();
  for (const listener of launch.listeners) listener(event, time);
}

const warned = new Set<string>();

outlets.driver = (message) => {
  if (!warned.has(message)) announce({ type: "warning", message });
  warned.add(message);
};

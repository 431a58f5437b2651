// The side of a run that `--watch` has started.
import { isAbsolute } from "node:path";
import { logFile, openFileLog } from "../../loader/file-log.js";
import type { Watcher } from "../../report/watcher.js";
import { launch } from "../../scheduler/launch.js";

/** The variable that holds a run's `Briefing`. */
export const BRIEFING = "RDD_WATCHED";

export interface Briefing {
  readonly log: string;
  readonly ownOutputs: string[];
}

/** Each is looked at several times a second. */
const MOST_INPUTS = 500;

/** Nothing unless `--watch` started this process. */
export function joinWatch(): Watcher | undefined {
  const text = process.env[BRIEFING];
  if (text === undefined) return undefined;
  delete process.env[BRIEFING];
  const { log, ownOutputs }: Briefing = JSON.parse(text);
  openFileLog(log);
  launch.ownOutputs = new Set(ownOutputs);
  // Windows has no gentle signal, so the closing of the channel is the request to stop.
  process.once("disconnect", () => launch.isEnding || process.emit("SIGINT", "SIGINT")).channel?.unref();
  const inputs = new Set<string>();
  return {
    listen(event) {
      for (const { files = [] } of event.type === "stageStart" ? event.tasks : []) {
        for (const { path } of files.flatMap(({ splits }) => splits)) {
          if (inputs.size < MOST_INPUTS && isAbsolute(path) && !inputs.has(path)) logFile({ kind: "input", path });
          inputs.add(path);
        }
      }
    },
    end: ({ status }) => logFile({ kind: "end", hasFailed: status === "failed" }),
  };
}

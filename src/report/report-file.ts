import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, extname, resolve } from "node:path";
import { onDisk } from "../io/file-systems/local.js";
import { UsageError } from "../messages/errors.js";
import { adviseOn } from "./advice.js";
import { RunRecorder } from "./run-record.js";
import type { Ending, Watcher } from "./watcher.js";

/** Hears a run's events, and can give their text at any moment, even as the process exits. */
interface Reporter extends Pick<Watcher, "listen"> {
  render(ending: Ending): string;
}

function recording(stringify: (record: unknown) => string): Reporter {
  const recorder = new RunRecorder();
  return {
    listen: recorder.listen,
    render() {
      const { rows } = recorder.profile;
      return stringify({ ...recorder.record, advice: adviseOn(recorder), profile: rows.length > 0 ? rows : undefined });
    },
  };
}

async function yamlReporter(): Promise<Reporter> {
  const { stringify } = await import("yaml");
  return recording((record) => stringify(record, { aliasDuplicateObjects: false }));
}

async function pageReporter(): Promise<Reporter> {
  const { Journal, renderPage } = await import("./web/index.js");
  const journal = new Journal();
  return {
    listen: journal.listen,
    render(ending) {
      journal.end(ending);
      return renderPage({ entries: journal.entries });
    },
  };
}

const REPORTERS: Record<string, () => Promise<Reporter>> = {
  ".json": async () => recording((record) => `${JSON.stringify(record, null, 2)}\n`),
  ".yaml": yamlReporter,
  ".yml": yamlReporter,
  ".html": pageReporter,
};

/** Checks the path before the job runs, and writes `--report` when it ends. */
export async function openReportFile(path: string): Promise<Watcher> {
  const open = REPORTERS[extname(path).toLowerCase()];
  if (!open)
    throw new UsageError(`--report cannot tell the format of ${path}`, {
      fix: `end its name in ${Object.keys(REPORTERS).join(", ")}`,
    });
  const target = resolve(path);
  onDisk("create the folder of", path, () => mkdirSync(dirname(target), { recursive: true }));
  const { listen, render } = await open();
  return { listen, end: (ending) => onDisk("write", path, () => writeFileSync(target, render(ending))) };
}

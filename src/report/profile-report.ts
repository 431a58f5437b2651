import type { ChalkInstance } from "chalk";
import { escapeControls } from "../messages/printing.js";
import { formatDuration } from "../messages/units.js";
import { Profile, type ProfileRow } from "./profile.js";
import { cellsOf, printPainted, renderTable, shorten, widthOf, wrap } from "./terminal.js";
import type { Watcher } from "./watcher.js";

const COLUMNS = [
  { title: "Share", align: "right" },
  { title: "Time", align: "right" },
  { title: "Work" },
  { title: "Where" },
  { title: "Runs" },
] as const;
/** The rules, the margins, and the columns of a fixed width. */
const FIXED = 16 + "100.0%".length + "10 min 10 s".length + "as written".length;
const LONGEST_NAME = 20;
/** With less, most rows rest on a handful of samples. */
const TRUSTED_MS = 100;

function renderProfile(rows: readonly ProfileRow[], paint: ChalkInstance, width: number): string {
  const nameOf = ({ name }: ProfileRow): string => shorten(escapeControls(name), LONGEST_NAME);
  const room = Math.max(width - FIXED - Math.max(...rows.map((row) => cellsOf(nameOf(row)))), 16);
  const place = (text: string): string => shorten(escapeControls(text), room, "end");
  const cells = rows.map((row) => [
    `${row.percent.toFixed(1)}%`,
    formatDuration(row.ms),
    row.site ? nameOf(row) : paint.dim(row.name),
    [row.site && place(row.site), row.function && paint.dim(place(row.function))].filter(Boolean).join("\n"),
    row.site ? (row.compiled ? paint.cyan("compiled") : paint.yellow("as written")) : "",
  ]);
  const total = rows.reduce((sum, { ms }) => sum + ms, 0);
  const note =
    total < TRUSTED_MS
      ? "The tasks were too short for these shares to say much: try more input."
      : rows.some(({ compiled, percent }) => compiled === false && percent >= 10) &&
        "A small stage runs as written. Of a large one, --explain says why.";
  const heading = `${paint.bold.cyan("Profile")}: ${formatDuration(total)} in all tasks together`;
  return `${[heading, renderTable(COLUMNS, cells, paint), ...(note ? [paint.dim(wrap(note, width))] : [])].join("\n")}\n`;
}

/** `--profile`: prints the shares at the end of the run, or with `isForEachJob` at the end of each job. */
export function showProfile(stream: NodeJS.WriteStream, isForEachJob: boolean): Watcher {
  let profile = new Profile();
  const show = (): void => {
    const { rows } = profile;
    profile = new Profile();
    if (rows.length > 0) printPainted(stream, (paint) => renderProfile(rows, paint, widthOf(stream)));
  };
  return {
    listen(event) {
      profile.hear(event);
      if (isForEachJob && event.type === "jobEnd") show();
    },
    end: show,
  };
}

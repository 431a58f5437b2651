import { stripVTControlCharacters } from "node:util";
import type { ChalkInstance } from "chalk";
import { escapeControls } from "../messages/printing.js";
import { formatBytes, formatCount, formatDuration, plural } from "../messages/units.js";
import { splitOutputName } from "../plan/output-names.js";
import { type Advice, adviseOn } from "./advice.js";
import { type JobRecord, type RunRecord, RunRecorder, type StageRecord, sumOf, type TaskRecord } from "./run-record.js";
import { type Column, printPainted, renderTable, shorten, widthOf, wrap } from "./terminal.js";
import type { Watcher } from "./watcher.js";

/** A longer table keeps its ends and its extremes. */
const MOST_ROWS = 16;
/** A longer run keeps the tables at its start and its end. */
const MOST_TABLES = 24;

/** Ways to draw a table, from the roomiest. The first that fits the terminal is used. */
const FITS: readonly Fit[] = [
  { isTight: false, pathLength: 28, hasOutput: true },
  { isTight: true, pathLength: 28, hasOutput: true },
  { isTight: true, pathLength: 28, hasOutput: false },
  { isTight: true, pathLength: 14, hasOutput: false },
];

interface Fit {
  readonly isTight: boolean;
  readonly pathLength: number;
  /** The name of a part file, which its partition's number also tells. */
  readonly hasOutput: boolean;
}

interface TaskColumn extends Column {
  readonly cell: (task: TaskRecord) => string;
  readonly total?: (tasks: readonly TaskRecord[]) => string;
  readonly isShown: (task: TaskRecord) => boolean;
}

function figure(
  title: string,
  of: (task: TaskRecord) => number,
  format: (value: number) => string,
  isAlwaysShown = false,
): TaskColumn {
  return {
    title,
    align: "right",
    cell: (task) => (task.status ? "" : format(of(task))),
    total: (tasks) => format(sumOf(tasks, of)),
    isShown: (task) => isAlwaysShown || of(task) > 0,
  };
}

function words(title: string, cell: (task: TaskRecord) => string | undefined): TaskColumn {
  return { title, cell: (task) => escapeControls(cell(task) ?? ""), isShown: (task) => cell(task) !== undefined };
}

function inputOf({ split, splitCount, slice, cacheHits }: TaskRecord, pathLength: number): string | undefined {
  if (cacheHits) return "cache";
  if (slice) return `items [${slice[0]}, ${slice[1]})`;
  if (!split) return undefined;
  const path = pathLength > 0 ? `${shorten(split.path, pathLength, "end")} ` : "";
  const range = `${path}[${split.start}, ${split.start + split.length})`;
  return splitCount ? `${range} and ${splitCount - 1} more` : range;
}

function columnsFor(tasks: readonly TaskRecord[], { pathLength, hasOutput }: Fit): TaskColumn[] {
  const counters = [...new Set(tasks.flatMap((task) => Object.keys(task.counters ?? {})))];
  const columns: TaskColumn[] = [
    { title: "Part", align: "right", cell: (task) => String(task.partition), total: () => "all", isShown: () => true },
    words("Input", (task) => inputOf(task, pathLength)),
    words("Prefers", (task) => task.preferredLocations && shorten(task.preferredLocations.join(", "), 30)),
    figure("Records\nin", (task) => task.recordsIn, formatCount, true),
    figure("Records\nout", (task) => task.recordsOut, formatCount, true),
    ...counters.map((name) => figure(escapeControls(name), (task) => task.counters?.[name] ?? 0, formatCount)),
    figure("Shuffle\nread", (task) => task.shuffleReadBytes, formatBytes),
    figure("Shuffle\nwrite", (task) => task.shuffleWriteBytes, formatBytes),
    figure("Spilled", (task) => task.spilledBytes, formatBytes),
    words("Attempts", (task) => (task.attempts > 1 ? String(task.attempts) : undefined)),
    figure("Time", (task) => task.ms, formatDuration, true),
    words("Output", ({ output }) => (hasOutput && output ? splitOutputName(output)[1] : undefined)),
    words("Status", (task) => task.status),
  ];
  return columns.filter((column) => tasks.some(column.isShown));
}

/** The first and last few, the largest, the slowest, and the first that failed. */
function chooseRows(tasks: readonly TaskRecord[]): Set<TaskRecord | undefined> {
  if (tasks.length <= MOST_ROWS) return new Set(tasks);
  const most = (of: (task: TaskRecord) => number): TaskRecord =>
    tasks.reduce((best, task) => (of(task) > of(best) ? task : best));
  return new Set([
    ...tasks.slice(0, 5),
    ...tasks.slice(-3),
    most((task) => task.recordsIn),
    most((task) => task.ms),
    tasks.find((task) => task.status === "failed"),
  ]);
}

function renderTasks(tasks: readonly TaskRecord[], fit: Fit, paint: ChalkInstance): string {
  const columns = columnsFor(tasks, fit);
  const chosen = chooseRows(tasks);
  const rows = tasks.flatMap((task, i) => {
    if (chosen.has(task)) return [columns.map(({ cell }) => cell(task))];
    return chosen.has(tasks[i - 1]) ? [columns.map((_, column) => (column === 0 ? "..." : ""))] : [];
  });
  if (tasks.length > 1) rows.push(columns.map(({ total }) => paint.bold(total?.(tasks) ?? "")));
  return renderTable(columns, rows, paint, fit.isTight);
}

function renderToFit(tasks: readonly TaskRecord[], paint: ChalkInstance, width: number): string {
  const paths = new Set(tasks.flatMap(({ split }) => split?.path ?? []));
  let table = "";
  for (const fit of FITS) {
    // Rather than be cut short in every row, a path that all the rows share moves above them.
    const isNamedAbove = paths.size === 1 && fit === FITS.at(-1);
    table = renderTasks(tasks, isNamedAbove ? { ...fit, pathLength: 0 } : fit, paint);
    if (isNamedAbove) return `Reads ${escapeControls([...paths][0])}\n${table}`;
    if (stripVTControlCharacters(table).indexOf("\n") <= width) break;
  }
  return table;
}

function renderStage({ id, operators, tasks, ms }: StageRecord, paint: ChalkInstance, width: number): string {
  const steps =
    operators.length > 8
      ? [...operators.slice(0, 4), `(${operators.length - 7} more)`, ...operators.slice(-3)]
      : operators;
  const figures = `(${plural(tasks.length, "task")}, ${formatDuration(ms)})`;
  const heading = wrap(`Stage ${id}: ${escapeControls(steps.join(" > "))} ${figures}`, width)
    .replace(/^Stage \d+/, (text) => paint.bold(text))
    .replace(/\([^(]*$/, (text) => paint.dim(text));
  const note =
    tasks.length > MOST_ROWS
      ? `\n${paint.dim("The ends, the largest and the slowest are shown; --report run.json has all.")}`
      : "";
  return `${heading}\n${renderToFit(tasks, paint, width)}${note}`;
}

function renderJobHeading(
  { id, action, site, status, ms, stages, skippedStages }: JobRecord,
  paint: ChalkInstance,
): string {
  const outcome =
    status === "succeeded" ? paint.green(status) : paint.red(status === "running" ? "unfinished" : status);
  const output = stages.at(-1)?.tasks[0]?.output;
  return [
    `${paint.bold.cyan(`Job ${id}`)}: ${escapeControls(`${action} at ${site}`)}, ${outcome} in ${formatDuration(ms)}`,
    output && status === "succeeded" && `Saved to ${escapeControls(splitOutputName(output)[0])}`,
    skippedStages.length > 0 &&
      paint.dim(`Skipped stage ${skippedStages.join(", ")}: its shuffle was already written.`),
  ]
    .filter(Boolean)
    .join("\n");
}

/** A table for each stage: which bytes and records went to which partition. */
function renderPartitionReport({ app, master, jobs }: RunRecord, paint: ChalkInstance, width: number): string {
  if (jobs.length === 0) return "";
  const stages = jobs.flatMap((job) => job.stages);
  const hidden = new Set(stages.length > MOST_TABLES ? stages.slice(MOST_TABLES / 2, -MOST_TABLES / 2) : []);
  const lines = [`\n${paint.bold(escapeControls(`${app} on ${master}`))}`];
  for (const job of jobs) {
    if (job.stages.length === 0 || job.stages.some((stage) => !hidden.has(stage)))
      lines.push(`\n${renderJobHeading(job, paint)}`);
    for (const stage of job.stages) {
      if (!hidden.has(stage)) lines.push(renderStage(stage, paint, width));
      else if (stage === stages[MOST_TABLES / 2])
        lines.push(paint.dim(`\n... ${plural(hidden.size, "more stage")}; --report run.json has all.`));
    }
  }
  return `${lines.join("\n")}\n`;
}

function renderAdvice(advice: readonly Advice[], paint: ChalkInstance, width: number): string {
  const labelled = (label: string, text: string, colour: ChalkInstance, room: number): string =>
    wrap(`${label} ${escapeControls(text)}`, room).replace(label, colour(label));
  return advice
    .map(({ message, fix }) => {
      const remedy = labelled("fix:", fix, paint.green, width - 2);
      return `\n${labelled("advice:", message, paint.yellow.bold, width)}\n  ${remedy}\n`;
    })
    .join("");
}

export function showTables(stream: NodeJS.WriteStream): Watcher {
  const recorder = new RunRecorder();
  return {
    listen: recorder.listen,
    end({ status }) {
      // After a failure the error should be all that there is to read.
      if (status !== "succeeded") return;
      const [advice, width] = [adviseOn(recorder), widthOf(stream)];
      printPainted(
        stream,
        (paint) => renderPartitionReport(recorder.record, paint, width) + renderAdvice(advice, paint, width),
      );
    },
  };
}

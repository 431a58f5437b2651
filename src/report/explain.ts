import type { ChalkInstance } from "chalk";
import { formatSite } from "../messages/errors.js";
import { escapeControls } from "../messages/printing.js";
import { plural } from "../messages/units.js";
import type { Label } from "../plan/plan.js";
import type { OperatorInfo, RunEvent, StageInfo } from "../scheduler/events.js";
import { CallbackLedger, renderCallbacks } from "./callback-report.js";
import { areFused, describeSink } from "./plan-text.js";
import { callAt } from "./source-lines.js";
import { printPainted, shorten, widthOf } from "./terminal.js";
import type { Watcher } from "./watcher.js";

/** A longer stage keeps its ends. */
const MOST_OPERATORS = 40;
const MARGINS = 8;

interface Row {
  readonly bracket: string;
  readonly operation: string;
  readonly call: string;
  readonly place: string;
  readonly notes: string;
}

function row({ operation, site }: Label, notes = "", bracket = " "): Row {
  const [call, place] = [callAt(operation, site), site ? formatSite(site) : ""].map(escapeControls);
  return { bracket, operation: escapeControls(operation), call, place, notes: escapeControls(notes) };
}

function operatorRow(operator: OperatorInfo, i: number, all: readonly OperatorInfo[]): Row {
  const { name, partitioner, isCached } = operator;
  const [continues, isContinued] = [areFused(all[i - 1], operator), areFused(operator, all[i + 1])];
  const notes = [
    !continues && isContinued && "fused",
    name !== undefined && JSON.stringify(name),
    partitioner !== undefined && partitioner,
    isCached && "cached",
  ];
  const bracket = continues ? (isContinued ? "│" : "└") : isContinued ? "┌" : " ";
  return row(operator, notes.filter(Boolean).join(", "), bracket);
}

function rowsOf(stage: StageInfo): Row[] {
  const rows = stage.operators.map(operatorRow);
  const extra = rows.length - MOST_OPERATORS;
  if (extra > 1) rows.splice(MOST_OPERATORS / 2, extra, row({ operation: `(${extra} more)`, site: undefined }));
  return [...rows, row(stage, describeSink(stage))];
}

function renderHeading({ id, partitions, parents, isSkipped, operation }: StageInfo, paint: ChalkInstance): string {
  const after = parents.length > 0 ? `, after stage${parents.length > 1 ? "s" : ""} ${parents.join(", ")}` : "";
  const facts = isSkipped
    ? paint.dim(`skipped, as the shuffle of ${operation} is already written`)
    : plural(partitions, "partition") + after;
  return `  ${paint.bold(`Stage ${id}`)}: ${facts}`;
}

function renderPlan(job: Extract<RunEvent, { type: "jobStart" }>, paint: ChalkInstance, width: number): string {
  const stages = job.stages.map((stage) => ({ stage, rows: stage.isSkipped ? [] : rowsOf(stage) }));
  const all = stages.flatMap(({ rows }) => rows);
  const widest = (key: keyof Row): number => all.reduce((most, row) => Math.max(most, row[key].length), 0);
  const placeWidth = widest("place");
  const room = Math.max(width - MARGINS - placeWidth - widest("notes"), widest("operation"));
  const callWidth = Math.min(widest("call"), room);
  const renderRow = ({ bracket, operation, call, place, notes }: Row): string => {
    const shown = call.length > callWidth && callWidth < operation.length + 4 ? operation : shorten(call, callWidth);
    const where = paint.dim(notes ? place.padEnd(placeWidth) : place);
    return `  ${paint.cyan(bracket)} ${shown.padEnd(callWidth)}  ${where}  ${paint.cyan(notes)}`.trimEnd();
  };
  return `${[
    `${paint.bold.cyan(`Plan of job ${job.jobId}`)}: ${escapeControls(`${job.action} at ${formatSite(job.site)}`)}`,
    ...stages.flatMap(({ stage, rows }) => [renderHeading(stage, paint), ...rows.map(renderRow)]),
  ].join("\n")}\n`;
}

/** `--explain`: prints each job's stages before its first task, and what became of its callbacks after its last. */
export function showPlans(stream: NodeJS.WriteStream): Watcher {
  const callbacks = new CallbackLedger();
  return {
    listen(event) {
      if (event.type === "jobStart") printPainted(stream, (paint) => renderPlan(event, paint, widthOf(stream)));
      const stages = callbacks.hear(event);
      if (event.type === "jobEnd" && stages?.length)
        printPainted(stream, (paint) => renderCallbacks(event.jobId, stages, paint, widthOf(stream)));
    },
  };
}

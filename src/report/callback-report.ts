// What the compiler made of each callback, for `--explain`.
import type { ChalkInstance } from "chalk";
import { formatSite } from "../messages/errors.js";
import { escapeControls } from "../messages/printing.js";
import type { CallbackInfo, RunEvent } from "../scheduler/events.js";
import { callAt } from "./source-lines.js";
import { shorten } from "./terminal.js";

type StageCallbacks = [stageId: number, callbacks: CallbackInfo[]];

const MARGINS = 8;
const LONGEST_STATE = "as written".length;

/** A task that could not compile a callback outweighs one that could, and that one a task which never called it. */
const weightOf = ({ reason, isUnreached }: CallbackInfo): number => (isUnreached ? 0 : reason ? 2 : 1);

export class CallbackLedger {
  readonly #stagesOfJob = new Map<number, Set<number>>();
  readonly #callbacks = new Map<number, Map<number, CallbackInfo>>();

  /** At the end of a job, gives its stages that have callbacks. */
  hear(event: RunEvent): StageCallbacks[] | undefined {
    if (event.type === "stageStart")
      this.#stagesOfJob.set(event.jobId, (this.#stagesOfJob.get(event.jobId) ?? new Set<number>()).add(event.stage.id));
    if (event.type === "callbacks") {
      const known = this.#callbacks.get(event.stageId) ?? new Map<number, CallbackInfo>();
      this.#callbacks.set(event.stageId, known);
      for (const callback of event.callbacks) {
        const before = known.get(callback.f);
        if (!before || weightOf(callback) > weightOf(before)) known.set(callback.f, callback);
      }
    }
    if (event.type !== "jobEnd") return undefined;
    const ids = [...(this.#stagesOfJob.get(event.jobId) ?? [])].sort((a, b) => a - b);
    const stages = ids.map(
      (id): StageCallbacks => [id, [...(this.#callbacks.get(id)?.values() ?? [])].sort((a, b) => a.f - b.f)],
    );
    this.#stagesOfJob.delete(event.jobId);
    for (const id of ids) this.#callbacks.delete(id);
    return stages.filter(([, callbacks]) => callbacks.length > 0);
  }
}

export function renderCallbacks(
  jobId: number,
  stages: readonly StageCallbacks[],
  paint: ChalkInstance,
  width: number,
): string {
  const callOf = ({ label }: CallbackInfo): string => escapeControls(callAt(label.operation, label.site));
  const placeOf = ({ label }: CallbackInfo): string => escapeControls(label.site ? formatSite(label.site) : "");
  const all = stages.flatMap(([, callbacks]) => callbacks);
  const widest = (textOf: (callback: CallbackInfo) => string): number =>
    all.reduce((most, one) => Math.max(most, textOf(one).length), 0);
  const placeWidth = widest(placeOf);
  const callWidth = Math.min(
    widest(callOf),
    Math.max(width - MARGINS - placeWidth - LONGEST_STATE, widest(({ label }) => label.operation) + 4),
  );
  const lines = (callback: CallbackInfo): string[] => {
    const { reason, expression, site } = callback;
    const state = reason ? paint.yellow("as written") : paint.cyan("compiled");
    const head = `    ${shorten(callOf(callback), callWidth).padEnd(callWidth)}  ${paint.dim(placeOf(callback).padEnd(placeWidth))}  ${state}`;
    const where = site ? `  ${escapeControls(formatSite(site))}` : "";
    const stop =
      expression &&
      `      stopped at ${shorten(escapeControls(expression), Math.max(24, width - 17 - where.length))}${paint.dim(where)}`;
    return [head, ...(stop ? [stop] : []), ...(reason ? [`      because ${escapeControls(reason)}`] : [])];
  };
  const body = stages.flatMap(([id, callbacks]) => [`  ${paint.bold(`Stage ${id}`)}`, ...callbacks.flatMap(lines)]);
  return `${[paint.bold.cyan(`Callbacks of job ${jobId}`), ...body].join("\n")}\n`;
}

import { fstatSync } from "node:fs";
import type { ChalkInstance } from "chalk";
import { escapeControls, print } from "../messages/printing.js";
import { formatBytes, formatCount, formatDuration, plural } from "../messages/units.js";
import type { Progress } from "../plan/gauge.js";
import type { RunEvent } from "../scheduler/events.js";
import { Footer } from "./footer.js";
import { paintFor, shorten } from "./terminal.js";
import type { Watcher } from "./watcher.js";

const TICK_MS = 125;
/** Work that ends sooner shows no progress. */
const FIRST_BAR_MS = 400;
const FIRST_LINE_MS = 5000;
const BETWEEN_LINES_MS = 15_000;
const MOST_BARS = 6;

type TaskEvent = Extract<RunEvent, { type: "taskProgress" | "taskEnd" | "taskFail" }>;

/** How far a running stage has come. */
class StageProgress {
  readonly name: string;
  /** The bytes that each task reads, if all read a split. They tell the time left better than a count does. */
  readonly #bytes: Map<number, number> | undefined;
  readonly #tasks: number;
  readonly #work: number;
  readonly #done = { tasks: 0, work: 0, records: 0 };
  /** By partition. */
  readonly #running = new Map<number, Progress>();
  /** When it last got further. */
  #ms = 0;

  constructor(
    { stage, tasks }: Extract<RunEvent, { type: "stageStart" }>,
    readonly started: number,
  ) {
    this.name = `Stage ${stage.id} ${escapeControls(stage.operation)}`;
    this.#tasks = tasks.length;
    const readsSplits = tasks.every(({ split, splitCount }) => split?.length && !splitCount);
    this.#bytes = readsSplits ? new Map(tasks.map((task) => [task.partition, task.split?.length ?? 0])) : undefined;
    this.#work = this.#bytes ? [...this.#bytes.values()].reduce((a, b) => a + b, 0) : tasks.length;
  }

  /** What the tasks that have ended and those that run have done together. */
  get #soFar(): { work: number; records: number } {
    let { work, records } = this.#done;
    for (const [partition, progress] of this.#running) {
      work += progress.fraction * this.#workOf(partition);
      records += progress.records;
    }
    return { work, records };
  }

  get fraction(): number {
    return this.#soFar.work / (this.#work || 1);
  }

  #workOf(partition: number): number {
    return this.#bytes?.get(partition) ?? 1;
  }

  hear(event: TaskEvent, time: number): void {
    const { partition } = event;
    const before = this.#running.get(partition);
    this.#running.delete(partition);
    if (event.type === "taskProgress") {
      // A task that opens a further input learns that it has more to do.
      const fraction = Math.max(event.fraction, before?.fraction ?? 0);
      this.#running.set(partition, { records: event.records, fraction });
      if (event.records === before?.records && fraction === before.fraction) return;
    } else if (event.type === "taskEnd") {
      this.#done.tasks++;
      this.#done.work += this.#workOf(partition);
      this.#done.records += event.metrics.recordsIn;
    }
    this.#ms = Math.max(time - this.started, 1);
  }

  figures(now: number): string {
    const { work, records } = this.#soFar;
    const count = `${formatCount(this.#done.tasks)}/${formatCount(this.#tasks)} tasks`;
    const [ms, elapsed] = [this.#ms, now - this.started];
    const soFar = `${formatDuration(elapsed)} so far`;
    if (work === 0) return [count, records > 0 && plural(records, "record"), soFar].filter(Boolean).join(", ");
    const rate = this.#bytes ? `${formatBytes((1000 * work) / ms)}/s` : `${roughly((1000 * records) / ms)} records/s`;
    const left = ms / this.fraction - elapsed;
    // Once the estimate has run out, a slow task is left, and nothing tells how slow.
    const time = left > 0 ? `${formatDuration(Math.max(left, 1000))} left` : soFar;
    return `${Math.floor(100 * this.fraction)}%, ${count}, ${rate}, ${time}`;
  }
}

function roughly(count: number): string {
  if (count >= 1e6) return `${(count / 1e6).toFixed(1)}M`;
  return count >= 1e3 ? `${Math.round(count / 1e3)}k` : String(Number(count.toPrecision(2)));
}

function renderBar(stage: StageProgress, now: number, width: number, paint: ChalkInstance): string {
  const [name, figures] = [shorten(stage.name, 22), stage.figures(now)];
  // The bar's length does not follow the figures', or it would jitter.
  const length = Math.min(30, width - name.length - 53);
  if (length < 5 || name.length + length + figures.length + 2 >= width)
    return shorten(`${name} ${figures}`, Math.max(width - 1, 4));
  const filled = Math.floor(stage.fraction * length);
  return `${name} ${paint.cyan("█".repeat(filled))}${paint.dim("░".repeat(length - filled))} ${figures}`;
}

/** Shows the running stages, none included. `since` is when the present stretch of work began. */
type Display = (stages: StageProgress[], now: number, since: number) => void;

function bars(terminal: NodeJS.WriteStream, output: NodeJS.WriteStream & { fd: number }): Display {
  const footer = new Footer(terminal, output.isTTY || !fstatSync(output.fd).isFile() ? [output] : []);
  const paint = paintFor(terminal);
  return (stages, now, since) => {
    const shown = now - since < FIRST_BAR_MS ? [] : stages.slice(0, Math.min(MOST_BARS, (terminal.rows || 24) - 1));
    footer.show(shown.map((stage) => renderBar(stage, now, terminal.columns || 80, paint)));
  };
}

function lines(log: NodeJS.WriteStream): Display {
  let last = -Infinity;
  return (stages, now, since) => {
    if (stages.length === 0 || now - since < FIRST_LINE_MS || now - last < BETWEEN_LINES_MS) return;
    last = now;
    for (const stage of stages.slice(0, MOST_BARS)) print(log, `${stage.name}: ${stage.figures(now)}\n`);
  };
}

/** A bar for each running stage on a terminal, and an occasional line elsewhere. `output` is the job's own stream. */
export function showProgress(stream: NodeJS.WriteStream, output: NodeJS.WriteStream & { fd: number }): Watcher {
  const { CI, TERM } = process.env;
  const isLive = stream.isTTY && TERM !== "dumb" && (!CI || /^(0|false)$/.test(CI));
  const display = isLive ? bars(stream, output) : lines(stream);
  const running = new Map<number, StageProgress>();
  let timer: NodeJS.Timeout | undefined;
  let since = 0;
  const tick = (): void => {
    display([...running.values()], performance.now(), since);
    // Stages that follow one another closely count as one stretch.
    if (running.size > 0) return;
    clearInterval(timer);
    timer = undefined;
  };
  return {
    listen(event, time) {
      if (event.type === "taskProgress" || event.type === "taskEnd" || event.type === "taskFail")
        running.get(event.stageId)?.hear(event, time);
      else if (event.type === "stageStart") {
        running.set(event.stage.id, new StageProgress(event, time));
        if (!timer) [timer, since] = [setInterval(tick, TICK_MS).unref(), time];
      } else if (event.type === "stageEnd") {
        running.delete(event.stageId);
        if (running.size === 0) display([], time, since);
      }
    },
    end() {
      running.clear();
      tick();
    },
  };
}

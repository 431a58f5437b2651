import { fstatSync } from "node:fs";
import type { ChalkInstance } from "chalk";
import { escapeControls, print } from "../messages/printing.js";
import { formatBytes, formatCount, formatDuration } from "../messages/units.js";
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

/** How far a running stage has come. Its figures move when a task ends. */
class StageProgress {
  readonly name: string;
  /** The bytes that each task reads, if all read a split. They tell the time left better than a count does. */
  readonly #bytes: Map<number, number> | undefined;
  readonly #tasks: number;
  readonly #work: number;
  readonly #done = { tasks: 0, work: 0, records: 0, ms: 0 };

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

  get fraction(): number {
    return this.#done.work / (this.#work || 1);
  }

  count({ partition, metrics }: Extract<RunEvent, { type: "taskEnd" }>, time: number): void {
    this.#done.tasks++;
    this.#done.work += this.#bytes?.get(partition) ?? 1;
    this.#done.records += metrics.recordsIn;
    this.#done.ms = Math.max(time - this.started, 1);
  }

  figures(now: number): string {
    const { tasks, work, records, ms } = this.#done;
    const count = `${formatCount(tasks)}/${formatCount(this.#tasks)} tasks`;
    const elapsed = now - this.started;
    if (tasks === 0) return `${count}, ${formatDuration(elapsed)} so far`;
    const rate = this.#bytes ? `${formatBytes((1000 * work) / ms)}/s` : `${roughly((1000 * records) / ms)} records/s`;
    const left = ms / this.fraction - elapsed;
    // Once the estimate has run out, a slow task is left, and nothing tells how slow.
    return `${count}, ${rate}, ${left > 0 ? `${formatDuration(Math.max(left, 1000))} left` : `${formatDuration(elapsed)} so far`}`;
  }
}

function roughly(count: number): string {
  if (count >= 1e6) return `${(count / 1e6).toFixed(1)}M`;
  return count >= 1e3 ? `${Math.round(count / 1e3)}k` : String(Number(count.toPrecision(2)));
}

function renderBar(stage: StageProgress, now: number, width: number, paint: ChalkInstance): string {
  const [name, figures] = [shorten(stage.name, 22), stage.figures(now)];
  // The bar's length does not follow the figures', or it would jitter.
  const length = Math.min(30, width - name.length - 48);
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
      if (event.type === "taskEnd") running.get(event.stageId)?.count(event, time);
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

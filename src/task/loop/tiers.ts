// A loop starts on the plain path, and goes on compiled once its stage has proved large.

import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { type Chunk, decoded, type Encoded, LineBytes, Pairs } from "../../flow/chunks.js";
import { flatMapStream, type Stream } from "../../flow/streams.js";
import type { Shortcuts } from "../../io/formats/shortcuts.js";
import { Chore } from "../../plan/gauge.js";
import type { Verdict } from "../../plan/outcome.js";
import type { Work } from "../../plan/plan.js";
import { entryUrl } from "../../platform/dist.js";
import { setting } from "../../settings/settings.js";
import { Rows } from "../../values/encoding/rows.js";
import type { Task } from "../task.js";
import { type CompiledRun, type Demand, takesEncoded } from "./demand.js";
import { fuse, type LoopSpec } from "./fuse.js";
import { callbackOf, frontOf } from "./holder.js";
import type { StepStates } from "./loop-builder.js";

/** Loading the compiler and warming its code up takes as long as the plain path does for about this many bytes. */
const LARGE_STAGE = 2 << 20;
/** The same for writing one task's loop. */
const LARGE_TASK = 96 << 10;
/** What a record that is not bytes counts as. */
const RECORD_BYTES = 32;

function weightOf(chunk: Chunk): number {
  if (chunk instanceof LineBytes) return chunk.bytes.length;
  if (chunk instanceof Rows) return Math.max(chunk.length * RECORD_BYTES, chunk.memory.origin);
  return RECORD_BYTES * (Array.isArray(chunk) ? chunk.length : chunk instanceof Pairs ? chunk.keys.length : 0);
}

function compiler(task: Task): typeof import("../../compiler/index.js") {
  return task.doingNow(Chore.Compiling, () => createRequire(import.meta.url)(fileURLToPath(entryUrl("stages"))));
}

/** How many bytes a task takes on the plain path. */
function plainBytes(task: Task): number {
  const mode = setting(task.stage.settings, "rdd.optimize");
  if (mode === "false") return Infinity;
  return mode === "always" || task.stage.explains ? 0 : Math.max(LARGE_TASK, LARGE_STAGE / task.partitionCount);
}

/** Nothing for a split that is too small to gain by them. */
export function shortcutsFor(works: readonly Work[], task: Task, size: number): Shortcuts | undefined {
  return size >= plainBytes(task)
    ? task.doingNow(Chore.Compiling, () => compiler(task).openShortcuts(works, task))
    : undefined;
}

export class TieredLoop {
  readonly #spec: LoopSpec;
  readonly #task: Task;
  readonly #demand: Demand | undefined;
  readonly #states: StepStates = new Map();
  readonly #plain: (chunk: Chunk) => unknown;
  /** The weight that must still come. It depends on the data alone, since it moves the points at which tables spill. */
  #untilCompiled: number;
  #compiled: CompiledRun | undefined;

  constructor(spec: LoopSpec, task: Task, demand?: Demand) {
    this.#spec = spec;
    this.#task = task;
    this.#demand = demand;
    this.#plain = fuse(spec, task, { states: this.#states });
    const mode = setting(task.stage.settings, "rdd.optimize");
    const { steps, terminal, size = 0 } = spec;
    const hasWork = steps.length > 0 || terminal || takesEncoded(demand);
    const isBegun = frontOf(terminal?.holder);
    const large = plainBytes(task);
    if (mode === "false" || !hasWork) this.#untilCompiled = Infinity;
    else this.#untilCompiled = isBegun || size >= large ? 0 : large;
    this.#judgeAll(
      mode === "false" ? { reason: "rdd.optimize is false" } : { reason: "no record reached it", isUnreached: true },
    );
  }

  /** Says that about this many bytes are still to come. */
  expect(bytes: number): void {
    if (bytes >= this.#untilCompiled) this.#untilCompiled = 0;
  }

  pushThrough(chunk: Chunk): void {
    this.#task.doingNow(this.#spec.activity ?? Chore.Shuffling, () => {
      const compiled = this.#compiledFor(chunk);
      if (compiled) for (const _ of compiled.run(chunk));
      else for (const part of decoded(chunk)) this.#plain(part);
    });
  }

  pullFrom(chunks: Stream<Chunk>): Stream<Chunk | Encoded> {
    const { steps, countsInput } = this.#spec;
    const isIdle = steps.length === 0 && !countsInput;
    const push = (chunk: Chunk): Iterable<Chunk | Encoded> =>
      this.#compiledFor(chunk)?.run(chunk) ?? (isIdle ? [chunk] : this.#plainChunks(chunk));
    return flatMapStream(chunks, push, () => this.end());
  }

  /** Gives the records that it has held back. */
  end(): Iterable<Chunk | Encoded> {
    return this.#compiled?.end() ?? [];
  }

  *#plainChunks(chunk: Chunk): Iterable<Chunk> {
    for (const part of decoded(chunk)) yield this.#plain(part) as Chunk;
  }

  #compiledFor(chunk: Chunk): CompiledRun | undefined {
    this.#task.checkCancelled();
    if (this.#compiled || this.#untilCompiled === Infinity) return this.#compiled;
    this.#untilCompiled -= weightOf(chunk);
    if (this.#untilCompiled > 0) return undefined;
    this.#untilCompiled = Infinity;
    this.#compiled = compiler(this.#task).openRun({
      spec: this.#spec,
      states: this.#states,
      demand: this.#demand,
      task: this.#task,
      plain: this.#plain,
    });
    if (!this.#compiled) this.#judgeAll({ reason: "there is no room for the compiler's memory" });
    return this.#compiled;
  }

  #judgeAll(verdict: Pick<Verdict, "reason" | "isUnreached">): void {
    const { steps, terminal } = this.#spec;
    for (const step of steps) if ("f" in step) this.#task.judge(step.f, step.label, verdict);
    this.#task.judge(callbackOf(terminal?.holder), terminal?.label, verdict);
  }
}

import { type Chunk, Lines, Pairs } from "../../flow/chunks.js";
import { type Activity, Chore, Dial } from "../../plan/gauge.js";
import type { Label, PartitionWork, RecordStep } from "../../plan/plan.js";
import type { GivenOrder } from "../../summaries/given-order.js";
import type { Smallest } from "../../summaries/smallest.js";
import { Rows } from "../../values/encoding/rows.js";
import type { Task } from "../task.js";
import type { Holder } from "./holder.js";
import { type Current, LOOP_HELPERS, LoopBuilder, type StepStates } from "./loop-builder.js";
import { emitStep } from "./record-steps.js";

/** What the loop does with each record that comes through. */
export interface Terminal {
  /** Without one, its errors are those of whatever runs the loop. */
  readonly label?: Label;
  /** What it fills, if a compiled stage can fill that with bytes instead. */
  readonly holder?: Holder;
  /** Whether no record outlives its turn, or reaches the user's code. */
  readonly keepsNothing?: boolean;
  readonly ignoresOrder?: boolean;
  /** Set if a pair does nothing but count as `seen` while that is below `total`. */
  readonly skips?: { seen: number; total: unknown };
  readonly contest?: Contest;
  /** What it does, if that may leave some fields of a record unread. */
  readonly work?: PartitionWork;
  emit(loop: LoopBuilder, current: Current): void;
}

/** Says that a record does nothing but count as `seen`, if it comes after the bar of `smallest`. */
export interface Contest {
  readonly smallest: Smallest<unknown>;
  readonly order: GivenOrder | undefined;
  readonly isReversed: boolean;
  readonly state: { seen: number };
}

export interface LoopSpec {
  readonly steps: readonly RecordStep[];
  /** Without one, the loop is a generator of its records. */
  readonly terminal?: Terminal;
  /** Whether that generator gives a `Failure` for a record whose callback throws, and goes on with the next. */
  readonly resumes?: boolean;
  /** Whether its input counts as the task's `recordsIn`. */
  readonly countsInput: boolean;
  /** Whether every chunk is `Pairs`, or `Rows` of pairs. */
  readonly isPairs: boolean;
  /** About how many bytes will come. It is known only of records at rest: in a file, a shuffle, a table or the cache. */
  readonly size?: number;
  /** What a profile counts the walk over a chunk as. */
  readonly activity?: Activity;
}

/** What a profile counts a terminal's own work as. */
export const choreOf = ({ work }: Terminal): Chore => (work?.kind === "fold" ? Chore.Other : Chore.Shuffling);

const noting = (activity: Activity | undefined, loop: LoopBuilder, { profiler }: Task): string =>
  profiler && activity !== undefined ? `gauge[${Dial.Activity}] = ${loop.bind(activity)};` : "";

/** For a loop that takes over some records of a compiled one. */
export interface Takeover {
  readonly states: StepStates;
  /** Sees a record on its way to a step, or past the last. */
  readonly watch?: (step: number, record: unknown) => void;
  /** The record that the compiled loop had read. */
  readonly original?: () => unknown;
}

type ChunkKind = "lines" | "pairs" | "rows" | "array" | "iterable";
type Loop = (chunk: Chunk) => unknown;
type Factory = (bound: unknown[], labels: unknown[], task: Task, helpers: typeof LOOP_HELPERS) => Loop;

/** How each kind of chunk is walked. Each leaves its record in `input`, or in `input` and `second`. */
const READERS: Record<ChunkKind, { before: string; header: string; first: string }> = {
  lines: {
    before: "const text = chunk.text;",
    header: "for (let start = 0; start < text.length; )",
    first: `const end = text.indexOf("\\n", start);
      input = text.slice(start, end > start && text.charCodeAt(end - 1) === 13 ? end - 1 : end);
      start = end + 1;`,
  },
  pairs: {
    before: "const { keys, values } = chunk;",
    header: "for (let i = 0; i < keys.length; i++)",
    first: "input = keys[i]; second = values[i];",
  },
  rows: { before: "let row = 0;", header: "for (; row < chunk.length; row++)", first: "input = chunk.at(row);" },
  array: { before: "", header: "for (let i = 0; i < chunk.length; i++)", first: "input = chunk[i];" },
  iterable: {
    before: "const source = chunk[Symbol.iterator]();",
    header: "for (;;)",
    first: "at = -1; const next = source.next(); if (next.done) break; input = next.value;",
  },
};

const MOST_KEPT = 2000;
const factories = new Map<string, Factory>();

/** The steps as one loop over a chunk, generated for this stage, so that V8 can inline the callbacks into it. */
export function fuse(spec: LoopSpec, task: Task, takeover: Takeover = { states: new Map() }): Loop {
  const body = emitBody(spec, task, takeover);
  const original = takeover.original && `${body.bind(takeover.original)}()`;
  const loops: Partial<Record<ChunkKind, Loop>> = {};
  return (chunk) => {
    const kind = kindOf(chunk);
    loops[kind] ??= compile(body, kind, spec, task, original);
    return loops[kind](chunk);
  };
}

function kindOf(chunk: Chunk): ChunkKind {
  if (Array.isArray(chunk)) return "array";
  return chunk instanceof Lines
    ? "lines"
    : chunk instanceof Pairs
      ? "pairs"
      : chunk instanceof Rows
        ? "rows"
        : "iterable";
}

function emitBody(
  { steps, terminal, resumes, isPairs }: LoopSpec,
  task: Task,
  { states, watch }: Takeover,
): LoopBuilder {
  const loop = new LoopBuilder(states, resumes);
  let current: Current = isPairs ? { key: "input", value: "second" } : { record: "input" };
  for (let i = 0; i <= steps.length; i++) {
    if (watch) loop.line(`${loop.bind(watch)}(${i}, ${loop.record(current)});`);
    if (i < steps.length) current = emitStep(steps[i], loop, current, task);
  }
  if (terminal) {
    loop.enter(terminal.label);
    loop.line(noting(choreOf(terminal), loop, task));
    terminal.emit(loop, current);
  } else loop.line(`yield ${loop.record(current)};`);
  return loop;
}

function compile(loop: LoopBuilder, given: ChunkKind, spec: LoopSpec, task: Task, original?: string): Loop {
  const kind = given === "pairs" && !spec.isPairs ? "iterable" : given;
  const reader = READERS[kind];
  const first = reader.first + (kind === "rows" && spec.isPairs ? " second = input[1]; input = input[0];" : "");
  const count = spec.countsInput
    ? `gauge[${Dial.Records}]++; ${spec.terminal ? "read++;" : "task.metrics.recordsIn++;"}`
    : "";
  const note = noting(spec.activity, loop, task);
  // The sites keep stages of one shape apart, so that each has its own type feedback.
  const sites = JSON.stringify(loop.labels.map((label) => label?.site));
  const shown = spec.isPairs ? "[input, second]" : kind === "rows" ? "chunk.shown(row)" : "input";
  const blamed = `task.blame(error, labels[at], [${original ?? shown}])`;
  // Each block catches for itself, so that the other items of a flatMap outlive one that fails.
  const hasEnded = kind === "iterable" ? "at < 0 && endsOnError(source)" : "false";
  const close = spec.resumes
    ? `} catch (error) { if (${hasEnded}) throw error; yield new Failure(${blamed}); } }`
    : "}";
  const source = `"use strict"; ${JSON.stringify(sites)};
    const { ${Object.keys(LOOP_HELPERS)} } = helpers, { gauge } = task;
    ${loop.bound.map((_, i) => `const b${i} = bound[${i}];`).join(" ")}
    return function${spec.terminal ? "" : "*"} fused(chunk) {
      let at = -1, read = 0, input, second;
      ${reader.before} ${loop.before.join(" ")}
      try {
        ${reader.header} { ${spec.resumes ? "try {" : ""}
          ${note} ${kind === "iterable" ? first + count : count + first}
          ${loop.body.join("\n")}
        ${close.repeat(loop.depth + 1)}
      } catch (error) {
        throw ${blamed};
      }
      ${loop.after.join(" ")}
      task.metrics.recordsIn += read;
    };
//# sourceURL=rdd-loop`;
  let factory = factories.get(source);
  if (!factory) {
    if (factories.size >= MOST_KEPT) factories.clear();
    factory = new Function("bound", "labels", "task", "helpers", source) as Factory;
    factories.set(source, factory);
  }
  return factory(loop.bound, loop.labels, task, LOOP_HELPERS);
}

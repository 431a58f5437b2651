// Writes the loop of one stage, for one kind of input.

import { Chore } from "../../plan/gauge.js";
import type { Label } from "../../plan/plan.js";
import { takesEncoded } from "../../task/loop/demand.js";
import { choreOf } from "../../task/loop/fuse.js";
import { emitStep } from "../../task/loop/record-steps.js";
import { signatureOf } from "../../values/encoding/layout.js";
import { BUILTINS } from "../builtins/builtins.js";
import { not } from "../emit/code.js";
import { print } from "../emit/print.js";
import { preamble } from "../holders/functions.js";
import { noteActivity } from "../infer/activity.js";
import type { Context, Effects, Lookups, Parsers } from "../infer/context.js";
import { handOver } from "../infer/hand-over.js";
import { AGAIN, Hints } from "../infer/hints.js";
import { holdsShared } from "../infer/identity.js";
import { materialise } from "../infer/materialise.js";
import { truthOf } from "../infer/operators.js";
import { settle } from "../infer/pass.js";
import type { Type } from "../infer/types.js";
import { sourceOf } from "../infer/user-code.js";
import { constant, type Value, VOID } from "../infer/values.js";
import type { Workbench } from "../kernels/workbench.js";
import { Refusal, refuse, unlessRefused } from "../refusal.js";
import type { Input } from "./inputs.js";
import { type Assignment, type Outlet, SHARED } from "./outlet.js";
import { writePlain } from "./plain-code.js";
import { type Outflow, writerOf } from "./steps.js";

/** V8 does not optimise a function of much more than this. */
const MOST_STATEMENTS = 3000;
const PRIMING_CALLS = 12;

export interface LoopPlan extends Assignment {
  readonly bench: Workbench;
  readonly input: Input;
  readonly lookups: Lookups;
  readonly parsers: Parsers;
  readonly outlet: Outlet;
  /** The type of the records on their way to each step, and past the last. */
  readonly seen: readonly Type[];
  /** The steps that run as the plain path has them, and why. The outlet counts as one more. */
  readonly refused: Map<number, Refusal>;
  /** Gives a record to the plain path, on its way to a step. `index` is that of the record which the loop had read. */
  resume(step: number, record: unknown, index: number): void;
  blame(error: unknown, label: Label | undefined, index: number): unknown;
}

export interface Loop {
  /** Gives the index at which it stopped. It is a generator if the stage has no terminal. */
  run(source: unknown, from: number, to: number, isAscii: boolean): number | Iterator<unknown, number>;
  readonly readsObjects: boolean;
  /** Whether any of its steps runs as the plain path has it, and may then throw or call the user's code. */
  readonly hasPlainSteps: boolean;
  readonly takesBytes: boolean;
  /** How many steps a record can get to without failing a guard. */
  readonly reach: number;
  isValid(): boolean;
}

function choreAtEnd({ spec, demand }: LoopPlan): Chore {
  if (spec.terminal) return choreOf(spec.terminal);
  return demand === "rows" ? Chore.Caching : takesEncoded(demand) ? Chore.Writing : Chore.Other;
}

class LoopWriter {
  readonly labels: (Label | undefined)[] = [];
  hasPlainSteps = false;
  reach = 0;
  /** The statement that hands on the records which wait. */
  readonly drain: string;

  constructor(
    readonly c: Context,
    readonly plan: LoopPlan,
  ) {
    this.drain = plan.outlet.begin(c, plan.seen[plan.spec.steps.length]) ?? "";
  }

  write(): void {
    const { c, plan } = this;
    c.hoisted = c.hints.has("runs beside plain code") ? undefined : new Map();
    c.lookups = c.hints.has("needs the tables themselves") ? undefined : plan.lookups;
    c.parsers = plan.parsers;
    c.flow.loop("for (; index < to; index++)", () => {
      if (c.hints.has("hoists")) c.code.do("if (hasResumed) break;");
      noteActivity(c, plan.task, plan.spec.activity);
      this.#rewind("scratch");
      c.code.set("isAscii", "isInputAscii === true");
      this.#from(0, plan.input.read(c, plan.seen[0]));
    });
  }

  /** What waits in a batch may lie in the scratch area. */
  #rewind(mark: string): void {
    this.c.code.set("top", this.drain ? `waiting === 0 ? ${mark} : top` : mark);
  }

  /** Past a filter that drops what a parser has rejected, the records are known to be there. */
  #lessAbsent(i: number, record: Value): Value {
    if (record.kind !== "optional" || !this.#drops(i, constant(record.absent))) return record;
    this.c.flow.branch(not(record.isPresent), () => this.c.flow.leave("continue;"));
    return record.item;
  }

  #from(i: number, given: Value): void {
    const { c, plan } = this;
    const record = this.#lessAbsent(i, given);
    const step = plan.spec.steps[i];
    const writer = step && !plan.refused.has(i) ? writerOf(step) : undefined;
    c.site = `step ${i}`;
    this.reach = i;
    noteActivity(c, plan.task, step ? ("f" in step ? step.f : undefined) : choreAtEnd(plan));
    try {
      if (writer) this.#compiled(i, record)((next) => this.#from(i + 1, next));
      else if (step) this.#plain(i, record);
      else
        this.#attempt(i, record, () =>
          plan.outlet.write(c, record, { seen: plan.seen[i], labels: this.labels, isPlain: plan.refused.has(i) }),
        );
    } catch (thrown) {
      if (thrown !== SHARED) throw thrown;
      // The step that shared it must then make it real, once.
      this.#refuse(
        i - 1,
        new Refusal("it hands one array or object to several records, and what follows is not compiled"),
      );
    }
  }

  #refuse(i: number, refusal: Refusal): never {
    const { hints } = this.c;
    if (hints.has("reads copied objects")) hints.learn("needs the tables themselves");
    if (hints.isStale) throw AGAIN;
    if (i < 0 || this.plan.refused.has(i)) throw refusal;
    this.plan.refused.set(i, refusal);
    throw AGAIN;
  }

  #attempt(i: number, record: Value, write: () => void): void {
    const { c, plan } = this;
    c.flow.attempt(write, () => {
      c.site = `step ${i} plain`;
      const resume = `${c.links.bind(plan.resume, "resume")}(${i}, ${materialise(c, record)}, index);`;
      if (this.drain) c.code.do(this.drain);
      c.code.do(`at = -1; ${resume}${plan.demand ? " yield;" : ""}`);
      // The plain path may have changed what was read before the loop.
      if (c.hints.has("hoists")) c.code.do("hasResumed = true; isFresh = false;");
      c.flow.leave("continue;");
    });
  }

  #compiled(i: number, record: Value): Outflow {
    const { c, plan } = this;
    const step = plan.spec.steps[i];
    const call = (value: Value): Value => c.call(constant("f" in step && plan.task.functionOf(step.f)), VOID, [value]);
    const repeat = (count: string, body: (index: string) => void): void => {
      const mark = c.code.define("top", "mark");
      c.flow.repeat(count, (index) => {
        this.#rewind(mark);
        body(index);
      });
    };
    let outflow: Outflow | undefined;
    c.code.comment(step.label.operation);
    const effects: Effects = { born: c.flow.now, before: [], after: [] };
    c.code.add({ kind: "nest", head: "", body: effects.before });
    c.effects = effects;
    const { catches } = c;
    try {
      this.#attempt(i, record, () => {
        const own = handOver(c, record, `step ${i} input`, { seen: plan.seen[i] });
        c.site = `step ${i}`;
        outflow = writerOf(step)?.({ c, call, repeat, isDroppedNext: (next) => this.#drops(i + 1, next) }, own, step);
      });
      if (c.catches > catches && holdsShared(c, record))
        refuse("it has a catch block, which could change an object that records share");
      if (c.code.size > MOST_STATEMENTS) refuse("the stage's loop would be too long");
    } catch (thrown) {
      throw thrown instanceof Refusal ? this.#refuse(i, thrown) : thrown;
    }
    c.effects = undefined;
    for (const effect of effects.after) c.code.do(effect);
    return outflow as Outflow;
  }

  /** Whether a step is a filter that comes to nothing but false for a constant. */
  #drops(i: number, record: Value): boolean {
    const { c, plan } = this;
    const step = plan.spec.steps[i];
    if (step?.kind !== "filter" || plan.refused.has(i)) return false;
    const { site, effects } = c;
    c.effects = undefined;
    let [truth, hasGuards] = ["", true];
    const write = (): void => {
      c.site = `step ${i} trial`;
      truth = truthOf(c.call(constant(plan.task.functionOf(step.f)), VOID, [record]));
    };
    const attempt = (): void => {
      hasGuards = c.flow.attempt(write, () => {});
    };
    unlessRefused(() => c.code.into([], () => c.flow.survives(attempt)));
    Object.assign(c, { site, effects });
    return truth === "false" && !hasGuards;
  }

  #plain(i: number, record: Value): void {
    const { c, plan, labels } = this;
    const step = plan.spec.steps[i];
    if (holdsShared(c, record)) throw SHARED;
    c.code.comment(`${step.label.operation}, as it was written`);
    this.hasPlainSteps ||= step.kind !== "number" && (step.kind !== "sample" || step.sampler.kind === "byKey");
    if ("f" in step) c.hints.learn("runs beside plain code");
    const mark = c.code.define("top", "mark");
    writePlain(c, record, {
      states: plan.states,
      labels,
      write: (loop, current) => emitStep(step, loop, current, plan.task),
      seen: plan.seen[i + 1],
      next: (next) => {
        this.#rewind(mark);
        this.#from(i + 1, next);
      },
    });
  }
}

const MOST_KEPT = 200;
const learnt = new Map<string, Hints>();

/** A loop of the same code on the same types starts from what the last one learnt, and so needs one pass. */
function hintsFor({ spec, task, input, seen, refused, demand }: LoopPlan): Hints {
  const steps = spec.steps.map((step) => [
    step.kind,
    step.label.site,
    "f" in step && sourceOf(task.functionOf(step.f)),
  ]);
  const key = JSON.stringify([
    steps,
    spec.terminal?.label,
    demand,
    input.signature,
    seen.map(signatureOf),
    [...refused.keys()],
  ]);
  if (learnt.size >= MOST_KEPT) learnt.clear();
  if (!learnt.has(key)) learnt.set(key, new Hints());
  return learnt.get(key) as Hints;
}

/**
 * V8 starts to take notes on a function after some calls. What only the first records do, such as to open a page, would
 * be news to the optimised code, which would then be thrown away.
 */
function prime(run: Loop["run"], { source }: Input): void {
  for (let calls = 0; calls < PRIMING_CALLS; calls++) {
    const progress = run(source, 0, 0, false);
    if (typeof progress !== "number") progress.next();
  }
}

export function compileLoop(plan: LoopPlan): Loop {
  const writer = settle(
    plan.bench,
    BUILTINS,
    (pass) => {
      const loop = new LoopWriter(pass, plan);
      loop.write();
      return loop;
    },
    hintsFor(plan),
  );
  const { c, labels, drain, hasPlainSteps, reach } = writer;
  const blame = (error: unknown, at: number, index: number): unknown => plan.blame(error, labels[at], index);
  const body = `${preamble(c)}
  var at = -1, waiting = 0, isFresh = true, hasResumed = false;${plan.input.isBytes ? " source |= 0; index |= 0; to |= 0;" : ""}
${Array.from(c.hoisted?.values() ?? [], ({ code }) => `  ${code}\n`).join("")}  try {
${print(c.code, "    ")}${drain && `\n    ${drain}`}
  } catch (error) {
    throw ${c.links.bind(blame, "blame")}(error, at, index);
  }
  return index;`;
  const run = c.links.link<Loop["run"]>(
    `function${plan.demand ? "*" : ""} compiled(source, index, to, isInputAscii)`,
    body,
  );
  const { readsObjects, links } = c;
  if (links.isNew) prime(run, plan.input);
  return {
    run,
    readsObjects,
    hasPlainSteps,
    reach,
    takesBytes: plan.outlet.takesBytes,
    isValid: () => links.areAssumptionsTrue,
  };
}

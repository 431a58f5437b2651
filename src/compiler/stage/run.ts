import { type Chunk, decoded, type Encoded } from "../../flow/chunks.js";
import { Chore, Dial } from "../../plan/gauge.js";
import type { CompiledRun } from "../../task/loop/demand.js";
import { areBuiltinsIntact } from "../builtins/builtins.js";
import type { Workshop } from "../holders/intake.js";
import { Mirrors } from "../holders/mirrors.js";
import { observe } from "../infer/observe.js";
import { isSameType, join, NOTHING, type Type } from "../infer/types.js";
import type { Workbench } from "../kernels/workbench.js";
import { ParseSites } from "../readers/parse-sites.js";
import { Refusal } from "../refusal.js";
import { usageOf } from "../usage/usage.js";
import { type Input, Inputs, signatureOfChunk } from "./inputs.js";
import { compileLoop, type Loop } from "./loop.js";
import type { Assignment, Outlet } from "./outlet.js";

/** How many records take the plain path first, to show their types. As many more are watched in each slice. */
const TRIAL_RECORDS = 48;
const MOST_COMPILES = 24;
/** A loop is written again for what it has learnt, if it gives up more than this share of its records. */
const COSTLY_SHARE = 0.01;
/** A step runs as it was written, if it gives up more than this share of at least that many. */
const HOPELESS_SHARE = 0.3;
const FAIR_TRIAL = 2000;
/** Slices start short, since V8 optimises a loop twice if it turns hot in the middle of a long call. */
const FIRST_SLICE = 256;
const SLICE_GROWTH = 1 + 1 / 32;
const LARGEST_SLICE = 1 << 16;

/** A loop, with how it has done. Without one, its kind of input is no faster compiled. */
interface Version {
  readonly loop: Loop | undefined;
  readonly outletVersion: string;
  readonly lessons: number;
  readonly tally: Tally;
}

interface Tally {
  records: number;
  /** By step. */
  readonly failures: number[];
}

/**
 * Runs the chunks of one loop. It watches some records on the plain path, compiles for their types, and compiles again
 * when too many others fail its guards.
 */
export class Run implements CompiledRun {
  readonly #assignment: Assignment;
  readonly #bench: Workbench;
  readonly #outlet: Outlet;
  readonly #inputs: Inputs;
  readonly #mirrors: Mirrors;
  readonly #parsers: ParseSites;
  readonly #isForced: boolean;
  readonly #seen: Type[];
  readonly #refused = new Map<number, Refusal>();
  /** By the signature of their input. */
  readonly #loops = new Map<string, Version>();
  /** By step. */
  readonly #plain: ((record: unknown) => void)[] = [];
  /** How often `#seen` has widened. */
  #lessons = 0;
  #watchesLeft = 0;
  #compiles = 0;
  #untilCompiled: number;
  #slice: number;
  #input: Input | undefined;
  #index = 0;
  #tally: Tally = { records: 0, failures: [] };

  constructor(assignment: Assignment, shop: Workshop, outlet: Outlet) {
    const { bench, isForced } = shop;
    this.#mirrors = new Mirrors(shop, assignment.spec.size);
    this.#assignment = assignment;
    this.#bench = bench;
    this.#outlet = outlet;
    this.#inputs = new Inputs(bench);
    const { steps, terminal } = assignment.spec;
    const works = terminal?.work ? [...steps, terminal.work] : steps;
    this.#parsers = new ParseSites(bench, () => usageOf(works, assignment.task).parsed);
    this.#isForced = isForced;
    this.#seen = new Array(assignment.spec.steps.length + 1).fill(NOTHING);
    this.#untilCompiled = outlet.isBegun ? 0 : isForced ? 1 : TRIAL_RECORDS;
    this.#slice = isForced ? 2 : FIRST_SLICE;
  }

  *run(chunk: Chunk): Iterable<Chunk | Encoded> {
    const { spec, task, demand } = this.#assignment;
    const outlet = this.#outlet;
    const known = this.#loops.get(signatureOfChunk(chunk));
    const isLeftPlain = known && !known.loop && !this.#isOutdated(known);
    const input = isLeftPlain ? undefined : this.#inputs.open(chunk, demand !== "lazy");
    // Only a source whose size is known runs none of the user's code between chunks.
    if (!input || spec.size === undefined) this.#mirrors.expire();
    // A record that comes alone among rows, as one does that spans two pages, is not worth a loop of its own.
    const isStray = !known && this.#loops.size > 0 && input?.length === 1 && !input.isBytes;
    if (input) this.#input = input;
    else
      for (const part of decoded(chunk)) {
        outlet.runPlain(part);
        if (demand) yield* outlet.take();
      }
    for (let index = 0; input && index < input.length; ) {
      this.#watchesLeft = TRIAL_RECORDS * this.#seen.length;
      this.#parsers.credit = TRIAL_RECORDS;
      const version = this.#untilCompiled > 0 || isStray ? undefined : this.#versionFor(input);
      const from = index;
      if (version?.loop) {
        const to = Math.min(input.length, index + this.#slice);
        this.#slice = Math.min(Math.ceil(SLICE_GROWTH * this.#slice), LARGEST_SLICE);
        if (this.#tally !== version.tally) outlet.switchLoops?.();
        this.#tally = version.tally;
        let progress = version.loop.run(input.source, from, to, input.isAscii === true);
        if (typeof progress !== "number") {
          let next = progress.next();
          for (; !next.done; next = progress.next()) yield* outlet.take();
          progress = next.value;
        }
        index = progress;
        version.tally.records += index - from;
        this.#mirrors.earn(index - from);
        if (version.loop.hasPlainSteps) this.#mirrors.expire();
      } else if (version) {
        this.#mirrors.expire();
        outlet.runPlain(input.from(index));
        break;
      } else if (input.pull?.() !== false) {
        this.#untilCompiled--;
        this.#resume(0, input.at(index), index++);
      }
      if (spec.countsInput) {
        task.metrics.recordsIn += index - from;
        task.gauge[Dial.Records] += index - from;
      }
      if (demand) yield* outlet.take();
    }
    if (demand) yield* outlet.take();
    // A chunk that outlived its turn would be copied by the garbage collector.
    if (!task.stage.explains) this.#input = undefined;
  }

  end(): Iterable<Chunk | Encoded> {
    if (this.#assignment.task.stage.explains && this.#input) this.#versionFor(this.#input);
    this.#outlet.end();
    this.#inputs.close();
    this.#mirrors.close();
    this.#bench.close();
    return this.#outlet.take();
  }

  #resume = (step: number, record: unknown, index: number): void => {
    this.#index = index;
    this.#mirrors.expire();
    this.#tally.failures[step] = (this.#tally.failures[step] ?? 0) + 1;
    this.#plain[step] ??= this.#outlet.plainFrom(step, {
      states: this.#assignment.states,
      watch: (i, passing) => this.#watch(step + i, passing),
      original: () => this.#shown(this.#index),
    });
    this.#plain[step](record);
  };

  #shown(index: number): unknown {
    return this.#input?.shown ? this.#input.shown(index) : this.#input?.at(index);
  }

  #watch(step: number, record: unknown): void {
    if (this.#watchesLeft <= 0) return;
    this.#watchesLeft--;
    this.#parsers.watch(record);
    const type = join(this.#seen[step], observe(record));
    if (!isSameType(type, this.#seen[step])) this.#lessons++;
    this.#seen[step] = type;
  }

  #versionFor(input: Input): Version {
    const known = this.#loops.get(input.signature);
    if (known && !this.#isOutdated(known)) return known;
    const loop =
      ++this.#compiles > MOST_COMPILES
        ? undefined
        : this.#assignment.task.doingNow(Chore.Compiling, () => this.#compile(input));
    const version = {
      loop,
      outletVersion: this.#outlet.version,
      lessons: this.#lessons + this.#parsers.lessons,
      tally: { records: 0, failures: [] },
    };
    this.#loops.set(input.signature, version);
    return version;
  }

  #isOutdated({ loop, outletVersion, lessons, tally: { records, failures } }: Version): boolean {
    if (this.#compiles > MOST_COMPILES && !loop) return false;
    if (outletVersion !== this.#outlet.version || loop?.isValid() === false) return true;
    const most = failures.reduce((largest, count) => Math.max(largest, count), 0);
    if (most <= (this.#isForced ? 0 : COSTLY_SHARE * records)) return false;
    if (lessons !== this.#lessons + this.#parsers.lessons) return true;
    if (records < FAIR_TRIAL || most < HOPELESS_SHARE * records) return false;
    this.#refused.set(
      failures.indexOf(most),
      new Refusal("too many of its records failed the checks of the compiled code"),
    );
    return true;
  }

  #compile(input: Input): Loop | undefined {
    const { spec, task, demand } = this.#assignment;
    let loop: Loop | undefined;
    let overall: Refusal | undefined;
    try {
      if (!areBuiltinsIntact()) throw new Refusal("the job has replaced a built-in that the language itself calls");
      loop = compileLoop({
        ...this.#assignment,
        bench: this.#bench,
        input,
        lookups: this.#mirrors,
        parsers: this.#parsers,
        outlet: this.#outlet,
        seen: this.#seen,
        refused: this.#refused,
        resume: this.#resume,
        blame: (error, label, index) => task.blame(error, label, [this.#shown(index)]),
      });
      if (demand === "lazy" && (loop.hasPlainSteps || loop.readsObjects))
        throw new Refusal("its records are pulled one by one by code that may change what the stage reads");
    } catch (thrown) {
      if (!(thrown instanceof Refusal)) throw thrown;
      [loop, overall] = [undefined, thrown];
    }
    const callbacks = spec.steps.flatMap((step, i) =>
      "f" in step ? { ...step, i, refusal: this.#refused.get(i) ?? overall } : [],
    );
    for (const { f, label, refusal, i } of callbacks) {
      if (refusal || i < (loop?.reach ?? 0)) task.judge(f, label, refusal);
      else if (i === loop?.reach && this.#seen[i].kind !== "nothing")
        task.judge(f, label, { reason: "its compiled code would give up on every record" });
    }
    const isFaster =
      loop?.takesBytes || callbacks.some(({ refusal }) => !refusal) || (input.isBytes && !this.#refused.has(0));
    return isFaster ? loop : undefined;
  }
}

import type { Chunk } from "../../flow/chunks.js";
import { PartialCombiner } from "../../shuffle/combiner.js";
import { fuse, type Takeover, type Terminal } from "../../task/loop/fuse.js";
import { callbackOf, frontOf, type Holder } from "../../task/loop/holder.js";
import { signatureOf } from "../../values/encoding/layout.js";
import { compileFunction } from "../holders/functions.js";
import { type Batch, drainCode, type Intake, type Workshop } from "../holders/intake.js";
import { openIntake } from "../holders/open-intake.js";
import { TableFront } from "../holders/table-front.js";
import type { Context } from "../infer/context.js";
import { flatten } from "../infer/flatten.js";
import { handOver } from "../infer/hand-over.js";
import { AGAIN } from "../infer/hints.js";
import { hasRepeats, holdsRealObject, holdsShared } from "../infer/identity.js";
import { typeOf } from "../infer/narrow.js";
import { observe } from "../infer/observe.js";
import { assemble } from "../infer/parts.js";
import { isSameType, join, layoutOf, NOTHING, type Type } from "../infer/types.js";
import type { Value } from "../infer/values.js";
import { Refusal, refuse, unlessRefused } from "../refusal.js";
import { dropLosers } from "./contest.js";
import { type Assignment, type Ending, fuseRest, type Outlet, SHARED } from "./outlet.js";
import { type PlainCode, writePlain } from "./plain-code.js";

/** Each record that does not fit closes the intake, and the next may have a layout that holds it. */
const MOST_OPENINGS = 4;

/** Gives records to a terminal: to the bytes that stand in for its holder, or else to its own code. */
export class HolderOutlet implements Outlet {
  takesBytes = false;
  readonly #assignment: Assignment;
  readonly #terminal: Terminal;
  readonly #shop: Workshop;
  #intake: Intake | undefined;
  #openings = 0;
  #changes = 0;
  /** The records that did not fit an earlier intake. */
  #misfits = NOTHING;
  /** By the type of their records. */
  readonly #batches = new Map<string, Batch | undefined>();
  /** That of the pass which is being written. */
  #batch: Batch | undefined;
  /** Takes a real record of the type that it was compiled for. */
  #accept: { type: Type; take: (record: unknown) => boolean } | undefined;
  #whole: ((chunk: Chunk) => unknown) | undefined;

  constructor(assignment: Assignment, terminal: Terminal, shop: Workshop) {
    this.#assignment = assignment;
    this.#terminal = terminal;
    this.#shop = shop;
    if (!terminal.holder) this.#openings = Infinity;
  }

  get version(): string {
    return `${this.#changes}${this.#batches.size === 0 && this.#intake?.wantsBatches ? ", to be batched" : ""}`;
  }

  get isBegun(): boolean {
    return this.#front !== undefined;
  }

  /** It may be that of an earlier input of the same table. */
  get #front(): TableFront | undefined {
    return frontOf(this.#terminal.holder) as TableFront | undefined;
  }

  begin(c: Context, seen: Type): string | undefined {
    // An earlier task has found the records' type, which saves a pass.
    const known = c.hints.types.get("end");
    if (known && this.#mayOpen && !this.#isEmpty(known, seen)) this.#open(c, known, seen);
    // When batches start moves the points at which the table spills, so it must not depend on earlier tasks.
    const type = this.#intake?.wantsBatches || this.#batches.size > 0 ? c.hints.types.get("waiting") : undefined;
    this.#batch = type && this.#batchFor(type);
    this.takesBytes = false;
    return this.#batch && `if (waiting > 0) { ${drainCode(c, this.#batch)} }`;
  }

  write(c: Context, given: Value, options: Ending): void {
    const { seen, labels, isPlain } = options;
    if (isPlain) this.#refuse(new Refusal("most of its records do not fit"));
    if (this.#mayOpen) {
      const record = handOver(c, given, "end", { seen });
      const type = typeOf(c, record);
      if (holdsRealObject(record) || c.hints.has("reads copied objects")) c.hints.learn("ends with real objects");
      if (holdsShared(c, record) || hasRepeats(record)) c.hints.learn("ends with shared objects");
      if (c.hints.isStale) throw AGAIN;
      this.takesBytes = true;
      if (this.#isEmpty(type, seen)) {
        // The plain path would get a copy, and whether its merge changes that is not known yet.
        if (/^(combiner|fold)$/.test(this.#terminal.holder?.kind ?? "") && holdsShared(c, record)) throw SHARED;
        c.flow.bail();
      }
      c.hints.types.set("end", type);
      this.#open(c, type, seen);
      throw AGAIN;
    }
    const intake = this.#intake;
    c.code.comment(this.#terminal.label?.operation ?? "shuffle");
    if (!intake) {
      this.#writePlain(c, given, options);
      return;
    }
    this.takesBytes = true;
    c.code.do(`at = ${labels.push(this.#terminal.label) - 1};`);
    c.flow.guard(`${c.links.bind(intake, "holder")}.isOpen === true`);
    const record = handOver(c, given, "end", { seen });
    if (intake.wantsBatches || this.#batch) c.hints.widen(c.hints.types, "waiting", typeOf(c, record));
    try {
      intake.write(c, record, this.#batch);
    } catch (thrown) {
      if (!(thrown instanceof Refusal) || c.hints.isStale) throw thrown;
      this.#refuse(thrown);
      throw AGAIN;
    }
  }

  #writePlain(c: Context, record: Value, { seen, labels, isPlain }: Ending): void {
    const terminal = this.#terminal;
    if (terminal.holder?.kind !== "shuffle" && !terminal.keepsNothing && holdsShared(c, record)) throw SHARED;
    if (!terminal.keepsNothing) c.hints.learn("runs beside plain code");
    const skips = terminal.skips && c.links.bind(terminal.skips, "sample");
    if (skips) c.code.do(`if (${skips}.seen < ${skips}.total) { ${skips}.seen++; continue; }`);
    if (terminal.contest && !isPlain) dropLosers(c, terminal.contest, record, seen);
    const write: PlainCode["write"] = (loop, current) => {
      loop.enter(terminal.label);
      terminal.emit(loop, current);
      return undefined;
    };
    writePlain(c, record, { states: this.#assignment.states, labels, write });
  }

  #batchFor(type: Type): Batch | undefined {
    const signature = signatureOf(type);
    if (!this.#batches.has(signature)) this.#batches.set(signature, this.#intake?.batchFor?.(type));
    return this.#batches.get(signature);
  }

  get #mayOpen(): boolean {
    return !this.#intake && this.#openings < MOST_OPENINGS;
  }

  /** Whether a record can get from one callback to another through the table, without being encoded. */
  get #handsOnTheUsersObjects(): boolean {
    const { holder } = this.#terminal;
    const { steps, size } = this.#assignment.spec;
    const isTable = holder && "table" in holder && !(holder.table instanceof PartialCombiner);
    return isTable === true && (size === undefined || steps.some((step) => "f" in step));
  }

  /** Until a record has come, there may be nothing to take a layout from, and each takes the plain path. */
  #isEmpty(type: Type, seen: Type): boolean {
    const { holder } = this.#terminal;
    return holder?.kind === "combiner"
      ? holder.table.size === 0
      : seen.kind === "nothing" && !(this.isBegun && layoutOf(type));
  }

  #open({ hints }: Context, type: Type, seen: Type): void {
    const holder = this.#terminal.holder as Holder;
    const isShared = hints.has("ends with real objects") || hints.has("ends with shared objects");
    this.#openings++;
    try {
      if (hints.has("ends with real objects") && this.#handsOnTheUsersObjects)
        refuse("its records hold objects that a later step could tell from their copies");
      const types = { record: join(type, this.#misfits), seen: join(seen, this.#misfits), isShared };
      this.#intake = openIntake(
        holder,
        { ...types, isBesidePlainCode: hints.has("runs beside plain code") },
        this.#shop,
      );
      this.#note();
    } catch (thrown) {
      if (!(thrown instanceof Refusal)) throw thrown;
      this.#refuse(thrown);
    }
    this.#changes++;
  }

  #refuse(refusal: Refusal): void {
    if (this.#openings !== Infinity) this.#note(refusal);
    this.#openings = Infinity;
    this.#close();
  }

  #note(refusal?: Refusal): void {
    const { holder, label } = this.#terminal;
    this.#assignment.task.judge(callbackOf(holder), label, refusal);
  }

  #close(): void {
    const open = this.#intake ?? this.#front;
    if (!open) return;
    this.#intake = this.#accept = undefined;
    this.#batches.clear();
    this.#changes++;
    open.close();
  }

  /** Gives whether the intake took a real record. If not, it has been closed. */
  #offer(record: unknown): boolean {
    const { holder } = this.#terminal;
    // A table that an earlier input has opened is turned to this one.
    if (!this.#intake && holder && this.isBegun)
      this.#intake = unlessRefused(() =>
        openIntake(holder, { record: observe(record), seen: observe(record) }, this.#shop),
      );
    const intake = this.#intake;
    if (intake && this.#accept?.take(record)) return true;
    const type = intake && join(this.#accept?.type ?? NOTHING, observe(record));
    if (intake && type && !(this.#accept && isSameType(type, this.#accept.type))) {
      this.#accept = unlessRefused(() => ({ type, take: this.#compileAccept(intake, type) }));
      if (this.#accept?.take(record)) return true;
    }
    if (intake) this.#misfits = join(this.#misfits, observe(record));
    this.#close();
    return false;
  }

  #compileAccept(intake: Intake, seen: Type): (record: unknown) => boolean {
    const real: Value = { kind: "real", code: "record", seen };
    const layout = layoutOf(seen);
    // Whatever else holds it must not count on it, once it has been passed on.
    const write = (c: Context): void =>
      intake.write(c, layout ? assemble(c, layout, flatten(c, real, layout), "record") : real);
    return compileFunction<[unknown]>(this.#shop.bench, "record", write)[0];
  }

  /** The terminal, behind the intake. */
  #accepting(): Terminal {
    const terminal = this.#terminal;
    const offer = (record: unknown): boolean => this.#offer(record);
    return {
      label: terminal.label,
      work: terminal.work,
      emit(loop, current) {
        const record = loop.record(current);
        loop.line(`if (${loop.bind(offer)}(${record})) continue;`);
        // It reads its holder anew for each record, since closing the intake changes that.
        const [before, after] = [loop.before.length, loop.after.length];
        const start = loop.body.length;
        terminal.emit(loop, { record });
        loop.body.splice(start, 0, ...loop.before.splice(before));
        loop.body.push(...loop.after.splice(after));
      },
    };
  }

  plainFrom(step: number, takeover: Takeover): (record: unknown) => void {
    const loop = fuseRest(this.#assignment, step, takeover, this.#accepting());
    return (record) => void loop([record]);
  }

  runPlain(chunk: Chunk): void {
    const { spec, states, task, plain } = this.#assignment;
    this.#whole ??= fuse({ ...spec, terminal: this.#accepting() }, task, { states });
    (this.#intake || this.isBegun ? this.#whole : plain)(chunk);
  }

  take(): Iterable<never> {
    return [];
  }

  /** A table's front stays, to give the result. */
  end(): void {
    if (this.#intake instanceof TableFront) return;
    this.#intake?.close();
    this.#shop.bench.close();
  }
}

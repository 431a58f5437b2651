import type { Label, RecordStep } from "../../plan/plan.js";
import { preview } from "../../values/text.js";
import { howToMakeNumbers, ValueError } from "../../values/value-error.js";
import { endsOnError, Failure } from "./failure.js";

/** The record at some point of the loop: one variable, or a key and a value that no array holds yet. */
export type Current = { readonly record: string } | { readonly key: string; readonly value: string };

/** What steps keep between records, such as a counter. All loops over one partition share it. */
export type StepStates = Map<RecordStep, unknown>;

/** What generated code calls when a check fails. */
export const LOOP_HELPERS = {
  Failure,
  endsOnError,
  notPair(record: unknown): never {
    if (record instanceof Promise) LOOP_HELPERS.promised();
    throw new ValueError(
      `It needs [key, value] pairs, but met the record ${preview(record)}`,
      "make pairs first, with map((x) => [key, value]) or keyBy",
    );
  },
  promised(promise?: Promise<unknown>): never {
    promise?.catch(() => {});
    throw new ValueError("The callback returned a promise", "use mapAsync for work that awaits");
  },
  iteratorOf(items: unknown): Iterator<unknown> {
    if (items instanceof Promise) LOOP_HELPERS.promised(items);
    const iterate = (items as Partial<Iterable<unknown>> | null | undefined)?.[Symbol.iterator];
    if (iterate) return iterate.call(items);
    throw new ValueError(
      `The callback returned ${preview(items)}, which is not iterable`,
      "return an array; [] gives no record",
    );
  },
  notNumber(record: unknown): number {
    if (typeof record === "bigint") return Number(record);
    throw new ValueError(`It needs numbers, but met the record ${preview(record)}`, howToMakeNumbers(record));
  },
};

/** Writes the source of one fused loop. No text of the user's goes into it: values come in through `bind`. */
export class LoopBuilder {
  readonly bound: unknown[] = [];
  /** Statements before the loop, in it, and after it. */
  readonly before: string[] = [];
  readonly body: string[] = [];
  readonly after: string[] = [];
  /** How many blocks the body has opened and left open. */
  depth = 0;
  #names = 0;

  /** With `guardsBlocks`, each block also opens a `try`, which whoever ends the block must end. */
  constructor(
    readonly states: StepStates,
    readonly guardsBlocks = false,
    readonly labels: (Label | undefined)[] = [],
  ) {}

  name(hint: string): string {
    return `${hint}${this.#names++}`;
  }

  /** The name under which the loop sees a value. */
  bind(value: unknown): string {
    return `b${this.bound.push(value) - 1}`;
  }

  /** The name of a step's state. */
  state(step: RecordStep, make: () => unknown): string {
    if (!this.states.has(step)) this.states.set(step, make());
    return this.bind(this.states.get(step));
  }

  line(statement: string): void {
    this.body.push(statement);
  }

  /** Opens a block that lasts to the end of the body. `continue` then goes on with its next round. */
  open(header: string): void {
    this.body.push(`${header} {${this.guardsBlocks ? " try {" : ""}`);
    this.depth++;
  }

  define(expression: string, hint = "x"): string {
    const name = this.name(hint);
    this.line(`const ${name} = ${expression};`);
    return name;
  }

  /** V8 stops inlining a `push` once it has changed an array's kind, but keeps inlining this. */
  append(array: string, item: string): void {
    this.line(`${array}[${array}.length] = ${item};`);
  }

  /** Errors from here on are this operation's. */
  enter(label: Label | undefined): void {
    this.line(`at = ${this.labels.push(label) - 1};`);
  }

  /** A field that the loop keeps in a local variable while it runs. */
  local(holder: string, field: string): string {
    const name = this.name(field);
    this.before.push(`let ${name} = ${holder}.${field};`);
    this.after.push(`${holder}.${field} = ${name};`);
    return name;
  }

  /** Calls one of the user's functions, which must not give a promise. */
  call(f: unknown, ...args: string[]): string {
    const result = this.define(`${this.bind(f)}(${args.join(", ")})`);
    this.line(`if (typeof ${result} === "object" && ${result} instanceof Promise) promised(${result});`);
    return result;
  }

  record(current: Current): string {
    return "record" in current ? current.record : this.define(`[${current.key}, ${current.value}]`);
  }

  pair(current: Current): { key: string; value: string } {
    if ("key" in current) return current;
    const { record } = current;
    this.line(`if (!Array.isArray(${record}) || ${record}.length !== 2) notPair(${record});`);
    return { key: this.define(`${record}[0]`, "k"), value: this.define(`${record}[1]`, "v") };
  }

  number(current: Current): string {
    const record = this.record(current);
    return this.define(`typeof ${record} === "number" ? ${record} : notNumber(${record})`);
  }

  /** Goes on once for each item of an array. */
  eachOfArray(items: string): string {
    const i = this.name("i");
    this.open(`for (let ${i} = 0; ${i} < ${items}.length; ${i}++)`);
    return this.define(`${items}[${i}]`);
  }

  /** Goes on once for each item that `f` gives. One loop serves every kind, so that what follows is written once. */
  eachOf(f: object, argument: string, label: Label): string {
    const items = this.define(`${this.bind(f)}(${argument})`);
    const iterator = this.define(`Array.isArray(${items}) ? null : iteratorOf(${items})`, "iterator");
    const [i, item] = [this.name("i"), this.name("x")];
    this.open(`for (let ${i} = 0; ; ${i}++)`);
    this.line(`let ${item};
      if (${iterator} === null) { if (${i} >= ${items}.length) break; ${item} = ${items}[${i}]; }
      else {
        at = ${this.labels.lastIndexOf(label)};
        const next = ${iterator}.next();
        if (next.done) break;
        ${item} = next.value;
      }`);
    return item;
  }
}

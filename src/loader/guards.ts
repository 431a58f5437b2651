// What the workers' copy of a callback calls, so that its work does not vanish and its arrays cannot end the process.
// `compile/guard-edits.ts` writes the calls.

import { inspect } from "node:util";
import { preview } from "../values/text.js";

/** A handler would tell as well, but a rejection would then count as handled. */
function isPending(promise: Promise<unknown>): boolean {
  return /^[^{]*\{\s*<pending>/.test(inspect(promise, { depth: 0, customInspect: false, maxStringLength: 0 }));
}

/** Those of some promises that are pending. */
class PendingPromises {
  #promises: Promise<unknown>[] = [];
  #pruneAt = 1024;

  add(promise: Promise<unknown>): void {
    if (this.#promises.push(promise) >= this.#pruneAt) this.#pruneAt = 1024 + 2 * this.count();
  }

  count(): number {
    this.#promises = this.#promises.filter(isPending);
    return this.#promises.length;
  }
}

/** The async functions and the promises that a task's callbacks have started. */
export class Ledger {
  functions = 0;
  readonly left = new PendingPromises();
  readonly racing = new PendingPromises();

  /** The loser of a race is meant to be left, and there is no telling which functions are its. */
  unfinished(): number {
    return this.left.count() + (this.racing.count() > 0 ? 0 : this.functions);
  }
}

/** A task sets its own. Without one, work is let be. */
export const work: { ledger?: Ledger } = {};

/** An array that was pushed to from empty is full here. V8 cannot grow it further, and ends the process if asked to. */
const LONGEST_ARRAY = 112_813_858;

function begin(): Ledger | undefined {
  const { ledger } = work;
  if (ledger) ledger.functions++;
  return ledger;
}

function end(ledger: Ledger | undefined): void {
  if (ledger) ledger.functions--;
}

/** For a result that nobody takes: a promise, or an array of them. */
export function leave<T>(result: T): T {
  if (typeof result === "object" && result !== null) follow(result);
  return result;
}

function follow(result: object): void {
  if (result instanceof Promise) work.ledger?.left.add(result);
  else if (Array.isArray(result) && result.at(0) instanceof Promise) for (const item of result) leave(item);
}

function racing(rivals: unknown): unknown {
  if (Array.isArray(rivals)) for (const rival of rivals) if (rival instanceof Promise) work.ledger?.racing.add(rival);
  return rivals;
}

function pushed(length: unknown): unknown {
  if (length === LONGEST_ARRAY)
    throw new RangeError("Invalid array length: an array cannot grow past 112 million items");
  return length;
}

/** Where a spread would end the process, `Array.from` throws. V8's own error would name this function. */
function spread(items: unknown): unknown {
  if (Array.isArray(items) || typeof items === "string") return items;
  if (!(Symbol.iterator in Object(items))) throw new TypeError(`${preview(items)} is not iterable`);
  return typeof (items as Iterator<unknown>).next === "function" ? Array.from(items as Iterable<unknown>) : items;
}

/** By the names that the edits write. */
export const GUARDS = {
  $rddBegin: begin,
  $rddEnd: end,
  $rddLeave: leave,
  $rddRacing: racing,
  $rddPushed: pushed,
  $rddSpread: spread,
};

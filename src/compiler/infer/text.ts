// Strings as views of the heap.
import { plus } from "../emit/code.js";
import { refuse } from "../refusal.js";
import { type Context, reserve } from "./context.js";
import { describe, narrow } from "./narrow.js";
import { constant, hasLoneSurrogate, isStringConstant, type Text, type Value } from "./values.js";

export const view = (c: Context, start: string, end: string): Text => ({
  kind: "text",
  start: /^\w+$/.test(start) ? start : c.code.define(start, "start"),
  end: /^\w+$/.test(end) ? end : c.code.define(end, "end"),
});

export const sizeOf = ({ start, end }: Text): string => `(${end} - ${start})`;

function textual(c: Context, value: Value): Value {
  const known = narrow(c, value);
  if (known.kind !== "real" || known.seen) return known;
  c.flow.guard(`typeof ${known.code} === "string"`);
  return { kind: "string", code: known.code };
}

/** A string that is only searched for, or compared with. It leaves `isAscii` as it is. */
export function needleIn(c: Context, value: Value): Text {
  if (!isStringConstant(value)) return textIn(c, value);
  if (hasLoneSurrogate(value.value)) refuse("it has a string with half of a surrogate pair");
  const start = c.links.address(c.links.bench.constant(value.value), "constant");
  return { ...view(c, start, plus(start, Buffer.byteLength(value.value))), isConstant: true };
}

/** A value that must be a string, as bytes. */
export function textIn(c: Context, value: Value): Text {
  const known = textual(c, value);
  if (known.kind === "text") return known;
  if (isStringConstant(known)) {
    if (Buffer.byteLength(known.value) > known.value.length) c.code.set("isAscii", "false");
    return needleIn(c, known);
  }
  if (known.kind !== "string") return refuse(`it needs a string, and meets ${describe(known)}`);
  c.flow.guard(`top + 3 * ${known.code}.length <= limit`);
  const start = c.code.define("top", "start");
  const end = c.code.define(`${c.links.bind(c.links.bench.heap, "heap")}.putText(${known.code}, top)`, "end");
  c.flow.guard(`${end} >= 0`);
  c.code.set("top", end);
  c.code.set("isAscii", `isAscii && ${end} - ${start} === ${known.code}.length`);
  return { kind: "text", start, end };
}

/** The code of a value that must be a string, as one of JavaScript's. */
export function stringIn(c: Context, value: Value): string {
  const known = textual(c, value);
  if (known.kind === "string") return known.code;
  if (isStringConstant(known)) return c.links.bind(known.value, "string");
  if (known.kind !== "text") return refuse(`it needs a string, and meets ${describe(known)}`);
  return c.code.define(`${c.links.bind(c.links.bench.texts, "texts")}.cut(${known.start}, ${known.end})`, "string");
}

/** Within a loop of the user's, a kernel that counts units goes on from where it was. */
function counter(c: Context, kernel: string): string {
  c.countings++;
  if (!c.round?.outermostLoop) return kernel;
  c.hints.learn("counts units", c.round.outermostLoop);
  return `${kernel}Again`;
}

/** The code of its length, which is in units of UTF-16. */
export function lengthOf(c: Context, { start, end }: Text): string {
  return `(isAscii ? ${end} - ${start} : ${counter(c, "units")}(${start}, ${end}))`;
}

/** Where the unit at an index from 0 starts, or the end. A record that would be cut inside a pair is given up. */
export function addressOf(c: Context, { start, end }: Text, index: number | string): string {
  if (index === 0) return start;
  const address = c.code.define(
    `isAscii ? (${index} < ${end} - ${start} ? ${start} + ${index} : ${end}) : ${counter(c, "advance")}(${start}, ${end}, ${index})`,
    "at",
  );
  c.flow.guard(`${address} >= 0`);
  return address;
}

/** The one unit at an index from 0, or an empty text. */
export function unitAt(c: Context, text: Text, index: number | string): Text {
  const start = addressOf(c, text, index);
  const end = c.code.define(
    `isAscii ? ${start} + (${start} < ${text.end} ? 1 : 0) : advance(${start}, ${text.end}, 1)`,
    "end",
  );
  c.flow.guard(`${end} >= 0`);
  return view(c, start, end);
}

/** The code that tells whether the bytes at an address are those of a short constant. */
export function startsAs(address: string, wanted: Buffer): string[] {
  const tests: string[] = [];
  for (let i = 0; i < wanted.length; i += wanted.length - i >= 4 ? 4 : 1) {
    const isWord = wanted.length - i >= 4;
    const at = plus(address, i);
    tests.push(isWord ? `memory.getInt32(${at}, true) === ${wanted.readInt32LE(i)}` : `bytes[${at}] === ${wanted[i]}`);
  }
  return tests;
}

/** Whether a text has the same bytes as another string, as code. */
export function isSameText(c: Context, text: Text, other: Value): string {
  if (isStringConstant(other) && other.value.length <= 8 && !hasLoneSurrogate(other.value)) {
    const wanted = Buffer.from(other.value);
    return `(${[`${text.end} - ${text.start} === ${wanted.length}`, ...startsAs(text.start, wanted)].join(" && ")})`;
  }
  const needle = needleIn(c, other);
  return `(${sizeOf(text)} === ${sizeOf(needle)} && same(${text.start}, ${needle.start}, ${sizeOf(text)}) !== 0)`;
}

/** Copies it to `top`. */
export function append(c: Context, text: Text): void {
  c.flow.guard(`top + ${sizeOf(text)} <= limit`);
  c.code.set("top", `copy(top, ${text.start}, ${text.end})`);
}

/** `left + right`, of two strings. */
export function concatenate(c: Context, left: Value, right: Value): Value {
  if (isStringConstant(left) && isStringConstant(right)) return constant(left.value + right.value);
  if (isStringConstant(left) && left.value === "") return right;
  if (isStringConstant(right) && right.value === "") return left;
  c.concatenations++;
  if (left.kind !== "text" && right.kind !== "text")
    return { kind: "string", code: c.code.define(`${stringIn(c, left)} + ${stringIn(c, right)}`, "string") };
  const first = textIn(c, left);
  const start = c.code.define(first.start, "start");
  /** A text that was just made is added to where it lies. */
  const moveToTop = (): void =>
    c.flow.branch(`${first.end} !== top`, () => {
      c.code.set(start, "top");
      append(c, first);
    });
  if (isStringConstant(right) && right.value.length <= 2 && Buffer.byteLength(right.value) === right.value.length) {
    moveToTop();
    const at = reserve(c, String(right.value.length));
    for (const [i, byte] of Buffer.from(right.value).entries()) c.code.do(`bytes[${plus(at, i)}] = ${byte};`);
    return { kind: "text", start, end: c.code.define("top", "end") };
  }
  const second = textIn(c, right);
  const end = c.code.define(second.end, "end");
  c.flow.branch(`${first.end} !== ${second.start}`, () => {
    moveToTop();
    append(c, second);
    c.code.set(end, "top");
  });
  return { kind: "text", start, end };
}

/** `String(number)`. */
export function printNumber(c: Context, number: string): Text {
  c.flow.guard("top + 128 <= limit");
  const start = c.code.define("top", "start");
  const heap = c.links.bind(c.links.bench.heap, "heap");
  c.code.set(
    "top",
    `Number.isSafeInteger(${number}) ? printInteger(top, ${number}) : ${heap}.putText("" + ${number}, top)`,
  );
  return { kind: "text", start, end: c.code.define("top", "end") };
}

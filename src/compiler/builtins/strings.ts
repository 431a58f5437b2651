// The methods of strings, on bytes. What is not here, or meets a real string, is left to `natives.ts`.
import { both } from "../emit/code.js";
import { type Builtin, booleanOf, type Context, numberOf, reserve } from "../infer/context.js";
import { getMember } from "../infer/members.js";
import { integerIn, narrow } from "../infer/narrow.js";
import { toText } from "../infer/operators.js";
import {
  addressOf,
  concatenate,
  lengthOf,
  needleIn,
  sizeOf,
  startsAs,
  stringIn,
  textIn,
  unitAt,
  view,
} from "../infer/text.js";
import {
  isNumberConstant,
  isStringConstant,
  isTextual,
  isVoid,
  type List,
  type Text,
  type Value,
} from "../infer/values.js";
import { viewsFrom } from "./intrinsics.js";
import { type Entries, methods } from "./table.js";

type Method = (c: Context, text: Text, ...args: Value[]) => Value | undefined;

/** An index as `slice` takes it: from the end if it is negative. */
function fromEitherEnd(c: Context, text: Text, index: Value): number | string {
  const at = integerIn(c, index);
  if (typeof at === "number" && at >= 0) return at;
  const counted = c.code.define(`${at} < 0 ? ${lengthOf(c, text)} + ${at} : ${at}`);
  return c.code.define(`${counted} < 0 ? 0 : ${counted}`);
}

/** An index as `substring` takes it. */
function fromStart(c: Context, index: Value | undefined): number | string {
  const at = isVoid(index) ? 0 : integerIn(c, index as Value);
  return typeof at === "number" ? Math.max(at, 0) : c.code.define(`${at} < 0 ? 0 : ${at}`);
}

/** Gives nothing if what is sought is not a string. */
function searching(
  search: (c: Context, text: Text, needle: Text, from: Value | undefined) => Value | undefined,
): Method {
  return (c, text, sought, from) => {
    const known = sought && narrow(c, sought);
    return known && isTextual(known) ? search(c, text, needleIn(c, known), from) : undefined;
  };
}

/** One search serves all lines up to the next match. */
function findInLine(c: Context, { start, end, linesEnd }: Text, needle: Text): string {
  const next = c.code.name("next");
  c.hoisted?.set(next, { name: next, code: `var ${next} = 0;` });
  c.code.do(
    `if (${next} < ${start}) ${next} = findText(${start}, ${linesEnd}, ${needle.start}, ${needle.end}) & 0x7fffffff;`,
  );
  return c.code.define(`${next} <= ${end} - ${sizeOf(needle)} ? ${next} : -1`, "found");
}

function find(c: Context, text: Text, needle: Text, from: Value | undefined): string {
  const start = addressOf(c, text, fromStart(c, from));
  if (text.linesEnd && c.hoisted && isVoid(from) && needle.isConstant) return findInLine(c, text, needle);
  return c.code.define(`findText(${start}, ${text.end}, ${needle.start}, ${needle.end})`, "found");
}

const indexAt = (c: Context, text: Text, address: string, first: number | string = 0): Value =>
  numberOf(c, `${address} < 0 ? -1 : ${first} + ${lengthOf(c, { ...text, end: address })}`, "index");

function affix(isAtEnd: boolean): Method {
  return (c, text, sought, position) => {
    const known = sought && narrow(c, sought);
    if (!known || !isTextual(known) || (isAtEnd && !isVoid(position))) return undefined;
    const rest = isAtEnd ? text : { ...text, start: addressOf(c, text, fromStart(c, position)) };
    const needle = needleIn(c, known);
    const wanted = isStringConstant(known) && known.value.length <= 8 ? Buffer.from(known.value) : undefined;
    const size = wanted ? String(wanted.length) : sizeOf(needle);
    const at = isAtEnd ? `${text.end} - ${size}` : rest.start;
    const tests = wanted ? startsAs(at, wanted) : [`same(${at}, ${needle.start}, ${size}) !== 0`];
    return booleanOf(c, both(`${sizeOf(rest)} >= ${size}`, ...tests));
  };
}

function caseChange(method: string, firstLetter: string): Method {
  return (c, text) => {
    const start = reserve(c, sizeOf(text));
    const end = c.code.define("top", "end");
    const isDone = c.code.perform(
      `changeCase(${start}, ${text.start}, ${text.end}, ${firstLetter.charCodeAt(0)})`,
      "isDone",
    );
    c.flow.branch(`${isDone} === 0`, () => {
      c.code.set("top", start);
      c.code.set(
        end,
        textIn(c, { kind: "string", code: c.code.define(`${stringIn(c, text)}.${method}()`, "string") }).end,
      );
    });
    return { kind: "text", start, end };
  };
}

export function splitText(c: Context, text: Text, separator: Value): Value {
  const { start, end } = text;
  const most = `${sizeOf(text)} + 1`;
  if (isStringConstant(separator) && separator.value === "") {
    const characters = viewsFrom(c, most, `characters(${start}, ${end}, top)`);
    if (characters.kind === "list") c.flow.guard(`${characters.count} === ${lengthOf(c, text)}`);
    return characters;
  }
  if (isStringConstant(separator) && Buffer.byteLength(separator.value) === 1) {
    const isWords = c.hints.has("only words matter", c.site) && !c.hints.has("empty pieces matter", c.site);
    const pieces = viewsFrom(
      c,
      most,
      `${isWords ? "splitWords" : "split"}(${start}, ${end}, ${separator.value.charCodeAt(0)}, top)`,
    );
    if (isWords) c.wordLists.push(pieces as List);
    return pieces;
  }
  const needle = needleIn(c, separator);
  c.flow.guard(`${sizeOf(needle)} > 0`);
  return viewsFrom(c, most, `splitAt(${start}, ${end}, ${needle.start}, ${needle.end}, top)`);
}

/** Applies the second argument of `split`. */
export function limited(c: Context, pieces: Value, limit: Value | undefined): Value | undefined {
  if (isVoid(limit)) return pieces;
  if (!limit || !isNumberConstant(limit) || pieces.kind !== "list") return undefined;
  pieces.identity.isRead = true;
  c.code.set(pieces.count, `${pieces.count} < ${limit.value >>> 0} ? ${pieces.count} : ${limit.value >>> 0}`);
  return pieces;
}

const METHODS: Record<string, Method> = {
  slice(c, text, from, to) {
    const start = isVoid(from) ? text.start : addressOf(c, text, fromEitherEnd(c, text, from));
    const end = isVoid(to) ? text.end : addressOf(c, text, fromEitherEnd(c, text, to));
    return view(c, start, `${end} < ${start} ? ${start} : ${end}`);
  },

  substring(c, text, from, to) {
    const [a, b] = [
      addressOf(c, text, fromStart(c, from)),
      isVoid(to) ? text.end : addressOf(c, text, fromStart(c, to)),
    ];
    return view(c, `${a} < ${b} ? ${a} : ${b}`, `${a} < ${b} ? ${b} : ${a}`);
  },

  substr(c, text, from, length) {
    const rest = { ...text, start: isVoid(from) ? text.start : addressOf(c, text, fromEitherEnd(c, text, from)) };
    return isVoid(length)
      ? view(c, rest.start, rest.end)
      : view(c, rest.start, addressOf(c, rest, fromStart(c, length)));
  },

  charAt(c, text, index) {
    const unit = unitAt(c, text, fromStart(c, index));
    return isVoid(index) ? unit : view(c, unit.start, `${integerIn(c, index)} < 0 ? ${unit.start} : ${unit.end}`);
  },

  at(c, text, index) {
    if (isVoid(index)) return undefined;
    const at = integerIn(c, index);
    return getMember(c, text, numberOf(c, `${at} < 0 ? ${lengthOf(c, text)} + ${at} : ${at}`));
  },

  charCodeAt(c, text, index) {
    const at = isVoid(index) ? 0 : integerIn(c, index);
    const code = c.code.define("0", "unit");
    // V8 leaves out arithmetic that has never run, and can then keep the units as integers.
    const none = `NaN * ${text.end}`;
    c.flow.branch(
      "isAscii",
      () => c.code.set(code, `${at} >= 0 && ${at} < ${sizeOf(text)} ? bytes[${text.start} + ${at}] : ${none}`),
      () => {
        const address = addressOf(c, text, fromStart(c, index));
        c.code.set(code, `${at} >= 0 && ${address} < ${text.end} ? unitAt(${address}) : ${none}`);
      },
    );
    return { kind: "number", code };
  },

  trimStart: (c, { start, end }) => view(c, `trimStart(${start}, ${end})`, end),
  trimEnd: (c, { start, end }) => view(c, start, `trimEnd(${start}, ${end})`),

  trim(c, { start, end }) {
    const isLetter = (address: string): string => `(bytes[${address}] - 33) >>> 0 < 95`;
    const first = c.code.define(`${isLetter(start)} ? ${start} : trimStart(${start}, ${end})`, "start");
    return view(c, first, `${isLetter(`${end} - 1`)} ? ${end} : trimEnd(${first}, ${end})`);
  },

  indexOf: searching((c, text, needle, from) => {
    if (isVoid(from)) return indexAt(c, text, find(c, text, needle, from));
    // Counting from where the search starts keeps a loop over the matches linear. An empty needle is found past the end.
    c.flow.guard(`${sizeOf(needle)} > 0`);
    const first = fromStart(c, from);
    const rest = view(c, addressOf(c, text, first), text.end);
    return indexAt(c, rest, find(c, rest, needle, undefined), first);
  }),
  includes: searching((c, text, needle, from) => booleanOf(c, `${find(c, text, needle, from)} >= 0`)),
  lastIndexOf: searching((c, text, { start, end }, from) =>
    isVoid(from)
      ? indexAt(c, text, c.code.define(`findLast(${text.start}, ${text.end}, ${start}, ${end})`, "found"))
      : undefined,
  ),
  startsWith: affix(false),
  endsWith: affix(true),

  toLowerCase: caseChange("toLowerCase", "A"),
  toUpperCase: caseChange("toUpperCase", "a"),
  concat: (c, text, ...more) => more.reduce((all, next) => concatenate(c, all, toText(c, next)), text),
  toString: (_c: Context, text: Text) => text,
};

const onBytes =
  (method: Method): Builtin =>
  (c, self, ...args) => {
    const text = narrow(c, self);
    return text.kind === "text" ? method(c, text, ...args) : undefined;
  };

export const STRING_METHODS: Entries = methods(String.prototype, {
  ...Object.fromEntries(Object.entries(METHODS).map(([name, method]) => [name, onBytes(method)])),
  // A real string is worth copying for this.
  split(c, self, separator, limit) {
    const known = separator && narrow(c, separator);
    return known && isTextual(known) ? limited(c, splitText(c, textIn(c, self), known), limit) : undefined;
  },
});

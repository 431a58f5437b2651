// The methods that take a regular expression.
import { types } from "node:util";
import { booleanOf, type Context, numberOf, reserve } from "../infer/context.js";
import { narrow } from "../infer/narrow.js";
import { identityAt, rowWidth, storeParts } from "../infer/parts.js";
import { lengthOf, needleIn, sizeOf, textIn, view } from "../infer/text.js";
import type { Matcher, Type } from "../infer/types.js";
import { isStringConstant, isTextual, type List, type Text, type Value } from "../infer/values.js";
import { compilePattern, Found } from "../patterns/pattern.js";
import { viewsFrom } from "./intrinsics.js";
import { limited, splitText } from "./strings.js";
import { type Entries, methods } from "./table.js";

const matchers = new WeakMap<object, Matcher>();

export function regexIn(value: Value | undefined): RegExp | undefined {
  const regex = value?.kind === "constant" && types.isRegExp(value.value) ? value.value : undefined;
  return regex && Object.getPrototypeOf(regex) === RegExp.prototype && Reflect.ownKeys(regex).length === 1
    ? regex
    : undefined;
}

/** Nothing unless it is a regular expression that can run on bytes. */
function matcherOf(c: Context, value: Value | undefined): Matcher | undefined {
  const regex = regexIn(value);
  const { heap } = c.links.bench;
  const pattern = regex && compilePattern(regex.source, regex.flags, heap.bytes, heap.view);
  if (!regex || typeof pattern !== "object") return undefined;
  if (!matchers.has(pattern)) matchers.set(pattern, { ...pattern, regex: new RegExp(regex) });
  // A global search starts from `lastIndex`, or sets it back.
  if (regex.global) c.flow.guardOnce(`${c.links.bind(regex, "regex")}.lastIndex === 0`);
  return matchers.get(pattern);
}

/** Gives the code of whether there is a match at or after `from`, and the address of its groups. */
function search(c: Context, pattern: Matcher, text: Text, from = text.start): [isFound: string, groups: string] {
  const groups = reserve(c, String(8 * (pattern.groups + 1)));
  const found = c.code.perform(
    `${c.links.bind(pattern.find, "find")}(${text.start}, ${text.end}, ${from}, ${groups})`,
    "found",
  );
  c.flow.guard(`${found} !== ${Found.Unsure}`);
  return [c.code.define(`${found} === ${Found.Yes}`, "isFound"), groups];
}

function firstMatch(c: Context, pattern: Matcher, input: Text): Value {
  const [isPresent, groups] = search(c, pattern, input);
  return { kind: "optional", isPresent, item: { kind: "match", pattern, input, groups }, absent: null };
}

function everyOne(c: Context, find: Matcher["matches"], { start, end }: Text): List {
  return viewsFrom(c, "2", `${c.links.bind(find, "findAll")}(${start}, ${end}, top, limit)`) as List;
}

function matchAll(c: Context, pattern: Matcher, input: Text): Value {
  const { code, flow } = c;
  const item: Type = { kind: "match", pattern };
  const size = 8 * (pattern.groups + 1);
  const first = code.define("top", "groups");
  const [from, count] = [code.define(input.start, "from"), code.define("0", "count")];
  const end = {};
  flow.block(end, () =>
    flow.loop("for (;;)", () => {
      const [isFound, groups] = search(c, pattern, input, from);
      flow.branch(`!${isFound}`, () => flow.exit(end));
      code.set(from, `memory.getInt32(${groups} + 4, true)`);
      flow.guard(`${from} > memory.getInt32(${groups}, true)`);
      code.set(count, `${count} + 1`);
    }),
  );
  const base = reserve(c, `${count} * ${rowWidth(item)}`);
  flow.repeat(count, (i) =>
    storeParts(c, item, code.define(`${base} + ${i} * ${rowWidth(item)}`, "row"), [
      input.start,
      input.end,
      `${first} + ${i} * ${size}`,
    ]),
  );
  return { kind: "iterator", items: c.list(identityAt(c, c.site), item, base, count), identity: identityAt(c, c.site) };
}

export function joinViews(c: Context, base: string, count: string, separator: Text): Text {
  c.concatenations++;
  const start = c.code.define("top", "start");
  const end = c.code.define(`joinTexts(${base}, ${count}, ${separator.start}, ${separator.end}, top, limit)`, "end");
  c.flow.guard(`${end} >= 0`);
  c.code.set("top", end);
  return { kind: "text", start, end };
}

/** Writes the views of what is replaced at `top`, and gives their count. */
function placesOf(c: Context, text: Text, sought: Value, isAll: boolean): string | undefined {
  if (sought.kind === "text") {
    const at = c.code.define(`findText(${text.start}, ${text.end}, ${sought.start}, ${sought.end})`, "found");
    const place = reserve(c, "8");
    c.code.do(
      `memory.setInt32(${place}, ${at}, true); memory.setInt32(${place} + 4, ${at} + ${sizeOf(sought)}, true);`,
    );
    return c.code.define(`${at} < 0 ? 0 : 1`, "count");
  }
  const pattern = matcherOf(c, sought);
  if (!pattern || (isAll && !pattern.regex.global)) return undefined;
  return pattern.regex.global
    ? everyOne(c, pattern.matches, text).count
    : c.code.define(`+${search(c, pattern, text)[0]}`, "count");
}

function replace(
  c: Context,
  self: Value,
  sought: Value | undefined,
  by: Value | undefined,
  isAll: boolean,
): Value | undefined {
  if (!sought || !by || !isStringConstant(by) || by.value.includes("$") || narrow(c, self).kind !== "text")
    return undefined;
  const [text, known, replacement] = [textIn(c, self), narrow(c, sought), textIn(c, by)];
  if (isAll && isTextual(known)) {
    if (isStringConstant(known) && known.value === "") return undefined;
    const { base, count } = splitText(c, text, known) as List;
    return joinViews(c, base, count, replacement);
  }
  const bytes = isTextual(known) ? needleIn(c, known) : known;
  // With the text's own start before them and its end behind, the views of the places are those of the gaps.
  const gaps = reserve(c, "4");
  const count = placesOf(c, text, bytes, isAll);
  if (!count) return undefined;
  const result = view(c, `${text.start} + 0`, `${text.end} + 0`);
  c.flow.branch(`${count} > 0`, () => {
    reserve(c, "4");
    c.code.do(
      `memory.setInt32(${gaps}, ${text.start}, true); memory.setInt32(${gaps} + 4 + 8 * ${count}, ${text.end}, true);`,
    );
    const { start, end } = joinViews(c, gaps, `${count} + 1`, replacement);
    c.code.set(result.start, start);
    c.code.set(result.end, end);
  });
  return result;
}

export const PATTERN_METHODS: Entries = [
  ...methods(String.prototype, {
    split(c, self, separator, limit) {
      const pattern = matcherOf(c, separator);
      return pattern?.groups === 0 ? limited(c, everyOne(c, pattern.pieces, textIn(c, self)), limit) : undefined;
    },

    match(c, self, regex) {
      const pattern = matcherOf(c, regex);
      if (!pattern?.regex.global) return pattern && firstMatch(c, pattern, textIn(c, self));
      const item = everyOne(c, pattern.matches, textIn(c, self));
      return { kind: "optional", isPresent: c.code.define(`${item.count} > 0`, "isFound"), item, absent: null };
    },

    matchAll(c, self, regex) {
      const pattern = matcherOf(c, regex);
      return pattern?.regex.global ? matchAll(c, pattern, textIn(c, self)) : undefined;
    },

    search(c, self, regex) {
      const pattern = matcherOf(c, regex);
      if (!pattern) return undefined;
      const text = textIn(c, self);
      const [isFound, groups] = search(c, pattern, text);
      return numberOf(
        c,
        `${isFound} ? ${lengthOf(c, { ...text, end: `memory.getInt32(${groups}, true)` })} : -1`,
        "index",
      );
    },

    replace: (c, self, sought, by) => replace(c, self, sought, by, false),
    replaceAll: (c, self, sought, by) => replace(c, self, sought, by, true),
  }),

  // With the g flag these two would change `lastIndex`.
  ...methods(RegExp.prototype, {
    exec(c, self, text) {
      const pattern = text && isTextual(narrow(c, text)) ? matcherOf(c, self) : undefined;
      return pattern && !pattern.regex.global ? firstMatch(c, pattern, textIn(c, text)) : undefined;
    },

    test(c, self, text) {
      const pattern = text && narrow(c, text).kind === "text" ? matcherOf(c, self) : undefined;
      return pattern && !pattern.regex.global ? booleanOf(c, search(c, pattern, textIn(c, text))[0]) : undefined;
    },
  }),
];

// The methods that take a regular expression.
import { types } from "node:util";
import { booleanOf, type Context, numberOf, reserve } from "../infer/context.js";
import { narrow } from "../infer/narrow.js";
import { identityAt, rowWidth, storeParts } from "../infer/parts.js";
import { lengthOf, textIn } from "../infer/text.js";
import type { Matcher, Type } from "../infer/types.js";
import { isTextual, type List, type Text, type Value } from "../infer/values.js";
import { compilePattern, Found } from "../patterns/pattern.js";
import { viewsFrom } from "./intrinsics.js";
import { limited } from "./strings.js";
import { type Entries, methods } from "./table.js";

const matchers = new WeakMap<object, Matcher>();

export function regexIn(value: Value | undefined): RegExp | undefined {
  const regex = value?.kind === "constant" && types.isRegExp(value.value) ? value.value : undefined;
  return regex && Object.getPrototypeOf(regex) === RegExp.prototype && Reflect.ownKeys(regex).length === 1
    ? regex
    : undefined;
}

/** Nothing unless it is a regular expression that can run on bytes. */
export function matcherOf(c: Context, value: Value | undefined): Matcher | undefined {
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
export function search(c: Context, pattern: Matcher, text: Text, from = text.start): [isFound: string, groups: string] {
  const groups = reserve(c, String(8 * (pattern.groups + 1)));
  const found = c.code.perform(
    `${c.links.bind(pattern.find, "find")}(${text.start}, ${text.end}, ${from}, ${groups})`,
    "found",
  );
  c.flow.guard(`${found} !== ${Found.Unsure}`);
  return [c.code.define(`${found} === ${Found.Yes}`, "isFound"), groups];
}

export function firstMatch(c: Context, pattern: Matcher, input: Text): Value {
  const [isPresent, groups] = search(c, pattern, input);
  return { kind: "optional", isPresent, item: { kind: "match", pattern, input, groups }, absent: null };
}

export function everyOne(c: Context, find: Matcher["matches"], { start, end }: Text): List {
  return viewsFrom(c, "2", `${c.links.bind(find, "findAll")}(${start}, ${end}, top, limit)`) as List;
}

export function allMatches(c: Context, pattern: Matcher, input: Text): List {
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
  return c.list(identityAt(c, c.site), item, base, count);
}

export function joinViews(c: Context, base: string, count: string, separator: Text): Text {
  c.concatenations++;
  const start = c.code.define("top", "start");
  const end = c.code.define(`joinTexts(${base}, ${count}, ${separator.start}, ${separator.end}, top, limit)`, "end");
  c.flow.guard(`${end} >= 0`);
  c.code.set("top", end);
  return { kind: "text", start, end };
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
      if (!pattern?.regex.global) return undefined;
      return { kind: "iterator", items: allMatches(c, pattern, textIn(c, self)), identity: identityAt(c, c.site) };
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

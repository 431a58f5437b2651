// `replace` and `replaceAll`.
import { type Builtin, type Context, reserve } from "../infer/context.js";
import { itemOf } from "../infer/materialise.js";
import { groupOf } from "../infer/members.js";
import { narrow } from "../infer/narrow.js";
import { toText } from "../infer/operators.js";
import { storeParts } from "../infer/parts.js";
import { concatenate, needleIn, sizeOf, textIn, view } from "../infer/text.js";
import { type Matcher, TEXT } from "../infer/types.js";
import {
  constant,
  isFunction,
  isStringConstant,
  isTextual,
  type List,
  type Match,
  type Text,
  type Value,
  VOID,
} from "../infer/values.js";
import { allMatches, everyOne, firstMatch, joinViews, matcherOf, search } from "./patterns.js";
import { splitText } from "./strings.js";
import { type Entries, methods } from "./table.js";

/** Writes the code of what stands in a match's place. */
type Filler = (match: Match) => Value;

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

function replaceByText(c: Context, text: Text, sought: Value, replacement: Text, isAll: boolean): Value | undefined {
  const known = narrow(c, sought);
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

/** Nothing if it has a `$` other than `$$`, `$&` and one digit that is a group's. */
function templateFiller(c: Context, template: string, { groups }: Matcher): Filler | undefined {
  const parts = template.split(/(\$(?:\d\d|.)?)/s);
  const indexOf = (mark: string): number => (mark === "$&" ? 0 : mark.length === 2 ? Number(mark[1]) || NaN : NaN);
  if (!parts.every((part, i) => i % 2 === 0 || part === "$$" || indexOf(part) <= groups)) return undefined;
  const piece = (match: Match, part: string, i: number): Value => {
    if (i % 2 === 0 || part === "$$") return constant(i % 2 === 0 ? part : "$");
    const group = groupOf(c, match, indexOf(part));
    // One that took no part is an empty view.
    return group.kind === "optional" ? group.item : group;
  };
  return (match) => parts.reduce((text: Value, part, i) => concatenate(c, text, piece(match, part, i)), constant(""));
}

function functionFiller(c: Context, f: Value): Filler {
  const { site } = c;
  return (match) => {
    c.site = `${site} by`;
    const groups = match.pattern.isCertain.map((_, i) => groupOf(c, match, i));
    const names = ["index", "input", ...(match.pattern.names.size > 0 ? ["groups"] : [])];
    return toText(c, c.call(f, VOID, [...groups, ...names.map((name) => c.get(match, constant(name)))]));
  };
}

function replaceEach(c: Context, text: Text, pattern: Matcher, fill: Filler): Value {
  const { code } = c;
  const first = pattern.regex.global ? undefined : (firstMatch(c, pattern, text) as Value & { kind: "optional" });
  const all = first ? undefined : allMatches(c, pattern, text);
  const count = all ? all.count : code.define(`+${first?.isPresent}`, "count");
  const views = reserve(c, `16 * ${count} + 8`);
  const from = code.define(`${text.start} + 0`, "from");
  c.flow.repeat(count, (i) => {
    const match = (all ? itemOf(c, all, i) : first?.item) as Match;
    const [found, filling] = [groupOf(c, match, 0) as Text, textIn(c, fill(match))];
    storeParts(c, TEXT, `${views} + 16 * ${i}`, [from, found.start]);
    storeParts(c, TEXT, `${views} + 16 * ${i} + 8`, [filling.start, filling.end]);
    code.set(from, found.end);
  });
  storeParts(c, TEXT, `${views} + 16 * ${count}`, [from, text.end]);
  return joinViews(c, views, `2 * ${count} + 1`, view(c, "0", "0"));
}

function replace(isAll: boolean): Builtin {
  return (c, self, sought, by) => {
    const text = narrow(c, self);
    if (!sought || !by || text.kind !== "text") return undefined;
    if (isStringConstant(by) && !by.value.includes("$")) return replaceByText(c, text, sought, textIn(c, by), isAll);
    const pattern = isStringConstant(by) || isFunction(by) ? matcherOf(c, sought) : undefined;
    if (!pattern || (isAll && !pattern.regex.global)) return undefined;
    const fill = isStringConstant(by) ? templateFiller(c, by.value, pattern) : functionFiller(c, by);
    return fill && replaceEach(c, text, pattern, fill);
  };
}

export const REPLACERS: Entries = methods(String.prototype, { replace: replace(false), replaceAll: replace(true) });

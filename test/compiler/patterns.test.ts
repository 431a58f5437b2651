import fc from "fast-check";
import { expect, test } from "vitest";
import { compilePattern, Found, type Pattern } from "../../src/compiler/patterns/pattern.js";
import { rounds } from "../support.js";

const bytes = new Uint8Array(1 << 21);
const view = new DataView(bytes.buffer);
const START = 21;
const OUT = (1 << 20) + 1;
const runs = { seed: Number(process.env.PATTERN_SEED ?? 4), numRuns: Number(process.env.PATTERN_RUNS ?? rounds(250)) };

function compiled(source: string, flags: string): Pattern {
  const pattern = compilePattern(source, flags, bytes, view);
  if (typeof pattern === "string") throw new Error(`/${source}/${flags} has ${pattern}`);
  return pattern;
}

/** Puts the text between neighbours that must not show in any result, and gives its end. */
function place(text: string, neighbour = "a"): number {
  const end = START + Buffer.byteLength(text);
  bytes.set(Buffer.from(neighbour + text + neighbour.repeat(8)), START - Buffer.byteLength(neighbour));
  return end;
}

const written = (pairs: number): number[] =>
  Array.from({ length: 2 * pairs }, (_, i) => view.getInt32(OUT + 4 * i, true));

/** Compares all three functions with the real RegExp, and gives the names of those that were unsure. */
function compare(source: string, flags: string, text: string, skipped = 0, neighbour = "a"): string[] {
  const pattern = compiled(source, flags);
  const end = place(text, neighbour);
  const address = (index: number): number =>
    text.slice(0, index).isWellFormed() ? START + Buffer.byteLength(text.slice(0, index)) : Number.NaN;
  const real = new RegExp(source, `${flags.replace("g", "")}gd`);
  const unsure: string[] = [];
  const same = (actual: unknown, expected: unknown): void => {
    if (JSON.stringify(actual) === JSON.stringify(expected)) return;
    expect(actual, `/${source}/${flags} on ${JSON.stringify(text)}`).toEqual(expected);
  };

  real.lastIndex = [...text].slice(0, skipped).join("").length;
  const found = pattern.find(START, end, address(real.lastIndex), OUT);
  const match = real.exec(text);
  if (found === Found.Unsure) unsure.push("find");
  else {
    const expected = match?.indices?.flatMap((pair) => pair?.map(address) ?? [-1, -1]);
    same(found === Found.Yes ? written(pattern.groups + 1) : undefined, expected);
  }
  if (match) {
    same([...pattern.names.keys()], Object.keys(match.groups ?? {}));
    same(pattern.isCertain.filter((isCertain, i) => isCertain && match[i] === undefined).length, 0);
  }

  real.lastIndex = 0;
  const count = pattern.matches(START, end, OUT, bytes.length);
  const all = [...text.matchAll(real)].map((each) => [each.index, each.index + each[0].length].map(address));
  if (count < 0) unsure.push("matches");
  else same(written(count), all.flat());

  const pieces = pattern.pieces(START, end, OUT, bytes.length);
  if (pattern.groups > 0) same(pieces, -1);
  else if (pieces < 0) unsure.push("pieces");
  else {
    const bounds = written(pieces);
    const piece = (i: number): string => Buffer.from(bytes.subarray(bounds[2 * i], bounds[2 * i + 1])).toString();
    same([...Array(pieces).keys()].map(piece), text.split(real));
  }
  return unsure;
}

const PLAIN = [..."aaabbc 1"];
const AWKWARD = [..."AsSkK_-,\n\r\0éÉÿŸµßſ\u212a\u00a0\u2028\u3000\ufeff中文，\ud7ff\ue000😀😁𐐀𐐨"];
const CLASSES =
  String.raw`. . \s \S \w \W \d \D [ab] [^a] [a-c] [^ab\s] [^] [] [\s\S] [^\W1] [k-s] [\u4e00-\u9fa5] [é中]
  [^中] [😀a] [^😀] \ud83d \ude00 [\ud800-\udbff] [^\x00-\x7f] \p{L} \P{L} \p{Lu} [^\p{Ll}1] \u{1f600} \cJ`.split(
    /\s+/,
  );
const QUANTIFIERS = "* + ? * + ? *? +? ?? {2} {0} {1} {0,2} {1,3} {2,} {1,2}? {2,}?".split(" ");

const character = fc.oneof({ weight: 3, arbitrary: fc.constantFrom(...PLAIN) }, fc.constantFrom(...AWKWARD));
const textOf = (unit: fc.Arbitrary<string>, maxLength: number) => fc.string({ unit, maxLength, size: "max" });
const single = fc.oneof(character, fc.constantFrom(...CLASSES));
const edge = fc.constantFrom("^", "$", "\\b", "\\B");
const glued = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((texts) => texts.join(""));

function sourceOf(depth: number): fc.Arbitrary<string> {
  const quantifier = fc.constantFrom(...QUANTIFIERS);
  const items = [single, single, glued(single, quantifier), glued(single, quantifier), edge];
  if (depth > 0) {
    const inner = sourceOf(depth - 1);
    const close = fc.constant(")");
    const group = glued(fc.constantFrom("(", "(?:", "(?:", "(?<>"), inner, close);
    const behind = fc.array(textOf(fc.oneof(single, single, edge), 2), { minLength: 1, maxLength: 2 });
    const look = fc.oneof(
      glued(fc.constantFrom("(?=", "(?!"), inner, close),
      fc.tuple(fc.constantFrom("=", "!"), behind).map(([sign, bodies]) => `(?<${sign}${bodies.join("|")})`),
    );
    items.push(group, glued(group, quantifier), glued(group, quantifier), look);
  }
  const sequence = fc.array(fc.oneof(...items), { minLength: 1, maxLength: 3 }).map((parts) => parts.join(""));
  const alternative = fc.oneof({ weight: 9, arbitrary: sequence }, fc.constant(""));
  const choice = fc.array(alternative, { minLength: 2, maxLength: 3 }).map((parts) => parts.join("|"));
  if (depth > 0) return fc.oneof(sequence, sequence, choice);
  // Literal beginnings and patterns that are one run have searches of their own.
  const word = textOf(character, 6);
  const words = glued(word, fc.constant("|"), word);
  const run = glued(single, fc.constant("+"));
  return fc.oneof(sequence, sequence, choice, words, run, glued(word, sequence), glued(sequence, word));
}

test.each([0, 1, 2])("random patterns nested %i deep match as the real RegExp does", (depth) => {
  const sources = sourceOf(depth).map((source) => source.replace(/\(\?<>/g, (_, at) => `(?<n${999 - at}>`));
  const flagSets = fc.subarray([..."imsu"]).map((flags) => flags.join(""));
  // Nested repeats can take the real RegExp exponential time.
  const texts = fc.oneof(textOf(character, 20 - 6 * depth), textOf(fc.constantFrom(..."ab😀"), 8));
  const trials = fc.array(fc.tuple(texts, fc.constantFrom(0, 0, 1, 3), character), { minLength: 12, maxLength: 12 });
  let [asked, unsure] = [0, 0];
  const property = fc.property(sources, flagSets, trials, (source, flags, cases) => {
    fc.pre(typeof compilePattern(source, flags, bytes, view) !== "string");
    // Text made of the pattern's own characters meets its longer literals.
    const own = source.replace(/[()?:*+|]/g, "");
    for (const [i, [text, skipped, neighbour]] of cases.entries()) {
      const subject = i < 2 && depth === 0 ? text + own + text + own : text;
      if (compare(source, flags, subject, skipped, neighbour).includes("find")) unsure++;
      asked++;
    }
  });
  fc.assert(property, runs);
  expect(unsure / asked).toBeLessThan(0.08);
});

const EVERYDAY_TEXTS = [
  "",
  "  It's the best of times, it was the worst of times; wasn't it?\t",
  "天下大势，分久必合，合久必分。\u3000周末七国 Warning 分争，user=42 并入于秦！",
  "Ça va très\u00a0bien 😀😁 merci, ERROR Привет 𐐀x",
  '10.0.0.1 [10/Oct/2000:13:55:36 -0700] "GET /商品/😀?user=7 HTTP/1.0" 200 2326',
  '10.0.0.1 - bo [10/Oct/2000:13:55:36 -0700] "GET /a.gif HTTP/1.0" 200 2326 "http://a.example/" "Mozilla/4.08 [en]"',
  'ann@mail.example.org, 2024-02-29 , -12.5e3,"say \\"hi\\"", $30\nsecond line\r\n',
];

test.each([
  /\s+/,
  /\S+/g,
  /\W+/,
  /[^a-z']+/,
  /\w+/g,
  /\b\w+\b/g,
  /\p{L}+/gu,
  /[^\p{L}\p{N}]+/u,
  /[\u4e00-\u9fa5]/g,
  /[，。！]|分久/,
  /\s*,\s*/,
  /\r?\n/,
  /[.,;!?]/g,
  /😀/,
  /^\s+|\s+$/g,
  /^.+$/gm,
  /error|warn/i,
  /\b(?:the|it|of)\b/giu,
  /user=(?<id>\d+)/,
  /(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)/,
  /(?:\d{1,3}\.){3}\d{1,3}/,
  /-?\d+(\.\d+)?(e[+-]?\d+)?/,
  /[\w.]+@\w+(?:\.\w+)+/,
  /"((?:[^"\\]|\\.)*)"/,
  /(?<=\$)\d+(?!%)/,
  /,(?=(?:[^"]*"[^"]*")*[^"]*$)/,
  /.*user=(.*) /,
  /^(\S+) \[(.*?)\] "GET (.*?)" (\d+) (\d+)$/,
  /^(\S+) (\S+) (\S+) \[([^\]]+)\] "(\S+) (\S+)\s*(\S*)" (\d{3}) (\d+|-) "([^"]*)" "([^"]*)"$/,
])("%s is sure of everyday text", ({ source, flags }) => {
  for (const text of EVERYDAY_TEXTS) expect(compare(source, flags, text), text).toEqual([]);
});

test.each([
  ["(a)\\1", "", "a back reference"],
  ["a", "y", "the y flag"],
  ["a", "d", "the d flag"],
  ["a", "v", "the v flag"],
  ["(?<=a+)b", "", "a lookbehind of varying length"],
  ["(?<=(a))b", "", "a capture in a lookbehind"],
  ["a{3000000000}", "", "a very large bound"],
  ["(", "", "invalid or unknown syntax"],
])("/%s/%s is refused for %s", (source, flags, reason) => {
  expect(compilePattern(source, flags, bytes, view)).toBe(reason);
});

test("a search for a prefix does not rest inside a character", () => {
  for (const before of ["é", "中", "😀"]) expect(compare(".{0}aaa", "u", `${before}aaa`)).toEqual([]);
});

test("an empty match that V8 finds inside a pair under the u flag is unsure", () => {
  for (const source of ["\\B", ".*\\B"]) expect(compare(source, "u", "a😀a")).toContain("find");
});

test("groups are certain only outside choices, optional parts and negative looks", () => {
  const { isCertain } = compiled("(a)(b)?(?:(c)|d)(e)+(?=(f))(?!(g))", "");
  expect(isCertain).toEqual([true, true, false, false, true, true, false]);
});

test("half of a pair, a full stack and endless backtracking are unsure, but a long run is not", () => {
  const find = (source: string, text: string): Found => compiled(source, "").find(START, place(text), START, OUT);
  expect(find(".", "😀")).toBe(Found.Unsure);
  expect(find("(a|ab)*c", "a".repeat(200_000))).toBe(Found.Unsure);
  expect(find("(a+)+b", "a".repeat(60))).toBe(Found.Unsure);
  expect(find("^(.*)a(.*?)b", `${"a".repeat(200_000)}b`)).toBe(Found.Yes);
  expect(find("\\w+=", "a".repeat(200_000))).toBe(Found.No);
});

test.each([",", ",+"])("/%s/ writes nothing at or past the limit", (source) => {
  const { matches, pieces } = compiled(source, "");
  const end = place(",b,c,");
  for (let room = 0; room < 64; room++) {
    bytes.fill(7, OUT, OUT + 128);
    const counts = [matches(START, end, OUT, OUT + room), pieces(START, end, OUT, OUT + room)];
    expect(counts).toEqual([room < 24 ? -1 : 3, room < 32 ? -1 : 4]);
    expect(bytes.subarray(OUT + room, OUT + 128).every((byte) => byte === 7)).toBe(true);
  }
});

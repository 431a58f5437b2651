// What stands for a named hole of a template, such as `@index`.

import { ODD_WORDS } from "../../awkward.js";
import { WORDS } from "./inputs.js";

/** Characters outside ASCII are escaped, so that a printed case survives a terminal. */
export const quote = (value) =>
  JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);

const PATTERNS = [
  ...["/\\s+/", "/\\W+/", "/[,;|]/", "/ /", "/\\d+/", "/[a-z]+/", "/[a-z]+/i", "/[^a-z]/", "/^\\w/", "/\\w$/", "/a|e/"],
  ...[
    "/\\b/",
    "/./",
    "/./u",
    "/^.{3}/s",
    "/a*/",
    "/(a)(n)?/",
    "/\\p{L}+/u",
    "/[\\u4e00-\\u9fff]/",
    "/k|s/iu",
    "/\\S+/",
  ],
  ...["/(\\w)\\1/", "/(?<=a)\\w/", "/^-?\\d+(\\.\\d+)?$/", "/error|the/i", "/\\s*,\\s*/", "/t.*?n/", "/^$/m"],
];
/** A split by one with a group can hold `undefined`. */
const PATTERNS_WITHOUT_GROUPS = PATTERNS.filter((pattern) => !pattern.includes("("));

const ODD_NUMBERS = [
  "(-0)",
  "NaN",
  "Infinity",
  "(-Infinity)",
  "2147483647",
  "2147483648",
  "4294967296",
  "1e21",
  "1e-7",
];
const NUMBERS = ["0", "1", "1", "2", "3", "7", "10", "31", "100", "1000", "(-1)", "0.5", "0.1", "(-2.5)"];
const HALF_PAIRS = ["\ud83d", "\ude00"];

const from =
  (usual, odd = usual) =>
  ({ random }) =>
    random.pick(random.chance(0.12) ? odd : usual);

const quotedFrom = (usual, odd) => from(usual.map(quote), [...odd, ...HALF_PAIRS].map(quote));

export const LITERALS = {
  number: from(NUMBERS, ODD_NUMBERS),
  string: quotedFrom(["", "-", ":", "0", "12", ...WORDS], ODD_WORDS),
  boolean: from(["true", "false"]),
  nothing: from(["null", "undefined"]),
  count: from(["1", "2", "3", "4"], ["0", "5"]),
  modulus: from(["2", "3", "5", "7", "16", "100"]),
  index: from(["0", "0", "1", "1", "2", "3", "5", "-1", "-2"], ["12", "99", "-99", "1.5", "NaN", "-0", "undefined"]),
  needle: quotedFrom(["a", "e", "t", "1", "0", "in", "the", "ERROR", " ", ".", "/", "internation"], ODD_WORDS),
  separator: (program) =>
    program.random.chance(0.6)
      ? quote(program.input.separator)
      : quotedFrom([" ", ",", "a", "_", "/", "-", "an"], ["", "", "", "中", "😀", "aa", "\0"])(program),
  replacement: quotedFrom(["", "_", "xy"], ["$&$&", "[$1]", "$$", "$`", "é"]),
  regex: from(PATTERNS),
  cutter: from(PATTERNS_WITHOUT_GROUPS),
  global: (program) => `${from(PATTERNS)(program)}g`,
  arithmetic: from(["+", "+", "-", "*", "/", "%"]),
  bitwise: from(["&", "|", "^", "<<", ">>", ">>>"]),
  comparison: from(["<", "<=", ">", ">=", "===", "!==", "!=="], ["==", "!="]),
  equality: from(["==", "!=", "===", "!=="]),
  rounding: from(["abs", "floor", "ceil", "round", "trunc", "sign", "fround", "clz32", "sqrt"]),
  curve: from(["log", "log2", "log10", "log1p", "exp", "expm1", "cbrt", "sin", "cos", "tan", "atan", "tanh", "asinh"]),
  binary: from(["min", "max", "min", "max", "pow", "imul", "hypot", "atan2"]),
};

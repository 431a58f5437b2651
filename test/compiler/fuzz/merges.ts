// Functions that combine values. Under spills they are exactly associative, and their zeros add nothing.
import { block } from "./program.js";
import { deepCopy, listOf, NUMBER, objectOf, STRING, tupleOf } from "./types.js";

/** `A` and `B` are the two values. Text and lists are cut, so that they cannot grow without end. */
const EXACT = {
  number: ["Math.max(A, B)", "Math.min(A, B)", "((A | 0) + (B | 0)) | 0", "A ^ B"],
  string: ["(A + B).slice(0, 40)", "A < B ? A : B", "A.length >= B.length ? A : B"],
  boolean: ["A || B", "A && B"],
  list: ["A.concat(B).slice(0, 6)", "[...A, ...B].slice(-5)"],
  nullable: ["A ?? B"],
};

const INEXACT = {
  number: ["A + B", "A + B", "A + B", "A + B", "A + B", "A + B", "A - B", "A * 0.5 + B", "A > B ? A : B", "@n"],
  string: ["(B + '|' + A).slice(0, 30)", "@s.slice(0, 30)"],
  boolean: ["A !== B", "@b"],
};

/** A value that belies its type, such as `undefined` for a string, is not associative under these. */
const NEEDS_TRUE_TYPE = /\(A \+ B\)|A < B|A\.length/;

function merged(scope, type, a, b) {
  const { random, program } = scope;
  if (random.chance(0.08)) return random.pick([a, b]);
  if (type.parts)
    return type.build(type.parts.map((part) => merged(scope, part.type, a + part.access, b + part.access)));
  const inexact = program.spills ? [] : (INEXACT[type.kind] ?? []);
  const template = random.pick([...EXACT[type.kind], ...inexact]);
  const operand = (code) => (program.spills && NEEDS_TRUE_TYPE.test(template) ? `String(${code})` : code);
  const inner = scope.with({ depth: 1, variables: [a, b].map((code) => ({ code, type })) });
  return inner.fill(template.replace(/\b[AB]\b/g, (letter) => operand(letter === "A" ? a : b)));
}

export const merge = (scope, type) => `(a, b) => ${merged(scope, type, "a", "b")}`;

/** Its first argument must be the only reference to that object. */
export function mergeInPlace(scope, type) {
  const update = ({ access, type: part }) => `a${access} = ${merged(scope, part, `a${access}`, `b${access}`)};`;
  return `(a, b) => ${block([...type.parts.map(update), "return a;"])}`;
}

/** `$` is what a value adds, of type `takes`. `gives` is the type of the result, after `finish` if there is one. */
const AGGREGATORS = [
  { takes: NUMBER, gives: NUMBER, zero: "0", add: "a + $", combine: "a + b", isInexact: true },
  { takes: NUMBER, gives: NUMBER, zero: "0", add: "a + ($ & 1023)", combine: "a + b" },
  { takes: NUMBER, gives: NUMBER, zero: "-Infinity", add: "Math.max(a, $)", combine: "Math.max(a, b)" },
  { takes: STRING, gives: STRING, zero: "''", add: "(a + $).slice(0, 50)", combine: "(a + b).slice(0, 50)" },
  {
    takes: NUMBER,
    gives: tupleOf(NUMBER, NUMBER),
    zero: "[0, 0]",
    add: "[a[0] + $, a[1] + 1]",
    combine: "[a[0] + b[0], a[1] + b[1]]",
    isInexact: true,
  },
  {
    takes: NUMBER,
    gives: objectOf(NUMBER, NUMBER),
    zero: "({ id: 0, v: Infinity })",
    add: "{ a.id++; a.v = Math.min(a.v, $); return a; }",
    combine: "({ id: a.id + b.id, v: Math.min(a.v, b.v) })",
  },
  {
    takes: NUMBER,
    gives: listOf(NUMBER),
    zero: "[0, 0, 0, 0]",
    add: "{ a[$ & 3] += 1; return a; }",
    combine: "a.map((count, at) => count + b[at])",
  },
  {
    takes: NUMBER,
    gives: listOf(NUMBER),
    zero: "[]",
    add: "{ if (a.length < 20) a.push($); return a; }",
    combine: "a.concat(b).slice(0, 20)",
  },
  {
    takes: NUMBER,
    gives: listOf(NUMBER),
    zero: "[]",
    add: "[...a, $].slice(-9)",
    combine: "[...a, ...b].slice(-9)",
  },
  {
    takes: STRING,
    gives: listOf(STRING),
    zero: "[]",
    add: "{ if (a.length < 5) a.push($); return a; }",
    combine: "a.concat(b).slice(0, 5)",
  },
  {
    takes: STRING,
    gives: tupleOf(NUMBER, listOf(STRING)),
    zero: "new Set()",
    add: "a.add($)",
    combine: "{ for (const item of b) a.add(item); return a; }",
    finish: "(set) => [set.size, [...set].slice(0, 4)]",
  },
];

/** The arguments of `aggregate`, `aggregateByKey` and `combineByKey`, for values of this type. */
export function aggregator(scope, type) {
  const { random, program } = scope;
  const row = random.pick(AGGREGATORS.filter(({ isInexact }) => !(isInexact && program.spills)));
  const term = scope.with({ depth: 1, variables: [{ code: "value", type }] }).of(row.takes);
  const add = `(a, value) => ${row.add.replace("$", () => term)}`;
  const name = () => program.local("add", add);
  const create = () => `(value) => ${name()}(${row.zero}, value)`;
  return { ...row, add, combine: `(a, b) => ${row.combine}`, create };
}

export const copier = (type) => `(value) => ${deepCopy(type, "value")}`;

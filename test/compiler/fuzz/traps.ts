// Idioms on which a shortcut would show: early exits, second ways to one object, closures of loops, lazy generators.
import { listOf, NUMBER, STRING, tupleOf } from "./types.js";

const NUMBERS = listOf(NUMBER);

/** Something that holds numbers: how it is made, changed and read. */
const holder = (pick) =>
  pick(
    ["{ n: @n }", (at) => `${at}.n${pick("++", " = @n")};`, (at) => `[${at}.n]`],
    ["[@n, 1]", (at) => at + pick("[0] = @n;", "[1]++;", ".push(@n);", ".pop();"), (at) => `[...${at}]`],
  );

/** What is changed after the exit was there from the start, or was added just before it. */
function leavingEarly(pick, { program }) {
  const [start, change, read] = holder(pick);
  const isDone = pick("@b", "@n % 2");
  const [empty, add, set, get] = pick(
    ["[]", "#it.push(1);", "#it[0] = @n;", "#it"],
    ["{}", "#it.n = 1;", "#it.n += @n;", "[#it.n]"],
    [start, change("#it"), change("#it"), read("#it")],
  );
  const constructed = () => {
    const name = program.name("Early");
    program.topLevel.push(`class ${name} { constructor(isDone, n) { this.n = 0; if (isDone) return; this.n = n; } }`);
    return `const #out = [new ${name}(${isDone}, @n).n];`;
  };
  const ending = (text) => () => `${text}\nconst #out = ${get};`;
  const write = pick(
    ending(`const #it = ${empty};\nconst #f = () => { ${add} if (${isDone}) return; ${set} };\n#f();`),
    ending(`const #it = ${empty};\n#block: { ${add} if (${isDone}) break #block; ${set} }`),
    ending(`const #it = (() => { const #it = ${empty}; ${add} if (${isDone}) return #it; ${set} return #it; })();`),
    constructed,
  );
  return [write(), NUMBERS];
}

function aliasing(pick) {
  const [start, change, read] = holder(pick);
  const either = pick("(@b ? #a : #b)", "[#a, #b][@n & 1]", "(@b && #a || #b)", "[#a, #b].at(-1)", "({ it: #a }).it");
  const text = `const [#a, #b] = [${start}, ${start}];\n${change(either)}`;
  return [`${text}\nconst #out = [...${read("#a")}, ...${read("#b")}];`, NUMBERS];
}

function oddNames(pick) {
  const [one, other] = [pick("1st", "a b", "a-1", "", "0", "class", "\\u4e2d"), pick("start_1", "top", "index", "n_2")];
  return [`const #it = { '${one}': @n, ${other}: @n };\nconst #out = [#it['${one}'], #it.${other}];`, NUMBERS];
}

function closuresOfLoops(pick) {
  const head = pick("const k of [1, 2, 3]", "let k = 0; k < 3; k++", "var k = 0; k < 3; k++", "const k of [0, ...@Ln]");
  const text = pick(
    `const #all = [];\nfor (${head}) #all.push((n) => n * k);\nconst #out = #all[0](@n);`,
    `let #f, #out = 0;\nfor (${head}) { #out += #f ? #f() : @n; #f = () => k; }`,
    "let #out = 0;\nfor (let k = 0, first = () => k; k < @count; k++) #out += first() + @n;",
  );
  return [text.replace(/\bk\b/g, "#k"), NUMBER];
}

function busyComparators(pick) {
  const body = pick(
    "#calls++; return p - q;",
    "#calls = p; return q - p;",
    "const unused = #words[@count].length; return p - q;",
    "return #sizes.indexOf(q) - #sizes.indexOf(p);",
    "return (p - #sizes[0]) ** 2 - (q - #sizes[0]) ** 2;",
  );
  const text = `let #calls = 0;
const #words = @Ls, #sizes = #words.map((word) => word.length);
#sizes.sort((p, q) => { ${body} });
const #out = [#calls, #sizes, #words[@count] + '!'];`;
  return [text, tupleOf(NUMBER, NUMBERS, STRING)];
}

function changingMatches(pick) {
  const change = pick("pop()", "pop()", "reverse()", "push(@s)", "sort()", "shift()");
  const text = `const #m = @s.match(${pick("/(\\w?)(\\d*)/", "/(.?)(.?)/", "/\\w*/g")});
#m.${change};
const #out = [#m.length, String(#m[0])];`;
  return [text, tupleOf(NUMBER, STRING)];
}

function lazyGenerators(pick, { program }) {
  const name = program.name("lazy");
  const [declaration, use] = pick(
    [
      "(items) { for (const item of items) yield item; }",
      `const #out = [@n];\nfor (const n of ${name}(#out)) if (#out.length < 5) #out.push(n + 1);`,
    ],
    [
      "(n) { const state = { n }; yield state; state.n++; yield state; }",
      `const #out = ${pick(`[...${name}(@n)].map(`, `Array.from(${name}(@n), `)}(state) => state.n);`,
    ],
    [
      "(n) { const state = { n }; yield state; yield { n: state.n }; }",
      `const #out = [];\nfor (const state of ${name}(@n)) #out.push(state.n++);`,
    ],
    ["(items) { yield 1; items.push(2); yield 3; }", `const #out = [@n];\nconst [#first] = ${name}(#out);`],
  );
  program.topLevel.push(`function* ${name}${declaration}`);
  return [use, NUMBERS];
}

function changingArguments(pick) {
  const use = pick(
    "[Math.min(...#items, #items.pop() + 99)]",
    "Array.of(...#items, #items.pop())",
    "[...#items, #items.pop(), ...#items]",
    "#items.concat(#items.pop())",
    "[#items[0] + (#items[0] = @n), #items[0]]",
  );
  return [`const #items = ${pick("[@n, @n]", "[@n, -1]", "[...@Ln, -1]")};\nconst #out = ${use};`, NUMBERS];
}

/** Indexes go up, down and to and fro, in a text that may be long and not ASCII. */
function wandering(pick) {
  const at = pick("#i", "#text.length - #i", "(#i * 7) % (#text.length + 1)");
  const term = pick(
    `#text.charCodeAt(${at})`,
    `#text.substr(${at}).includes(@needle)`,
    `#text.indexOf(@needle, ${at})`,
    "#text.slice(-#i - 3, -#i).length",
  );
  const piece = pick("@s", "@s + '\\u4e2d\\u00e9 a'", "@s + @string");
  const text = `const #piece = ${piece}, #text = ${pick("#piece", "#piece + #piece + #piece + #piece + #piece")};
let #out = 0;
for (let #i = Math.min(#text.length, 200); #i >= 0; #i--) #out = (#out * 31 + (${term} | 0)) | 0;`;
  return [text, NUMBER];
}

/** One search for a constant may serve several calls, which here start ever earlier. */
function searchingBack(pick) {
  const rest = `#text.${pick("substr", "substr", "slice", "substring")}(#i)`;
  const text = `const #text = @s;
let #out = 0;
for (let #i = Math.min(#text.length, 60); #i >= 0; #i--) #out += ${rest}.${pick("includes", "indexOf")}(@needle);`;
  return [text, NUMBER];
}

export const TRAPS = [
  leavingEarly,
  aliasing,
  oddNames,
  closuresOfLoops,
  busyComparators,
  changingMatches,
  lazyGenerators,
  changingArguments,
  wandering,
  searchingBack,
];

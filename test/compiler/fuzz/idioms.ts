// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the idioms are source text
// Runs of statements that jobs often have. Each gives its text, with the holes of rows.ts, and the type of `#out`.
// A `#name` is a variable of its own. `pick` chooses one of its arguments.
import { comparator } from "./orderings.js";
import { listOf, NUMBER, objectOf, STRING, tupleOf } from "./types.js";

function extreme(pick) {
  const items = pick("@Ln", "@s.split(@separator).map(Number)", "[@n, @number, @n, @number]", "@=numbers");
  const item = "#items[#i]";
  const measure = pick(item, `(${item} - @n) ** 2`, `${item} % 2`, `${item} * 0`, `#i === @n % 3 ? NaN : ${item}`);
  const test = pick("#d < #best", "#d <= #best", "#d > #best", "#d >= #best", "#best > #d", "!(#d >= #best)");
  const choice = pick(
    `if (${test}) { #best = #d; #at = #i; }`,
    `if (${test}) { #at = #i; #best = #d; }`,
    `if (#at < 0 || ${test}) { #best = #d; #at = #i; }`,
    `if (${test}) { #best = #d; #at = #i; } else if (#d === #best) #at += 0.5;`,
    `#at = ${test} ? #i : #at; #best = ${test} ? #d : #best;`,
    `if (${test}) #best = #d;`,
  );
  const start = pick(test.includes("#d >") && test[0] !== "!" ? "-Infinity" : "Infinity", "#items[0]", "@number");
  const text = `const #items = ${items};
let #best = ${start}, #at = -1;
for (let #i = 0; #i < #items.length; #i++) { const #d = ${measure}; ${choice} }
const #out = [#best, #at];`;
  return [text, tupleOf(NUMBER, NUMBER)];
}

function counts(pick) {
  const [keys, key] = pick(
    ["@Ls", STRING],
    ["[...@s]", STRING],
    ["@Ln", NUMBER],
    ["[@n % 2, -0, NaN, 0, NaN]", NUMBER],
  );
  const count = pick(
    "#counts.set(#key, (#counts.get(#key) ?? 0) + 1);",
    "#counts.set(#key, (#counts.get(#key) || 0) + @n);",
    "if (!#counts.has(#key)) #counts.set(#key, #counts.size);",
    "if (!#counts.delete(#key)) #counts.set(#key, 1);",
  );
  const entries = listOf(tupleOf(key, NUMBER));
  const [read, type] = pick(
    ["const #out = [...#counts];", entries],
    ["const #out = [...#counts.entries()].sort((p, q) => q[1] - p[1]);", entries],
    ["const #out = Array.from(#counts, ([key, n]) => [key, n / #counts.size]);", entries],
    ["const #out = [];\nfor (const [key, n] of #counts) #out.push([key, n]);", entries],
    ["const #out = [];\n#counts.forEach((n, key) => #out.push([key, n]));", entries],
    ["const #out = [...#counts.keys()];", listOf(key)],
    ["const #out = Math.max(0, ...#counts.values());", NUMBER],
    ["let #out = 0;\nfor (const [, n] of #counts) if (++#out < 4) #counts.set(@n + #out, n);", NUMBER],
  );
  return [`const #counts = new Map();\nfor (const #key of ${keys}) ${count}\n${read}`, type];
}

/** Some patterns match nothing at all, so each loop is cut short. That leaves a captured one's `lastIndex` set. */
function matches(pick, scope) {
  const regex = pick(
    "@global",
    "/(\\w)(\\d)?/g",
    "/([a-z]+)|\\d+/g",
    "/\\w/y",
    scope.isTopLevel ? "@global" : "@=stateful",
  );
  const seen = pick("#m[0]", "String(#m[1])", "`${#m.index}-${#re.lastIndex}`");
  const more = pick("", "", "if (#m[0] === '') #re.lastIndex++;", "#re.lastIndex += @count;");
  const text = `const #re = ${regex}, #text = @s, #out = [];
let #m;
while (${pick("(#m = #re.exec(#text))", "(#m = #re.exec(#text)) !== null")}) {
  if (#out.push(${seen}) > ${pick(1, 30, 30)}) break; ${more}
}`;
  return [text + pick("", "\n#out.push(String(#re.lastIndex));"), listOf(STRING)];
}

function replacing(pick) {
  const sought = pick("@global", "@regex", "@needle", "/(\\w)(\\d)?/g", "/(?<head>[a-z])(\\w*)/g", "/(\\d+)\\W(\\w+)/");
  const by = pick(
    ...["'$2$1'", "'<$1>'", "'$10$01$3$0'", "'$<head>$'", '"$\'"', "(all) => all.toUpperCase()", "() => '$&'"],
    ...[
      "(all, first) => first",
      "(all, first, second) => `${second}${first}`",
      "(all) => all.length",
      "() => #calls++",
    ],
  );
  return [`let #calls = 0;\nconst #out = [@s.replace(${sought}, ${by}), #calls];`, tupleOf(STRING, NUMBER)];
}

function runs(pick) {
  const last = pick("#out.at(-1)", "#out[#out.length - 1]", "#out.find((run) => run.id === #key)", "#out[0]");
  const turn = pick(
    `if (${last}?.id === #key) ${last}.v++; else #out.push({ id: #key, v: 1 });`,
    `const #run = ${last}; if (#run?.id === #key) #run.v += @n; else #out.push({ id: #key, v: 1 });`,
    `const #run = ${last}; #out.push({ id: #key, v: 1 }); if (#run) #run.v += #out.length;`,
    `const #run = { id: #key, v: 1 }; #out.push(#run); ${last}.v++; #run.v *= 3;`,
    `#out.push(${last} ?? { id: #key, v: 1 }); ${last}.v++;`,
    "#out.push({ id: #key, v: 0 }); for (const run of #out) run.v++;",
  );
  const keys = pick("@Ls", "@s.slice(0, 40)", "@Ls.map((word) => word.slice(0, 1))");
  return [`const #out = [];\nfor (const #key of ${keys}) { ${turn} }`, listOf(objectOf(STRING, NUMBER))];
}

/** V8 sorts up to 63 items by insertion, and merges runs of more. */
function sorting(pick, scope) {
  const type = pick(objectOf, tupleOf)(NUMBER, STRING, NUMBER);
  const number = pick("(i * 7 + #seed) % 5", "(i * #seed) % 3", "i >> 3", "i % 9 ? i % 4 : NaN", "(i % 3) * -0");
  const item = type.build([number, "#text.slice(i % 7, (i % 7) + 2)", "i"]);
  const length = pick("#seed & 15", "60 + (#seed & 7)", "65", "130 + (#seed & 63)");
  const text = `const #seed = @n, #text = @s;
const #items = Array.from({ length: ${length} }, (_, i) => ${item});
const #sorted = #items.${pick("sort", "toSorted")}(${comparator(scope, type, { mayContradict: true })});
const #out = #sorted.reduce((hash, item) => (hash * 31 + item${type.parts[2].access}) | 0, 0);`;
  return [text, NUMBER];
}

function formatting(pick) {
  const number = pick("@n", "(@n / 8)", "(@n % 100 + 0.005)", "(@n / -1e4)", "(@n * 1e18)", "@number");
  const digits = pick("", "0", "2", "@count", "@n & 7", "20");
  const width = pick("@modulus", "@n % 12", "@index");
  const text = pick(
    `(${number}).toFixed(${digits})`,
    `(${number}).toFixed(${digits}).padStart(${width})`,
    `String(@n).padStart(${width}, '0')`,
    `@s.${pick("padStart", "padEnd")}(${width}, ${pick("@string", "@s", "'\\ud83d\\ude00'")})`,
    `@s.repeat(${pick("@n & 3", "Math.abs(@n % 4) / 2", "0")})`,
  );
  return [`const #out = ${text};`, STRING];
}

export const IDIOMS = [extreme, extreme, counts, counts, matches, replacing, runs, sorting, formatting];

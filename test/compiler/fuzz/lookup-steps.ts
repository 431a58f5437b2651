// Steps that look records up in a captured or broadcast Map or Set.
import { changesOf, mapWith } from "./awkward-steps.js";
import { quote } from "./literals.js";
import { BOOLEAN, deepCopy, listOf, NUMBER, nullable, objectOf, STRING, tupleOf } from "./types.js";

/** The largest are not worth copying for a small input. */
const SIZES = [0, 3, 3, 40, 40, 40, 3000, 9000];

/** Each gives the key of entry `at`, some odd keys, and what records seek. */
const KEYS = [
  () => ["at", "[-0, NaN, 0.5, -1, 2 ** 32, '1']", ["@n", "@n % 50", "@n & 4095", "(@n % 5) / 2", "(@n % 3) * -0"]],
  () => ["'k' + at", "['', 1, '\\ud83d', '\\ufffd']", ["'k' + (@n & 63)", "'k' + (@n & 4095)", "@s.slice(0, 1)"]],
  ({ input }) => {
    const words = new Set(input.lines.slice(0, 12).flatMap((line) => line.split(input.separator)));
    return ["'w' + at.toString(36)", `[${[...words].map(quote).join(", ")}]`, ["@s", "@s", "@s.toLowerCase()"]];
  },
];

const VALUES = [
  [NUMBER, "at % 7"],
  [NUMBER, "at % 11 ? at / 4 : [NaN, -0, undefined][at % 3]"],
  [STRING, "['', 'v', '\\u4e2d'][at % 3] + (at % 5 || '')"],
  [listOf(NUMBER), "[at, 1, 2].slice(at % 3)"],
  [tupleOf(STRING, NUMBER), "['v' + at, at % 4]"],
  [objectOf(NUMBER, STRING), "({ id: at % 4, v: 'v' + at })"],
  [objectOf(NUMBER, listOf(STRING)), "({ id: at, v: ['a', 'b'].slice(at % 3) })"],
];

/** Gives the table's code, and that of the key which a record seeks. `value` is missing for a Set. */
function declare({ program, random }, value, mayBroadcast) {
  const [key, others, sought] = random.pick(KEYS)(program);
  const numbered = `Array.from({ length: ${random.pick(SIZES)} }, (_, at) => ${key})`;
  const keys = `[...${numbered}, ...${key.includes("'w'") || random.chance(0.3) ? others : "[]"}]`;
  const table = value ? `new Map(${keys}.map((key, at) => [key, ${value}]))` : `new Set(${keys})`;
  const isBroadcast = mayBroadcast && random.chance(0.4);
  const name = program.local("table", isBroadcast ? `sc.broadcast(${table})` : table);
  return [isBroadcast ? `${name}.value` : name, `const key = ${random.pick(sought)};`];
}

const beside = (chain, lines, code, type) =>
  mapWith(chain, [...lines, `return [record, ${code}];`], tupleOf(chain.type, type));

function reading(chain) {
  const { random, scope } = chain;
  const [type, value] = random.pick(VALUES);
  const [table, seek] = declare(chain, value, true);
  const found = `${table}.get(key)`;
  const orElse = `${found} ?? ${scope.literal(type)}`;
  const use = scope.with({ depth: 1, variables: [{ code: "found", type }] });
  const compared = () => {
    const kept = beside(chain, [seek], `[key, ${found}]`, NUMBER);
    const same = random.pick([`record[1][1] === ${table}.get(record[1][0])`, `record[1][1] === ${table}.get(1)`]);
    return kept.call("map", [`(record) => [record[0], ${same}]`], tupleOf(chain.type, BOOLEAN));
  };
  return random.oneOf([
    [2, () => beside(chain, [seek], found, nullable(type))],
    [2, () => mapWith(chain, [seek, `return ${orElse};`], type)],
    [3, () => beside(chain, [seek, `const found = ${orElse};`], use.of(NUMBER), NUMBER)],
    [1, () => beside(chain, [seek], `${table}.has(key) ? ${found} : null`, nullable(type))],
    [1, () => beside(chain, [seek], `${found} === ${table}.get(${random.pick(["key", "1", "'k1'"])})`, BOOLEAN)],
    [1.5, compared],
  ]);
}

function asking(chain) {
  const [table, seek] = declare(chain, undefined, true);
  return beside(chain, [seek], `${table}.has(key)`, BOOLEAN);
}

/** A broadcast outlives a task, so it is not changed. What is passed on is a copy, since the table's may change. */
function changing(chain) {
  const { random, scope } = chain;
  const isSet = random.chance(0.3);
  const [type, value] = random.pick(VALUES);
  const [table, seek] = declare(chain, isSet ? undefined : value, false);
  const fresh = scope.literal(type);
  const inPlace = isSet ? [] : changesOf(random, type, "found");
  const change = random.pick([
    `${table}.delete(key);`,
    isSet ? `${table}.add(key);` : `${table}.set(key, ${fresh});`,
    `if (${table}.delete(key)) ${isSet ? `${table}.add(key + 1)` : `${table}.set(key + 1, ${fresh})`};`,
    ...inPlace.map((line) => `const found = ${table}.get(key); if (found) ${line}`),
  ]);
  const when = random.pick(["true", "@b", "@n % 7 === 3"]);
  // A catch block runs as it was written, though the rest of its step is compiled.
  const write = [
    seek,
    random.pick([`if (${when}) { ${change} }`, `try { if (${when}) throw key; } catch { ${change} }`]),
  ];
  const look = (from, lines) =>
    isSet
      ? beside(from, lines, `${table}.has(key)`, BOOLEAN)
      : beside(from, [...lines, `const now = ${table}.get(key) ?? ${fresh};`], deepCopy(type, "now"), type);
  const writing = (from) => mapWith(from, [...write, "return record;"]);
  return random.pick([
    () => look(chain, write),
    () => look(writing(chain), [seek]),
    () => writing(look(chain, [seek])),
  ])();
}

export const LOOKUP_STEPS = [
  [5, reading],
  [1.5, asking],
  [3, changing],
];

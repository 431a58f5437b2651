// Steps with effects, shared objects or a change of type, which a compiler must notice.
// None changes a record that a shuffle, the cache or a save may hold: that is unspecified.
import { arrow } from "./functions.js";
import { copier, mergeInPlace } from "./merges.js";
import { asPairs } from "./narrow-steps.js";
import { block } from "./program.js";
import { deepCopy, listOf, NUMBER, objectOf, STRING, tupleOf } from "./types.js";
import { join } from "./wide-steps.js";

export const withRecord = (chain) => chain.scope.with({ depth: 1 }).plus({ code: "record", type: chain.type });

/** A map whose body has these lines. Their holes can use `record`. */
export function mapWith(chain, lines, type = chain.type) {
  const body = lines.map((line) => withRecord(chain).fill(line, chain.type));
  return chain.call("map", [`(record) => ${block(body)}`], type);
}

/** Gives the chain, and a pure condition that holds on few records, none of them the first. */
function withRareRecord(chain) {
  const numbered = chain.call("zipWithIndex", [], tupleOf(chain.type, NUMBER));
  return [numbered, `record[1] % 41 === ${chain.random.between(3, 19)}`];
}

function throwing(chain) {
  const fault = chain.random.pick([
    "throw new Error('bad ' + @s);",
    "throw new RangeError(@s);",
    "throw @s;",
    "record.missing.field;",
    "'x'.repeat(-1);",
    "[].reduce((a, b) => a);",
    "new Array(0.5);",
  ]);
  if (chain.random.chance(0.4)) return mapWith(chain, [`if (@n % 7 === 3) ${fault}`, "return record;"]);
  const [numbered, isRare] = withRareRecord(chain);
  return mapWith(numbered, [`if (${isRare}) ${fault}`, "return record[0];"], chain.type);
}

function catching(chain) {
  const lines = ["try { return @s.repeat((@n % 4) - 1); }", "catch (error) { return error.name; }"];
  return mapWith(chain, lines, STRING);
}

const ODD_VALUES = {
  number: ["String($)", "null", "undefined", "$ + 0.5", "2 ** 53", "-0", "true", "[$]"],
  string: ["$.length", "$ + '\\ud83d'", "$ + '\\u4e2d'", "new String($)", "null"],
  boolean: ["0", "'yes'", "undefined"],
  list: ["[...$, ...$]", "$.slice(1)", "[...$, null]", "Object.assign([...$], { extra: 1 })", "[, ...$]"],
  tuple: ["[...$, 1]", "$.slice(0, -1)", "({ ...$ })"],
  object: ["({ extra: 1, ...$ })", "Object.fromEntries(Object.entries($).reverse())", "({ __proto__: null, ...$ })"],
  instance: ["({ ...$ })"],
  nullable: ["0", "''"],
};

function oddValue(random, type, code) {
  if (!type.parts || random.chance(0.3)) return random.pick(ODD_VALUES[type.kind]).replaceAll("$", code);
  const odd = random.pick(type.parts);
  const partOf = (part) => (part === odd ? oddValue(random, part.type, code + part.access) : code + part.access);
  return type.build(type.parts.map(partOf));
}

function changingType(chain) {
  const [numbered, isRare] = withRareRecord(chain);
  const odd = oddValue(chain.random, chain.type, "record[0]");
  return numbered.call("map", [`(record) => (${isRare} ? ${odd} : record[0])`], chain.type);
}

function accumulating(chain) {
  const add = chain.program.accumulator(withRecord(chain));
  // The work after the effect may fail a guard, which must not repeat the effect.
  const [method, type, result] = chain.random.pick([
    ["map", STRING, "@s.toUpperCase()"],
    ["map", tupleOf(chain.type, NUMBER), "[record, Number(@s)]"],
    ["filter", chain.type, "@b || @n !== 1"],
  ]);
  const body = block([add, `return ${withRecord(chain).fill(result)};`]);
  return chain.call(method, [`(record) => ${body}`], type);
}

/** The start, how one step changes it, and the number that the next step reads from it. */
const STATES = [
  ["0", "$++;", "$"],
  ["0", "$ += @n;", "$"],
  ["{ count: 0 }", "$.count += 1;", "$.count"],
  ["new Set()", "$.add(@s);", "$.size + $.has(@s)"],
  ["new Map()", "$.set(@n % 5, @n);", "$.get(1) ?? -1"],
  ["[]", "$.push(@n);", "$.length + $[$.length >> 1]"],
  ["[1, 2, 3]", "$[@n & 1] = @n;", "$[0] + $[1]"],
  ["/[a-z]/g", "$.test(@s);", "$.lastIndex"],
];

function sharingState(chain) {
  const [start, change, read] = chain.random.pick(STATES);
  const state = chain.program.local("state", start, "let");
  if (chain.random.chance(0.2)) chain.program.body.push(`accumulators.push({ get value() { return ${state}; } });`);
  const write = (from) => mapWith(from, [change.replaceAll("$", state), "return record;"]);
  const look = (from) =>
    mapWith(from, [`return [record, ${read.replaceAll("$", state)}];`], tupleOf(from.type, NUMBER));
  return chain.random.chance(0.7) ? look(write(chain)) : write(look(chain));
}

/** Statements that change some part of `code`, or none if it has no part. */
export function changesOf(random, type, code) {
  if (type.kind === "list") return [`${code}.${random.pick(["reverse()", "sort()", "pop()"])};`];
  if (!type.parts) return [];
  return type.parts.flatMap(({ access, type: part }) => {
    if (part === NUMBER) return [`${code}${access} += 1;`];
    if (part === STRING) return [`${code}${access} = (${code}${access} + '!').slice(-20);`];
    return changesOf(random, part, code + access);
  });
}

/** It passes on a copy, since the same object may come again. */
function changeThenCopy(chain) {
  const changes = changesOf(chain.random, chain.type, "record");
  return mapWith(chain, [...changes, `return ${deepCopy(chain.type, "record")};`]);
}

function freshObjects(chain) {
  const type = chain.random.pick([objectOf(NUMBER, STRING), tupleOf(STRING, NUMBER), listOf(NUMBER), listOf(STRING)]);
  return chain.map(type).call("map", [copier(type)]);
}

function changingArgument(chain) {
  const fresh = freshObjects(chain);
  const changes = changesOf(chain.random, fresh.type, "record");
  if (chain.random.chance(0.5)) return mapWith(fresh, [...changes, "return record;"]);
  return fresh.call("filter", [`(record) => ${block([...changes, "return true;"])}`]);
}

function sharingObjects(chain) {
  const fresh = freshObjects(chain);
  const { type, size } = fresh;
  const keyed = () => fresh.call("keyBy", [arrow(fresh.scope, [type], STRING)], tupleOf(STRING, type));
  const captured = () => chain.program.local("shared", fresh.scope.literal(type));
  const share = chain.random.pick([
    () => fresh.call("map", ["(record) => [record, record]"], tupleOf(type, type)),
    () => fresh.call("flatMap", ["(record) => [record, record]"], type, size * 2),
    () => fresh.call("flatMap", ["(record) => [1, 2].map((n) => [n, record])"], tupleOf(NUMBER, type), size * 2),
    () => mapWith(fresh, [`return @b ? record : ${captured()};`]),
    () => join(keyed()),
  ]);
  return changeThenCopy(share());
}

function mergingInPlace(chain) {
  const pairs = asPairs(chain);
  const value = pairs.value.parts ? pairs.value : objectOf(NUMBER, pairs.scope.anyType(1));
  const shaped =
    value === pairs.value ? pairs : pairs.callByKey("mapValues", [arrow(pairs.scope, [pairs.value], value)]);
  const args = [mergeInPlace(pairs.scope, value), pairs.partitions()];
  return shaped.callByKey("mapValues", [copier(value)], value).callByKey("reduceByKey", args);
}

function callingOut(chain) {
  const [type, code] = chain.random.pick([
    [objectOf(STRING, NUMBER), "JSON.parse(JSON.stringify({ id: @s, v: @n }))"],
    [STRING, "basename(String(@s))"],
    [NUMBER, "Buffer.byteLength(String(@s))"],
    [NUMBER, "TaskContext.get().partitionId() + @n"],
    [listOf(STRING), "structuredClone(@Ls)"],
  ]);
  return mapWith(chain, [`return [record, ${code}];`], tupleOf(chain.type, type));
}

/** Workers run on these prototypes too, so a patch alters only results that its own call marks. */
const PATCHES = [
  ["String.prototype.toUpperCase", "('~~' + @s).toUpperCase()"],
  ["String.prototype.trim", "('~~' + @s).trim()"],
  ["String.prototype.slice", "('~~' + @s).slice(1)"],
  ["String.prototype.split", "String(('~~' + @s).split(@separator))"],
  ["Array.prototype.join", "['~~', @s].join()"],
  ["Array.prototype.map", "String(['~~', @s].map((item) => item + 1))"],
];

function patching(chain) {
  const { program, random } = chain;
  const [method, use] = random.pick(PATCHES);
  const isMarked = method.startsWith("String") ? "this[0] === '~' && this[1] === '~'" : "this[0] === '~~'";
  const patch = (original) =>
    `${method} = function (...args) { return ${isMarked} ? 'patched' : ${original}.apply(this, args); };`;
  const using = (from, code) => mapWith(from, [`return [record, ${code}];`], tupleOf(from.type, STRING));

  const inTask = () => {
    const seen = program.local("seen", "0", "let");
    const restore = `TaskContext.get().addTaskCompletionListener(() => { ${method} = original; });`;
    const lines = block([`const original = ${method};`, patch("original"), restore]);
    return using(mapWith(chain, [`if (++${seen} === ${random.pick([1, 5])}) ${lines}`, "return record;"]), use);
  };
  const inDriver = () => {
    const original = program.name("original");
    program.topLevel.push(`const ${original} = ${method};`);
    program.body.push(patch(original));
    program.cleanUp.push(`${method} = ${original};`);
    return using(chain, use);
  };
  const added = () => {
    program.body.push("String.prototype.shouted = function () { return this.toUpperCase() + '!'; };");
    program.cleanUp.push("delete String.prototype.shouted;");
    return using(chain, "@s.shouted()");
  };
  // Two patches in one task would be undone in the wrong order.
  if (program.isPatched) return chain;
  program.isPatched = true;
  return random.pick([inTask, inTask, inDriver, added])();
}

export const AWKWARD_STEPS = [
  [1.5, throwing],
  [0.5, catching],
  [3, changingType],
  [3, accumulating],
  [2, sharingState],
  [1.5, changingArgument],
  [2.5, sharingObjects],
  [2, mergingInPlace],
  [1.5, callingOut],
  [1, patching],
];

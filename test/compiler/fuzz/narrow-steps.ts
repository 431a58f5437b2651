// Steps that shuffle nothing. Each takes a chain and gives a longer one.
import { keyOf } from "./chain.js";
import { arrow, callback, generator } from "./functions.js";
import { block } from "./program.js";
import { source } from "./sources.js";
import { BOOLEAN, listOf, NUMBER, tupleOf } from "./types.js";

function toPairs(chain, key = chain.keyType()) {
  const { scope, random, type } = chain;
  if (random.chance(0.25)) return chain.call("keyBy", [callback(scope, [type], keyOf(key))], tupleOf(key, type));
  const isCount = random.chance(0.2);
  const value = isCount ? NUMBER : scope.anyType();
  const pair = (inner) => `[${keyOf(key)(inner)}, ${isCount ? 1 : inner.of(value)}]`;
  return chain.call("map", [callback(scope, [type], pair)], tupleOf(key, value));
}

export const asPairs = (chain) => (chain.key && chain.random.chance(0.8) ? chain : toPairs(chain));

export const withKeysOf = (chain, key) => (chain.key?.name === key.name ? chain : toPairs(chain, key));

/** A condition that is made up is often never true, so most get a second chance. */
export function filter(chain) {
  const rescue = ["@b || @n % 3 !== 1", "@b || @s.length % 4 !== 0", "!(@b && @b)", "@b || @s"];
  const condition = (scope) => scope.fill(scope.random.chance(0.15) ? "@b" : scope.random.pick(rescue));
  return chain.call("filter", [callback(chain.scope, [chain.type], condition)]);
}

/** A parser that rejects some records, and a filter that drops those. */
function parsing(chain) {
  const { scope, random } = chain;
  const type = scope.anyType();
  const parse = (inner) => `${inner.fill("@n % 5 === 1")} ? ${random.pick(["null", "undefined"])} : ${inner.of(type)}`;
  const keep = random.pick(["Boolean", "(one) => one != null", "(one) => one !== null && one !== undefined"]);
  return chain.call("map", [callback(scope, [chain.type], parse)], type).call("filter", [keep]);
}

/** A callback that gives several items, and their type. */
function spreader(chain, from) {
  const { scope, random } = chain;
  const item = scope.anyType();
  if (chain.size < 1000 && random.chance(0.2)) return [generator(scope.with({ loopsLeft: 1 }), from, item), item];
  const items = (inner) => inner.of(listOf(item)) + (chain.size > 400 ? ".slice(0, 3)" : "");
  return [callback(scope, [from], items), item];
}

function flatMap(chain) {
  const [spread, item] = spreader(chain, chain.type);
  return chain.call("flatMap", [spread], item, chain.size * 4);
}

function flatMapValues(pairs) {
  const [spread, item] = spreader(pairs, pairs.value);
  return pairs.callByKey("flatMapValues", [spread], item, pairs.size * 4);
}

export function mapValues(pairs) {
  const value = pairs.scope.anyType();
  return pairs.callByKey("mapValues", [callback(pairs.scope, [pairs.value], value)], value);
}

function mapPartitions(chain) {
  const { scope, random, type } = chain;
  const result = scope.anyType();
  const counted = scope.plus({ code: "item", type }, { code: "seen", type: NUMBER });
  const loop = () => `for (const item of items) ${block(["seen++;", `yield ${counted.of(result)};`])}`;
  const whole = random.pick([
    () => `(items) => items.map(${arrow(scope, [type], result)})`,
    () => `(items) => [...items].reverse().map(${arrow(scope, [type, NUMBER], result)})`,
    () => `function* (items) ${block(["let seen = 0;", loop()])}`,
  ]);
  return chain.call("mapPartitions", [whole()], result);
}

export function sample(chain) {
  const { random } = chain;
  return chain.call("sample", [random.chance(0.3), random.pick([0.3, 0.5, 0.9]), random.between(0, 99)]);
}

function union(chain) {
  const other = chain.random.chance(0.5) ? filter(chain) : source(chain.program).map(chain.type);
  return chain.call("union", [other.name], chain.type, chain.size + other.size);
}

/** The action here fills the cache, and the rest of the chain reads it. */
function cache(chain) {
  const cached = chain.call("cache", []);
  const reader = chain.random.chance(0.5) ? cached : cached.map(chain.random.pick([NUMBER, BOOLEAN]));
  chain.program.body.push(`results.push(await ${reader.name}.${chain.random.pick(["count()", "collect()"])});`);
  return cached;
}

export const NARROW_STEPS = [
  [10, (chain) => chain.map(chain.scope.anyType())],
  [5, filter],
  [4, flatMap],
  [2, parsing],
  [2, (chain) => toPairs(chain)],
  [3, (chain) => mapValues(asPairs(chain))],
  [1.5, (chain) => flatMapValues(asPairs(chain))],
  [1, (chain) => (chain.key ? chain.call("keys", [], chain.key) : toPairs(chain))],
  [1, (chain) => (chain.key ? chain.call("values", [], chain.value) : toPairs(chain))],
  [1, sample],
  [1, (chain) => chain.call("zipWithIndex", [], tupleOf(chain.type, NUMBER))],
  [1, mapPartitions],
  [1, union],
  [1.5, cache],
];

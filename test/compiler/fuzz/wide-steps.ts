// Steps that shuffle. Each takes a chain and gives a longer one.
import { keyOf } from "./chain.js";
import { arrow, callback } from "./functions.js";
import { aggregator, merge } from "./merges.js";
import { asPairs, filter, mapValues, sample, withKeysOf } from "./narrow-steps.js";
import { comparator } from "./orderings.js";
import { source } from "./sources.js";
import { isOrdered, listOf, NUMBER, nullable, tupleOf } from "./types.js";

const onPairs = (step) => (chain) => step(asPairs(chain));

const reduceByKey = (pairs) => pairs.callByKey("reduceByKey", [merge(pairs.scope, pairs.value), pairs.partitions()]);

/** A zero is added once for each spill, so under spills it must add nothing. */
function foldByKey(pairs) {
  const { scope, value, program } = pairs;
  const args = program.spills ? ["null", "(a, b) => a ?? b ?? null"] : [scope.literal(value), merge(scope, value)];
  return pairs.callByKey("foldByKey", [...args, pairs.partitions()]);
}

function aggregateByKey(pairs) {
  const { zero, create, add, combine, gives, finish } = aggregator(pairs.scope, pairs.value);
  const [method, first] = pairs.random.chance(0.6) ? ["aggregateByKey", zero] : ["combineByKey", create()];
  const combined = pairs.callByKey(method, [first, add, combine, pairs.partitions()], gives);
  return finish ? combined.callByKey("mapValues", [finish]) : combined;
}

/** Reads a whole group, and gives little: later callbacks may take quadratic time in a list's length. */
function summary(scope, group, item) {
  const term = () => arrow(scope.with({ depth: 1, loopsLeft: 1 }), [item], NUMBER);
  return scope.random.pick([
    () => [`${group}.length`, NUMBER],
    () => [`${group}.slice(0, 8)`, listOf(item)],
    () => [`[${group}.length, [...${group}].slice(-4)]`, tupleOf(NUMBER, listOf(item))],
    () => [`${group}.map(${term()}).reduce((sum, term) => sum + term, 0)`, NUMBER],
  ])();
}

/** `whole` is the chain before its summary, which a case may end with. */
function summarised(groups, item) {
  const [code, type] = summary(groups.scope, "group", item);
  return Object.assign(groups.callByKey("mapValues", [`(group) => ${code}`], type), { whole: groups });
}

const groupByKey = (pairs) =>
  summarised(pairs.callByKey("groupByKey", [pairs.partitions()], listOf(pairs.value)), pairs.value);

function groupBy(chain) {
  const key = chain.keyType();
  const args = [callback(chain.scope, [chain.type], keyOf(key)), chain.partitions()];
  return summarised(chain.call("groupBy", args, tupleOf(key, listOf(chain.type))), chain.type);
}

/** Pairs that share some keys with these, and have others of their own. */
function partner(pairs) {
  const related = mapValues(sample(pairs));
  if (pairs.random.chance(0.5)) return related;
  const strangers = withKeysOf(source(pairs.program), pairs.key);
  const alike = strangers.callByKey(
    "mapValues",
    [callback(strangers.scope, [strangers.value], related.value)],
    related.value,
  );
  return related.call("union", [alike.name], related.type, related.size + alike.size);
}

function cogroup(pairs) {
  const other = partner(pairs);
  const sides = tupleOf(listOf(pairs.value), listOf(other.value));
  const groups = pairs.callByKey("cogroup", [other.name, pairs.partitions()], sides);
  const [left, leftType] = summary(pairs.scope, "left", pairs.value);
  const [right, rightType] = summary(pairs.scope, "right", other.value);
  const both = groups.callByKey("mapValues", [`([left, right]) => [${left}, ${right}]`], tupleOf(leftType, rightType));
  return Object.assign(both, { whole: groups });
}

/** One side has at most three values a key, or the result would be quadratic. */
export function join(pairs) {
  const { random } = pairs;
  const many = partner(pairs);
  const few = random.chance(0.5)
    ? many.callByKey("reduceByKey", ["(a, b) => a", many.partitions()])
    : many.callByKey("groupByKey", []).callByKey("flatMapValues", ["(group) => group.slice(0, 3)"]);
  const [left, right] = random.chance(0.7) ? [pairs, few] : [few, pairs];
  const method = random.pick(["join", "join", "leftOuterJoin", "rightOuterJoin", "fullOuterJoin"]);
  const side = ({ value }, mayLack) => (mayLack.test(method) ? nullable(value) : value);
  const value = tupleOf(side(left, /right|full/), side(right, /left|full/));
  return left.callByKey(method, [right.name, pairs.partitions()], value, pairs.size * 2);
}

const intersection = (chain) => chain.call("intersection", [filter(chain).name, chain.partitions()]);

function subtract(chain) {
  const few = chain.call("sample", [false, Math.min(0.1, 3 / chain.size).toFixed(4), chain.random.between(0, 99)]);
  return chain.call(chain.key && chain.random.chance(0.4) ? "subtractByKey" : "subtract", [
    few.name,
    chain.partitions(),
  ]);
}

function partitionBy(pairs) {
  const count = pairs.random.between(1, 4);
  if (pairs.random.chance(0.5)) return pairs.call("partitionBy", [`new HashPartitioner(${count})`]);
  const place = arrow(pairs.scope, [pairs.key], (scope) => `(${scope.of(NUMBER)} & 255) % ${count}`);
  return pairs.call("partitionBy", [`{ numPartitions: ${count}, getPartition: ${place} }`]);
}

function sortBy(chain) {
  const { scope, random } = chain;
  const type = chain.keyType({ ordered: true });
  const last = random.chance(0.2) ? [random.between(1, 4), comparator(scope, type)] : [chain.partitions()];
  return chain.call("sortBy", [callback(scope, [chain.type], keyOf(type)), random.chance(0.6), ...last]);
}

function sortByKey(chain) {
  const pairs = withKeysOf(chain, chain.key && isOrdered(chain.key) ? chain.key : chain.keyType({ ordered: true }));
  return pairs.call("sortByKey", [chain.random.chance(0.6), chain.partitions()]);
}

export const WIDE_STEPS = [
  [6, onPairs(reduceByKey)],
  [1, onPairs(foldByKey)],
  [3, onPairs(aggregateByKey)],
  [1.5, onPairs(groupByKey)],
  [1, groupBy],
  [0.7, onPairs(cogroup)],
  [2, onPairs(join)],
  [2, (chain) => chain.call("distinct", [chain.partitions()])],
  [0.5, intersection],
  [0.6, subtract],
  [1, onPairs(partitionBy)],
  [0.7, (chain) => chain.call("repartition", [chain.random.between(1, 4)])],
  [2, sortBy],
  [1.5, sortByKey],
];

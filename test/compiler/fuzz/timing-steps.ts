// Steps whose results show when each callback ran, and how often.
import { mapWith, withRecord } from "./awkward-steps.js";
import { asPairs } from "./narrow-steps.js";
import { block } from "./program.js";
import { NUMBER, tupleOf } from "./types.js";

/** `$` counts what a generator has seen. */
const PULLS = [
  "for (const item of items) { $++; yield item; }",
  "for (const item of items) { yield item; $++; }",
  "for (const item of items) if (++$ % 3) yield item;",
  "for (const item of items) { if (++$ > 17) return; yield item; }",
  "let last, has = false; for (const item of items) { $++; if (has) yield last; last = item; has = true; }",
  "let some = []; for (const item of items) if (some.push(item) > 4) { $++; yield* some; some = []; } yield* some;",
];

const counter = ({ program, random }) =>
  random.chance(0.5) ? program.local("seen", "0", "let") : `${program.local("state", "{ n: 0 }")}.n`;

const beside = (chain, code) => mapWith(chain, [`return [record, ${code}];`], tupleOf(chain.type, NUMBER));

function generatorBetween(chain) {
  const { random } = chain;
  const count = counter(chain);
  const look = (from) => beside(from, random.chance(0.6) ? count : "@n");
  const body = random.pick(PULLS).replaceAll("$", count);
  return look(look(chain).call("mapPartitions", [`function* (items) { ${body} }`]));
}

function generatorBefore(chain) {
  const count = counter(chain);
  const spread = `function* (record) { yield [record, ${count}]; yield [record, ${count}]; }`;
  const twice = chain.call("flatMap", [spread], tupleOf(chain.type, NUMBER), chain.size * 2);
  return mapWith(twice, [`${count}++;`, "return record;"]);
}

/** Where an accumulator is added to, at `ADD`. What follows it may fail a guard. */
const ADDITIONS = [
  "if (@b) ADD",
  "if (@n % 7 === 3) { ADD return record; }",
  "for (const word of @Ls) { ADD if (word.toUpperCase() === @string) break; }",
  "ADD if (Number(@s) > 1) ADD",
  "ADD ('😀' + @s).slice(@n & 1);",
  "ADD try { if (@n & 1) throw record; } catch {}",
  "const note = () => { ADD return true; }; @b && note();",
];

function adding(chain) {
  const scope = withRecord(chain);
  const add = chain.program.accumulator(scope);
  const text = scope.fill(chain.random.pick(ADDITIONS)).replaceAll("ADD", () => add);
  const added = chain.call("map", [`(record) => ${block([text, "return record;"])}`]);
  // A second step adds to the same one, so that their order shows.
  if (chain.random.chance(0.6)) return added;
  return added.call("flatMap", [`(record) => ${block([add, "return [record];"])}`]);
}

/** How often a merge runs on each side of a shuffle depends on spills, but the sum does not. */
function countingMerges(chain) {
  const pairs = asPairs(chain);
  const merges = chain.program.local("merges", "sc.longAccumulator()");
  chain.program.body.push(`accumulators.push(${merges});`);
  return pairs.callByKey("reduceByKey", [`(a, b) => { ${merges}.add(1); return b; }`, pairs.partitions()]);
}

export const TIMING_STEPS = [
  [4, generatorBetween],
  [1, generatorBefore],
  [3, adding],
  [0.7, countingMerges],
];

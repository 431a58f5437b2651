// Makes up a whole case: its input, its chain and its action.
import { isUtf8 } from "node:buffer";
import { AWKWARD_STEPS } from "./awkward-steps.js";
import { IDIOM_STEPS, idiomatic, measuringFirstLine } from "./idiom-steps.js";
import { makeInput } from "./inputs.js";
import { LOOKUP_STEPS } from "./lookup-steps.js";
import { aggregator, merge } from "./merges.js";
import { NARROW_STEPS } from "./narrow-steps.js";
import { comparator } from "./orderings.js";
import { Program } from "./program.js";
import { Random } from "./random.js";
import { linesOf, source } from "./sources.js";
import { TIMING_STEPS } from "./timing-steps.js";
import { isOrdered, NUMBER } from "./types.js";
import { WIDE_STEPS } from "./wide-steps.js";

function setupFor(random, input) {
  return random.oneOf([
    [6, () => ({ master: "local[1]" })],
    [2, () => ({ master: "local[1]", spillRecords: 23 })],
    // The warning of invalid bytes gives the offset that some task met first.
    [isUtf8(input.bytes) && 3, () => ({ master: "local[2]" })],
  ]);
}

/** Some shortcuts are taken only on whole lines of a file. */
function start(program) {
  return program.random.oneOf([
    [10, () => source(program)],
    [1.5, () => idiomatic(linesOf(program))],
    [program.input.turnsAscii && !program.spills && 15, () => measuringFirstLine(linesOf(program))],
  ]);
}

const partitionsOf = (chain) => `${chain.name}.glom().collect()`;

const numbers = (chain) => (chain.type === NUMBER ? chain : chain.map(NUMBER));

function aggregate(chain) {
  const { zero, add, combine } = aggregator(chain.scope, chain.type);
  return `${chain.name}.aggregate(${zero}, ${add}, ${combine})`;
}

function top(chain) {
  const { random } = chain;
  const [method, count] = [random.pick(["top", "takeOrdered"]), random.between(1, random.pick([20, 20, 100]))];
  if (random.chance(0.6)) return `${chain.name}.${method}(${count}, ${comparator(chain.scope, chain.type)})`;
  const ordered = isOrdered(chain.type) ? chain : chain.map(chain.keyType({ ordered: true }));
  return `${ordered.name}.${method}(${count})`;
}

const ACTIONS = [
  [9, (chain) => partitionsOf(chain.whole ?? chain)],
  [3, ({ name }) => `${name}.collect()`],
  [4, ({ name }) => `${name}.saveAsTextFile(output)`],
  [0.7, ({ name }) => `${name}.count()`],
  [1, ({ name }) => `${name}.countByValue()`],
  [1, ({ name, random }) => `${name}.take(${random.between(1, 40)})`],
  [1, (chain) => `${numbers(chain).name}.sum()`],
  [0.7, (chain) => `${numbers(chain).name}.stats()`],
  [1, (chain) => `${chain.name}.reduce(${merge(chain.scope, chain.type)})`],
  [1, aggregate],
  [2, top],
];

/** Differs between the two contexts on purpose, to show that a difference is found. */
function canaryStep(chain) {
  const setting = chain.program.local("setting", 'sc.getConf().get("rdd.optimize")');
  return chain.call("map", [`(record) => [record, ${setting}]`]);
}

/** With `stepLimit`, the same case is cut after that many steps, and gives its partitions. */
export function makeCase(seed, number, { stepLimit = undefined, hasCanary = false } = {}) {
  const random = new Random(seed, number);
  const input = makeInput(random);
  const setup = setupFor(random, input);
  const program = new Program(random, input, "spillRecords" in setup);
  const steps = random.pick([1, 1, 2, 2, 3, 3, 4, 5]);
  const families = [
    [10, () => NARROW_STEPS],
    [7, () => WIDE_STEPS],
    [2.5, () => AWKWARD_STEPS],
    [4, () => IDIOM_STEPS],
    [2, () => LOOKUP_STEPS],
    [1.5, () => TIMING_STEPS],
  ];

  let chain = start(program);
  for (let step = 0; step < (stepLimit ?? steps); step++) chain = random.oneOf(random.oneOf(families), chain);
  if (hasCanary) chain = canaryStep(chain);
  const action = stepLimit !== undefined || hasCanary ? partitionsOf(chain) : random.oneOf(ACTIONS, chain);
  program.body.push(`results.push(await ${action});`);
  return { setup, steps, input: input.bytes, source: program.source() };
}

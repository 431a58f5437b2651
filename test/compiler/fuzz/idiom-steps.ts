// Steps that do one thing each. A callback with one unknown call is not compiled, so rare code needs a plain setting.
import { mapWith, withRecord } from "./awkward-steps.js";
import { Chain } from "./chain.js";
import { quote } from "./literals.js";
import { block } from "./program.js";
import { makeStamp } from "./stamps.js";
import { idiom } from "./statements.js";
import { NUMBER, STRING, tupleOf } from "./types.js";

export function idiomatic(chain) {
  const [text, { code, type }] = idiom(withRecord(chain));
  return chain.call("map", [`(record) => ${block([text, `return ${code};`])}`], type);
}

function dating(chain) {
  const { random, program } = chain;
  const two = (mask) => `('0' + (@n & ${mask})).slice(-2)`;
  const listed = () => {
    const stamps = random.several(16, 16, () => makeStamp(random, 0.1));
    return `${program.local("stamps", quote(stamps.join("|")))}.split('|')[@n & 15]`;
  };
  const stamp = random.oneOf([
    [2, listed],
    [1, () => `'2024-' + ${two(15)} + '-' + ${two(31)}`],
    [1, () => `'2023-02-' + ${two(31)} + 'T' + ${two(31)} + ':00:' + ${two(63)} + 'Z'`],
    [program.input.hasStamps ? 6 : 0, () => `@s.split(${quote(program.input.separator)})[0]`],
  ]);
  const [use, type] = random.pick([
    ["Date.parse(stamp)", NUMBER],
    ["new Date(stamp).getTime()", NUMBER],
    [`new Date(stamp).get${random.pick(["UTC", ""])}${random.pick(["FullYear", "Month", "Day", "Hours"])}()`, NUMBER],
    ["Number.isNaN(Date.parse(stamp)) ? '' : new Date(stamp).toISOString()", STRING],
  ]);
  return mapWith(chain, [`const stamp = ${stamp};`, `return [stamp, ${use}];`], tupleOf(STRING, type));
}

/** The same code runs with several captures, of which only some drop the empty pieces. */
function droppingEmptyPieces(chain) {
  const { random, program, scope } = chain;
  const texts = chain.type === STRING ? chain : chain.map(STRING);
  const test = random.pick(["piece.length >= least", "piece !== '' || !least", "least ? piece : true"]);
  const pieces = scope.fill(`${texts.name}.flatMap((text) => text.split(${random.pick(["@separator", "@needle"])}))`);
  const cut = program.local("cut", `(least) => ${pieces}.filter((piece) => ${test})`);
  const [first, second] = random.pick(["10", "01"]);
  program.body.push(`results.push(await ${cut}(${first}).count());`);
  return new Chain(program, `${cut}(${second})`, STRING, chain.size * 4);
}

/** Each key's first line is measured again for each later one. That is not associative, so it must not spill. */
export function measuringFirstLine(lines) {
  const measure = lines.random.pick(["length", "charCodeAt(2)", "indexOf('a')", "slice(1, 4).length"]);
  const pairs = lines.call("map", ["(line) => [line.length % 3, [line, 0]]"], tupleOf(NUMBER, tupleOf(STRING, NUMBER)));
  return pairs.call("reduceByKey", [`(a, b) => [a[0], a[1] + b[1] + a[0].${measure}]`], pairs.type, 3);
}

export const IDIOM_STEPS = [
  [10, idiomatic],
  [1.5, dating],
  [0.7, droppingEmptyPieces],
];

// Where a chain starts, and the usual ways in which jobs take a line apart.
import { Chain } from "./chain.js";
import { classOf } from "./classes.js";
import { quote } from "./literals.js";
import { block } from "./program.js";
import { Scope } from "./scope.js";
import { listOf, NUMBER, objectOf, STRING, tupleOf } from "./types.js";

function words(lines) {
  const cut = lines.scope.fill(
    lines.random.pick([
      "split(@separator)",
      "split(@separator)",
      "toLowerCase().split(/\\W+/)",
      "trim().split(/\\s+/)",
    ]),
  );
  return lines.call("flatMap", [`(line) => line.${cut}`], STRING, lines.size * 4);
}

function rows(lines) {
  const { random, program, scope } = lines;
  const { columns, separator } = program.input;
  const split = `line.split(${quote(separator)})`;
  const type = random.pick([tupleOf, objectOf, (...types) => classOf(scope, types)])(...columns);
  const number = () => random.pick(["Number($)", "Number($)", "+$", "parseFloat($)", "parseInt($, 10)"]);
  const record = (field) =>
    type.build(columns.map((column, at) => (column === NUMBER ? number().replace("$", field(at)) : field(at))));

  const destructured = (fallback) => {
    const pattern = columns.map((_, at) => `f${at}${fallback}`).join(", ");
    const body = block([`const [${pattern}] = ${split};`, `return ${record((at) => `f${at}`)};`]);
    return lines.call("map", [`(line) => ${body}`], type);
  };
  const filtered = () =>
    lines
      .call("map", [`(line) => ${split}`], listOf(STRING))
      .call("filter", [`(fields) => fields.length >= ${columns.length}`])
      .call("map", [`(fields) => ${record((at) => `fields[${at}]`)}`], type);
  return random.oneOf([
    [3, () => destructured(' = ""')],
    [1, () => destructured("")],
    [3, filtered],
  ]);
}

function parsed(lines) {
  const { random, program } = lines;
  const search = () => lines.call("filter", [`(line) => line.includes(${quote(random.pick(["a", "1", "n", "in"]))})`]);
  const kinds = [
    [3, () => lines],
    [1, search],
    [3, words],
    [program.input.columns ? 8 : 0, rows],
  ];
  return random.oneOf(kinds, lines);
}

export const linesOf = (program) =>
  new Chain(program, `sc.textFile(input, ${program.random.between(1, 3)})`, STRING, program.input.lines.length);

export function source(program) {
  const { random, input } = program;
  const [parts, count] = [random.between(1, 3), random.between(20, 200)];
  const parallelize = (items, type) => new Chain(program, `sc.parallelize([${items.join(", ")}], ${parts})`, type, 60);
  const values = () => {
    const scope = new Scope(program);
    const type = scope.anyType();
    const items = random.several(8, 40, () => scope.literal(type));
    return parallelize(items, type);
  };
  const range = () => {
    const [start, step] = [random.pick([0, 0, 1, -50, 2 ** 31 - 30]), random.pick([1, 1, 3, -1])];
    return new Chain(program, `sc.range(${start}, ${start + count * step}, ${step}, ${parts})`, NUMBER, count);
  };
  return random.oneOf([
    [16, () => parsed(linesOf(program))],
    [1, () => parsed(parallelize(input.lines.slice(0, 40).map(quote), STRING))],
    [1.5, values],
    [1.5, range],
  ]);
}

import { NUMBER } from "./types.js";

export const indent = (text) => text.replace(/^/gm, "  ");

export const block = (statements) => `{\n${indent(statements.join("\n"))}\n}`;

const IMPORTS = [
  'import { basename } from "node:path";',
  'import { HashPartitioner, SparkContext, TaskContext } from "rddjs";',
];

/** The source of one case, as it grows: a module's top level, and the body of its `run`. */
export class Program {
  topLevel = [];
  body = [];
  /** What undoes the case's changes to the driver. */
  cleanUp = [];
  isPatched = false;
  #names = 0;

  constructor(random, input, spills) {
    this.random = random;
    this.input = input;
    this.spills = spills;
  }

  name(stem) {
    return stem + this.#names++;
  }

  local(stem, code, keyword = "const") {
    const name = this.name(stem);
    this.body.push(`${keyword} ${name} = ${code};`);
    return name;
  }

  /** A statement that adds to a new accumulator. */
  accumulator(scope) {
    const [kind, amount] = this.random.pick([
      ["long", () => "1"],
      ["long", () => `${scope.of(NUMBER)} & 255`],
      ["double", () => scope.of(NUMBER)],
      ["collection", () => scope.fill("@P")],
    ]);
    const name = this.local("total", `sc.${kind}Accumulator()`);
    this.body.push(`accumulators.push(${name});`);
    return `${name}.add(${amount()});`;
  }

  source() {
    const body = this.cleanUp.length > 0 ? [`try ${block(this.body)} finally ${block(this.cleanUp)}`] : this.body;
    const run = `export async function run({ sc, input, output, results, accumulators }) ${block(body)}`;
    return `${[...IMPORTS, ...this.topLevel, run].join("\n")}\n`;
  }
}

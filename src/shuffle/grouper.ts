import type { Pairs } from "../chunks.js";
import { KeyIndex } from "../tables/key-index.js";
import { formatBytes } from "../units.js";
import { preview } from "../values/text.js";
import { ValueError } from "../values/value-error.js";
import { gaugeOf } from "./gauge.js";
import { orderByHash } from "./radix-sort.js";
import { inOrder, type Weigher } from "./runs.js";
import { freshArray, HASH_ORDER, mergeEqualKeys, SpillingTable } from "./spilling-table.js";
import type { Workspace } from "./workspace.js";

/** The values of one input as they came, each with its key's number. No array for a key exists until it is read. */
export interface Side {
  readonly numbers: number[];
  readonly values: unknown[];
}

/** All values of each key, from one input (a group) or several (an array of groups). */
export class Grouper extends SpillingTable {
  index = new KeyIndex();
  sides: Side[] = [];
  #gauges: (() => number)[] = [];
  /** The largest mean size that each side's values have had. */
  readonly #valueSizes: number[];

  constructor(workspace: Workspace, inputs: number) {
    super(workspace, HASH_ORDER);
    this.#valueSizes = new Array(inputs).fill(8);
    this.clear();
  }

  protected get records(): number {
    return this.sides.reduce((total, { values }) => total + values.length, 0);
  }

  protected measure(): number {
    let bytes = this.index.measure();
    this.sides.forEach(({ values }, i) => {
      const size = this.#gauges[i]() / Math.max(1, values.length);
      this.#valueSizes[i] = Math.max(this.#valueSizes[i], size);
      bytes += values.length * (size + 12);
    });
    return bytes;
  }

  protected sorted(): Iterable<Pairs> {
    const readers = this.sides.map((side) => groupReader(side, this.index.size));
    const [first, second] = readers;
    const groupsOf =
      readers.length === 1
        ? first
        : readers.length === 2
          ? (number: number) => [first(number), second(number)]
          : (number: number) => readers.map((read) => read(number));
    const order = orderByHash(this.index.hashes());
    return inOrder(order, this.index.keys(order), groupsOf, this.#weigh);
  }

  protected clear(): void {
    this.index = new KeyIndex();
    this.sides = this.#valueSizes.map(() => ({ numbers: [], values: freshArray() }));
    this.#gauges = this.sides.map(({ values }) => gaugeOf(values));
  }

  protected merged(): Iterable<Pairs> {
    const merge = (held: unknown, more: unknown, key: unknown): unknown => {
      const limit = this.workspace.memory.group;
      if (this.#weigh(held) + this.#weigh(more) > limit) throw groupTooLarge(key, limit);
      const groups = this.#groupsIn(held);
      this.#groupsIn(more).forEach((values, side) => {
        for (const value of values) groups[side].push(value);
      });
      return held;
    };
    return mergeEqualKeys(this.runs.merge(this.#weigh), merge, this.#weigh);
  }

  #groupsIn(value: unknown): unknown[][] {
    return (this.#valueSizes.length === 1 ? [value] : value) as unknown[][];
  }

  readonly #weigh: Weigher = (value) => {
    const sizes = this.#valueSizes;
    if (sizes.length === 1) return 64 + (value as unknown[]).length * sizes[0];
    let bytes = 64;
    for (let side = 0; side < sizes.length; side++) bytes += (value as unknown[][])[side].length * sizes[side];
    return bytes;
  };
}

/** A counting sort of a side's positions by key. Gives each key's values, in the order in which they came. */
function groupReader({ numbers, values }: Side, keyCount: number): (number: number) => unknown[] {
  const starts = new Uint32Array(keyCount + 2);
  for (let i = 0; i < numbers.length; i++) starts[numbers[i] + 2]++;
  for (let i = 2; i < starts.length; i++) starts[i] += starts[i - 1];
  const positions = new Uint32Array(numbers.length);
  for (let i = 0; i < numbers.length; i++) positions[starts[numbers[i] + 1]++] = i;
  return (number) => {
    const start = starts[number];
    const group = new Array(starts[number + 1] - start);
    for (let i = 0; i < group.length; i++) group[i] = values[positions[start + i]];
    return group;
  };
}

function groupTooLarge(key: unknown, limit: number): ValueError {
  return new ValueError(
    `The values of the key ${preview(key)} take over ${formatBytes(limit)}, and one key's group cannot spill`,
    "combine them as they come with reduceByKey or aggregateByKey, filter that key out, or raise --memory",
  );
}

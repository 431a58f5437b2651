import type { Pairs } from "../flow/chunks.js";
import { formatBytes } from "../messages/units.js";
import { KeyIndex } from "../tables/key-index.js";
import { sizeOf } from "../values/size.js";
import { preview } from "../values/text.js";
import { ValueError } from "../values/value-error.js";
import { identityOrder, orderByHash } from "./radix-sort.js";
import { inOrder, type Weigher } from "./runs.js";
import { freshArray, HASH_ORDER, mergeEqualKeys, SpillingTable, WEIGHTLESS } from "./spilling-table.js";
import type { Workspace } from "./workspace.js";

/** The bytes for each record that its number and its position take. */
const GROUP_OVERHEAD = 12;

/** The values of one input as they came, each with its key's number. No array for a key exists until it is read. */
export interface Side {
  readonly numbers: number[];
  readonly values: unknown[];
}

/** All values of each key, from one input (a group) or several (an array of groups). */
export class Grouper extends SpillingTable {
  index = new KeyIndex();
  sides: Side[];

  constructor(workspace: Workspace, inputs: number) {
    super(workspace, HASH_ORDER, (key, value) => sizeOf(key) + groupsSize(value, inputs));
    this.sides = Array.from({ length: inputs }, emptySide);
  }

  get size(): number {
    return this.sides.reduce((total, { values }) => total + values.length, 0);
  }

  held(): Iterable<Pairs> {
    return this.#inOrder(identityOrder(this.index.size), WEIGHTLESS);
  }

  restore(key: unknown, groups: unknown): void {
    for (const [side, group] of groupsIn(groups, this.sides.length).entries()) {
      for (const value of group) {
        const { index, meter, sides } = this;
        sides[side].numbers.push(index.intern(key));
        sides[side].values.push(meter.admit(value));
        if (meter.left <= 0) this.check();
      }
    }
  }

  protected fits(): boolean {
    const records = this.size;
    this.meter.restart();
    return this.lease.holds(this.index.measure() + this.meter.bytes + records * GROUP_OVERHEAD, records);
  }

  protected sorted(weigh: Weigher): Iterable<Pairs> {
    return this.#inOrder(orderByHash(this.index.hashes()), weigh);
  }

  #inOrder(order: Uint32Array, weigh: Weigher): Iterable<Pairs> {
    const readers = this.sides.map((side) => groupReader(side, this.index.size));
    const [first, second] = readers;
    const groupsOf =
      readers.length === 1
        ? first
        : readers.length === 2
          ? (number: number) => [first(number), second(number)]
          : (number: number) => readers.map((read) => read(number));
    return inOrder(order, this.index.keys(order), groupsOf, weigh);
  }

  protected clear(): void {
    this.index = new KeyIndex();
    this.sides = this.sides.map(emptySide);
  }

  protected merged(): Iterable<Pairs> {
    const inputs = this.sides.length;
    const limit = this.workspace.memory.group;
    let latest: unknown;
    let bytes = 0;
    const merge = (held: unknown, more: unknown, key: unknown): unknown => {
      bytes = (held === latest ? bytes : groupsSize(held, inputs)) + groupsSize(more, inputs);
      latest = held;
      if (bytes > limit) throw groupTooLarge(key, limit);
      const groups = groupsIn(held, inputs);
      groupsIn(more, inputs).forEach((values, side) => {
        for (const value of values) groups[side].push(value);
      });
      return held;
    };
    return mergeEqualKeys(this.runs.merge(), merge, this.weigh);
  }
}

function emptySide(): Side {
  return { numbers: [], values: freshArray() };
}

function groupsIn(value: unknown, inputs: number): unknown[][] {
  return (inputs === 1 ? [value] : value) as unknown[][];
}

function groupsSize(value: unknown, inputs: number): number {
  let bytes = 64;
  for (const group of groupsIn(value, inputs)) for (let i = 0; i < group.length; i++) bytes += sizeOf(group.at(i));
  return bytes;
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

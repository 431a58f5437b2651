// The few kinds of node on which every operation is written.
import type { Root } from "../closures/trail.js";
import type { Aggregator, Label, Placement, Work } from "../plan/plan.js";
import { type Layout, Node, type Partitioner, type Planner, uniqueId } from "./node.js";

export interface StepOptions {
  readonly shipped?: readonly Root[];
  readonly keepsPartitioner?: boolean;
}

/** Does the same work, or work that depends on its index, on each partition of the parent. */
export function stepNode(
  parent: Node,
  label: Label,
  work: Work | ((partition: number) => Work),
  options: StepOptions = {},
): Node {
  const plan = (): Layout => ({
    count: parent.layout.count,
    inputs: [parent],
    partitioner: options.keepsPartitioner ? parent.layout.partitioner : undefined,
    recipe: (partition) => ({
      inputs: [[parent, partition]],
      work: typeof work === "function" ? work(partition) : work,
    }),
  });
  return new Node(label, [parent], plan, options.shipped);
}

export interface ShuffleOptions {
  readonly placement: Placement;
  readonly partitioner?: Partitioner;
  readonly aggregator?: Aggregator;
  readonly shipped?: readonly Root[];
}

/** The parent's pairs, each moved to the partition of its key. */
export function shuffleNode(
  parent: Node,
  label: Label,
  { placement, partitioner, aggregator, shipped }: ShuffleOptions,
): Node {
  const shuffle = { id: uniqueId(), parent, label, placement, aggregator };
  const plan = (): Layout => ({
    count: placement.count,
    inputs: [],
    shuffle,
    partitioner,
    recipe: (partition) => ({ inputs: [], source: { kind: "shuffle", shuffleId: shuffle.id, partition } }),
  });
  return new Node(label, [parent], plan, shipped);
}

/** Becomes whatever `choose` builds once the parents' partitions are known, such as a shuffle or none. */
export function deferredNode(
  parents: readonly Node[],
  label: Label,
  choose: (planner: Planner) => Node | Promise<Node>,
  shipped?: readonly Root[],
): Node {
  const plan = async (planner: Planner): Promise<Layout> => {
    const chosen = await choose(planner);
    await planner.prepare(chosen);
    const { count, partitioner } = chosen.layout;
    return { count, partitioner, inputs: [chosen], recipe: (partition) => ({ inputs: [[chosen, partition]] }) };
  };
  return new Node(label, parents, plan, shipped);
}

/** The parent's records, kept on disk until the caller drops this node's cache. */
export function spooledNode(parent: Node, label: Label): Node {
  const node = deferredNode([parent], label, () => parent);
  node.storage = { useMemory: false, useDisk: true };
  return node;
}

/** Spark's slices: where the i-th of `count` starts among `length` items. */
function sliceStart(i: number, length: number, count: number): number {
  const product = i * length;
  return Number.isSafeInteger(product)
    ? (product - (product % count)) / count
    : Number((BigInt(i) * BigInt(length)) / BigInt(count));
}

export function sliceOf(i: number, length: number, count: number): [from: number, to: number] {
  return [sliceStart(i, length, count), sliceStart(i + 1, length, count)];
}

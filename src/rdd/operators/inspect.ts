// What an RDD tells about its lineage.

import type { Node } from "../../lineage/node.js";
import { formatSite } from "../../messages/errors.js";
import { parentRdds } from "../../scheduler/describe.js";
import { type Dependency, NarrowDependency, OneToOneDependency, ShuffleDependency } from "../dependencies.js";
import type { AnyRDD } from "../types.js";

/** A narrow dependency that is not one to one, such as that of a union or a coalesce. */
class ListedDependency extends NarrowDependency {
  readonly #parents: number[][];

  constructor(rdd: AnyRDD, parents: number[][]) {
    super(rdd);
    this.#parents = parents;
  }

  getParents(partition: number): number[] {
    return this.#parents[partition] ?? [];
  }
}

/** The partitions of `parent` that one partition of `node` reads. */
function partitionsRead(node: Node, partition: number, parent: Node): number[] {
  return node.layout.recipe(partition).inputs.flatMap(([input, index]) => {
    if (input.owner) return input === parent ? [index] : [];
    return partitionsRead(input, index, parent);
  });
}

export function dependenciesOf(node: Node): Dependency[] {
  return parentRdds(node).map(({ node: parent, isShuffled }) => {
    const rdd = parent.owner as AnyRDD;
    if (isShuffled) return new ShuffleDependency(rdd);
    const read = Array.from({ length: node.layout.count }, (_, partition) => [
      ...new Set(partitionsRead(node, partition, parent)),
    ]);
    const isOneToOne = read.every((indexes, partition) => indexes.length === 1 && indexes[0] === partition);
    return isOneToOne ? new OneToOneDependency(rdd) : new ListedDependency(rdd, read);
  });
}

export function titleOf({ owner, label }: Node): string {
  return `${owner?.name ? `${owner.name} ` : ""}RDD[${owner?.id}] at ${label.operation} at ${formatSite(label.site)}`;
}

/** Spark's layout: a bar down each stage, and `+-(partitions)` where a shuffle leads to the one before. */
export function debugString(root: Node): string {
  const lines: string[] = [];
  const seen = new Set<Node>();
  const stack = [{ node: root, indent: "", isShuffled: true }];
  for (let top = stack.pop(); top; top = stack.pop()) {
    const { node, indent, isShuffled } = top;
    const { layout, storage, checkpoint } = node;
    const notes = [
      storage && "cached",
      checkpoint?.state === "done" && "checkpointed",
      seen.has(node) && "as above",
    ].filter(Boolean);
    const lead = node === root ? `(${layout.count})` : isShuffled ? `${indent} +-(${layout.count})` : `${indent} | `;
    lines.push(`${lead} ${titleOf(node)} [${notes.join(", ")}]`);
    if (seen.has(node)) continue;
    seen.add(node);
    const inner = isShuffled && node !== root && indent.length < 120 ? `${indent}   ` : indent;
    for (const parent of parentRdds(node).reverse()) stack.push({ ...parent, indent: inner });
  }
  return lines.join("\n");
}

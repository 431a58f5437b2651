// Operations that make partitions out of other partitions.

import type { Root } from "../../closures/trail.js";
import { type Layout, Node } from "../../lineage/node.js";
import { shuffleNode, sliceOf, stepNode } from "../../lineage/primitives.js";
import { JobError } from "../../messages/errors.js";
import type { Label, Source } from "../../plan/plan.js";
import { XorShiftRandom } from "../../summaries/random.js";
import { flag, partitionCount } from "../arguments.js";
import type { Call } from "../handle.js";
import { samePartitioner } from "../partitioners.js";

export function union(parents: Node[], label: Label): Node {
  return new Node(label, parents, (): Layout => {
    const inputs = parents.filter(({ layout }) => layout.count > 0);
    const partitioner = inputs[0]?.layout.partitioner;
    if (partitioner && inputs.every(({ layout }) => samePartitioner(layout.partitioner, partitioner))) {
      const { count } = inputs[0].layout;
      return {
        count,
        inputs,
        partitioner,
        recipe: (i) => ({ source: { kind: "concat" }, inputs: inputs.map((input) => [input, i]) }),
      };
    }
    const starts = [0];
    for (const { layout } of inputs) starts.push(starts[starts.length - 1] + layout.count);
    return {
      count: starts[inputs.length],
      inputs,
      recipe(partition) {
        const i = starts.findLastIndex((start) => start <= partition);
        return { inputs: [[inputs[i], partition - starts[i]]] };
      },
    };
  });
}

export function coalesce(call: Call, numPartitions: number, shuffles: boolean): Node {
  const { node, label, settings } = call;
  const wanted = partitionCount(numPartitions, label, settings);
  if (flag(shuffles, "shuffle", label)) return deal(call, wanted);
  return new Node(label, [node], () => {
    const count = Math.min(wanted, node.layout.count);
    return {
      count,
      inputs: [node],
      recipe(partition) {
        const [from, to] = sliceOf(partition, node.layout.count, count);
        return {
          source: to - from > 1 ? { kind: "concat" } : undefined,
          inputs: Array.from({ length: to - from }, (_, i) => [node, from + i]),
        };
      },
    };
  });
}

/** Deals each partition's records round the new ones, from the start that Spark draws for it. */
function deal({ node, label }: Call, count: number): Node {
  const numbered = stepNode(node, label, (partition) => ({
    kind: "number",
    first: new XorShiftRandom(partition).nextInt(count) + 1,
    stride: 1,
    modulus: count,
    asKey: true,
  }));
  return stepNode(shuffleNode(numbered, label, { placement: { kind: "hash", count } }), label, { kind: "values" });
}

export function cartesian(call: Call, other: unknown): Node {
  const inputs = [call.node, call.nodeOf(other)];
  return new Node(call.label, inputs, () => {
    const [left, right] = inputs;
    const { count } = right.layout;
    return {
      count: left.layout.count * count,
      inputs,
      recipe: (i) => ({
        source: { kind: "cartesian" },
        inputs: [
          [left, Math.floor(i / count)],
          [right, i % count],
        ],
      }),
    };
  });
}

/** Partition i of the result reads partition i of each input. */
export function zipped(
  call: Call,
  others: unknown[],
  source: Source,
  shipped: Root[] = [],
  keepsPartitioner = false,
): Node {
  const { node, label } = call;
  const inputs = [node, ...others.map((other) => call.nodeOf(other))];
  const plan = (): Layout => {
    const { count, partitioner } = node.layout;
    if (inputs.some(({ layout }) => layout.count !== count)) {
      throw new JobError(
        `${label.operation} needs equal numbers of partitions, but got ${inputs.map(({ layout }) => layout.count).join(" and ")}`,
        {
          fix: "give both the same number when you make them, or use zipWithIndex and join",
        },
      );
    }
    return {
      count,
      inputs,
      partitioner: keepsPartitioner ? partitioner : undefined,
      recipe: (i) => ({ source, inputs: inputs.map((input) => [input, i]) }),
    };
  };
  return new Node(label, inputs, plan, shipped);
}

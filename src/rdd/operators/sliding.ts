import { driverTypes } from "../../closures/type-tables.js";
import { type Layout, Node, type Planner } from "../../lineage/node.js";
import { deferredNode, stepNode } from "../../lineage/primitives.js";
import { JobError } from "../../messages/errors.js";
import { encodeRecords } from "../../values/encoding/encode.js";
import { wholeNumber } from "../arguments.js";
import type { Call } from "../handle.js";

type Head = [records: number, first: unknown[]];

/** What one partition needs to make the windows that start in it. */
interface Stretch {
  readonly offset: number;
  readonly tail?: Uint8Array;
  readonly hasWindows: boolean;
}

function stretchesOf(heads: Head[], size: number, step: number): Stretch[] {
  let before = 0;
  return heads.map(([records], partition) => {
    const offset = (step - (before % step)) % step;
    before += records;
    if (offset >= records) return { offset, hasWindows: false };
    let tail: unknown[] = [];
    for (let next = partition + 1; next < heads.length && tail.length < size - 1; next++)
      tail = tail.concat(heads[next][1].slice(0, size - 1 - tail.length));
    return { offset, tail: encodeRecords(tail, driverTypes()), hasWindows: records + tail.length >= offset + size };
  });
}

/** As in Spark, a job first finds how each partition starts, and a partition in which no window starts is dropped. */
export function sliding({ node, label }: Call, size: number, step: number): Node {
  wholeNumber(size, "the window's size", 1, label);
  wholeNumber(step, "the step", 1, label);
  if (size === 1 && step === 1) return stepNode(node, label, { kind: "sliding", size, step, offset: 0 });
  let stretches: Stretch[] = [{ offset: 0, hasWindows: true }];
  const withWindows = (): number[] => stretches.flatMap(({ hasWindows }, partition) => (hasWindows ? [partition] : []));
  const recount = async (planner: Planner): Promise<void> => {
    if (node.layout.count === 1) return;
    const heads = await planner.run(node, { kind: "fold", folder: { kind: "head", size: size - 1 } }, { label });
    stretches = stretchesOf(heads.flat() as Head[], size, step);
    if (result.isPrepared && result.layout.count === 0 && withWindows().length > 0)
      throw new JobError("The input has grown since sliding found no window in it", { fix: "call sliding again" });
  };
  const windows = deferredNode([node], label, async (planner) => {
    await recount(planner);
    return stepNode(node, label, (partition) => {
      const { offset, tail } = stretches[partition];
      return { kind: "sliding", size, step, offset, tail };
    });
  });
  windows.recount = recount;
  const result: Node = new Node(label, [windows], (): Layout => {
    const kept = withWindows();
    return {
      count: kept.length,
      inputs: [windows],
      recipe(i) {
        // Once the files have changed, windows may start in a partition that was dropped. A neighbour takes them.
        const read: [Node, number][] = [];
        for (let partition = i === 0 ? 0 : kept[i]; partition < (kept[i + 1] ?? stretches.length); partition++)
          if (partition === kept[i] || stretches[partition].hasWindows) read.push([windows, partition]);
        return { source: read.length > 1 ? { kind: "concat" } : undefined, inputs: read };
      },
    };
  });
  return result;
}

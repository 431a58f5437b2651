import { driverTypes } from "../closures/type-tables.js";
import type { Label } from "../plan/plan.js";
import { encodeRecords } from "../values/encoding/encode.js";
import type { Named } from "../values/encoding/format.js";
import { type Layout, Node, ship } from "./node.js";
import { sliceOf } from "./primitives.js";

/** A collection in slices. They are encoded as the first action starts, and stay as they were then. */
export function collectionNode(
  items: readonly unknown[],
  count: number,
  label: Label,
  hosts?: readonly (readonly string[])[],
): Node {
  const { length } = items;
  const slices: Uint8Array[] = [];
  const node = new Node(label, [], layoutOfSlices(slices, length, count, hosts));
  node.settle = () => {
    const used = new Set<Named>();
    const types = driverTypes((message) => node.warnings.includes(message) || node.warnings.push(message), used);
    for (let i = 0; i < count; i++) slices[i] = encodeRecords(items.slice(...sliceOf(i, length, count)), types);
    node.shipped = Array.from(used, (type) => ship(type, label));
  };
  return node;
}

/** Apart from `collectionNode`, so that it does not keep the items alive. */
function layoutOfSlices(
  slices: Uint8Array[],
  length: number,
  count: number,
  hosts?: readonly (readonly string[])[],
): () => Layout {
  return () => ({
    count,
    inputs: [],
    recipe(i) {
      const slice = sliceOf(i, length, count);
      const source = { kind: "collection", bytes: slices[i], count: slice[1] - slice[0] } as const;
      return { inputs: [], source, slice, hosts: hosts?.[i] };
    },
  });
}

export function rangeNode(start: number, end: number, step: number, count: number, label: Label): Node {
  const length = Math.max(0, Math.ceil((end - start) / step));
  return new Node(label, [], () => ({
    count,
    inputs: [],
    recipe(i) {
      const slice = sliceOf(i, length, count);
      return {
        inputs: [],
        slice,
        source: { kind: "range", first: start + slice[0] * step, step, count: slice[1] - slice[0] },
      };
    },
  }));
}

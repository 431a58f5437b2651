// Tells the kernels where each used part of a JSON value goes in its row.

import { parseExactly } from "../../io/formats/json/parse.js";
import type { FieldUse } from "../../io/formats/rows/field-use.js";
import {
  type Conversion,
  conversionOf,
  type Layout,
  offsetsOf,
  signatureOf,
  widthOf,
} from "../../values/encoding/layout.js";
import { JSON_NODE_BYTES, JsonKind, JsonWord, NodeWord } from "../kernels/kernels.js";
import type { Workbench } from "../kernels/workbench.js";
import { JsonShape } from "./json-shape.js";

const ROUNDING: Conversion = { make: (text: string) => JSON.parse(text) };
const EXACT: Conversion = { make: parseExactly };
/** A layout changes no more often, since each change may cost a loop. */
const MOST_CHANGES = 16;

const KINDS: Partial<Record<Layout["kind"], JsonKind>> = {
  number: JsonKind.Number,
  text: JsonKind.Text,
  boolean: JsonKind.Boolean,
  list: JsonKind.List,
};

export interface JsonPlan {
  readonly layout: Layout;
  readonly address: number;
}

function writeNode(bench: Workbench, node: number, given: Layout, start: number, use: FieldUse): void {
  const { view } = bench.heap;
  const put = (word: NodeWord, value: number): void => view.setInt32(node + word, value, true);
  let [layout, offset] = [given, start];
  for (const [word, absent] of [[NodeWord.Presence, undefined] as const, [NodeWord.Nullness, null] as const]) {
    const isOptional = layout.kind === "optional" && layout.absent === absent;
    // Where there is never a value, the flag of one goes to a row that is then given up.
    put(word, isOptional || layout.kind === String(absent) ? offset : -1);
    if (isOptional) [layout, offset] = [(layout as { item: Layout }).item, offset + 1];
  }
  put(NodeWord.Offset, offset);
  put(NodeWord.Kind, conversionOf(layout) ? JsonKind.Source : (KINDS[layout.kind] ?? JsonKind.None));
  if (layout.kind === "list") {
    const item = bench.allocate(JSON_NODE_BYTES);
    put(NodeWord.Parts, item);
    put(NodeWord.Count, widthOf(layout.item));
    writeNode(bench, item, layout.item, 0, use.items);
  }
  if (layout.kind !== "object") return;
  const { keys, items } = layout;
  const fields = bench.allocate(JSON_NODE_BYTES * keys.length);
  let [required, lengths] = [0, 0];
  for (const [i, at] of offsetsOf(items, offset).entries()) {
    const [field, key] = [fields + i * JSON_NODE_BYTES, Buffer.from(keys[i])];
    writeNode(bench, field, items[i], at, use.of(keys[i]) as FieldUse);
    bench.heap.bytes.set(Buffer.concat([key], 8), field + NodeWord.KeyHead);
    view.setInt32(field + NodeWord.Key, bench.constant(keys[i]), true);
    view.setInt32(field + NodeWord.KeyLength, key.length, true);
    if (view.getInt32(field + NodeWord.Presence, true) < 0) required++;
    lengths |= 1 << key.length;
  }
  put(NodeWord.Kind, use.needsAllFields ? JsonKind.AllFields : JsonKind.SomeFields);
  put(NodeWord.Parts, fields);
  put(NodeWord.Count, keys.length);
  put(NodeWord.Required, required);
  put(NodeWord.Lengths, lengths);
}

/** Keeps a plan that fits the JSON which it has been shown. */
export class JsonPlanner {
  /** Nothing before the first example, and where the values have no layout. */
  plan: JsonPlan | undefined;
  changes = 0;
  readonly #bench: Workbench;
  readonly #shape: JsonShape;
  readonly #parse: Conversion;

  /** With `isExact`, an integer that is not safe is a `bigint`. */
  constructor(bench: Workbench, use: FieldUse, isExact: boolean) {
    this.#bench = bench;
    this.#shape = new JsonShape(use);
    this.#parse = isExact ? EXACT : ROUNDING;
  }

  /** Gives the values of those texts that are JSON. */
  learn(texts: readonly string[]): unknown[] {
    const values = texts.flatMap((text) => {
      try {
        return [this.#parse.make(text as never, [])];
      } catch {
        return [];
      }
    });
    if (values.length === 0 || this.changes >= MOST_CHANGES) return values;
    for (const value of values) this.#shape.learn(value);
    const layout = this.#shape.layout(this.#parse);
    if (this.plan && signatureOf(layout) === signatureOf(this.plan.layout)) return values;
    this.changes = conversionOf(layout) ? MOST_CHANGES : this.changes + 1;
    this.plan = conversionOf(layout) ? undefined : this.#planOf(layout);
    return values;
  }

  #planOf(layout: Layout): JsonPlan {
    const address = this.#bench.allocate(JsonWord.Root + JSON_NODE_BYTES);
    const { view } = this.#bench.heap;
    view.setInt32(address + JsonWord.IsExact, Number(this.#parse === EXACT), true);
    view.setInt32(address + JsonWord.RowWidth, widthOf(layout), true);
    writeNode(this.#bench, address + JsonWord.Root, layout, 0, this.#shape.use);
    return { layout, address };
  }
}

// Writes vectors as rows.
import type { TextBytes, Vector } from "../../io/formats/rows/vectors.js";
import { type Conversion, converted, type Layout, offsetsOf, widthOf } from "../../values/encoding/layout.js";
import { type Cut, Rows } from "../../values/encoding/rows.js";
import type { Workbench } from "../kernels/workbench.js";

const NUMBER: Layout = { kind: "number" };
export const DATE = converted(NUMBER, { make: (time: number) => new Date(time) });
const LAYOUTS: Record<Exclude<Vector["kind"], "object" | "list">, Layout> = {
  number: NUMBER,
  boolean: { kind: "boolean" },
  text: { kind: "text" },
  date: DATE,
  real: converted(NUMBER, { make: (index: number, reals) => reals[index] } as Conversion),
};

/** A place in the heap that grows as it is needed. */
class Slot {
  address = 0;
  /** What lies in it. */
  texts: TextBytes | undefined;
  #size = 0;

  fit({ heap }: Workbench, size: number): number {
    if (size > this.#size || this.address === 0) {
      heap.free(this.address);
      this.#size = size + (size >> 3);
      this.address = heap.allocate(this.#size);
    }
    return this.address;
  }
}

/** Where one field of some rows goes. `path` names it. */
interface Target {
  readonly first: number;
  readonly count: number;
  readonly stride: number;
  readonly path: string;
}

function putNumbers(view: DataView, values: Float64Array, picks: Int32Array | undefined, target: Target): void {
  const { first, count, stride } = target;
  if (picks) for (let i = 0, to = first; i < count; i++, to += stride) view.setFloat64(to, values[picks[i]], true);
  else for (let i = 0, to = first; i < count; i++, to += stride) view.setFloat64(to, values[i], true);
}

function putViews(view: DataView, { views, picks }: Vector & { kind: "text" }, target: Target, base: number): void {
  const { first, count, stride } = target;
  for (let i = 0, to = first; i < count; i++, to += stride) {
    const at = 2 * (picks ? picks[i] : i);
    view.setInt32(to, base + views[at], true);
    view.setInt32(to + 4, base + views[at + 1], true);
  }
}

function putLists(
  view: DataView,
  spans: Int32Array,
  { first, count, stride }: Target,
  base: number,
  width: number,
): void {
  for (let i = 0, to = first; i < 2 * count; i += 2, to += stride) {
    view.setInt32(to, base + spans[i] * width, true);
    view.setInt32(to + 4, spans[i + 1], true);
  }
}

/** What is not there must be zeros. */
function putPresence(
  bytes: Buffer,
  present: Uint8Array | undefined,
  { first, count, stride }: Target,
  width: number,
): void {
  for (let i = 0, to = first; i < count; i++, to += stride) {
    if (present === undefined || present[i] !== 0) bytes[to] = 1;
    else for (let at = to; at < to + width; at++) bytes[at] = 0;
  }
}

export class Packer {
  readonly #bench: Workbench;
  /** For the texts or the items of each field, by its path. */
  readonly #slots = new Map<string, Slot>();
  /** A field that has had a null stays optional, so that one loop serves. */
  readonly #nullable = new Set<string>();
  #reals: unknown[] = [];
  #texts: [start: number, end: number] = [0, 0];
  #isAscii = true;

  constructor(bench: Workbench) {
    this.#bench = bench;
  }

  /** `cut` says where texts lie that are in the heap already. */
  pack(record: Vector, count: number, cut?: Cut): Rows {
    const layout = this.#layoutOf(record, "");
    [this.#reals, this.#texts, this.#isAscii] = [[], cut?.texts ?? [0, 0], true];
    const start = this.#putRows(record, layout, count, "");
    const own = { ...cut, texts: this.#texts, isAscii: this.#isAscii, reals: this.#reals };
    return new Rows(layout, { ...this.#bench.moveTo(own) }, start, count);
  }

  close(): void {
    for (const { address } of this.#slots.values()) this.#bench.heap.free(address);
  }

  #layoutOf(vector: Vector, path: string): Layout {
    if (vector.present) this.#nullable.add(path);
    let item: Layout;
    if (vector.kind === "object") {
      const items = vector.items.map((field, i) => this.#layoutOf(field, `${path}.${i}`));
      item = { kind: "object", prototype: Object.prototype, keys: vector.keys, items };
    } else if (vector.kind === "list") item = { kind: "list", item: this.#layoutOf(vector.item, `${path}[]`) };
    else item = LAYOUTS[vector.kind];
    return this.#nullable.has(path) ? { kind: "optional", item, absent: null } : item;
  }

  #slot(name: string): Slot {
    const slot = this.#slots.get(name) ?? new Slot();
    this.#slots.set(name, slot);
    return slot;
  }

  #putRows(vector: Vector, layout: Layout, count: number, path: string): number {
    const stride = widthOf(layout);
    const first = this.#slot(`rows ${path}`).fit(this.#bench, count * stride);
    this.#put(vector, layout, { first, count, stride, path });
    return first;
  }

  #put(vector: Vector, layout: Layout, target: Target): void {
    const { bytes, view } = this.#bench.heap;
    const { first, count, stride, path } = target;
    if (layout.kind === "optional") {
      this.#put(vector, layout.item, { ...target, first: first + 1 });
      putPresence(bytes, vector.present, target, widthOf(layout));
    } else if (vector.kind === "object" && layout.kind === "object") {
      for (const [i, at] of offsetsOf(layout.items, first).entries())
        this.#put(vector.items[i], layout.items[i], { ...target, first: at, path: `${path}.${i}` });
    } else if (vector.kind === "list" && layout.kind === "list") {
      const items = this.#putRows(vector.item, layout.item, vector.itemCount, `${path}[]`);
      putLists(view, vector.spans, target, items, widthOf(layout.item));
    } else if (vector.kind === "text") putViews(view, vector, target, this.#hold(vector.texts, path));
    else if (vector.kind === "real")
      for (let i = 0; i < count; i++) view.setFloat64(first + i * stride, this.#reals.push(vector.values[i]) - 1, true);
    else if (vector.kind === "boolean")
      for (let i = 0; i < count; i++) bytes[first + i * stride] = vector.values[vector.picks?.[i] ?? i];
    else if ("values" in vector) putNumbers(view, vector.values, vector.picks, target);
  }

  /** Gives the address from which the views of some texts count. */
  #hold(texts: TextBytes, path: string): number {
    const { heap } = this.#bench;
    this.#isAscii &&= texts.isAscii;
    if (texts.bytes === heap.bytes) return 0;
    const slot = this.#slot(path);
    if (slot.texts !== texts) heap.putBytes(texts.bytes, slot.fit(this.#bench, texts.bytes.length));
    slot.texts = texts;
    const [start, end] = this.#texts;
    this.#texts = [Math.min(start || Infinity, slot.address), Math.max(end, slot.address + texts.bytes.length)];
    return slot.address - (texts.origin ?? 0);
  }
}

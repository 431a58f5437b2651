// Chunks as a compiled loop reads them.
import { isAscii, isUtf8 } from "node:buffer";
import { type Chunk, LineBytes, Pairs } from "../../flow/chunks.js";
import { type Layout, leavesOf, signatureOf, widthOf } from "../../values/encoding/layout.js";
import { Rows } from "../../values/encoding/rows.js";
import { hasTail } from "../holders/write-rows.js";
import type { Context } from "../infer/context.js";
import { realOf } from "../infer/narrow.js";
import { typesOfPair } from "../infer/pairs.js";
import { identityAt } from "../infer/parts.js";
import type { Type } from "../infer/types.js";
import type { Text, Value } from "../infer/values.js";
import type { Workbench } from "../kernels/workbench.js";
import { loadCut } from "../readers/load-cut.js";

/** A larger chunk is one very large record, and takes the plain path. */
const LARGEST_LINES = 2 << 20;
const LARGEST_BATCH = 20 << 20;
/** Known by its identity, since lines lie one after the other as other texts need not. */
const LINE: Layout = { kind: "text" };

export interface Input {
  /** Chunks of one signature share a loop. */
  readonly signature: string;
  /** What the loop gets as `source`. */
  readonly source: unknown;
  /** An iterator's is infinite until it has ended. */
  readonly length: number;
  readonly isBytes: boolean;
  readonly isAscii?: boolean;
  /** Writes the reading of the record at `index`. */
  read(c: Context, seen: Type): Value;
  /** Moves an iterator to its next record, and gives whether there is one. */
  pull?(): boolean;
  /** The records that are left. */
  from(index: number): Chunk;
  /** The real record, which for an iterator is the latest. */
  at(index: number): unknown;
  /** The same with the fields that were not read. */
  shown?(index: number): unknown;
}

class Pulled implements Input {
  readonly signature = "iterator";
  readonly source = this;
  readonly isBytes = false;
  length = Infinity;
  latest: unknown;

  constructor(readonly iterator: Iterator<unknown>) {}

  read(c: Context, seen: Type): Value {
    c.hints.learn("runs beside plain code");
    c.code.do("at = -1; if (!source.pull()) break;");
    return realOf(c, "source.latest", seen, "record");
  }

  pull(): boolean {
    const next = this.iterator.next();
    if (next.done) this.length = 0;
    else this.latest = next.value;
    return !next.done;
  }

  from(): Chunk {
    return { [Symbol.iterator]: () => this.iterator };
  }

  at(): unknown {
    return this.latest;
  }
}

const ofArray = (records: unknown[]): Input => ({
  signature: "array",
  source: records,
  length: records.length,
  isBytes: false,
  read: (c, seen) => realOf(c, "source[index]", seen, "record"),
  at: (index) => records[index],
  from: (index) => records.slice(index),
});

const ofPairs = (pairs: Pairs): Input => ({
  signature: "pairs",
  source: pairs,
  length: pairs.keys.length,
  isBytes: false,
  read: (c, seen) =>
    c.tuple(
      identityAt(c, "input"),
      ["keys", "values"].map((column, i) => realOf(c, `source.${column}[index]`, typesOfPair(seen)[i], column)),
    ),
  at: (index) => [pairs.keys[index], pairs.values[index]],
  from: (index) => new Pairs(pairs.keys.slice(index), pairs.values.slice(index)),
});

export function signatureOfChunk(chunk: Chunk): string {
  const layout = chunk instanceof Rows ? chunk.layout : chunk instanceof LineBytes ? LINE : undefined;
  if (!layout) return Array.isArray(chunk) ? "array" : chunk instanceof Pairs ? "pairs" : "iterator";
  return layout === LINE ? "lines" : signatureOf(layout);
}

function ofRows(rows: Rows, isAscii = false): Input {
  const { layout, start, length, width } = rows;
  return {
    signature: signatureOfChunk(rows),
    source: start,
    length,
    isBytes: true,
    isAscii,
    read(c, seen) {
      const record = loadCut(c, layout, c.code.define(`source + index * ${width}`, "row"), "input", seen);
      return layout === LINE ? { ...(record as Text), linesEnd: "memory.getInt32(source + to * 8 - 4, true)" } : record;
    },
    at: (index) => rows.at(index),
    shown: (index) => rows.shown(index),
    from: (index) => rows.from(index),
  };
}

/** Makes the addresses in some rows count from the heap's start, and no longer from `origin`. */
type Relocator = (rows: number, count: number, origin: number) => void;

/** Brings chunks into the heap, each in the place of the last. */
export class Inputs {
  readonly #bench: Workbench;
  readonly #relocators = new Map<Layout, Relocator>();
  #address = 0;
  #size = 0;

  constructor(bench: Workbench) {
    this.#bench = bench;
  }

  /** Nothing if the chunk is not for a compiled loop. */
  open(chunk: Chunk, mayReadAhead: boolean): Input | undefined {
    if (Array.isArray(chunk)) return ofArray(chunk);
    if (chunk instanceof Pairs) return ofPairs(chunk);
    if (chunk instanceof LineBytes) return this.#lines(chunk);
    if (!(chunk instanceof Rows)) return mayReadAhead ? new Pulled(chunk[Symbol.iterator]()) : undefined;
    const { bytes, cut } = chunk.memory;
    if (cut) this.#bench.moveTo(cut);
    return bytes === this.#bench.heap.bytes ? ofRows(chunk, cut?.isAscii) : this.#batch(chunk);
  }

  close(): void {
    this.#bench.heap.free(this.#address);
  }

  #copyIn(bytes: Uint8Array, room: number): number {
    const { heap } = this.#bench;
    if (room > this.#size) {
      heap.free(this.#address);
      this.#size = Math.max(room, 1 << 20);
      this.#address = heap.allocate(this.#size);
    }
    heap.putBytes(bytes, this.#address);
    return this.#address;
  }

  #rows(layout: Layout, start: number, count: number, texts: [start: number, end: number]): Rows {
    return new Rows(layout, this.#bench.moveTo({ texts, isAscii: false }), start, count);
  }

  #lines(chunk: LineBytes): Input | undefined {
    if (chunk.bytes.length > LARGEST_LINES) return undefined;
    const isPlain = isAscii(chunk.bytes);
    const bytes =
      isPlain || isUtf8(chunk.bytes)
        ? chunk.bytes
        : Buffer.from(Array.from(chunk.decode(), ({ text }) => text).join(""));
    const start = this.#copyIn(bytes, 9 * bytes.length + 64);
    const [end, views] = [start + bytes.length, start + ((bytes.length + 64) & ~7)];
    return ofRows(this.#rows(LINE, views, this.#bench.heap.kernels.lines(start, end, views), [start, end]), isPlain);
  }

  #batch({ layout, memory: { bytes }, start, length, width }: Rows): Input | undefined {
    if (bytes.length > LARGEST_BATCH) return undefined;
    const address = this.#copyIn(bytes, bytes.length);
    if (!this.#relocators.has(layout)) this.#relocators.set(layout, this.#relocator(layout));
    this.#relocators.get(layout)?.(address + start, length, address + bytes.length);
    return ofRows(
      this.#rows(layout, address + start, length, [address + start + length * width, address + bytes.length]),
    );
  }

  #relocator(layout: Layout): Relocator {
    const { kernels, view } = this.#bench.heap;
    const width = widthOf(layout);
    const pointers = leavesOf(layout)
      .filter(([{ kind }]) => kind === "text" || kind === "list")
      .map(([leaf, offset]) => ({
        offset,
        isText: Number(leaf.kind === "text"),
        within: leaf.kind === "list" && hasTail(leaf.item) ? this.#relocator(leaf.item) : undefined,
      }));
    return (rows, count, origin) => {
      for (const { offset, isText, within } of pointers) {
        kernels.relocate(rows + offset, count, width, origin, isText);
        for (let list = rows + offset; within && list < rows + count * width; list += width)
          within(view.getInt32(list, true), view.getInt32(list + 4, true), origin);
      }
    };
  }
}

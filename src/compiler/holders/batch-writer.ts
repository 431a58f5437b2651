import type { TypeNamer } from "../../values/encoding/format.js";
import { type Layout, widthOf } from "../../values/encoding/layout.js";
import { headerOf } from "../../values/encoding/rows.js";
import type { Context } from "../infer/context.js";
import type { Heap } from "../kernels/heap.js";
import { type Flat, hasTail, tailSize, writeRow } from "./write-rows.js";

/** The words that it keeps for each partition. */
enum State {
  NextRow = 0,
  Tails = 4,
  End = 8,
  Start = 12,
  Size = 16,
}

/** A larger record takes the plain path. */
const LARGEST_TAIL = 16 << 20;

/** Makes batches of rows. Each partition has a page, in which rows grow from the start and tails from the end. */
export class BatchWriter {
  readonly #header: Buffer;
  readonly #states: number;
  /** The partitions that have a page. */
  readonly #open = new Set<number>();

  constructor(
    readonly heap: Heap,
    readonly layout: Layout,
    types: TypeNamer,
    partitions: number,
    readonly pageSize: number,
    /** It must free the batch, whose `byteOffset` is its address. */
    readonly emit: (partition: number, batch: Uint8Array, records: number) => void,
  ) {
    this.#header = headerOf(layout, types);
    this.#states = heap.allocateZeros(partitions * State.Size);
  }

  /** Writes the code that adds a row. `place` writes that of its partition, after the last guard. */
  write(c: Context, row: Flat, place: () => string): void {
    const { code, links } = c;
    const size = tailSize(c, row);
    if (hasTail(this.layout)) c.flow.guard(`${size} <= ${LARGEST_TAIL}`);
    const partition = place();
    const state = code.define(`${links.address(this.#states, "states")} + ${State.Size} * ${partition}`, "state");
    const word = (offset: State): string => `memory.getInt32(${state} + ${offset}, true)`;
    const needed = `${widthOf(this.layout)} + ${size}`;
    code.do(
      `if (${word(State.Tails)} - ${word(State.NextRow)} < ${needed}) ${links.bind(this, "batches")}.turn(${partition}, ${needed});`,
    );
    const address = code.define(word(State.NextRow), "row");
    code.do(`memory.setInt32(${state}, ${address} + ${widthOf(this.layout)}, true);`);
    const tail = code.define(`${word(State.Tails)} - ${size}`, "tail");
    if (hasTail(this.layout)) code.do(`memory.setInt32(${state} + ${State.Tails}, ${tail}, true);`);
    writeRow(c, row, address, tail, code.define(word(State.End), "origin"));
  }

  /** Hands the partition's batch on, and gives it an empty page with room for that many bytes. */
  turn(partition: number, needed: number): void {
    this.#seal(partition);
    const { heap } = this;
    const size = this.#header.length + Math.max(needed, this.pageSize);
    const start = heap.allocate(size);
    const words = [start + this.#header.length, start + size, start + size, start];
    for (const [i, word] of words.entries())
      heap.view.setInt32(this.#states + State.Size * partition + 4 * i, word, true);
    this.#open.add(partition);
  }

  flush(): void {
    for (const partition of this.#open) this.#seal(partition);
  }

  close(): void {
    this.flush();
    this.heap.free(this.#states);
  }

  #seal(partition: number): void {
    if (!this.#open.delete(partition)) return;
    const { bytes, view } = this.heap;
    const state = this.#states + State.Size * partition;
    const [next, tails, end, start] = [State.NextRow, State.Tails, State.End, State.Start].map((offset) =>
      view.getInt32(state + offset, true),
    );
    const length = next - start + (end - tails);
    const records = (next - start - this.#header.length) / widthOf(this.layout);
    bytes.fill(0, state, state + State.Size);
    bytes.copyWithin(next, tails, end);
    bytes.set(this.#header, start);
    view.setUint32(start, length - 4, true);
    view.setUint32(start + 4, records, true);
    this.emit(partition, bytes.subarray(start, start + length), records);
  }
}

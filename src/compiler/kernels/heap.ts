import { readFileSync } from "node:fs";
import { JobError } from "../../messages/errors.js";
import { DIST_URL } from "../../platform/dist.js";
import type { Kernels } from "./kernels.js";

/** Node's types lack WebAssembly, and so does Node itself under `--jitless`. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (pages: { initial: number; maximum: number }) => { buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { exports: Kernels };
};

const PAGE = 1 << 16;
/** The kernels' own tables. The first 1,024 bytes stay zero, and stand in for a row that is not there. */
const RESERVED = 4 * PAGE;
/** Kernels read and write whole vectors, past the end of what they are given. */
const SLACK = 128;
/** Addresses stay small integers. */
const LARGEST = 2 ** 31 - PAGE;

let kernelModule: object | undefined;

/**
 * A thread's WebAssembly memory. It has its full size from the start, so its views never change; a page costs nothing
 * until it is touched.
 */
export class Heap {
  readonly bytes: Buffer;
  readonly view: DataView;
  readonly kernels: Kernels;
  /** By address. */
  #free: { start: number; end: number }[] = [];
  readonly #sizes = new Map<number, number>();

  /** Throws where there is no address space for one. */
  constructor(size: number) {
    const pages = Math.ceil(Math.min(size, LARGEST) / PAGE);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const numberOf = (start: number, end: number, isExact: number): number => {
      const text = this.bytes.toString("latin1", start, end);
      const number = Number(text);
      return isExact && !Number.isSafeInteger(number) && !/[.e]/i.test(text) ? NaN : number;
    };
    kernelModule ??= new WebAssembly.Module(readFileSync(new URL("kernels.wasm", DIST_URL)));
    this.kernels = new WebAssembly.Instance(kernelModule, { env: { memory }, json: { numberOf } }).exports;
    this.bytes = Buffer.from(memory.buffer);
    this.view = new DataView(memory.buffer);
    this.clear();
  }

  /** The size of the largest allocation that is sure to succeed. */
  get room(): number {
    const { start, end } = this.#free[this.#free.length - 1];
    return end - start - SLACK;
  }

  /** The lowest place that fits, so that pages are used again before new ones are touched. */
  allocate(bytes: number): number {
    const size = Math.ceil((bytes + SLACK) / 64) * 64;
    const index = this.#free.findIndex(({ start, end }) => end - start >= size);
    if (index < 0) throw new JobError("A compiled stage ran out of memory", { fix: "set rdd.optimize to false" });
    const block = this.#free[index];
    const address = block.start;
    block.start += size;
    if (block.start === block.end && index + 1 < this.#free.length) this.#free.splice(index, 1);
    this.#sizes.set(address, size);
    return address;
  }

  /** Fresh pages are filled too: one that is read before it is written faults twice, and stops every thread. */
  allocateZeros(bytes: number): number {
    const address = this.allocate(bytes);
    this.bytes.fill(0, address, address + bytes);
    return address;
  }

  free(start: number): void {
    const size = this.#sizes.get(start);
    if (size === undefined) return;
    this.#sizes.delete(start);
    const free = this.#free;
    const index = free.findIndex((block) => block.start > start);
    const [before, after] = [free[index - 1], free[index]];
    if (after.start === start + size) after.start = start;
    else free.splice(index, 0, { start, end: start + size });
    if (before?.end !== start) return;
    free[index].start = before.start;
    free.splice(index - 1, 1);
  }

  clear(): void {
    this.#free = [{ start: RESERVED, end: this.bytes.length }];
    this.#sizes.clear();
  }

  /** Gives the end of a string's UTF-8, for which there must be three bytes a unit, or -1 if it has a lone surrogate. */
  putText(text: string, at: number): number {
    const { bytes } = this;
    const { length } = text;
    if (length <= 40) {
      let seen = 0;
      for (let i = 0; i < length; i++) {
        const unit = text.charCodeAt(i);
        seen |= unit;
        bytes[at + i] = unit;
      }
      if (seen < 128) return at + length;
    }
    const size = bytes.write(text, at, 3 * length);
    return size === length || !/\p{Surrogate}/u.test(text) ? at + size : -1;
  }

  /** From shared memory `set` moves a word at a time, and `fill` does not. */
  putBytes(source: Uint8Array, at: number): void {
    if (source.length > 0) this.bytes.fill(source, at, at + source.length);
  }
}

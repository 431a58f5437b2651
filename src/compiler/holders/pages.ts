import type { Heap } from "../kernels/heap.js";

const SMALLEST_PAGE = 4 << 10;
const LARGEST_PAGE = 256 << 10;

/** Hands out bytes that stay where they are until all are freed. */
export class Pages {
  /** All that it has taken from the heap. */
  bytes = 0;
  #next = 0;
  #limit = 0;
  #pages: { start: number; end: number }[] = [];

  constructor(
    readonly heap: Heap,
    readonly onGrowth: () => void,
  ) {}

  take(size: number): number {
    const address = this.peek(size);
    this.#next = address + size;
    return address;
  }

  /** Where the next bytes will be taken, up to this many. */
  peek(size: number): number {
    if (this.#next + size > this.#limit) this.#turn(size);
    return this.#next;
  }

  /** The runs of bytes that were handed out, in that order. */
  used(): { start: number; end: number }[] {
    const last = this.#pages.at(-1);
    if (last) last.end = this.#next;
    return this.#pages;
  }

  free(): void {
    for (const { start } of this.#pages.splice(0)) this.heap.free(start);
    this.bytes = this.#next = this.#limit = 0;
  }

  #turn(least: number): void {
    const size = Math.max(least, Math.min(Math.max(this.bytes >> 3, SMALLEST_PAGE), LARGEST_PAGE));
    const start = this.heap.allocate(size);
    this.used().push({ start, end: start });
    this.bytes += size;
    this.#next = start;
    this.#limit = start + size;
    this.onGrowth();
  }
}

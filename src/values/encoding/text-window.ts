import { isAscii } from "node:buffer";

/** A string of this many bytes is still a young object of the heap. */
const PANE_BITS = 16;

/** Makes strings of valid UTF-8. A native call for each costs several times what a slice of one larger string does. */
export class TextWindow {
  readonly #bytes: Buffer;
  #start = 0;
  #end = 0;
  /** The parts of the window that have been asked for, each as Latin-1. */
  #panes: ({ latin1: string; isAscii: boolean } | undefined)[] = [];

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  /** Where most texts will be from now on. Those bytes must not change until the next move. */
  moveTo(start: number, end: number): this {
    this.#start = start;
    this.#end = end;
    this.#panes = new Array(((end - start) >> PANE_BITS) + 1).fill(undefined);
    return this;
  }

  cut(start: number, end: number): string {
    const index = (start - this.#start) >> PANE_BITS;
    const first = this.#start + (index << PANE_BITS);
    if (index < 0 || end > this.#end || end - first > 1 << PANE_BITS) return this.#bytes.toString("utf8", start, end);
    const pane = this.#panes[index] ?? this.#decode(index, first);
    if (!pane.isAscii && !this.#isPlain(start, end)) return this.#bytes.toString("utf8", start, end);
    return pane.latin1.slice(start - first, end - first);
  }

  #decode(index: number, first: number): { latin1: string; isAscii: boolean } {
    const bytes = this.#bytes.subarray(first, Math.min(first + (1 << PANE_BITS), this.#end));
    const pane = { latin1: bytes.toString("latin1"), isAscii: isAscii(bytes) };
    this.#panes[index] = pane;
    return pane;
  }

  #isPlain(start: number, end: number): boolean {
    const bytes = this.#bytes;
    for (let i = start; i < end; i++) if (bytes[i] > 127) return false;
    return true;
  }
}

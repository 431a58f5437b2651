import { isAscii } from "node:buffer";

/** Makes strings of valid UTF-8. A native call for each costs several times what a slice of one larger string does. */
export class TextWindow {
  readonly #bytes: Buffer;
  #start = 0;
  #end = 0;
  #latin1: string | undefined;
  #isAscii = false;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  /** Where most texts will be from now on. Those bytes must not change until the next move. */
  moveTo(start: number, end: number): this {
    this.#start = start;
    this.#end = end;
    this.#latin1 = undefined;
    return this;
  }

  cut(start: number, end: number): string {
    if (start < this.#start || end > this.#end) return this.#bytes.toString("utf8", start, end);
    const latin1 = this.#latin1 ?? this.#decode();
    if (!this.#isAscii && !this.#isPlain(start, end)) return this.#bytes.toString("utf8", start, end);
    return latin1.slice(start - this.#start, end - this.#start);
  }

  #decode(): string {
    const bytes = this.#bytes.subarray(this.#start, this.#end);
    this.#isAscii = isAscii(bytes);
    this.#latin1 = bytes.toString("latin1");
    return this.#latin1;
  }

  #isPlain(start: number, end: number): boolean {
    const bytes = this.#bytes;
    for (let i = start; i < end; i++) if (bytes[i] > 127) return false;
    return true;
  }
}

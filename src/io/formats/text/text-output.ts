import type { FileWriter } from "../../file-systems/file-system.js";

const BUFFER_SIZE = 1 << 20;
const WORTH_A_WRITE = 128 << 10;

/** Text into a file as UTF-8, in large writes. */
export class TextOutput {
  readonly #file: FileWriter;
  readonly #buffer = Buffer.allocUnsafeSlow(BUFFER_SIZE);
  #length = 0;

  constructor(file: FileWriter) {
    this.#file = file;
  }

  async write(text: string): Promise<void> {
    const mostBytes = text.length * 3;
    if (this.#length + mostBytes > BUFFER_SIZE) await this.#flush();
    if (mostBytes > BUFFER_SIZE) await this.#file.write(Buffer.from(text));
    else this.#length += this.#buffer.write(text, this.#length);
  }

  async writeBytes(bytes: Uint8Array): Promise<void> {
    if (this.#length + bytes.length > BUFFER_SIZE || bytes.length >= WORTH_A_WRITE) await this.#flush();
    if (bytes.length >= WORTH_A_WRITE) await this.#file.write(bytes);
    else {
      this.#buffer.set(bytes, this.#length);
      this.#length += bytes.length;
    }
  }

  async close(): Promise<void> {
    await this.#flush();
    await this.#file.close();
  }

  async #flush(): Promise<void> {
    if (this.#length > 0) await this.#file.write(this.#buffer.subarray(0, this.#length));
    this.#length = 0;
  }
}

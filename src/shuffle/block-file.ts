import fs from "node:fs";
import { crc32 } from "node:zlib";
import { onDisk } from "../io/file-systems/local.js";
import { InputError } from "../messages/errors.js";
import { ByteWriter } from "../values/encoding/byte-writer.js";

/** Where a block is in its file. */
export interface Extent {
  readonly offset: number;
  readonly length: number;
}

/** A scratch file is gone, or a block of it (the one at `offset`) fails its checksum. */
export class LostBlockError extends InputError {
  constructor(
    readonly path: string,
    readonly offset?: number,
  ) {
    super(`The scratch file ${path} is ${offset === undefined ? "missing" : "damaged"}`, {
      fix: "check the disk, and that nothing cleans that folder during a run; spark.local.dir chooses another",
    });
  }
}

const CHECKSUM = 4;
const WRITE_BUFFER = 256 << 10;

/** Appends checksummed blocks to a file that only its owner can read. */
export class BlockFileWriter {
  readonly #file: number;
  readonly #buffer = new ByteWriter();
  size: number;

  constructor(readonly path: string) {
    this.#file = this.#writing(() => fs.openSync(path, "a", 0o600));
    this.size = fs.fstatSync(this.#file).size;
  }

  append(block: Uint8Array): Extent {
    const extent = { offset: this.size, length: block.length };
    this.size += CHECKSUM + block.length;
    this.#buffer.u32(crc32(block));
    if (block.length < WRITE_BUFFER) this.#buffer.append(block);
    if (block.length >= WRITE_BUFFER || this.#buffer.length >= WRITE_BUFFER) this.flush();
    if (block.length >= WRITE_BUFFER) this.#writing(() => fs.writeFileSync(this.#file, block));
    return extent;
  }

  /** Makes the blocks readable. */
  flush(): void {
    this.#writing(() => fs.writeFileSync(this.#file, this.#buffer.written()));
    this.#buffer.length = 0;
  }

  close(): void {
    fs.closeSync(this.#file);
  }

  #writing<T>(call: () => T): T {
    return onDisk("write the scratch file (see spark.local.dir)", this.path, call);
  }
}

/** Few enough that all threads together stay far below the usual limit on open files. */
const MOST_OPEN = 16;

/** Reads blocks back, and keeps the latest files open. */
export class BlockFileReader {
  readonly #files = new Map<string, number>();

  /** `into` is reused if it is given, and the block is then valid until its next use. */
  read(path: string, { offset, length }: Extent, into?: ByteWriter): Uint8Array {
    const size = CHECKSUM + length;
    if (into) into.length = 0;
    into?.reserve(size);
    const bytes = into?.written() ?? Buffer.allocUnsafeSlow(size);
    const file = this.#open(path);
    const count = onDisk("read", path, () => fs.readSync(file, bytes, 0, size, offset));
    const block = bytes.subarray(CHECKSUM);
    if (count < size) throw new LostBlockError(path);
    if (crc32(block) !== bytes.readUInt32LE(0)) throw new LostBlockError(path, offset);
    return block;
  }

  close(): void {
    for (const file of this.#files.values()) fs.closeSync(file);
    this.#files.clear();
  }

  #open(path: string): number {
    let file = this.#files.get(path);
    if (file !== undefined) return file;
    if (this.#files.size >= MOST_OPEN) this.close();
    if (!fs.existsSync(path)) throw new LostBlockError(path);
    file = onDisk("read", path, () => fs.openSync(path, "r"));
    this.#files.set(path, file);
    return file;
  }
}

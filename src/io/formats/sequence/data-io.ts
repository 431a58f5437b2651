// Java's DataInput and DataOutput, with Hadoop's variable-length integers.
import type { ByteWriter } from "../../../values/encoding/byte-writer.js";
import { narrowInteger } from "../rows/rows.js";

/** How many bytes a variable-length integer has, by its first. */
export function vintSize(first: number): number {
  const signed = (first << 24) >> 24;
  return signed >= -112 ? 1 : signed < -120 ? -119 - signed : -111 - signed;
}

export class DataInput {
  position = 0;

  constructor(readonly bytes: Buffer) {}

  /** Steps over `count` bytes, and gives their offset. */
  take(count: number): number {
    if (!(count >= 0 && this.position + count <= this.bytes.length)) throw new RangeError("it ends too early");
    this.position += count;
    return this.position - count;
  }

  slice(count: number): Buffer {
    return this.bytes.subarray(this.take(count), this.position);
  }

  byte(): number {
    return this.bytes.readInt8(this.take(1));
  }

  int(): number {
    return this.bytes.readInt32BE(this.take(4));
  }

  vlong(): number | bigint {
    const first = this.byte();
    if (first >= -112) return first;
    let value = 0n;
    for (const byte of this.slice(vintSize(first) - 1)) value = (value << 8n) | BigInt(byte);
    return narrowInteger(BigInt.asIntN(64, first < -120 ? ~value : value));
  }

  vint(): number {
    return Number(this.vlong());
  }

  text(): string {
    return this.bytes.toString("utf8", this.take(this.vint()), this.position);
  }
}

export function writeInt(out: ByteWriter, value: number): void {
  const offset = out.reserve(4);
  out.view.setInt32(offset, value);
}

export function writeVlong(out: ByteWriter, value: number | bigint): void {
  if (value >= -112 && value <= 127) {
    out.u8(Number(value) & 0xff);
    return;
  }
  const digits: number[] = [];
  for (let rest = value < 0 ? ~BigInt(value) : BigInt(value); rest > 0n; rest >>= 8n)
    digits.unshift(Number(rest & 0xffn));
  for (const byte of [((value < 0 ? -120 : -112) - digits.length) & 0xff, ...digits]) out.u8(byte);
}

export function writeText(out: ByteWriter, text: string): void {
  const length = Buffer.byteLength(text);
  writeVlong(out, length);
  const offset = out.reserve(length);
  out.bytes.write(text, offset);
}

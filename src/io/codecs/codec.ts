import type { Stream } from "../../flow/streams.js";
import type { FileWriter } from "../file-systems/file-system.js";

/** A split's share of a stream that begins at `start` and runs on past `end`. */
export interface Share {
  readonly start: number;
  /** Where decoding changes lengths, this is infinite until just before the byte at it is given. */
  end: number;
}

/** Bytes from where a split starts to the end of its file. Past the start of a file, offsets are only relative. */
export interface Content {
  readonly bytes: Stream<Uint8Array>;
  readonly share: Readonly<Share>;
}

/** One kind of compression. It throws on bytes that are damaged or cut short. */
export interface Codec {
  /** Reads any number of members. As with a file, a piece is valid until the next is pulled. */
  decompress(bytes: Stream<Uint8Array>): Stream<Uint8Array>;
  /** For a codec whose blocks can be found from anywhere in a file. */
  decompressShare?(compressed: Content): Content;
  /** For a codec whose `decompress` is asynchronous even on bytes at hand. */
  decompressBuffer?(bytes: Uint8Array): Uint8Array;
  /** One whole member. A codec that is only read has none. */
  compressBuffer?(bytes: Uint8Array): Uint8Array;
  /** A writer that compresses into `file`, and closes it. By default each write becomes a member. */
  compress?(file: FileWriter): FileWriter;
}

export function decompressBuffer(codec: Codec, bytes: Uint8Array): Uint8Array {
  if (codec.decompressBuffer) return codec.decompressBuffer(bytes);
  const pieces = Array.from(codec.decompress([bytes]) as Iterable<Uint8Array>, (piece) => Buffer.from(piece));
  return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
}

import { brotliDecompressSync, gunzipSync } from "node:zlib";
import type { CompressionCodec, Compressors } from "hyparquet";
import { InputError } from "../../../messages/errors.js";
import { runParser } from "../../byte-input.js";
import { decompressBuffer } from "../../codecs/codec.js";
import { readBlocks } from "../../codecs/hadoop-blocks.js";
import { decodeLz4 } from "../../codecs/lz4.js";
import { decodeSnappy } from "../../codecs/snappy.js";
import type { Shortcuts } from "../shortcuts.js";

/** Writers have meant both Hadoop's framing and a bare block by LZ4. */
function decodeEitherLz4(page: Uint8Array, size: number): Uint8Array {
  try {
    return decompressBuffer(
      { decompress: (bytes) => runParser(bytes, 0, (input) => readBlocks(input, decodeLz4)) },
      page,
    );
  } catch {
    return decodeLz4(page, size);
  }
}

export async function decompressorsFor(
  codecs: ReadonlySet<CompressionCodec>,
  label: string,
  shortcuts?: Shortcuts,
): Promise<Compressors> {
  if (codecs.has("LZO"))
    throw new InputError(`${label} is compressed with LZO`, { fix: "write it with another codec" });
  const zstd = codecs.has("ZSTD") ? (await import("../../codecs/zstd.js")).zstd : undefined;
  return {
    SNAPPY: (page, size) => decodeSnappy(page, size, shortcuts),
    GZIP: (page, size) => gunzipSync(page, { maxOutputLength: size + 1 }),
    BROTLI: (page, size) => brotliDecompressSync(page, { maxOutputLength: size + 1 }),
    LZ4: decodeEitherLz4,
    LZ4_RAW: (page, size) => decodeLz4(page, size),
    ZSTD: zstd && ((page) => decompressBuffer(zstd, page)),
  };
}

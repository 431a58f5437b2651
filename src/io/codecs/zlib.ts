import zlib from "node:zlib";
import type { Stream } from "../../flow/streams.js";
import type { FileWriter } from "../file-systems/file-system.js";
import type { Codec } from "./codec.js";

type Engine = zlib.Gzip | zlib.Gunzip | zlib.Deflate | zlib.Inflate | zlib.InflateRaw;

const OPTIONS = { chunkSize: 64 << 10 };

/** Gives an engine a piece, or with none the end of its input, and yields its output as it is pulled. */
async function* feed(engine: Engine, piece?: Uint8Array): AsyncIterable<Buffer> {
  let isConsumed = false;
  let wake = (): void => {};
  const onEvent = (): void => wake();
  engine.on("readable", onEvent).on("error", onEvent).on("end", onEvent);
  if (!piece) engine.end();
  else {
    engine.write(piece, () => {
      isConsumed = true;
      wake();
    });
  }
  for (;;) {
    if (engine.errored) throw engine.errored;
    const output: Buffer | null = engine.read();
    if (output) yield output;
    else if (isConsumed || engine.readableEnded) break;
    else {
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
  }
  engine.off("readable", onEvent).off("error", onEvent).off("end", onEvent);
}

/** Node's streams stop in silence at padding, and after the first zlib member, so each member gets an engine. */
async function* inflateMembers(bytes: Stream<Uint8Array>, create: () => Engine): AsyncIterable<Uint8Array> {
  let engine: Engine | undefined = create();
  try {
    for await (let piece of bytes) {
      while (piece.length > 0) {
        if (!engine) {
          const start = piece.findIndex(Boolean);
          if (start < 0) break;
          piece = piece.subarray(start);
          engine = create();
        }
        const before = engine.bytesWritten;
        yield* feed(engine, piece);
        piece = piece.subarray(engine.bytesWritten - before);
        if (piece.length === 0) break;
        engine.destroy();
        engine = undefined;
      }
    }
    if (engine) yield* feed(engine);
  } finally {
    engine?.destroy();
  }
}

/** One member for the whole file, since some readers stop after the first. */
function deflating(file: FileWriter, engine: Engine): FileWriter {
  const write = async (bytes?: Uint8Array): Promise<void> => {
    for await (const output of feed(engine, bytes)) await file.write(output);
  };
  return {
    write,
    close: () => write().then(() => file.close()),
    abort() {
      engine.destroy();
      return file.abort();
    },
  };
}

export const gzip: Codec = {
  decompress: (bytes) => inflateMembers(bytes, () => zlib.createGunzip(OPTIONS)),
  decompressBuffer: (bytes) => zlib.gunzipSync(bytes),
  compressBuffer: (bytes) => zlib.gzipSync(bytes),
  compress: (file) => deflating(file, zlib.createGzip(OPTIONS)),
};

/** Deflate without a header or a checksum, as in a zip archive. */
export const rawDeflate: Codec = {
  decompress: (bytes) => inflateMembers(bytes, () => zlib.createInflateRaw(OPTIONS)),
};

/** Hadoop's `DefaultCodec`, which is the zlib format. */
export const deflate: Codec = {
  decompress: (bytes) => inflateMembers(bytes, () => zlib.createInflate(OPTIONS)),
  decompressBuffer: (bytes) => zlib.inflateSync(bytes),
  compressBuffer: (bytes) => zlib.deflateSync(bytes),
  compress: (file) => deflating(file, zlib.createDeflate(OPTIONS)),
};

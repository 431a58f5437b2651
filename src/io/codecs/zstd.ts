import { compress, init } from "@bokuweb/zstd-wasm";
import { ZSTDDecoder } from "zstddec/stream";
import { finishing, type Stream, transform } from "../../flow/streams.js";
import type { Codec } from "./codec.js";

interface LibZstd {
  readonly memory: { readonly buffer: ArrayBuffer };
  malloc(size: number): number;
  free(address: number): void;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): void;
  /** Negative for an error, and 0 at the end of a frame. */
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

const PIECE = 64 << 10;
/** libzstd's `ZSTD_inBuffer` and `ZSTD_outBuffer`: an address, a size and a position. */
const DESCRIPTOR = 12;
const REASONS: Record<number, string> = {
  10: "a frame does not start as zstd's do",
  16: "a frame needs a window of over 128 MiB",
  22: "a checksum is wrong",
  32: "a frame needs a dictionary",
};

/** The package's own stream cannot be pushed to, and spins on damaged input, so only its libzstd is used. */
async function loadLibZstd(): Promise<LibZstd> {
  const decoder = new ZSTDDecoder();
  const { _init } = decoder;
  let exported: unknown;
  decoder._init = (result) => {
    exported = result.instance.exports;
    _init(result);
  };
  await decoder.init();
  return exported as LibZstd;
}

// The packages start only once in a thread, which under a debugger has two copies of this file.
const STARTED = Symbol.for("rddjs.zstd");
const holder = ZSTDDecoder as { [STARTED]?: Promise<[LibZstd, unknown]> };
holder[STARTED] ??= Promise.all([loadLibZstd(), init()]);
const [lib] = await holder[STARTED];

class FrameDecoder {
  readonly #context = lib.ZSTD_createDCtx();
  readonly #input = lib.malloc(2 * (DESCRIPTOR + PIECE));
  readonly #output = this.#input + DESCRIPTOR + PIECE;
  /** True at first, since zeros are padding only after a frame. */
  isInFrame = true;

  *decode(bytes: Uint8Array): Iterable<Uint8Array> {
    for (let rest = bytes; rest.length > 0; ) {
      const start = this.isInFrame ? 0 : rest.findIndex(Boolean);
      if (start < 0) return;
      const piece = rest.subarray(start, start + PIECE);
      new Uint8Array(lib.memory.buffer).set(piece, this.#input + DESCRIPTOR);
      this.#describe(this.#input, piece.length);
      let consumed: number;
      // libzstd keeps back the last byte of a frame until all its output is taken, so none is left behind.
      do {
        this.#describe(this.#output, PIECE);
        const result = lib.ZSTD_decompressStream(this.#context, this.#output, this.#input);
        if (result < 0) throw new Error(REASONS[-result] ?? `zstd error ${-result}`);
        this.isInFrame = result > 0;
        consumed = this.#positionIn(this.#input);
        const output = this.#output + DESCRIPTOR;
        yield new Uint8Array(lib.memory.buffer).slice(output, output + this.#positionIn(this.#output));
      } while (this.isInFrame && consumed < piece.length);
      rest = rest.subarray(start + consumed);
    }
  }

  free(): void {
    lib.ZSTD_freeDCtx(this.#context);
    lib.free(this.#input);
  }

  #describe(descriptor: number, size: number): void {
    new Uint32Array(lib.memory.buffer, descriptor, 3).set([descriptor + DESCRIPTOR, size, 0]);
  }

  #positionIn(descriptor: number): number {
    return new Uint32Array(lib.memory.buffer, descriptor, 3)[2];
  }
}

function decompress(bytes: Stream<Uint8Array>): Stream<Uint8Array> {
  let decoder: FrameDecoder | undefined;
  const frames = transform(bytes, {
    *push(piece) {
      decoder ??= new FrameDecoder();
      yield* decoder.decode(piece);
    },
    end() {
      if (decoder?.isInFrame) throw new Error("it ends too early");
      return [];
    },
  });
  return finishing(frames, () => decoder?.free());
}

export const zstd: Codec = { decompress, compressBuffer: (bytes) => compress(bytes, 3) };

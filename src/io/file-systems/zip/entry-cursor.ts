import { crc32 } from "node:zlib";
import type { Stream } from "../../../flow/streams.js";
import { InputError } from "../../../messages/errors.js";
import type { Codec } from "../../codecs/codec.js";
import { codecOfPath } from "../../codecs/registry.js";
import { asDamage } from "../../formats/damage.js";
import type { ArchiveEntry } from "../file-system.js";
import type { RangeReader } from "./directory.js";

const LOCAL_MARK = 0x04034b50;
const LOCAL_SIZE = 30;
/** Enough for the name and the extra fields of most headers, so that a small entry takes one request. */
const HEADER_ROOM = 1 << 10;
const FIRST_WINDOW = 128 << 10;
const LARGEST_WINDOW = 4 << 20;
const LARGEST_PIECE = 240 << 10;

const METHODS: Record<number, () => Promise<Codec | undefined> | undefined> = {
  0: () => undefined,
  8: async () => (await import("../../codecs/zlib.js")).rawDeflate,
  12: () => codecOfPath(".bz2")?.load(),
  93: () => codecOfPath(".zst")?.load(),
};
const OTHER_METHODS: Record<number, string> = {
  1: "Shrink",
  6: "Implode",
  9: "Deflate64",
  14: "LZMA",
  95: "XZ",
  98: "PPMd",
};

function refuseUnreadable({ obstacle, method }: ArchiveEntry, label: string): void {
  if (obstacle === "encrypted")
    throw new InputError(`${label} is encrypted`, { fix: "unpack the archive with its password" });
  if (obstacle === "link")
    throw new InputError(`${label} is a symbolic link`, {
      fix: "name the other entries with a glob, or unpack the archive",
    });
  if (!METHODS[method]) {
    throw new InputError(
      `${label} is compressed with ${OTHER_METHODS[method] ?? `method ${method}`}, which cannot be read`,
      {
        fix: "unpack the archive, or pack it again with Deflate",
      },
    );
  }
}

/** Each window is a read of its own, so a cursor that is left halfway holds no file or connection. */
async function* storedBytes({ offset, storedLength }: ArchiveEntry, read: RangeReader): AsyncIterable<Uint8Array> {
  const first = await read(offset, offset + Math.min(FIRST_WINDOW, HEADER_ROOM + storedLength));
  if (first.length < LOCAL_SIZE || first.readUInt32LE(0) !== LOCAL_MARK) throw new Error("its header is missing");
  const headerSize = LOCAL_SIZE + first.readUInt16LE(26) + first.readUInt16LE(28);
  const end = offset + headerSize + storedLength;
  let bytes = first.subarray(headerSize, headerSize + storedLength);
  for (let position = offset + headerSize, window = FIRST_WINDOW; ; ) {
    for (let at = 0; at < bytes.length; at += LARGEST_PIECE) yield bytes.subarray(at, at + LARGEST_PIECE);
    position += bytes.length;
    if (position >= end) return;
    window = Math.min(LARGEST_WINDOW, window * 4);
    bytes = await read(position, Math.min(end, position + window));
    if (bytes.length === 0) throw new Error("it ends too early");
  }
}

/** The last piece comes only once all is found intact, since a reader may not ask for more after it. */
async function* checked(bytes: Stream<Uint8Array>, length: number, checksum: number): AsyncIterable<Uint8Array> {
  let [count, found] = [0, 0];
  let last: Uint8Array | undefined;
  for await (const piece of bytes) {
    if (piece.length === 0) continue;
    count += piece.length;
    if (count > length) break;
    found = crc32(piece, found);
    if (count < length) yield piece;
    else last = Buffer.from(piece);
  }
  if (count !== length) throw new Error(`it does not have the ${length} bytes that the archive lists`);
  if (found !== checksum) throw new Error("its checksum (CRC) is wrong");
  if (last) yield last;
}

async function* contentOf(
  entry: ArchiveEntry,
  length: number,
  label: string,
  read: RangeReader,
): AsyncGenerator<Uint8Array> {
  refuseUnreadable(entry, label);
  const codec = await METHODS[entry.method]();
  const stored = storedBytes(entry, read);
  try {
    yield* checked(codec && entry.storedLength > 0 ? codec.decompress(stored) : stored, length, entry.checksum);
  } catch (error) {
    throw asDamage(error, label, "as its archive describes it");
  }
}

/** Goes through the content of one entry, forwards only. */
export class EntryCursor {
  position = 0;
  readonly #pieces: AsyncIterator<Uint8Array>;
  #unread: Uint8Array = new Uint8Array(0);

  constructor(
    readonly entry: ArchiveEntry,
    length: number,
    label: string,
    read: RangeReader,
  ) {
    this.#pieces = contentOf(entry, length, label, read);
  }

  /** `start` is at or past `position`. */
  async *read(start: number, end: number): AsyncIterable<Uint8Array> {
    while (this.position < end) {
      if (this.#unread.length === 0) {
        const { done, value } = await this.#pieces.next();
        if (done) return;
        this.#unread = value;
      }
      const isWanted = this.position >= start;
      const piece = this.#unread.subarray(0, (isWanted ? end : start) - this.position);
      this.#unread = this.#unread.subarray(piece.length);
      this.position += piece.length;
      if (isWanted) yield piece;
    }
  }
}

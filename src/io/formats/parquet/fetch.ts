// Fetches some columns of a row group.
import type { ColumnMetaData } from "hyparquet";
import { gather, isSync, type Stream } from "../../../flow/streams.js";
import type { ListedFile } from "../../listing/listed-file.js";
import { rangeOfChunk } from "./footer.js";

/** Columns closer than this are fetched together, as a request costs more than the bytes between them. */
const SMALL_GAP = 16 << 10;

function joined(pieces: Iterable<Uint8Array>, size: number): Buffer {
  const bytes = Buffer.allocUnsafeSlow(size);
  let length = 0;
  for (const piece of pieces) {
    bytes.set(piece, length);
    length += piece.length;
  }
  return bytes.subarray(0, length);
}

async function inTurn(streams: readonly Stream<Uint8Array>[]): Promise<Buffer[]> {
  const fetched: Buffer[] = [];
  for (const pieces of streams) fetched.push(await gather(pieces, Infinity));
  return fetched;
}

/** The bytes of each chunk. A file that is read at once gives no promise. */
function fetchChunks(file: ListedFile, chunks: readonly ColumnMetaData[]): Buffer[] | Promise<Buffer[]> {
  const ranges = chunks.map(rangeOfChunk);
  const runs: { start: number; end: number }[] = [];
  for (const { start, end } of ranges.toSorted((a, b) => a.start - b.start)) {
    const last = runs.at(-1);
    if (last && start - last.end <= SMALL_GAP) last.end = Math.max(last.end, end);
    else runs.push({ start, end });
  }
  const cut = (fetched: Buffer[]): Buffer[] =>
    ranges.map(({ start, end }) => {
      const run = runs.findLastIndex((candidate) => candidate.start <= start);
      return fetched[run].subarray(start - runs[run].start, end - runs[run].start);
    });
  const streams = runs.map(({ start, end }) => file.read(start, end));
  if (streams.every(isSync)) return cut(streams.map((pieces, i) => joined(pieces, runs[i].end - runs[i].start)));
  // An entry of an archive can go on from its last read, but not jump.
  return (file.listed.entry ? inTurn(streams) : Promise.all(streams.map((pieces) => gather(pieces, Infinity)))).then(
    cut,
  );
}

/** Fetches each when it is pulled. It is synchronous if the file is, so that `mapPartitions` need not buffer it. */
export function withBytes<T extends { readonly chunks: readonly ColumnMetaData[] }>(
  file: ListedFile,
  wanted: Iterable<T>,
): Stream<[T, Buffer[]]> {
  function* now(): Iterable<[T, Buffer[]]> {
    for (const one of wanted) yield [one, fetchChunks(file, one.chunks) as Buffer[]];
  }
  async function* later(): AsyncIterable<[T, Buffer[]]> {
    for (const one of wanted) yield [one, await fetchChunks(file, one.chunks)];
  }
  return isSync(file.read(0, 0)) ? now() : later();
}

// Levels and dictionary indexes are decoded here, since the package obeys a damaged run length until memory ends.
import type { DataPageHeader, DataReader, PageHeader, SchemaTree } from "hyparquet";
import { decompressPage, readDataPage } from "hyparquet/src/datapage.js";
import { readPlain } from "hyparquet/src/plain.js";
import type { ColumnDecoder } from "hyparquet/src/types.js";
import { asBuffer } from "../../../flow/streams.js";
import { ByteStrings, type Stored } from "./byte-strings.js";
import { checkDeltas } from "./delta-check.js";

export interface Levels {
  /** The definition level of a value that is there. */
  readonly definition: number;
  readonly repetition: number;
}

export interface DataPage {
  /** Of values and nulls together. */
  readonly count: number;
  /** Each is empty where the greatest level is 0, and the first also where a flat column has no null. */
  readonly definitions: Int32Array;
  readonly repetitions: Int32Array;
  /** Without the nulls. */
  readonly values: Stored;
  /** Whether the values are indexes into the dictionary. */
  readonly isIndexed: boolean;
}

export const readerOf = (bytes: Uint8Array): DataReader => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  offset: 0,
});

const NO_LEVELS = new Int32Array(0);
export const NO_PAGE: DataPage = {
  count: 0,
  definitions: NO_LEVELS,
  repetitions: NO_LEVELS,
  values: [],
  isIndexed: false,
};

/** Parquet's hybrid of runs and bit-packed groups. */
function decodeHybrid(bytes: Uint8Array, width: number, count: number): Int32Array {
  const values = new Int32Array(count);
  if (width > 32) throw new Error("a page's bit width is not valid");
  const { view } = readerOf(bytes);
  for (let i = 0, position = 0; i < count && width > 0; ) {
    let header = 0;
    for (let shift = 0; shift === 0 || bytes[position - 1] >= 0x80; shift += 7)
      header |= (bytes[position++] & 0x7f) << shift;
    const isPacked = header & 1;
    const length = Math.min(count - i, isPacked ? (header >>> 1) * 8 : header >>> 1);
    if (position + Math.ceil(((isPacked ? length : 1) * width) / 8) > bytes.length)
      throw new Error("a page ends too early");
    if (isPacked) {
      unpack(bytes, view, position, width, values, i, length);
      position += (header >>> 1) * width;
    } else {
      values.fill(bitsAt(bytes, position, 0, width), i, i + length);
      position += Math.ceil(width / 8);
    }
    i += length;
  }
  return values;
}

function unpack(
  bytes: Uint8Array,
  view: DataView,
  start: number,
  width: number,
  out: Int32Array,
  first: number,
  count: number,
): void {
  // One word holds any value of up to 25 bits, but must not reach past the page.
  const quick = width <= 25 ? Math.min(count, 1 << 26, Math.floor((8 * (bytes.length - start - 4)) / width)) | 0 : 0;
  const mask = (1 << width) - 1;
  let i = 0;
  for (let bit = 0; i < quick; i++, bit += width)
    out[first + i] = (view.getInt32(start + (bit >> 3), true) >> (bit & 7)) & mask;
  for (; i < count; i++) out[first + i] = bitsAt(bytes, start, i * width, width);
}

function bitsAt(bytes: Uint8Array, start: number, bit: number, width: number): number {
  let index = start + Math.floor(bit / 8);
  let value = bytes[index] >> (bit & 7);
  for (let known = 8 - (bit & 7); known < width; known += 8) value |= bytes[++index] << known;
  return value & (-1 >>> (32 - width));
}

/** Whether some levels start with a run of one value that is long enough for all. */
function isOneRun(bytes: Uint8Array, value: number, count: number): boolean {
  let [header, position] = [0, 0];
  do header += (bytes[position] & 0x7f) * 128 ** position;
  while (bytes[position++] >= 0x80 && position < 5);
  return header % 2 === 0 && header / 2 >= count && bytes[position] === value;
}

const decodeLevels = (bytes: Uint8Array, greatest: number, count: number): Int32Array =>
  greatest === 0 ? NO_LEVELS : decodeHybrid(bytes, 32 - Math.clz32(greatest), count);

/** The bytes of the repetition levels, the definition levels and the values. */
function partsOf(
  header: PageHeader,
  stored: Uint8Array,
  levels: Levels,
  { codec, compressors }: ColumnDecoder,
): Uint8Array[] {
  const { data_page_header: first, data_page_header_v2: second, uncompressed_page_size: size } = header;
  if (second) {
    const middle = second.repetition_levels_byte_length;
    const end = middle + second.definition_levels_byte_length;
    const used = second.is_compressed === false ? "UNCOMPRESSED" : codec;
    const values =
      size === end ? new Uint8Array(0) : decompressPage(stored.subarray(end), size - end, used, compressors);
    return [stored.subarray(0, middle), stored.subarray(middle, end), values];
  }
  let rest = asBuffer(decompressPage(stored, size, codec, compressors));
  const take = (greatest: number, encoding: string | undefined): Uint8Array => {
    if (greatest === 0) return rest;
    if (encoding !== "RLE") throw new Error(`its levels have the encoding ${encoding}, which cannot be read`);
    const part = rest.subarray(4, 4 + rest.readUInt32LE());
    rest = rest.subarray(4 + part.length);
    return part;
  };
  return [
    take(levels.repetition, first?.repetition_level_encoding),
    take(levels.definition, first?.definition_level_encoding),
    rest,
  ];
}

export function decodePlain(bytes: Uint8Array, count: number, { type, element }: ColumnDecoder): Stored {
  if (type === "BYTE_ARRAY") return new ByteStrings(bytes, count);
  if (type === "FIXED_LEN_BYTE_ARRAY") return new ByteStrings(bytes, count, element.type_length ?? 0);
  const bits = type === "BOOLEAN" ? 1 : type === "INT32" || type === "FLOAT" ? 32 : 64;
  if (count * bits > 8 * bytes.length) throw new Error("a page has too few values");
  return readPlain(readerOf(bytes), type, count, undefined);
}

export function decodeDataPage(
  header: PageHeader,
  stored: Uint8Array,
  levels: Levels,
  column: ColumnDecoder,
): DataPage {
  const { num_values: count, encoding } = (header.data_page_header ?? header.data_page_header_v2) as DataPageHeader;
  const [repetitionBytes, definitionBytes, bytes] = partsOf(header, stored, levels, column);
  const repetitions = decodeLevels(repetitionBytes, levels.repetition, count);
  const isFull = levels.repetition === 0 && isOneRun(definitionBytes, levels.definition, count);
  const definitions = isFull ? NO_LEVELS : decodeLevels(definitionBytes, levels.definition, count);
  let defined = count;
  for (let i = 0; i < definitions.length; i++) if (definitions[i] !== levels.definition) defined--;
  const isIndexed = encoding.endsWith("_DICTIONARY");
  let values: Stored;
  if (defined === 0) values = [];
  else if (isIndexed) values = decodeHybrid(bytes.subarray(1), bytes[0], defined);
  else if (encoding === "PLAIN") values = decodePlain(bytes, defined, column);
  else if (encoding === "RLE") values = Array.from(decodeHybrid(bytes.subarray(4), 1, defined), Boolean);
  else {
    // With no path, the package looks for no levels. It reads a value's bytes wherever a length points, so it gets a copy.
    const bare = { ...column, schemaPath: [] as SchemaTree[] };
    try {
      checkDeltas(readerOf(bytes), encoding, defined);
      values = readDataPage(new Uint8Array(bytes), { num_values: defined, encoding } as DataPageHeader, bare).dataPage;
    } catch (cause) {
      throw cause instanceof RangeError ? new Error("a page has too few values", { cause }) : cause;
    }
  }
  return { count, definitions, repetitions, values, isIndexed };
}

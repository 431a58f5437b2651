import type { ColumnMetaData, FileMetaData, RowGroup } from "hyparquet";
import { parquetMetadata } from "hyparquet/src/metadata.js";
import { InputError } from "../../../messages/errors.js";
import type { ListedFile } from "../../listing/listed-file.js";
import type { FileSplit } from "../../listing/splits.js";
import { asDamage } from "../damage.js";
import { KIND_BYTES, notOfKind } from "../file-kinds.js";
import { checkThrift } from "./thrift-check.js";

export const KIND = "a Parquet file";
const MAGIC = "PAR1";
/** The footer's length and the magic. */
const TRAILER = 8;
const FIRST_READ = 64 << 10;

export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

/** The footer's statistics stay as they are stored, for our own conversions. */
const asIs = <T>(value: T): T => value;
const UNDECODED = {
  jsonFromBytes: asIs,
  stringFromBytes: asIs,
  geometryFromBytes: asIs,
  geographyFromBytes: asIs,
  dateFromDays: asIs,
  timestampFromMilliseconds: asIs,
  timestampFromMicroseconds: asIs,
  timestampFromNanoseconds: asIs,
};

/** More than the header of any dictionary page. */
const HEADER_ROOM = 100;

/** Before 1.2.9, parquet-mr left the header of the dictionary page out of a column's size. */
function mendOldSizes(footer: FileMetaData, fileLength: number): void {
  if (!/^parquet-mr($| version 1\.([01]\.|2\.[0-8]\b))/.test(footer.created_by ?? "")) return;
  for (const chunk of footer.row_groups.flatMap(chunksOf))
    chunk.total_compressed_size += BigInt(Math.min(HEADER_ROOM, fileLength - rangeOfChunk(chunk).end));
}

function parseFooter(tail: Buffer, size: number): FileMetaData {
  try {
    const { buffer } = new Uint8Array(tail);
    checkThrift({ view: new DataView(buffer), offset: tail.length - size });
    return parquetMetadata(buffer, { parsers: UNDECODED, geoparquet: false });
  } catch (cause) {
    throw new Error("its footer is not valid", { cause });
  }
}

export async function readFooter(file: ListedFile, { label, fileLength }: FileSplit): Promise<FileMetaData> {
  let tail = await file.readFully(Math.max(0, fileLength - FIRST_READ), fileLength);
  const magic = tail.toString("latin1", tail.length - MAGIC.length);
  if (magic === "PARE")
    throw new InputError(`${label} is encrypted Parquet`, { fix: "save a decrypted copy from Spark" });
  if (magic !== MAGIC || tail.length < TRAILER) {
    const head = await file.readFully(0, KIND_BYTES);
    const startsWell = head.toString("latin1", 0, MAGIC.length) === MAGIC;
    throw startsWell ? asDamage("its footer is missing", label, KIND) : notOfKind(head, label, KIND);
  }
  const size = tail.readUInt32LE(tail.length - TRAILER) + TRAILER;
  if (size > tail.length && size <= fileLength) tail = await file.readFully(fileLength - size, fileLength);
  try {
    const footer = parseFooter(tail, size);
    const rows = footer.row_groups.reduce((total, group) => total + group.num_rows, 0n);
    // Early Rust writers left the total at 0.
    footer.num_rows ||= rows;
    if (rows !== footer.num_rows) throw new Error("its row groups do not add up to its row count");
    for (const { start, end } of footer.row_groups.filter(hasRows).map(rangeOfGroup)) {
      if (!(start >= 0 && start <= end && end <= fileLength)) throw new Error("a row group lies outside the file");
    }
    mendOldSizes(footer, fileLength);
    return footer;
  } catch (error) {
    throw asDamage(error, label, KIND);
  }
}

/** What a writer noted in the footer under a key of its own. */
export const noteOf = (footer: FileMetaData, key: string): string | undefined =>
  footer.key_value_metadata?.find((note) => note.key === key)?.value;

/** The top-level columns that have an encrypted part. */
export function encryptedColumns({ row_groups }: FileMetaData): Set<string | undefined> {
  const chunks = row_groups.flatMap(({ columns }) => columns.filter(({ crypto_metadata }) => crypto_metadata));
  return new Set(chunks.map(({ meta_data }) => meta_data?.path_in_schema[0]));
}

export const hasRows = (group: RowGroup): boolean => group.num_rows !== 0n;

export function chunksOf(group: RowGroup): ColumnMetaData[] {
  return group.columns.map(({ meta_data, file_path }) => {
    if (meta_data && !file_path) return meta_data;
    throw new Error("a column is encrypted or in another file");
  });
}

export function rangeOfChunk(chunk: ColumnMetaData): ByteRange {
  const [dictionary, data] = [Number(chunk.dictionary_page_offset ?? 0), Number(chunk.data_page_offset)];
  const start = dictionary > 0 && (dictionary < data || data === 0) ? dictionary : data;
  return { start, end: start + Number(chunk.total_compressed_size) };
}

export function rangeOfGroup(group: RowGroup): ByteRange {
  const ranges = chunksOf(group).map(rangeOfChunk);
  return {
    start: ranges.reduce((least, { start }) => Math.min(least, start), Infinity),
    end: ranges.reduce((most, { end }) => Math.max(most, end), 0),
  };
}

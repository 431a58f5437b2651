// The central directory at the end of a zip archive, as PKWARE's APPNOTE lays it out. Local headers may lack the sizes.
import { isUtf8 } from "node:buffer";
import { crc32 } from "node:zlib";
import { InputError } from "../../../messages/errors.js";
import type { ArchiveEntry } from "../file-system.js";

export interface DirectoryEntry extends Omit<ArchiveEntry, "archive"> {
  /** With slashes. A folder's ends in one. */
  readonly name: string;
  readonly length: number;
}

export type RangeReader = (start: number, end: number) => Promise<Buffer>;

const END_MARK = Buffer.from("PK\x05\x06", "latin1");
const END_SIZE = 22;
const LONGEST_COMMENT = 0xffff;
const LOCATOR_MARK = 0x07064b50;
const LOCATOR_SIZE = 20;
const END64_MARK = 0x06064b50;
const END64_SIZE = 56;
const HEADER_MARK = 0x02014b50;
const HEADER_SIZE = 46;
/** In a field of 32 bits: the value is in the Zip64 extra field. */
const SEE_ZIP64 = 0xffffffff;
const ZIP64_FIELD = 0x0001;
const UNICODE_PATH_FIELD = 0x7075;
const UNIX = 3;
/** As Windows writes names in China. In the code page of DOS these pairs would mostly draw boxes. */
const CHINESE = /^(?=.*[\xb0-\xf7][\xa1-\xfe])(?:[ -~]|[\xa1-\xf7][\xa1-\xfe])+$/;

const uint64 = (bytes: Buffer, at: number): number => Number(bytes.readBigUInt64LE(at));

/** A comment may hold the mark too, so a record whose comment ends with the file comes first. */
function findEnd(tail: Buffer): number | undefined {
  let padded: number | undefined;
  for (let at = tail.length - END_SIZE; at >= 0; at--) {
    at = tail.lastIndexOf(END_MARK, at);
    if (at < 0) break;
    const end = at + END_SIZE + tail.readUInt16LE(at + 20);
    if (end === tail.length) return at;
    if (end < tail.length) padded ??= at;
  }
  return padded;
}

interface Extent {
  readonly disk: number;
  readonly count: number;
  readonly size: number;
  readonly offset: number;
  /** Where in the tail the directory ends. */
  readonly end: number;
}

function extentOf(tail: Buffer, at: number): Extent {
  if (at < LOCATOR_SIZE || tail.readUInt32LE(at - LOCATOR_SIZE) !== LOCATOR_MARK) {
    const [disk, count] = [tail.readUInt16LE(at + 4), tail.readUInt16LE(at + 10)];
    return { disk, count, size: tail.readUInt32LE(at + 12), offset: tail.readUInt32LE(at + 16), end: at };
  }
  let end = at - LOCATOR_SIZE - END64_SIZE;
  while (end >= 0 && tail.readUInt32LE(end) !== END64_MARK) end--;
  if (end < 0) throw new Error("its Zip64 record is missing");
  const [count, size, offset] = [32, 40, 48].map((field) => uint64(tail, end + field));
  return { disk: tail.readUInt32LE(end + 16), count, size, offset, end };
}

function extraField(fields: Buffer, id: number): Buffer | undefined {
  for (let at = 0; at + 4 <= fields.length; at += 4 + fields.readUInt16LE(at + 2))
    if (fields.readUInt16LE(at) === id) return fields.subarray(at + 4, at + 4 + fields.readUInt16LE(at + 2));
  return undefined;
}

/** Many tools write UTF-8 without saying so. The format's own default is the code page of DOS. */
async function nameOf(stored: Buffer, fields: Buffer): Promise<string> {
  const unicode = extraField(fields, UNICODE_PATH_FIELD);
  if (unicode && unicode.length > 5 && unicode.readUInt32LE(1) === crc32(stored)) return unicode.toString("utf8", 5);
  if (isUtf8(stored)) return stored.toString();
  return (await import("iconv-lite")).default.decode(stored, CHINESE.test(stored.toString("latin1")) ? "gbk" : "cp437");
}

/** `shift` is the length of whatever was put before the archive, such as a program that unpacks it. */
async function parseEntries(bytes: Buffer, shift: number): Promise<DirectoryEntry[]> {
  const entries: DirectoryEntry[] = [];
  for (let at = 0; at + HEADER_SIZE <= bytes.length && bytes.readUInt32LE(at) === HEADER_MARK; ) {
    const nameEnd = at + HEADER_SIZE + bytes.readUInt16LE(at + 28);
    const fieldsEnd = nameEnd + bytes.readUInt16LE(at + 30);
    const fields = bytes.subarray(nameEnd, fieldsEnd);
    let wideValues = 0;
    const [length, storedLength, offset] = [24, 20, 42].map((field) => {
      const value = bytes.readUInt32LE(at + field);
      const wide = value === SEE_ZIP64 ? extraField(fields, ZIP64_FIELD) : undefined;
      return wide ? uint64(wide, 8 * wideValues++) : value;
    });
    const checksum = bytes.readUInt32LE(at + 16);
    // No task would read it, and find that out.
    if (length === 0 && checksum !== 0) throw new Error("an entry has a checksum but no length");
    const isLink = bytes[at + 5] === UNIX && bytes.readUInt16LE(at + 40) >> 12 === 0o12;
    entries.push({
      name: (await nameOf(bytes.subarray(at + HEADER_SIZE, nameEnd), fields)).replaceAll("\\", "/"),
      length,
      storedLength,
      offset: offset + shift,
      method: bytes.readUInt16LE(at + 10),
      checksum,
      obstacle: bytes[at + 8] & 1 ? "encrypted" : isLink ? "link" : undefined,
    });
    at = fieldsEnd + bytes.readUInt16LE(at + 32);
  }
  return entries;
}

/** Nothing if the file is no archive at all. Damage gives a plain error. */
export async function readDirectory(
  read: RangeReader,
  length: number,
  label: string,
): Promise<DirectoryEntry[] | undefined> {
  const tailStart = Math.max(0, length - (END64_SIZE + LOCATOR_SIZE + END_SIZE + LONGEST_COMMENT));
  const tail = await read(tailStart, length);
  const at = findEnd(tail);
  if (at === undefined) {
    if (/^PK[^ -~]{2}/.test((await read(0, 4)).toString("latin1")))
      throw new Error("the directory at its end is missing");
    return undefined;
  }
  const { disk, count, size, offset, end } = extentOf(tail, at);
  if (disk > 0) {
    throw new InputError(`${label} is the last of several volumes of one archive`, {
      fix: "join them first, with zip -s 0 parts.zip --out whole.zip",
    });
  }
  const start = tailStart + end - size;
  if (start < offset) throw new Error("bytes are missing before its directory");
  const bytes = size <= end ? tail.subarray(end - size, end) : await read(start, start + size);
  const entries = await parseEntries(bytes, start - offset);
  // Writers without Zip64 let the count wrap around, or stop at its limit.
  const isCounted = count === 0xffff ? entries.length >= count : entries.length % 0x10000 === count % 0x10000;
  if (!isCounted || entries.length < count) throw new Error(`its directory has ${entries.length} of ${count} entries`);
  return entries;
}

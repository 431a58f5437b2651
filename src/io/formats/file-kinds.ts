import type { InputError } from "../../messages/errors.js";
import type { IoContext } from "../context.js";
import { DamagedFile } from "./damage.js";

interface FileKind {
  /** Matches the file's first bytes as Latin-1. No ordinary text does. */
  readonly start: RegExp;
  readonly name: string;
  readonly fix: string;
  readonly reader?: "parquet" | "sequence" | "object";
  /** The suffix by which it would be unpacked. */
  readonly suffix?: string;
}

/** How many of a file's first bytes tell its kind. */
export const KIND_BYTES = 4096;

const SAVE_AS_CSV = "save the sheet as CSV, and read that with csvFile";
const BY_BYTES = "read its bytes with binaryFiles";

const kind = (pattern: string, name: string, fix: string): FileKind => ({
  start: new RegExp(`^${pattern}`, "s"),
  name,
  fix,
});
const compressed = (pattern: string, codec: string, suffix: string): FileKind => ({
  ...kind(pattern, `compressed with ${codec}`, `decompress it, or for text, CSV or JSON end its name with ${suffix}`),
  suffix,
});

const readable = (pattern: string, name: string, reader: FileKind["reader"]): FileKind => ({
  ...kind(pattern, name, `read it with ${reader}File`),
  reader,
});

const POINTER = kind(
  "version https://(git-lfs|hawser)\\.github\\.com/spec/v1\\r?\\n(ext-[^\\n]*\\n)*oid sha256:",
  "a Git LFS pointer",
  'fetch the file that it stands for, with "git lfs pull"',
);

const KINDS: readonly FileKind[] = [
  POINTER,
  readable("PAR[1E].{0,8}[\\x00-\\x08\\x15-\\x19]", "a Parquet file", "parquet"),
  readable("SEQ[\\x01-\\x06]", "a SequenceFile", "sequence"),
  readable("\\x89RDDOBJ\\n", "an object file", "object"),
  kind("PK\\x03\\x04.*(xl/|Content_Types|opendocument\\.spreadsheet)", "a workbook (Excel or the like)", SAVE_AS_CSV),
  kind("\\xd0\\xcf\\x11\\xe0", "an Excel workbook or another Office file", SAVE_AS_CSV),
  {
    ...kind(
      "PK(\\x03\\x04|\\x05\\x06\\x00)",
      "a zip archive or a workbook",
      `end its name with .zip, or ${SAVE_AS_CSV}`,
    ),
    suffix: ".zip",
  },
  compressed("\\x1f\\x8b\\x08", "gzip", ".gz"),
  compressed("BZh[1-9]1AY&SY", "bzip2", ".bz2"),
  compressed("\\x28\\xb5\\x2f\\xfd", "zstd", ".zst"),
  compressed("\\x04\\x22\\x4d\\x18", "lz4", ".lz4"),
  kind("(\\xfd7zXZ\\x00|7z\\xbc\\xaf|Rar!\\x1a|.{257}ustar(\\x00|  \\x00))", "an archive", "unpack it first"),
  kind("(ARROW1|FEA1)\\x00\\x00", "an Arrow or Feather file", "convert it to Parquet"),
  // A continuation mark, the length of the schema's message, and the offset of that message's table.
  kind("\\xff{4}...\\x00[\\x04-\\x40]\\x00{3}", "an Arrow stream", "convert it to Parquet"),
  kind("Obj\\x01", "an Avro file", "convert it to Parquet or JSON"),
  kind("ORC(.{0,4}|\\n.{1,2}\\n.{0,8})[\\x00-\\x08]", "an ORC file", "convert it to Parquet"),
  kind("\\xac\\xed\\x00\\x05", "a file of serialized Java objects", "write it as Parquet or JSON from Java"),
  kind("SQLite format 3\\x00", "a SQLite database", "export its table as CSV"),
  kind("%PDF-\\d\\.\\d[\\r\\n]", "a PDF document", BY_BYTES),
  kind("(\\x89PNG\\r\\n|\\xff\\xd8\\xff[\\xdb\\xe0-\\xef])", "an image", BY_BYTES),
];

export function kindOf(head: Buffer): FileKind | undefined {
  const text = head.toString("latin1", 0, KIND_BYTES);
  return KINDS.find(({ start }) => start.test(text));
}

/** Whether its list of contents is in its last bytes. */
export function isReadFromItsEnd(head: Buffer): boolean {
  const { reader, suffix } = kindOf(head) ?? {};
  return reader === "parquet" || reader === "object" || suffix === ".zip";
}

/** Git LFS promises this. */
export const LONGEST_POINTER = 1024;

export const isPointer = (head: Buffer): boolean => POINTER.start.test(head.toString("latin1", 0, LONGEST_POINTER));

/** For a reader to which a pointer is a file like any other. Gives whether it is one. */
export function warnOfPointer(head: Buffer, label: string, io: IoContext): boolean {
  if (!isPointer(head)) return false;
  // A checkout without LFS has nothing but pointers, so only the first is named.
  io.warn("LFS pointer", `${label} is ${POINTER.name}, and is read as it is. To read the data, ${POINTER.fix}.`);
  return true;
}

/** The error for a file that its first bytes show to be of another known kind. `expected` is "text", "Parquet". */
export function wrongKind(head: Buffer, label: string, expected: string): InputError | undefined {
  const found = kindOf(head);
  return found && new DamagedFile(label, `is ${found.name}, not ${expected}`, { fix: found.fix });
}

/** The error for a file that does not start as one of the `expected` binary kind must. */
export function notOfKind(head: Buffer, label: string, expected: string): InputError {
  return (
    wrongKind(head, label, expected) ??
    new DamagedFile(label, `is not ${expected}`, { fix: "if it is text, read it with textFile, csvFile or jsonFile" })
  );
}

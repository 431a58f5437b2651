// What `rdd head` finds out about an input. Nothing here reads more than its start.

import { InputError } from "../../messages/errors.js";
import { formatBytes } from "../../messages/units.js";
import { codecOfPath } from "../codecs/registry.js";
import { isColumnFolder } from "../column-folders.js";
import type { IoContext } from "../context.js";
import type { ReadOptions } from "../formats/common-options.js";
import { openContent } from "../formats/content.js";
import { type ColumnFinding, decideKinds, emptyFinding, observe } from "../formats/csv/inference.js";
import type { CsvOptions } from "../formats/csv/options.js";
import { readTable } from "../formats/csv/table.js";
import { detectFormat, plainName } from "../formats/detect.js";
import { kindOf } from "../formats/file-kinds.js";
import { detectLayout, type Layout } from "../formats/json/layout.js";
import type { JsonOptions } from "../formats/json/reader.js";
import { loadReader, type ReaderName } from "../formats/registry.js";
import type { Row } from "../formats/rows/rows.js";
import type { TextKind } from "../formats/rows/text-types.js";
import { BadLine } from "../formats/text/bad-record.js";
import { markedEncoding } from "../formats/text/encodings.js";
import { type EncodedOptions, TextFile } from "../formats/text/text-file.js";
import type { InputFile } from "../listing/list-inputs.js";
import { planInput } from "../listing/plan-input.js";
import { type FileSplit, wholeFile } from "../listing/splits.js";
import { firstRecords } from "./first-records.js";
import { guessEncoding } from "./guess-encoding.js";
import { type FormatGuess, guessFormat } from "./guess-format.js";

/** How an input is to be read. */
interface Reading {
  readonly format: ReaderName;
  /** Those that were given, and those that it turned out to need. */
  readonly options: EncodedOptions;
  /** Of a text's first file. */
  readonly encoding?: { readonly name: string; readonly source?: "mark" | "guess" };
  /** What plain text may be too. */
  readonly maybe?: FormatGuess["format"];
}

export interface Preview extends Reading {
  /** At least those that were asked for and one more, if it has that many. */
  readonly records: unknown[];
  readonly files: number;
  /** Unknown for a pipe that was not read to its end. */
  readonly bytes: number | undefined;
  readonly compression?: string;
  readonly layout?: Layout;
  readonly table?: { readonly separator: string; readonly names: readonly string[] };
  /** The records as `inferTypes` would give them, if it was not asked for. */
  readonly typed?: unknown[];
}

const TEXTS: readonly ReaderName[] = ["text", "wholeText", "csv", "json"];
const HEAD_BYTES = 64 << 10;
/** The types of columns are those of up to this many records. */
const SAMPLE_RECORDS = 1000;
const LEAST_COPIED = 4 << 20;
const COPIED_FOR_A_RECORD = 4 << 10;

async function firstLines(file: InputFile, options: EncodedOptions, io: IoContext): Promise<string> {
  const { text, isWhole } = await (await TextFile.open(wholeFile(file), options, io, "text")).firstText();
  return isWhole ? text : text.slice(0, text.lastIndexOf("\n") + 1) || text;
}

async function encodingOf(file: InputFile, given: EncodedOptions, io: IoContext): Promise<Reading["encoding"]> {
  const head = await (await openContent(wholeFile(file), io)).head(HEAD_BYTES);
  const marked = markedEncoding(head);
  if (marked) return { name: marked, source: "mark" };
  if (given.encoding !== undefined || kindOf(head)) return { name: String(given.encoding) };
  const guess = await guessEncoding(head, head.length < HEAD_BYTES);
  return guess ? { name: guess, source: "guess" } : { name: "utf-8" };
}

async function chooseReading(
  path: string,
  asked: ReaderName | undefined,
  given: ReadOptions,
  io: IoContext,
): Promise<Reading> {
  if (asked && !TEXTS.includes(asked)) return { format: asked, options: given };
  const detected = await detectFormat(path, given.recursive, io);
  const [format, [first, second]] = [asked ?? detected.format, detected.files];
  if (!first || !TEXTS.includes(format)) return { format, options: given };
  const encoding = await encodingOf(first, given, io);
  const options = encoding?.source === "guess" ? { ...given, encoding: encoding.name } : given;
  if (asked || format !== "text" || "delimiter" in given) return { format, options, encoding };
  const guess = guessFormat(await firstLines(first, options, io), second && (await firstLines(second, options, io)));
  // Only the writers of rows make key=value folders.
  const hasColumns = first.label.split(/[\\/]/).slice(0, -1).some(isColumnFolder);
  const isNamedText = /\.(txt|log|md|text)$/i.test(plainName(first));
  if (guess && (guess.isSure || hasColumns) && !isNamedText) return { format: guess.format, options, encoding };
  return { format, options: hasColumns ? { recursive: true, ...options } : options, encoding, maybe: guess?.format };
}

function kindsIn(
  rows: readonly Row[],
  names: readonly string[],
  options: CsvOptions,
  io: IoContext,
): [string, TextKind][] {
  const findings: ColumnFinding[] = names.map(emptyFinding);
  for (const row of rows) for (const finding of findings) observe(finding, String(row[finding.name] ?? ""), options);
  return decideKinds(findings, options, io);
}

function copiedTooLittle({ label, fileLength }: FileSplit): InputError {
  return new InputError(
    `The first ${formatBytes(fileLength)} of ${label} do not hold the records that were asked for`,
    {
      fix: "ask for fewer with -n, or save it to a file first",
    },
  );
}

/** The first `count` records, and how they were read. Without `asked`, the format is detected. */
export async function previewInput(
  path: string,
  asked: ReaderName | undefined,
  given: ReadOptions,
  count: number,
  plainIo: IoContext,
): Promise<Preview> {
  const mostCopied =
    asked === "wholeText" || asked === "binaryFiles" ? Infinity : LEAST_COPIED + count * COPIED_FOR_A_RECORD;
  const io = { ...plainIo, mostCopied };
  const quiet = { ...io, warn() {} };
  const reading = await chooseReading(path, asked, given, quiet);
  const { format, options } = reading;
  const { totalSize, partitions, emptyFiles } = await planInput(format, path, { minPartitions: 1, ...options }, io);
  const [reader, splits] = [await loadReader(format), partitions.flat()];
  const cut = splits.find(({ version }) => version.copy && version.length >= mostCopied && TEXTS.includes(format));
  const wanted = { needed: count + 1, most: Math.max(count + 1, SAMPLE_RECORDS) };
  let lenience = {};
  const read = (more: object, context: IoContext): Promise<unknown[]> =>
    firstRecords(reader, splits, { ...options, ...lenience, ...more }, wanted, context);
  const records = await read({}, io).catch((error) => {
    // A reader fails for all that it parses at once, and those above the bad record are still worth a look.
    if (!(error instanceof BadLine) || error.line <= count + 1) throw error;
    io.warn("bad record", `${error.summary}. A job stops there: ${error.fix}.`);
    lenience = { skipBadRecords: true };
    return read({}, quiet);
  });
  if (cut && records.length <= count) throw copiedTooLittle(cut);
  const found: Preview = {
    ...reading,
    records,
    files: new Set([...splits, ...emptyFiles].map((split) => split.path)).size,
    bytes: cut ? undefined : totalSize,
    compression: splits[0] && codecOfPath(splits[0].path)?.name,
  };
  if (splits.length === 0 || (format !== "csv" && format !== "json")) return found;
  const file = await TextFile.open(splits[0], options, quiet, format.toUpperCase());
  if (format === "json") return { ...found, layout: (options as JsonOptions).layout ?? (await detectLayout(file)) };
  const { dialect, names } = await readTable(file, options);
  const { inferTypes } = options as CsvOptions;
  const typed = await read({ kinds: kindsIn(records as Row[], names, options, inferTypes ? io : quiet) }, quiet);
  return { ...found, table: { separator: dialect.separator, names }, ...(inferTypes ? { records: typed } : { typed }) };
}

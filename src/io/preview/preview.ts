// What `rdd head` finds out about an input. Nothing here reads more than its start.

import { InputError } from "../../messages/errors.js";
import { formatBytes } from "../../messages/units.js";
import { codecOfPath } from "../codecs/registry.js";
import type { IoContext } from "../context.js";
import type { ReadOptions } from "../formats/common-options.js";
import { type ColumnFinding, decideKinds, emptyFinding, observe } from "../formats/csv/inference.js";
import type { CsvOptions } from "../formats/csv/options.js";
import { readTable } from "../formats/csv/table.js";
import { detectLayout, type Layout } from "../formats/json/layout.js";
import type { JsonOptions } from "../formats/json/reader.js";
import { loadReader, type ReaderName } from "../formats/registry.js";
import type { Row } from "../formats/rows/rows.js";
import type { TextKind } from "../formats/rows/text-types.js";
import { BadLine } from "../formats/text/bad-record.js";
import { TextFile } from "../formats/text/text-file.js";
import { planInput } from "../listing/plan-input.js";
import { type FileSplit, wholeFile } from "../listing/splits.js";
import { chooseReading, type Reading, TEXTS } from "./choose-reading.js";
import { firstRecords } from "./first-records.js";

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

/** The types of columns are those of up to this many records. */
const SAMPLE_RECORDS = 1000;
const LEAST_COPIED = 4 << 20;
const COPIED_FOR_A_RECORD = 4 << 10;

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
  if (!reading.first || (format !== "csv" && format !== "json")) return found;
  const file = await TextFile.open(wholeFile(reading.first), options, quiet, format.toUpperCase());
  if (format === "json") return { ...found, layout: (options as JsonOptions).layout ?? (await detectLayout(file)) };
  const { dialect, names } = await readTable(file, options);
  const { inferTypes } = options as CsvOptions;
  const typed = await read({ kinds: kindsIn(records as Row[], names, options, inferTypes ? io : quiet) }, quiet);
  return { ...found, table: { separator: dialect.separator, names }, ...(inferTypes ? { records: typed } : { typed }) };
}

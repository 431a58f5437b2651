import type { ChalkInstance } from "chalk";
import { codecOfPath } from "../io/codecs/registry.js";
import type { LocatedRecord } from "../io/formats/format.js";
import type { ReaderName } from "../io/formats/registry.js";
import { SPLIT_SLOP } from "../io/listing/splits.js";
import { escapeControls } from "../messages/printing.js";
import { formatCount, plural } from "../messages/units.js";
import { renderTable, shorten } from "./terminal.js";

export interface ExplainedSplit {
  readonly index: number;
  readonly path: string;
  readonly start: number;
  readonly length: number;
  readonly records: number;
  readonly lines: LocatedRecord[];
}

export interface ExplainedFile {
  readonly path: string;
  readonly length: number;
  readonly splitSize?: number;
  readonly unsplittable?: string;
  readonly splits: ExplainedSplit[];
}

export interface SplitExplanation {
  readonly format: ReaderName;
  readonly totalSize: number;
  readonly minPartitions: number;
  readonly goalSize: number;
  readonly partitions: number;
  readonly files: ExplainedFile[];
}

export interface SliceExplanation {
  readonly length: number;
  readonly numSlices: number;
  readonly slices: { index: number; start: number; end: number; items: unknown[] }[];
}

const MOST_ROWS = 60;
const MOST_FILES = 8;

/** What a split owns in the formats that are not cut at lines: those that start in its bytes. */
const UNITS: Partial<Record<ReaderName, string>> = {
  parquet: "row groups",
  sequence: "sync marks",
  object: "blocks",
  binaryRecords: "records",
};

const ratio = (a: number, b: number): string => String(Number((a / b).toFixed(3)));

function explainFile(
  { path, length, splitSize = length, unsplittable, splits }: ExplainedFile,
  { goalSize, format }: SplitExplanation,
): string[] {
  const name = escapeControls(path);
  if (unsplittable) return [`${name} (${plural(length, "byte")}) is not split: ${unsplittable}.`];
  const why =
    splitSize === goalSize
      ? "the goal size"
      : splitSize > goalSize
        ? "the least there is"
        : "the block size, which is below the goal size";
  const sized = `${name} (${plural(length, "byte")}): split size ${formatCount(splitSize)}, ${why}.`;
  if (format === "parquet")
    return [sized, "  Each cut then moves to the start of a row group, and empty splits are dropped."];
  const rest = splits[splits.length - 1].length;
  const joined = rest > splitSize ? `, so the ${plural(rest - splitSize, "byte")} over get no split of their own` : "";
  return [
    sized,
    `  A split is cut while the rest / ${splitSize} > ${SPLIT_SLOP}. The last is the rest: ${rest} / ${splitSize} = ${ratio(rest, splitSize)}${joined}.`,
  ];
}

function linesCell({ lines, records }: ExplainedSplit, paint: ChalkInstance): string {
  if (records === 0) return paint.dim("none starts here");
  const shown = lines.map(
    ({ offset, text }) =>
      `${offset === undefined ? "" : `${paint.dim(`@${offset}`)} `}${text === "" ? paint.dim("(empty)") : shorten(escapeControls(text.slice(0, 200)), 32)}`,
  );
  return [
    ...shown,
    ...(records > lines.length ? [paint.dim(`... ${formatCount(records - lines.length)} more`)] : []),
  ].join("\n");
}

/** The ends of a long list of rows. */
function abridge(rows: string[][]): string[][] {
  if (rows.length <= MOST_ROWS) return rows;
  return [
    ...rows.slice(0, MOST_ROWS / 2),
    rows[0].map((_, column) => (column === 0 ? "..." : "")),
    ...rows.slice(-MOST_ROWS / 4),
  ];
}

export function renderSplits(plan: SplitExplanation, paint: ChalkInstance): string {
  const { format, totalSize, minPartitions, goalSize, partitions, files } = plan;
  const isInBlocks = files.some(({ path, unsplittable }) => !unsplittable && codecOfPath(path)?.isSplittable);
  const unit = UNITS[format] ?? (isInBlocks ? "blocks" : undefined);
  const lines = [
    ...(format === "text" ? [] : [`Read as     ${format} (--as names another reader)`]),
    `Total size  ${plural(totalSize, "byte")} in ${plural(files.length, "file")}`,
    `Goal size   ${totalSize} / ${Math.max(minPartitions, 1)} (minPartitions) = ${plural(goalSize, "byte")}`,
    "",
  ];
  if (files.length === 0) return `${lines.join("\n")}\nNo partitions: an empty file gives none.\n`;
  lines.push(...files.slice(0, MOST_FILES).flatMap((file) => explainFile(file, plan)));
  if (files.length > MOST_FILES)
    lines.push(`... and ${plural(files.length - MOST_FILES, "more file")}, each cut alone.`);
  const rows = files.flatMap(({ splits, unsplittable }) =>
    splits.map((split) => {
      const { index, path, start, length, records } = split;
      const owned = unsplittable
        ? "all"
        : unit
          ? `${start} to ${start + length - 1}`
          : `${start === 0 ? 0 : start + 1} to ${start + length}`;
      const file = files.length > 1 ? [shorten(escapeControls(path), 20, "end")] : [];
      return [
        String(index),
        ...file,
        `[${start}, ${start + length})`,
        owned,
        formatCount(records),
        linesCell(split, paint),
      ];
    }),
  );
  const columns = [
    { title: "Part", align: "right" as const },
    ...(files.length > 1 ? [{ title: "File" }] : []),
    { title: "Bytes" },
    { title: `Owns ${unit ?? "lines"}\nstarting at` },
    { title: "Records", align: "right" as const },
    { title: UNITS[format] ? "First records" : "Lines, with their offsets" },
  ];
  lines.push(
    "",
    renderTable(columns, abridge(rows), paint),
    `${plural(partitions, "partition")}.${rows.length > MOST_ROWS ? " --format json lists all." : ""}`,
  );
  if (!unit) lines.push(paint.dim("A split skips the line that it starts in, and finishes the one that it ends in."));
  return `${lines.join("\n")}\n`;
}

export function renderSlices({ length, numSlices, slices }: SliceExplanation, paint: ChalkInstance): string {
  const rows = slices.map(({ index, start, end, items }) => [
    String(index),
    `${index} * ${length} / ${numSlices} = ${start}`,
    `${index + 1} * ${length} / ${numSlices} = ${end}`,
    items.length === 0 ? paint.dim("none") : shorten(escapeControls(items.join(", ")), 36),
  ]);
  const columns = [
    { title: "Part", align: "right" as const },
    { title: "From" },
    { title: "Up to" },
    { title: "Items" },
  ];
  return `${plural(length, "item")} in ${plural(numSlices, "slice")}. Divisions round down.\n\n${renderTable(columns, abridge(rows), paint)}\n`;
}

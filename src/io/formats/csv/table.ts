import { InputError } from "../../../messages/errors.js";
import { plural } from "../../../messages/units.js";
import { preview } from "../../../values/text.js";
import { countLineEnds } from "../text/bad-record.js";
import { FIRST_LOOK } from "../text/line-cutter.js";
import type { TextFile } from "../text/text-file.js";
import { commentsLength } from "./comments.js";
import {
  bestSamples,
  chooseSample,
  filledWidth,
  MAX_COLUMNS,
  type Sample,
  type SampledRecord,
  usualWidth,
} from "./dialect.js";
import { nameOf, roleOfFirst } from "./header-signs.js";
import type { CsvOptions } from "./options.js";
import { type Dialect, isBlank } from "./parser.js";
import { warnOfColumns, warnOfHeader, warnOfSeparator } from "./top-warnings.js";

/** What the top of a file says. Every split of the file works it out in the same way. */
export interface Table {
  readonly dialect: Dialect;
  readonly names: readonly string[];
  /** The header's fields as they are written, or the names that the option gives. Empty if there are neither. */
  readonly header: readonly string[];
  /** Whether the sampled rows start with a digit, so that a # before one makes it a comment. */
  readonly startsWithDigits: boolean;
  /** The lines above the first row, the header's among them, and their length in characters. */
  readonly topLines: number;
  readonly topLength: number;
}

const FIRST_SAMPLE = 64 << 10;
/** A larger sample is taken only once its lines are known to end. */
const LARGEST_BLIND_SAMPLE = 32 << 20;
const MOST_TITLE_ROWS = 10;
const LINE = /[^\r\n]*(\r\n?|\n|$)/y;
/** Excel's way to name the separator. It may pad the line when it saves the file again. */
const SEPARATOR_LINE = /"?sep=([^\r\n])"?[,;\t]*(\r\n?|\n|$)/iy;

export async function readTable(file: TextFile, options: CsvOptions): Promise<Table> {
  const { label } = file.split;
  for (let size = FIRST_SAMPLE; ; size *= 8) {
    const { text, isWhole } = await file.firstText(size);
    const isAll = isWhole || size > file.io.longestLine;
    // A last CR may be half of a CRLF.
    const wholeLines = Math.max(text.lastIndexOf("\n"), text.lastIndexOf("\r", text.length - 2)) + 1;
    const lines = sampleTop(isWhole ? text : text.slice(0, wholeLines), options, label);
    if (isAll || chooseSample(lines.samples, label).records.length >= 2) return tableOf(lines, file, options);
    // No more of the file is needed to see that the record which the sample ends in will be refused.
    const all = size >= FIRST_LOOK ? sampleTop(text, options, label) : undefined;
    if (all?.samples.every(({ excess }) => excess)) return tableOf(all, file, options);
    if (size < LARGEST_BLIND_SAMPLE) continue;
    for await (const _ of file.lines({ bytes: file.content(0, Infinity).bytes, share: { start: 0, end: size } }));
  }
}

/** The first text of a file, and its likeliest readings from `start` on. */
interface Top {
  readonly text: string;
  readonly start: number;
  /** The comments just before `start` that no option names. */
  readonly comments: string;
  readonly samples: Sample[];
}

function sampleTop(text: string, options: CsvOptions, label: string): Top {
  const { skipLines = 0 } = options;
  let start = 0;
  for (let line = 0; line < skipLines && start < text.length; line++)
    start += matchAt(LINE, text, start)?.[0].length ?? 0;
  const declared = matchAt(SEPARATOR_LINE, text, start);
  start += declared?.[0].length ?? 0;
  const separator = options.separator ?? declared?.[1];
  const given = { ...options, separator };
  const isUntold =
    options.skipLines === undefined && options.comment === undefined && (options.header ?? true) === true;
  const comments = text.slice(start, start + (isUntold ? commentsLength(text.slice(start), given, label) : 0));
  start += comments.length;
  return { text, start, comments, samples: bestSamples(text.slice(start), given, label) };
}

function tableOf({ text, start, comments, samples }: Top, file: TextFile, options: CsvOptions): Table {
  const { header = true } = options;
  const sample = chooseSample(samples, file.split.label);
  const { dialect, records, excess } = sample;
  const isUnsplit = warnOfSeparator(sample, options, file);
  const starts = records
    .slice(1)
    .map(({ fields }) => fields[0])
    .filter((field) => field[0] !== "#");
  const startsWithDigits = starts.length > 0 && starts.every((field) => /^\d/.test(field));
  const withTop = (names: readonly string[], length: number, fields: readonly string[] = []): Table => {
    const top = text.slice(0, start + length);
    return {
      dialect,
      names,
      header: fields,
      startsWithDigits,
      topLength: top.length,
      topLines: countLineEnds(top) + Number(/[^\r\n]$/.test(top.slice(-1))),
    };
  };
  if (typeof header !== "boolean") return withTop(header, 0, header);
  if (records.length === 0 && excess === "width") throw tooWide(file, options);
  if (records.length === 0) return withTop([], 0);
  const linesAbove = (record: SampledRecord): number => withTop([], record.start).topLines;
  const index = header && options.skipLines === undefined ? headerIndex(records, linesAbove, file) : 0;
  if (records[index].isTooWide) throw tooWide(file, options);
  if (!header) return withTop(records[0].fields.map(unnamed), 0);
  if (records[index].isMalformed) {
    throw new InputError(`The header of ${file.split.label} has text after a closing quote`, {
      fix: 'double the quotes inside a quoted name, name the separator, or pass { quote: "" } if quotes are plain text',
    });
  }
  const table = records.slice(index);
  if (comments !== "") warnOfTitle(comments.split(/[\r\n]/, 1)[0], linesAbove(table[0]), file);
  if (!isUnsplit) warnOfHeader(table, linesAbove, options, file);
  warnOfColumns(table, dialect, options, file);
  const names = columnNames(table, file);
  return withTop(names, table[0].end, table[0].fields.slice(0, names.length));
}

function tooWide({ split }: TextFile, { maxColumns = MAX_COLUMNS }: CsvOptions): InputError {
  return new InputError(`${split.label} has more than ${plural(maxColumns, "column")}`, {
    fix: "check that its rows have line ends, and name the separator if another is meant; or raise the option maxColumns",
  });
}

function matchAt(sticky: RegExp, text: string, index: number): RegExpExecArray | null {
  sticky.lastIndex = index;
  return sticky.exec(text);
}

const unnamed = (_field: string, index: number): string => `_c${index}`;
const hasNumber = ({ fields }: SampledRecord): boolean => fields.some((field) => /^[\s+-]*\d[\d\s.,:/-]*$/.test(field));

function warnOfTitle(title: string, lines: number, file: TextFile): void {
  const message = `has a title, ${preview(title)}: ${plural(lines, "line")} above its header skipped.`;
  file.warn("title", `${message} Say so, or otherwise, with the skipLines option.`);
}

/** Which record is the header: the first, unless a title stands above it. */
function headerIndex(records: SampledRecord[], linesAbove: (record: SampledRecord) => number, file: TextFile): number {
  const width = usualWidth(records.slice(1));
  const isNarrow = ({ fields }: SampledRecord): boolean => fields.length < width || filledWidth(fields) === 1;
  const index = records.findIndex((record) => !isNarrow(record));
  if (width < 2 || index <= 0 || index > MOST_TITLE_ROWS) return 0;
  const [header, firstRow] = [records[index], records[index + 1]];
  const isOneCell = records.slice(0, index).every(({ fields }) => filledWidth(fields) === 1);
  if (!(isOneCell || header.followsGap)) return 0;
  if (hasNumber(header) && roleOfFirst(records.slice(index)) !== "header") return 0;
  const { label } = file.split;
  const [title, lines] = [records[0].fields[0], linesAbove(header)];
  if (header.followsGap || (firstRow && records.slice(index + 1).some(hasNumber))) {
    warnOfTitle(title, lines, file);
    return index;
  }
  throw new InputError(
    `${label} starts with ${preview(title)}, which may be a title: line ${lines + 1} has ${width} fields`,
    {
      fix: `pass { skipLines: ${lines} } if it is a title, or name the separator if the file has one column`,
    },
  );
}

/** Trimmed, and made distinct so that no column hides another. */
function columnNames([header, ...rows]: SampledRecord[], file: TextFile): string[] {
  // Spreadsheets pad rows with separators. Such columns have neither a name nor a value.
  const used = rows.reduce((most, { fields }) => Math.max(most, filledWidth(fields)), filledWidth(header.fields));
  const fields = header.fields.slice(0, Math.max(used, 1));
  const given = fields.map((field, i) => (isBlank(field) ? unnamed(field, i) : nameOf(field)));
  const [taken, seen] = [new Set(given), new Set<string>()];
  const nextNumber = new Map<string, number>();
  return given.map((name) => {
    if (seen.size < seen.add(name).size) return name;
    let number = nextNumber.get(name) ?? 2;
    while (taken.has(`${name}_${number}`)) number++;
    nextNumber.set(name, number + 1);
    const renamed = `${name}_${number}`;
    file.warn("duplicate", `has the column ${preview(name)} twice: the second is ${preview(renamed)}.`);
    return renamed;
  });
}

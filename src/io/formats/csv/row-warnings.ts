// Single records that are read as they stand, but probably not as they were meant.
import { plural } from "../../../messages/units.js";
import { preview } from "../../../values/text.js";
import { meansNoValue } from "../rows/text-types.js";
import { countLineEnds } from "../text/bad-record.js";
import type { TextFile } from "../text/text-file.js";
import { isLikeComment } from "./comments.js";
import { isNumeral } from "./header-signs.js";
import type { CsvOptions } from "./options.js";
import type { CsvParser, Dialect } from "./parser.js";
import type { Table } from "./table.js";

const STRAY_QUOTE = 'If quotes are plain text in this file, pass { quote: "" }';

/** Whether a row's lines would each be a whole row, if the quotes around this field were plain text. */
function holdsRows(field: string, column: number, width: number, { separator, quote }: Dialect): boolean {
  // A tool that doubles quotes means those around the field.
  if (width < 2 || field.includes(quote) || !field.includes(separator)) return false;
  const lines = field.split(/[\r\n]+/, 1000);
  const last = lines.length - 1;
  const fits = (line: string, i: number): boolean =>
    line.split(separator).length === (i === 0 ? width - column : i === last ? column + 1 : width) || i === 999;
  if (last === 0 || !lines.every(fits)) return false;
  // In an address or a sentence, a space follows each comma.
  return separator === "\t" || field.split(separator).some((piece, i) => i > 0 && !/^\s/.test(piece));
}

/** Colours, tags and ranks start with # too. */
function seemsComment(fields: readonly string[], { startsWithDigits }: Table): boolean {
  if (startsWithDigits) return !meansNoValue(fields[0]);
  return fields.length > 1 && isLikeComment(fields[0]) && !fields.some(isNumeral);
}

/** `fields` are a row's, one for each column. */
export function warnOfRow(
  fields: readonly string[],
  parser: CsvParser,
  table: Table,
  options: CsvOptions,
  file: TextFile,
): void {
  const { dialect } = table;
  const [first] = fields;
  const swallower =
    parser.spansLines &&
    options.quote === undefined &&
    fields.find((field, i) => holdsRows(field, i, fields.length, dialect));
  if (swallower) {
    file.warn(
      "quote",
      `has a quoted field that seems to hold whole rows: ${preview(swallower)}. ${STRAY_QUOTE}, else { quote: '"' }.`,
    );
  }
  const isInQuotes = (field: string): boolean =>
    /^\s/.test(field) && field.trimEnd().endsWith(dialect.quote) && field.trimStart().startsWith(dialect.quote);
  const spaced = parser.hasSpacedQuote && options.trim === undefined && fields.find(isInQuotes);
  if (spaced) {
    file.warn(
      "spaces",
      `has a space before a quote, so the quotes stay in the value ${preview(spaced)}. Pass { trim: true } to drop both.`,
    );
  }
  if (parser.hasQuotes) return;
  if (first[0] === "\ufeff" && options.trim === undefined) {
    file.warn(
      "mark",
      `has a byte-order mark before ${preview(first.slice(1))}, as joined files do. Pass { trim: true } to drop it from the value.`,
    );
  }
  if (first[0] === "#" && options.comment === undefined && seemsComment(fields, table)) {
    file.warn(
      "comment",
      `has a row that starts with ${preview(first)}. Pass { comment: "#" } to skip such lines, or { comment: "" } if they are rows.`,
    );
  }
}

/** One stray quote can make one bad record of many good rows. */
export function warnOfSkippedLines(fields: readonly string[], file: TextFile): void {
  const lines = fields.reduce((count, field) => count + countLineEnds(field), 1);
  file.warn(
    "quote",
    `has a bad record whose quotes join ${plural(lines, "line")}, and all are skipped. ${STRAY_QUOTE}.`,
  );
}

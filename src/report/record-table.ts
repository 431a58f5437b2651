// Records as a table that fits a terminal, for `rdd.show` and `rdd head`.
import { inspect } from "node:util";
import type { ChalkInstance } from "chalk";
import { isRow, type Row } from "../io/formats/rows/rows.js";
import { escapeControls } from "../messages/printing.js";
import { plural } from "../messages/units.js";
import { cellsOf, printPainted, renderTable, shorten, widthOf, wrap } from "./terminal.js";

export interface RecordColumn {
  readonly name: string;
  /** One for each record, with `ABSENT` where it has no such field. */
  readonly values: unknown[];
}

export const ABSENT = Symbol("absent");

const LONGEST_TUPLE = 22;
/** A column is cut to no less. Those for which there is then no room are left out. */
const NARROWEST = 12;
/** A column's rule and margins. */
const FRAME = 3;
const MOST_NAMED = 30;

const hasFields = (record: unknown): record is Row => isRow(record) && Object.keys(record).length > 0;

/** The fields of objects, the items of tuples, or else the records themselves. */
export function columnsOf(records: readonly unknown[]): RecordColumn[] {
  const [first] = records;
  if (records.some(hasFields) && records.every(isRow)) {
    const names = new Set(records.flatMap((row) => Object.keys(row)));
    return Array.from(names, (name) => ({
      name,
      values: records.map((row) => (Object.hasOwn(row, name) ? row[name] : ABSENT)),
    }));
  }
  const length = Array.isArray(first) ? first.length : 0;
  if (length < 2 || length > LONGEST_TUPLE || !records.every((one) => Array.isArray(one) && one.length === length))
    return [{ name: "value", values: [...records] }];
  return Array.from({ length }, (_, i) => ({
    name: length === 2 ? ["key", "value"][i] : String(i),
    values: records.map((tuple) => (tuple as unknown[])[i]),
  }));
}

function textOf(value: unknown, width: number): string {
  if (value === ABSENT) return "";
  const text =
    typeof value === "string" || typeof value === "bigint"
      ? String(value)
      : inspect(value, { depth: 4, breakLength: Infinity, compact: true, maxArrayLength: width });
  return shorten(escapeControls(text.slice(0, 20 * width)), width);
}

const isMissing = (value: unknown): boolean => value === ABSENT || value === null || value === undefined;
const isNumber = (value: unknown): boolean => typeof value === "number" || typeof value === "bigint";

interface Fitted extends RecordColumn {
  readonly title: string;
  readonly texts: string[];
  readonly isNumeric: boolean;
  readonly widest: number;
  width: number;
}

function measure(column: RecordColumn, room: number): Fitted {
  const { name, values } = column;
  const [title, ...texts] = [name, ...values].map((value) => textOf(value, room));
  const isNumeric = values.some(isNumber) && values.every((value) => isNumber(value) || isMissing(value));
  const widestText = texts.reduce((most, text) => Math.max(most, cellsOf(text)), 1);
  const widest = Math.max(widestText, cellsOf(title));
  // A number that is cut says nothing.
  const width = Math.max(Math.min(widest, NARROWEST, room), isNumeric ? widestText : 0);
  return { ...column, title, texts, isNumeric, widest, width };
}

/** The leading columns for which there is room. What is left of it goes to the narrowest of those that are cut. */
function fit(columns: readonly RecordColumn[], width: number): Fitted[] {
  const fitted: Fitted[] = [];
  let room = width - 1;
  for (const column of columns) {
    const measured = measure(column, Math.max(width - 1 - FRAME, 4));
    if (measured.width + FRAME > room && fitted.length > 0) break;
    fitted.push(measured);
    room -= measured.width + FRAME;
  }
  for (; room > 0; room--) {
    const [narrowest] = fitted.filter((one) => one.width < one.widest).sort((a, b) => a.width - b.width);
    if (narrowest) narrowest.width++;
  }
  return fitted;
}

/** The first `count` of these records. If there are more, it says so. */
export function renderRecords(all: readonly unknown[], count: number, width: number, paint: ChalkInstance): string {
  if (all.length === 0) return "There are no records.\n";
  const records = all.slice(0, count);
  const columns = count > 0 ? columnsOf(records) : columnsOf(all).map(({ name }) => ({ name, values: [] }));
  const shown = fit(columns, width);
  const cell = ({ texts, values, width: most }: Fitted, row: number): string =>
    (isMissing(values[row]) ? paint.dim : String)(shorten(texts[row], most));
  const table = renderTable(
    shown.map((one) => ({ title: shorten(one.title, one.width), align: one.isNumeric ? "right" : "left" })),
    records.map((_, row) => shown.map((column) => cell(column, row))),
    paint,
  );
  const hidden = columns.slice(shown.length);
  const names = hidden.slice(0, MOST_NAMED).map(({ name }) => textOf(name, Math.max(width - 4, 4)));
  const notes = [
    all.length > count &&
      count > 0 &&
      `Only the first ${count === 1 ? "record is" : `${plural(count, "record")} are`} shown.`,
    hidden.length > 0 &&
      `No room for ${plural(hidden.length, "more column")}: ${names.join(", ")}${hidden.length > MOST_NAMED ? ", ..." : "."}`,
  ];
  return `${[table, ...notes.flatMap((note) => (note ? paint.dim(wrap(note, width)) : []))].join("\n")}\n`;
}

export function printRecords(records: readonly unknown[], count: number): void {
  printPainted(process.stdout, (paint) => renderRecords(records, count, widthOf(process.stdout), paint));
}

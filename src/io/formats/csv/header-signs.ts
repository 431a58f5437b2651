// Tells names from values, by comparing a record with the rows below it.
import { meansNoValue } from "../rows/text-types.js";

type Fields = readonly string[];

/** More rows or columns would hardly change a verdict, and every split pays for it. */
const ROWS_COMPARED = 50;
const COLUMNS_COMPARED = 200;
const NUMERAL = /-?\.?\d+([.,]\d+)*(e[+-]?\d+)?/gi;
const NUMBER = "9";

/** A header's field as a name. Spaces or a byte-order mark before its quotes made those plain text. */
export const nameOf = (field: string): string => field.replace(/^\s+"(.*)"\s*$/, "$1").trim();

export const isYear = (field: string): boolean => /^\s*(1[89]|20)\d\d\s*$/.test(field);

/** What values of one kind have in common, such as `9:9` for times. Plain words have no shape. */
function shapeOf(field: string): string | undefined {
  const text = field.trim().slice(0, 100);
  if (/^(true|false)$/i.test(text)) return "boolean";
  if (/^[^\s@]+@[^\s@]+\.\w+$/.test(text)) return "address";
  if (/^https?:\/\//.test(text)) return "link";
  if (/^[\da-f-]{32,}$/i.test(text)) return "hash";
  return /\d/.test(text) ? text.replace(NUMERAL, NUMBER) : undefined;
}

export const isNumeral = (field: string): boolean => shapeOf(field) === NUMBER;

const isPresent = (field: string): boolean => field.trim() !== "" && !meansNoValue(field);

/** Whether a record ends in three or more numbers with equal steps, as months, sizes or wavelengths do. */
function endsInSeries(fields: Fields): boolean {
  const numbers = fields.slice(fields.findLastIndex((field) => !isNumeral(field)) + 1).map(Number);
  const step = numbers[1] - numbers[0];
  return numbers.length > 2 && step > 0 && numbers.every((n, i) => Math.abs(n - numbers[0] - i * step) < step / 1000);
}

function signOfCell(cell: string, below: Fields, column: number): "name" | "year" | "value" | undefined {
  // pandas leaves its index without a name.
  if (!isPresent(cell)) return column === 0 && cell === "" && below.length > 0 ? "name" : undefined;
  const shape = shapeOf(cell);
  if (isYear(cell) && below.filter(isYear).length * 2 <= below.length) return "year";
  if (below.length === 0) return shape === NUMBER ? "value" : undefined;
  const shapes = below.map(shapeOf);
  if (shape && shapes.filter((other) => other === shape).length * 2 > below.length) return "value";
  if (shapes.every((other) => (shape ? other === NUMBER : other))) return "name";
  // A category comes back further down. The first column of a table of properties may well list its own name.
  return column > 0 && below.filter((value) => value === cell).length * 10 >= below.length ? "value" : undefined;
}

/** What the first of some records is, if anything shows it. */
export function roleOfFirst(records: readonly { readonly fields: Fields }[]): "header" | "row" | undefined {
  const [first = [], ...others] = records
    .slice(0, ROWS_COMPARED)
    .map(({ fields }) => fields.slice(0, COLUMNS_COMPARED));
  const rows = others.filter((fields) => fields.some((field, i) => nameOf(field) !== nameOf(first[i] ?? "")));
  const signs = first.map((cell, i) => signOfCell(cell, rows.map((fields) => fields[i] ?? "").filter(isPresent), i));
  const isNumbered = (first[0] === "0" || !isNumeral(first[0] ?? "")) && endsInSeries(first);
  if (signs.includes("name") || (isNumbered && !endsInSeries(rows[0] ?? []))) return "header";
  if (signs.includes("value")) return "row";
  return signs.includes("year") ? "header" : undefined;
}

// What text may be taken for, in CSV fields and in the names of key=value folders. A column's kind is the union of
// its values' kinds, so parts of a column can be surveyed apart.
import { narrowInteger } from "./rows.js";

export enum TextKind {
  Empty = 0,
  Number = 1,
  Boolean = 2,
  Date = 4,
  Text = 8,
}

/** No leading zero and no plus sign: those are codes and phone numbers. */
const NUMBER = /^(-?((0|[1-9]\d*)(\.\d+)?|\.\d+)([eE][+-]?\d{1,3})?|NaN|-?Infinity)$/;
const INTEGER = /^-?\d+$/;
const BOOLEAN = /^(true|false)$/i;
/** A time without a zone is no instant, and a `Date` cannot hold more than milliseconds. */
const ISO_DATE = /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,3}0*)?)?(Z|[+-]\d\d:\d\d))?$/;

/** What R, pandas, spreadsheets, databases and people write for a missing value. */
const NO_VALUE =
  /^\s*(#?n[/.]?a\.?|<na>|nan|nat|\(?null\)?|none|nil|missing|undefined|\\n|#(div\/0|value|num|ref)!|[-–—.?]{1,3})\s*$/i;

export const meansNoValue = (field: string): boolean => NO_VALUE.test(field);

function isRealDate(text: string): boolean {
  const day = text.slice(0, 10);
  return !Number.isNaN(Date.parse(text.replace(" ", "T"))) && new Date(day).toJSON()?.startsWith(day);
}

export function kindOfText(field: string): TextKind {
  const text = field.trim();
  if (text === "") return TextKind.Empty;
  if (NUMBER.test(text)) {
    // An id such as 12e999 is not worth Infinity.
    const overflows = !Number.isFinite(Number(text)) && /e/i.test(text);
    return overflows ? TextKind.Text : TextKind.Number;
  }
  if (BOOLEAN.test(text)) return TextKind.Boolean;
  return ISO_DATE.test(text) && isRealDate(text) ? TextKind.Date : TextKind.Text;
}

/** The value of text in a column of some kind. In a column of several kinds it stays text. */
export function fromText(field: string, kind: TextKind): unknown {
  if (kind !== TextKind.Number && kind !== TextKind.Boolean && kind !== TextKind.Date) return field;
  const text = field.trim();
  if (text === "") return null;
  if (kind === TextKind.Boolean) return text.length === 4;
  if (kind === TextKind.Date) return new Date(text.replace(" ", "T"));
  return text.length > 15 && INTEGER.test(text) ? narrowInteger(BigInt(text)) : Number(text);
}

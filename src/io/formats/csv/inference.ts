import { preview } from "../../../values/text.js";
import type { IoContext } from "../../context.js";
import { fromText, kindOfText, meansNoValue, TextKind } from "../rows/text-types.js";
import type { CsvOptions } from "./options.js";

/** What some of a column's values are. Empty fields and `nullValues` leave no trace. */
export interface ColumnFinding {
  readonly name: string;
  kind: TextKind;
  /** How many are numbers, booleans or dates. */
  typed: number;
  /** Its first few spellings of a missing value, such as NA. */
  readonly markers: string[];
  /** How many are other text, and the first of those. */
  texts: number;
  text?: string;
}

const MOST_MARKERS = 8;
const MOST_TEXTS = 1000;
/** Codes such as 007 are meant to stay text, and get no warning. */
const CODE = /^\s*[+0]\d+\s*$/;
/** Such as 1,234.5 or $5, and 01/02/2024. */
const NEARLY_TYPED = /^\s*[\p{Sc}+-]*\p{Nd}+([\s.,'/]+\p{Nd}+){0,2}\s*[\p{Sc}%]?\s*$/u;
const INFINITY = /^\s*[+-]?inf(inity)?\s*$/i;
/** Such as 2 Jan 2024, 02-Jan-24 and January 2, 2024. */
const DAY_IN_WORDS =
  /^(?=.*\d\D+\d)\s*(\d\d?[ .-]+)?(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]{0,6}[ .-]+(\d\d?,? )?\d\d(\d\d)?\s*$/i;
/** A time with its zone as databases write it: +00, +0100 or UTC, or finer than a `Date`. */
const INSTANT = /^\s*\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d([.,]\d+)?)? ?(Z|UTC|GMT|[+-]\d\d(:?\d\d)?)( UTC)?\s*$/i;

export const emptyFinding = (name: string): ColumnFinding => ({
  name,
  kind: TextKind.Empty,
  typed: 0,
  markers: [],
  texts: 0,
});

const isNull = (field: string, { nullValues }: CsvOptions): boolean => nullValues?.includes(field.trim()) === true;

/** A field with the decimal separator that `kindOfText` knows. */
function withPoint(field: string, { decimalSeparator }: CsvOptions): string {
  if (decimalSeparator !== "," || field.includes(":")) return field;
  return field.replace(/[.,]/g, (mark) => (mark === "," ? "." : ","));
}

function addMarker({ markers }: ColumnFinding, marker: string): void {
  if (markers.length < MOST_MARKERS && !markers.includes(marker)) markers.push(marker);
}

/** Whether it has so much text that more values would change nothing. */
export const isSettled = ({ texts }: ColumnFinding): boolean => texts >= MOST_TEXTS;

/** Adds one value to the finding of its column. */
export function observe(finding: ColumnFinding, field: string, options: CsvOptions): void {
  if (isSettled(finding) || isNull(field, options)) return;
  const kind = kindOfText(withPoint(field, options));
  finding.kind |= kind;
  if (kind === TextKind.Empty) return;
  if (kind !== TextKind.Text) finding.typed++;
  else if (meansNoValue(field)) addMarker(finding, field.trim());
  else if (finding.texts++ === 0) finding.text = field.slice(0, 100);
}

/** Adds the finding of a later part of the column. */
function merge(finding: ColumnFinding, later: ColumnFinding): void {
  finding.kind |= later.kind;
  finding.typed += later.typed;
  finding.texts += later.texts;
  finding.text ??= later.text;
  for (const marker of later.markers) addMarker(finding, marker);
}

/** What keeps a column text and the remedy, if it may be expected to convert. */
function obstacleOf({ kind, typed, markers, texts, text }: ColumnFinding, options: CsvOptions): string | undefined {
  if (text === undefined) {
    const kinds = [TextKind.Number, TextKind.Boolean, TextKind.Date].filter((one) => kind & one);
    if (kinds.length > 1)
      return `${kinds.map((one) => `${TextKind[one].toLowerCase()}s`).join(" and ")}. Convert it in a map`;
    if (typed === 0 || markers.length === 0) return undefined;
    const all = [...(options.nullValues ?? []), ...markers].map(preview).join(", ");
    return `${preview(markers[0])}. If that means no value, pass { nullValues: [${all}] }`;
  }
  if (CODE.test(text)) return undefined;
  if (/^\s*-?\d+,\d+\s*$/.test(text))
    return `${preview(text)}. If that is a decimal comma, pass { decimalSeparator: "," }`;
  if (INSTANT.test(text))
    return `${preview(text)}. Only times like 2024-02-29T10:00:00.000+01:00 become dates: convert it in a map`;
  const isNearlyTyped = NEARLY_TYPED.test(text) || DAY_IN_WORDS.test(text) || (typed > 0 && INFINITY.test(text));
  if (isNearlyTyped) return `${preview(text)}. Convert it in a map`;
  return typed < texts
    ? undefined
    : `${preview(text)}. List that in nullValues if it means no value, or convert the column in a map`;
}

/** The kind of each column, with a warning for one that may be expected to convert and does not. */
export function decideKinds(
  findings: readonly ColumnFinding[],
  options: CsvOptions,
  io: IoContext,
): [name: string, kind: TextKind][] {
  const columns = new Map<string, ColumnFinding>();
  for (const finding of findings) {
    const column = columns.get(finding.name) ?? emptyFinding(finding.name);
    merge(column, finding);
    columns.set(finding.name, column);
  }
  for (const [name, column] of columns) {
    const obstacle = obstacleOf(column, options);
    if (obstacle)
      io.warn(
        `text column ${name} ${obstacle}`,
        `inferTypes leaves the column ${preview(name)} as text, since it holds ${obstacle}.`,
      );
  }
  return Array.from(columns.values(), ({ name, kind }) => [name, kind]);
}

export function typedValue(field: string, kind: TextKind, options: CsvOptions): unknown {
  if (isNull(field, options)) return null;
  const text = options.trim ? field.trim() : field;
  return fromText(kind === TextKind.Number ? withPoint(text, options) : text, kind);
}

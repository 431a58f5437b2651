// The warnings about values that a file will not give back.
import { preview } from "../../../values/text.js";
import type { IoContext } from "../../context.js";

/** Properties may be data, as in a table of counts by word. */
const MOST_FIELDS = 20;

const instanceOf = (value: unknown): string => `an instance of ${(value as object).constructor?.name || "a class"}`;

/** Each completes "The field holds". */
const LOSSES = {
  hidden: (value) =>
    `${instanceOf(value)}, with private or hidden content that is not written. ` +
    "Map it to plain data first, or use saveAsObjectFile.",
  toJSON: (value) =>
    `${instanceOf(value)}, which is written by its properties, though its toJSON gives something else. ` +
    "Map it to the one you mean first: x.toJSON() or { ...x }.",
  code: (value) => `${preview(value)}, which is no data, and cannot be read back. Map it to a value, or leave it out.`,
  null: (value) =>
    `${preview(value)}, which JSON lacks, so it is written as null. Map it to null or to a string first.`,
  keys: (key) => `a Map with several keys that are written as ${preview(key)}. Write [...map] in its place.`,
  entry: (key) => `a Map whose key ${preview(key)} is left out, since its value is undefined. Make that null.`,
  surrogate: (text) =>
    `${preview(text)}, with half a character (a lone surrogate), which is written as U+FFFD. ` +
    "Cut text between characters, or call toWellFormed() on it.",
  bytes: (bytes) =>
    `bytes that are not UTF-8, ${preview(bytes)}, and some are written as U+FFFD. ` +
    'Map them to text first, as with toString("hex").',
  hex: (bytes) =>
    `bytes that are not UTF-8, ${preview(bytes)}. Such values are written as 0x and hex digits, and others as text. ` +
    'Map them all to one form first, as with toString("hex").',
  float: (value) => `${preview(value)}, which is ${Math.fround(Number(value))} as a float. Write it as a double.`,
  decimal: (value) => `${preview(value)}, which is rounded to the column's scale. Round it first, or raise the scale.`,
  midnight: (date) =>
    `${preview(date)}, which is midnight in the local time zone. A date column keeps the day in UTC, the day before. ` +
    "Make days with new Date(Date.UTC(year, month, day)).",
  time: (date) =>
    `${preview(date)}, of which a date column keeps only the day in UTC. ` +
    'Make it a midnight in UTC first, or use the type "timestamp".',
  nothing: (record) =>
    `${preview(record)}, which has no columns, so it is an empty line that readers skip. Give it one.`,
  schemaOrder: (names) =>
    `an array, whose items go to the columns in the order ${preview(names)}: ` +
    "JavaScript lists the names that are numbers first, however the schema is written. Map the arrays to objects.",
  headerOrder: (names) =>
    `properties that are written without a header in the order ${preview(names)}: ` +
    "JavaScript lists the names that are numbers first. Give their order in the columns option.",
} satisfies Record<string, (value: unknown) => string>;

export type Loss = keyof typeof LOSSES;

/** Warns once for each field and kind of loss. */
export class Losses {
  readonly #io: Pick<IoContext, "warn">;
  readonly #fields = new Map<Loss, Set<string>>();

  constructor(io: Pick<IoContext, "warn">) {
    this.#io = io;
  }

  /** The field `""` is the record itself. */
  note(field: string, loss: Loss, value: unknown): void {
    const named = this.#fields.get(loss) ?? new Set<string>();
    if (named.has(field) || named.size >= MOST_FIELDS) return;
    this.#fields.set(loss, named.add(field));
    const holder = field === "" ? "A record" : `The field ${preview(field)}`;
    const rest = named.size === MOST_FIELDS ? " Further such fields are not named." : "";
    this.#io.warn(`${loss} ${field}`, `${holder} holds ${LOSSES[loss](value)}${rest}`);
  }

  /** For text that goes into UTF-8. */
  checkText(field: string, text: string): void {
    if (!text.isWellFormed()) this.note(field, "surrogate", text);
  }
}

/** Whoever asks for a float expects fewer digits in a fraction, but not another integer, zero or infinity. */
export function isLostAsFloat(value: number): boolean {
  const rounded = Math.fround(value);
  return rounded !== value && (Number.isSafeInteger(value) || rounded === 0 || Math.abs(rounded) === Infinity);
}

// Turns a record's fields into parameters, and says what a column will not keep.

import { JobError } from "../../../messages/errors.js";
import { warn } from "../../../messages/warnings.js";
import { preview, toJson } from "../../../values/text.js";
import { isLostAsFloat, type Losses } from "../../formats/rows/losses.js";
import { narrowInteger } from "../../formats/rows/rows.js";
import { DataAudit } from "../../formats/text/audits.js";
import { hasMethods } from "./link.js";
import type { Syntax } from "./marks.js";
import { digitsOf, isRoundedAsNumber } from "./numerals.js";
import type { Column } from "./table.js";

const DAY_MS = 86_400_000;

const CAUTIONS = {
  scale: "has fewer decimal places than a value, which is rounded. Round it first, or raise the column's scale.",
  float: "is floating-point, and rounds a value. Make it a bigint or a decimal, or round the value first.",
  seconds: "drops milliseconds that a date has. Give the column three decimal places, or round the date first.",
  day: "keeps only the day of a date that has a time. Make it a midnight first, or use a timestamp column.",
  json: "was given JSON in a string, and stores it as one JSON string. To store what it holds, JSON.parse it first.",
};

function holdsJson(text: string): boolean {
  try {
    return /^\s*[[{]/.test(text) && Boolean(JSON.parse(text));
  } catch {
    return false;
  }
}

/** The day of a midnight, in UTC as files give it, or local as the clients do. */
function dayOf(date: Date): string | undefined {
  const local = new Date(date.getTime() - 60_000 * date.getTimezoneOffset());
  if (date.getTime() % DAY_MS === 0) return date.toISOString().slice(0, -14);
  return new Date(date).setHours(0, 0, 0, 0) === date.getTime() ? local.toISOString().slice(0, -14) : undefined;
}

/** At most what a parameter takes on its way, with its mark and its length. */
export function sizeOf(value: unknown): number {
  if (typeof value === "string") return 16 + Buffer.byteLength(value);
  if (Array.isArray(value)) return value.reduce((sum: number, item) => sum + 2 * sizeOf(item), 16);
  return value instanceof Uint8Array ? 16 + value.length : 40;
}

export class ColumnEncoder {
  readonly #column: Column;
  readonly #syntax: Syntax | undefined;
  readonly #losses: Losses;
  readonly #audit: DataAudit;

  constructor(column: Column, syntax: Syntax | undefined, losses: Losses) {
    this.#column = column;
    this.#syntax = syntax;
    this.#losses = losses;
    this.#audit = new DataAudit(losses);
    this.#audit.path.push(column.name);
  }

  encode(value: unknown): unknown {
    const { isArray, kind } = this.#column;
    if (!isArray) return this.#item(value);
    if (!Array.isArray(value) && !(value instanceof Set))
      return typeof value === "string" ? this.#text(value) : this.#item(value);
    return Array.from(value, (item) => (Array.isArray(item) && kind !== "json" ? this.encode(item) : this.#item(item)));
  }

  #item(value: unknown): unknown {
    if (value === null || value === undefined) return null;
    if (typeof value === "function" || typeof value === "symbol") throw this.#refusal(value, "map it to data");
    if (this.#column.kind === "json") {
      if (typeof value === "string" && holdsJson(value)) this.#caution("json");
      return toJson(value, 0, this.#audit) ?? null;
    }
    if (typeof value === "object") return this.#object(value);
    if (typeof value === "boolean") return this.#column.kind === "text" ? String(value) : value;
    this.#checkDigits(value as string | number | bigint);
    return typeof value === "string" ? this.#text(value) : this.#number(value as number | bigint);
  }

  #text(text: string): string {
    this.#losses.checkText(this.#column.name, text);
    return text;
  }

  #number(value: number | bigint): unknown {
    const { kind } = this.#column;
    if (!this.#syntax) return value;
    if (kind === "text") return String(value);
    if (typeof value === "bigint") return typeof narrowInteger(value) === "number" ? Number(value) : String(value);
    if (!Number.isFinite(value) && this.#syntax === "mysql") throw this.#refusal(value, "map it to null");
    if (Object.is(value, -0) && kind !== "exact") return "-0";
    // Its shortest text ends in zeros that it does not have.
    const isLarge = Math.abs(value) > Number.MAX_SAFE_INTEGER && Math.abs(value) <= 2 ** 64;
    return kind === "exact" && isLarge ? String(BigInt(value)) : value;
  }

  #checkDigits(value: string | number | bigint): void {
    const { kind, scale = Infinity } = this.#column;
    if (kind !== "exact" && kind !== "float" && kind !== "double") return;
    const isWhole = typeof value === "bigint" || Number.isInteger(value);
    const isTooFine = scale !== Infinity && !(isWhole && scale >= 0) && (digitsOf(String(value))?.scale ?? 0) > scale;
    if (isTooFine) this.#caution("scale");
    if (kind === "exact") return;
    const isRounded = typeof value !== "number" && isRoundedAsNumber(String(value));
    if (isRounded || (kind === "float" && isLostAsFloat(Number(value)))) this.#caution("float");
  }

  #object(value: object): unknown {
    if (value instanceof Date) return this.#date(value);
    if (ArrayBuffer.isView(value) && (value instanceof Uint8Array || value instanceof DataView))
      return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
    if (value instanceof ArrayBuffer) return Buffer.from(value);
    if (ArrayBuffer.isView(value)) throw this.#refusal(value, "map it to an array, or to a Buffer");
    // What pg itself gives for an interval, say.
    if (this.#syntax === "postgres" && hasMethods(value, "toPostgres")) return value;
    const json = toJson(value, 0, this.#audit) ?? "null";
    // The decimals and dates of packages stand for one plain value.
    return /^[[{]/.test(json) ? json : this.#item(json.startsWith('"') || json === "null" ? JSON.parse(json) : json);
  }

  #date(date: Date): unknown {
    const { kind, scale = 3 } = this.#column;
    if (Number.isNaN(date.getTime())) throw this.#refusal(date, "map it to null");
    if (kind === "text") return date.toISOString();
    if (kind === "timestamp" && scale < 3 && date.getTime() % 10 ** (3 - scale) !== 0) this.#caution("seconds");
    if (kind !== "date") return date;
    const day = dayOf(date);
    if (day === undefined) this.#caution("day");
    // Years before 1 and after 9999 are left to the client.
    return day && /^(?!0000)\d{4}-/.test(day) ? day : date;
  }

  #caution(caution: keyof typeof CAUTIONS): void {
    warn(`The column ${this.#column.name} ${CAUTIONS[caution]}`);
  }

  #refusal(value: unknown, fix: string): JobError {
    return new JobError(`The column ${this.#column.name} cannot hold ${preview(value)}`, { fix });
  }
}

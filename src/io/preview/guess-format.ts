// The parts of an output folder have no suffix, so only their text can tell CSV and JSON from plain lines.
import { bestSamples } from "../formats/csv/dialect.js";
import { roleOfFirst } from "../formats/csv/header-signs.js";
import { parseWithNonFinite } from "../formats/json/parse.js";

export interface FormatGuess {
  readonly format: "csv" | "json";
  /** Whether it would hardly look so by chance. */
  readonly isSure: boolean;
}

const LINES_SEEN = 20;
/** An array of objects, or an object whose first key is on the next line. */
const STARTS_A_DOCUMENT = /^\s*(\[\s*\{|\{ *[\r\n])\s*"[^"\n]*"\s*:/;

function isJsonRecord(line: string): boolean {
  try {
    return /^\s*[[{]/.test(line) && parseWithNonFinite(line) !== undefined;
  } catch {
    return false;
  }
}

/** By the first whole lines of an input's first file, and perhaps of its second. */
export function guessFormat(text: string, other: string | undefined): FormatGuess | undefined {
  const lines = text.split(/\r\n?|\n/, LINES_SEEN).filter((line) => line.trim() !== "");
  if (lines.length === 0) return undefined;
  if (lines.every(isJsonRecord) || STARTS_A_DOCUMENT.test(text)) return { format: "json", isSure: true };
  // As `saveAsTextFile` writes tuples.
  if (lines.every((line) => /^\(.*\)$/.test(line))) return undefined;
  const [{ records }] = bestSamples(text, {}, "");
  const width = records[0]?.fields.length ?? 0;
  if (records.some(({ fields, isMalformed }) => isMalformed || fields.length !== width)) return undefined;
  const isOnTopOfBoth = other?.split(/[\r\n]/, 1)[0] === lines[0] && !lines.includes(lines[0], 1);
  if (width < 2) return isOnTopOfBoth ? { format: "csv", isSure: false } : undefined;
  const isSure = isOnTopOfBoth || (records.length > 1 && roleOfFirst(records) === "header");
  return isSure || records.length > 1 ? { format: "csv", isSure } : undefined;
}

// Numbers that a database has as decimal text.

import { warn } from "../../../messages/warnings.js";
import { narrowInteger } from "../../formats/rows/rows.js";

const NUMERAL = /^\s*[+-]?(?=\.?\d)(\d*)\.?(\d*)(?:e([+-]?\d+))?\s*$/i;

/** The digits without zeros at either end, and how many places after the point the last one has. */
export function digitsOf(numeral: string): { digits: string; scale: number } | undefined {
  const [text, whole, fraction, exponent = "0"] = NUMERAL.exec(numeral) ?? [];
  if (text === undefined) return undefined;
  const all = whole + fraction;
  let end = all.length;
  while (all[end - 1] === "0") end--;
  const scale = end === 0 ? -Infinity : end - whole.length - Number(exponent);
  return { digits: all.slice(0, end).replace(/^0+/, ""), scale };
}

/** Whether a number would have other digits. */
export function isRoundedAsNumber(numeral: string): boolean {
  return numeral.length > 15 && digitsOf(numeral)?.digits !== digitsOf(String(Number(numeral)))?.digits;
}

export function exactInteger(numeral: string): number | bigint {
  return numeral.length < 16 ? Number(numeral) : narrowInteger(BigInt(numeral));
}

/** For a client that was told to give decimals as numbers. */
export function checkDecimal(numeral: string): void {
  if (!isRoundedAsNumber(numeral)) return;
  warn(
    "A decimal was rounded, because the database client is set to give decimals as numbers. " +
      "Without that setting they come as exact strings.",
  );
}

import { setOwn } from "../../../values/properties.js";
import { narrowInteger } from "../rows/rows.js";

/** Sixteen digits that start a number. Most text has none, and is spared the slow way. */
const MAY_BE_LONG = /(?:^|[\s:,[-])\d{16}/;
/** A string, to step over it, or a whole integer of 16 digits or more. */
const STRING_OR_LONG = /"[^"\\]*(?:\\.[^"\\]*)*"|(?<![\w.+-])-?[1-9]\d{15,}(?![\w.]|\s*:)/g;
/** A string, which may never close, or a number that JSON lacks. */
const STRING_OR_NON_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"?|(?<![\w.+-])[+-]?(?:NaN|Infinity)(?![\w.]|\s*:)/g;
/** Such numbers pass through `JSON.parse` as strings behind this, which no data can foresee. */
const DISGUISE = `long-${Math.random().toString(36).slice(2)}${Math.random().toString(36).slice(2)}:`;

export const mayHoldLongIntegers = (text: string): boolean => MAY_BE_LONG.test(text);

/** `JSON.parse`, but an integer that is not safe becomes a `bigint`. */
export function parseExactly(text: string): unknown {
  if (!MAY_BE_LONG.test(text)) return JSON.parse(text);
  // First, so that an error speaks of the user's text, and the pattern meets only strings that end.
  const rounded = JSON.parse(text);
  const disguised = text.replace(STRING_OR_LONG, (token) =>
    token[0] === '"' || Number.isSafeInteger(Number(token)) ? token : `"${DISGUISE}${token}"`,
  );
  return disguised.length === text.length ? rounded : revealed(JSON.parse(disguised));
}

export const mayHoldNonFinite = (text: string): boolean => /NaN|Infinity/.test(text);

/** `parseExactly`, but with `NaN`, `Infinity` and `-Infinity`, as Python and DuckDB write them. */
export function parseWithNonFinite(text: string): unknown {
  if (!mayHoldNonFinite(text)) return parseExactly(text);
  const replaced = (standIn: (token: string) => string): string =>
    text.replace(STRING_OR_NON_FINITE, (token) => (token[0] === '"' ? token : standIn(token)));
  // First, so that an error has the position in the user's text.
  JSON.parse(replaced((token) => "0".padEnd(token.length)));
  return revealed(parseExactly(replaced((token) => `"${DISGUISE}${token}"`)));
}

function revealed(root: unknown): unknown {
  const holder = { root };
  const pending: object[] = [holder];
  for (let parent = pending.pop(); parent; parent = pending.pop()) {
    for (const [key, value] of Object.entries(parent)) {
      if (typeof value === "object" && value !== null) pending.push(value);
      else if (typeof value === "string" && value.startsWith(DISGUISE)) {
        const token = value.slice(DISGUISE.length);
        setOwn(parent, key, mayHoldNonFinite(token) ? Number(token) : narrowInteger(BigInt(token)));
      }
    }
  }
  return holder.root;
}

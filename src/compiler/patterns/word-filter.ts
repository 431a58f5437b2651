import { MIXED } from "./character-set.js";
import type { Machine } from "./machine.js";

const MOST_TESTS = 3;
const MOST_RARE_STOPS = 16;
const SPACE = 0x20;
export const HIGH_BITS = 0x80808080 | 0;

/** Looks at four bytes at once for those at which a run might stop. */
export interface WordFilter {
  /** An expression of `word`. Its lowest set bit is in the first such byte, and it is 0 if there is none. */
  readonly hits: string;
  /** Whether every byte past ASCII is a hit. */
  readonly stopsAtWide: boolean;
}

function fourOf(byte: number): number {
  return Math.imul(byte, 0x01010101);
}

/** A borrow can mark a byte wrongly, but only above one that is marked rightly. */
function below(value: string, bound: number): string {
  return `(${value} - ${fourOf(bound)} & ~${value})`;
}

/** Undefined if there are too many ways to stop, in which case runs tend to be short as well. */
export function wordFilter(steps: Uint8Array): WordFilter | undefined {
  const stops = [...steps.keys()].filter((byte) => steps[byte] === 0 || steps[byte] === MIXED);
  const blanks = stops.filter((byte) => byte <= SPACE);
  const wide = stops.filter((byte) => byte >= 0x80);
  const stopsAtWide = wide.length > 1;
  const hasRange = blanks.length > 1;
  const singles = stops.filter((byte) => !(hasRange && byte <= SPACE) && !(stopsAtWide && byte >= 0x80));
  const tests = singles.map((byte) => below(`(word ^ ${fourOf(byte)})`, 1));
  if (hasRange) tests.push(below("word", Math.max(...blanks) + 1));
  if (tests.length > MOST_TESTS) return undefined;
  if (stopsAtWide) tests.push("word");
  return { hits: `(${tests.join(" | ")}) & ${HIGH_BITS}`, stopsAtWide };
}

/** Four look-ups and one branch, which pays for a few ASCII `stops` such as punctuation or digits. */
export function tableFilter(machine: Machine, stops: Uint8Array): WordFilter | undefined {
  if (stops.lastIndexOf(1) >= 0x80 || stops.filter(Boolean).length > MOST_RARE_STOPS) return undefined;
  const lookups = [0, 8, 16, 24].map((shift) => `${machine.table(stops)}[word >> ${shift} & 255] << ${shift}`);
  return { hits: lookups.join(" | "), stopsAtWide: false };
}

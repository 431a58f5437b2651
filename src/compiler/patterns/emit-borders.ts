import { type CharacterSet, FIRST_OF_FOUR, MIXED, widthOf } from "./character-set.js";
import { advance, decode, isMember } from "./emit-characters.js";
import type { Machine } from "./machine.js";
import type { Term } from "./terms.js";
import { HIGH_BITS } from "./word-filter.js";

const UNKNOWN = 2;

/** The set of a pattern such as `\s+`, whose matches are exactly the runs of members, and never cut a pair. */
export function soleRun(term: Term, isUnicode: boolean): CharacterSet | undefined {
  if (term.kind !== "repeat" || term.body.kind !== "character") return undefined;
  if (term.min !== 1 || term.max !== Infinity || !term.isGreedy) return undefined;
  return isUnicode || term.body.set.steps[FIRST_OF_FOUR] !== MIXED ? term.body.set : undefined;
}

/**
 * Writes from `out` each position at which a run begins or ends. It needs four bytes there for each byte of text,
 * and four more. Words are too short for a processor to predict their ends, so there is no branch on membership:
 * every position is written, and `out` moves on only at a border.
 */
export function emitBorders(machine: Machine, set: CharacterSet): string {
  const kinds = set.steps.map((step, byte) =>
    step === MIXED ? UNKNOWN : Number(step !== 0) | (byte < 0x80 ? 0 : widthOf(byte, machine.isUnicode) << 1),
  );
  const table = machine.table(kinds);
  const note = (position: string): string =>
    `view.setInt32(out, ${position}, true); out = out + ((kind ^ inside) << 2) | 0; inside = kind;`;
  const four = [0, 1, 2, 3].map((i) => `kind = ${table}[word >> ${8 * i} & 127]; ${note(`p + ${i} | 0`)}`);
  const settle = set.steps.includes(MIXED)
    ? `else if (kind === ${UNKNOWN}) { ${decode(machine.isUnicode)} kind = ${isMember(machine, set)} ? 1 : 0; }`
    : "";
  return `let inside = 0, kind = 0;
    while (p < end) {
      word = view.getInt32(p, true);
      if ((word & ${HIGH_BITS}) === 0 && (end - p | 0) >= 4) { ${four.join("\n")} ${advance(4)} continue; }
      kind = ${table}[word & 255];
      if (kind <= 1) step = 1;
      else if (kind >> 1 === 3) { step = 3; kind &= 1; }
      ${settle}
      else { step = kind >> 1; kind &= 1; }
      ${note("p")}
      ${advance("step")}
    }
    kind = 0; ${note("end")}`;
}

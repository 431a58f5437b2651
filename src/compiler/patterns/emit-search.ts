import { FIRST_OF_FOUR } from "./character-set.js";
import { emitBorders, soleRun } from "./emit-borders.js";
import { advance, skip, widths } from "./emit-characters.js";
import { TermEmitter } from "./emit-terms.js";
import { type Machine, UNSURE } from "./machine.js";
import { FINISHED, firstBytes, type Outlook, outlookOf } from "./outlook.js";
import { type Prefix, prefixOf } from "./prefix.js";
import { leadingTerm, mayBeEmpty, type Term, termsIn } from "./terms.js";
import { tableFilter, wordFilter } from "./word-filter.js";

/** The variables that hold the start and the end of the match, and then of each group. */
type Bounds = readonly string[];

/** A prefix begins with a whole character, so the window never comes to rest inside one. */
function seekPrefix(machine: Machine, { length, shifts, firsts }: Prefix): string {
  return `for (const lastStart = end - ${length} | 0; ; ) {
    if (p > lastStart) break search;
    step = ${machine.constant(shifts)}[view.getUint16(p + ${length - 2} | 0, true)];
    if (step === ${length - 1}) ${advance(length - 1)}
    else if (step !== 0) ${advance("step")}
    else if (${machine.table(firsts)}[bytes[p]] !== 0) break;
    else ${advance(1)}
  }`;
}

/** Moves to the next position at which a match could begin. */
function seek(machine: Machine, term: Term, outlook: Outlook): string {
  const prefix = prefixOf(term);
  if (prefix) return seekPrefix(machine, prefix);
  const stops = firstBytes(outlook);
  const steps = widths(machine.isUnicode).map((width, byte) => (stops[byte] ? 0 : width));
  const filter = wordFilter(steps) ?? tableFilter(machine, stops);
  return `${skip(machine, steps, undefined, filter)} ${outlook.allowsEnd ? "" : "if (p >= end) break;"}`;
}

/** No view can hold half of a pair. */
function refuseHalves(machine: Machine, term: Term, bounds: Bounds): string {
  const takesHalf = termsIn(term).some((inner) => inner.kind === "character" && inner.set.steps[FIRST_OF_FOUR] !== 0);
  if (machine.isUnicode || !(takesHalf || mayBeEmpty(term))) return "";
  const cuts = bounds.map((name) => `${name} >= 0 && ${name} < end && (bytes[${name}] & 0xc0) === 0x80`);
  return `if (${cuts.join(" || ")}) ${UNSURE}`;
}

/** Searches from `p` to the end. `onMatch` must return, or `continue search`. */
function search(machine: Machine, term: Term, onMatch: (bounds: Bounds) => string): string {
  const emitter = new TermEmitter(machine, term);
  const outlook = outlookOf(term, FINISHED);
  const bounds = ["at", "p", ...[...emitter.captures.values()].flat()];
  const leading = leadingTerm(term);
  const isAnchored = leading.kind === "edge" && leading.of === "textStart";
  const matching = `${emitter.emit(term, FINISHED)} ${refuseHalves(machine, term, bounds)} ${onMatch(bounds)}`;
  // Even under the u flag, V8 tries between the halves of a pair, where an empty match can succeed.
  // Such a search must meet every pair, so it cannot leap over a run that has failed.
  const overPair = machine.isUnicode && outlook.isOpen ? `if (bytes[p] >= ${FIRST_OF_FOUR}) ${UNSURE}` : "";
  const moveOn = `p = ${overPair ? "at" : "tried"};
    if (p > at) continue;
    if (p >= end) break;
    if (bytes[p] < 0x80) ${advance(1)}
    else { ${overPair} ${advance(`${machine.table(widths(machine.isUnicode))}[bytes[p]]`)} }`;
  return `search: for (;;) {
    ${isAnchored ? "" : seek(machine, term, outlook)}
    const at = p;
    let tried = p;
    ${emitter.clearCaptures(term)}
    ${machine.attempt(matching)}
    ${isAnchored ? "break;" : moveOn}
  }`;
}

function write(values: readonly string[]): string {
  return values.map((value, i) => `view.setInt32(out + ${4 * i} | 0, ${value}, true);`).join(" ");
}

function append(from: string, to: string): string {
  return `if (out > last) ${UNSURE} ${write([from, to])} out = out + 8 | 0;`;
}

const LISTING = "out |= 0; const first = out, last = limit - 8 | 0; p = start;";
const LISTED = "return out - first >> 3;";

export function emitFind(machine: Machine, term: Term): string {
  const loop = search(machine, term, (bounds) => `${write(bounds)} return 1;`);
  return `p = from | 0; if (p > end) return 0; ${loop} return 0;`;
}

function refuseEmpty(term: Term): string {
  return mayBeEmpty(term) ? `if (p === at) ${UNSURE}` : "";
}

/** The short way for a pattern that is one run, where there is room for its worst case. */
function listBorders(machine: Machine, term: Term, before: string, after: string): string {
  const set = soleRun(term, machine.isUnicode);
  if (!set) return "";
  return `if ((last - out) >> 2 > end - start) { ${before} ${emitBorders(machine, set)} ${after} ${LISTED} }`;
}

export function emitMatches(machine: Machine, term: Term): string {
  const loop = search(machine, term, () => `${refuseEmpty(term)} ${append("at", "p")} continue search;`);
  return `${LISTING} ${listBorders(machine, term, "", "")} ${loop} ${LISTED}`;
}

export function emitPieces(machine: Machine, term: Term): string {
  const loop = search(machine, term, () => `${refuseEmpty(term)} ${append("piece", "at")} piece = p; continue search;`);
  const put = (position: string): string => `${write([position])} out = out + 4 | 0;`;
  const borders = listBorders(machine, term, put("start"), put("end"));
  return `${LISTING} ${borders} let piece = start; ${loop} ${append("piece", "end")} ${LISTED}`;
}

import { type CharacterSet, FIRST_OF_FOUR, isAscii, MIXED, membershipOf, widthOf } from "./character-set.js";
import { FAIL, type Machine } from "./machine.js";
import { firstBytes, type Outlook } from "./outlook.js";
import type { Edge } from "./terms.js";
import { type WordFilter, wordFilter } from "./word-filter.js";

export function advance(width: number | string): string {
  return `p = p + ${width} | 0;`;
}

export function widths(isUnicode: boolean): Uint8Array {
  return new Uint8Array(256).map((_, byte) => widthOf(byte, isUnicode));
}

/** Reads the character at `p`, which is not ASCII, into `code` and its width into `step`. */
export function decode(isUnicode: boolean): string {
  const tail = (offset: number): string => `(bytes[p + ${offset} | 0] & 63)`;
  const pair = isUnicode
    ? `{ code = (code & 7) << 18 | ${tail(1)} << 12 | ${tail(2)} << 6 | ${tail(3)}; step = 4; }`
    : `if (code >= 0xf0) { code = 0xd7c0 + ((code & 7) << 8 | ${tail(1)} << 2 | ${tail(2)} >> 4); step = 2; }
       else { code = 0xdc00 | (code & 15) << 6 | ${tail(1)}; step = 2; }`;
  return `code = bytes[p];
    if (code >> 4 === 14) { code = (code & 15) << 12 | ${tail(1)} << 6 | ${tail(2)}; step = 3; }
    else if (code >> 5 === 6) { code = (code & 31) << 6 | ${tail(1)}; step = 2; }
    else ${pair}`;
}

/** Whether the set holds `code`. */
export function isMember(machine: Machine, set: CharacterSet): string {
  const { known, learn } = membershipOf(set);
  return `(${machine.constant(known)}[code] || ${machine.constant(learn)}(code)) === 1`;
}

/** Turns a `step` of `MIXED` into the character's width, or runs `otherwise` if it is no member. */
function settle(machine: Machine, set: CharacterSet, otherwise: string): string {
  return `if (step === ${MIXED}) { ${decode(machine.isUnicode)} if (!(${isMember(machine, set)})) ${otherwise} }`;
}

/** Consumes one member, or runs `otherwise`, which must jump. */
export function consume(machine: Machine, set: CharacterSet, otherwise: string): string {
  if (set.literal) return consumeBytes(set.literal, otherwise);
  const lookup = `${machine.table(set.steps)}[bytes[p]]`;
  if (isAscii(set)) return `if (p >= end || ${lookup} === 0) ${otherwise} ${advance(1)}`;
  return `if (p >= end) ${otherwise}
    if ((step = ${lookup}) === 1) ${advance(1)}
    else {
      if (step === 0) ${otherwise}
      ${set.steps.includes(MIXED) ? settle(machine, set, otherwise) : ""}
      ${advance("step")}
    }`;
}

export function consumeBytes(literal: readonly number[], otherwise: string): string {
  const buffer = Buffer.from(literal);
  const differences = [`end - p < ${literal.length}`];
  for (let i = 0; i < literal.length; ) {
    const left = literal.length - i;
    if (left >= 4) differences.push(`view.getInt32(p + ${i} | 0, true) !== ${buffer.readInt32LE(i)}`);
    else differences.push(`bytes[p + ${i} | 0] !== ${literal[i]}`);
    i += left >= 4 ? 4 : 1;
  }
  return `if (${differences.join(" || ")}) ${otherwise} ${advance(literal.length)}`;
}

function skipWords({ hits, stopsAtWide }: WordFilter, lookup: string, takeStep: string): string {
  return `while (p < end) {
    word = view.getInt32(p, true);
    if ((word = ${hits}) === 0) { ${advance(4)} continue; }
    ${advance("(31 - Math.clz32(word & (0 - word | 0)) >> 3)")}
    if (p >= end || (step = ${lookup}) === 0) break;
    ${stopsAtWide ? `if (step === 3) { do ${advance(3)} while (p < end && ${lookup} === 3); continue; }` : ""}
    ${takeStep}
  }
  if (p > end) p = end;`;
}

/** Moves on while `steps` allows. `set` decides where they are `MIXED`. */
export function skip(machine: Machine, steps: Uint8Array, set?: CharacterSet, filter = wordFilter(steps)): string {
  if (steps.every((step) => step === 0)) return "";
  if (steps.every((step) => step !== 0 && step !== MIXED)) return "p = end;";
  const lookup = `${machine.table(steps)}[bytes[p]]`;
  const other = `${set && steps.includes(MIXED) ? settle(machine, set, "break;") : ""} ${advance("step")}`;
  if (filter) return skipWords(filter, lookup, other);
  if (steps.every((step) => step <= 1)) return `while (p < end && ${lookup} !== 0) ${advance(1)}`;
  // A branch for each common width lets the processor run ahead of the loads.
  return `while (p < end) {
    if ((step = ${lookup}) === 1) ${advance(1)}
    else if (step === 0) break;
    else if (step === 3) ${advance(3)}
    else { ${other} }
  }`;
}

/** Moves back over one character, which must be there. */
export function retreat(isUnicode: boolean): string {
  const pair = widthOf(FIRST_OF_FOUR, isUnicode);
  return `p = p - (bytes[p - 1] < 0x80 ? 1 : bytes[p - 2] >= 0xc0 ? 2 : bytes[p - 3] >= 0xe0 ? 3 : ${pair}) | 0;`;
}

/** A condition that is false only where the outlook cannot be met. */
export function allows(machine: Machine, outlook: Outlook): string {
  if (outlook.isOpen) return "true";
  const isAllowed = `${machine.table(firstBytes(outlook))}[bytes[p]] !== 0`;
  return outlook.allowsEnd ? `(p >= end || ${isAllowed})` : `(p < end && ${isAllowed})`;
}

/** All that an edge's set can hold past ASCII: two line terminators, and two letters that fold to s and k. */
const WIDE_AT_EDGES = ["\u2028", "\u2029", "\u017f", "\u212a"];

function hasNeighbour(machine: Machine, set: CharacterSet, side: "before" | "after"): string {
  const member = new RegExp(set.source, set.flags);
  const wide = WIDE_AT_EDGES.filter((character) => member.test(character)).map((character) => {
    const encoded = [...Buffer.from(character)];
    if (side === "after") return encoded.map((byte, i) => `bytes[p + ${i}] === ${byte}`);
    return encoded.reverse().map((byte, i) => `bytes[p - ${i + 1}] === ${byte}`);
  });
  const ascii = `${machine.table(set.steps)}[bytes[${side === "after" ? "p" : "p - 1"}]] === 1`;
  const isMember = [ascii, ...wide.map((tests) => tests.join(" && "))].join(" || ");
  return `(${side === "after" ? "p < end" : "p > start"} && (${isMember}))`;
}

export function checkEdge(machine: Machine, { of, set }: Edge): string {
  if (of === "textStart") return `if (p !== start) ${FAIL}`;
  if (of === "textEnd") return `if (p !== end) ${FAIL}`;
  const before = hasNeighbour(machine, set, "before");
  const after = hasNeighbour(machine, set, "after");
  if (of === "lineStart") return `if (p !== start && !${before}) ${FAIL}`;
  if (of === "lineEnd") return `if (p !== end && !${after}) ${FAIL}`;
  return `if (${before} ${of === "word" ? "===" : "!=="} ${after}) ${FAIL}`;
}

/**
 * Without the u flag, a character is a UTF-16 unit. The four bytes of a pair then count as two characters of two
 * bytes each, so a position may rest on the third byte, and matching is exact even between the halves.
 */
export interface CharacterSet {
  /** A pattern for one member, and its flags. */
  readonly source: string;
  readonly flags: string;
  /** For each first byte: the width if all such characters are members, 0 if none is, and otherwise `MIXED`. */
  readonly steps: Uint8Array;
  /** The bytes of the only member, if there is only one. */
  readonly literal?: readonly number[];
}

/** How much of a range of characters a set holds. */
export type Share = "none" | "some" | "all";

export const MIXED = 5;
export const FIRST_OF_FOUR = 0xf0;
const MOST_KEPT = 2000;
const sets = new Map<string, CharacterSet>();
const blocks = new Map<number, string>();

export function widthOf(firstByte: number, isUnicode: boolean): number {
  if (firstByte < 0x80) return 1;
  if (firstByte < 0xe0) return 2;
  if (firstByte < FIRST_OF_FOUR) return 3;
  return isUnicode ? 4 : 2;
}

function isInPair(firstByte: number): boolean {
  return firstByte >= FIRST_OF_FOUR || (firstByte & 0xc0) === 0x80;
}

function unitsBetween(from: number, to: number): string {
  return String.fromCharCode(...Array.from({ length: to - from }, (_, i) => from + i));
}

/** Every UTF-16 unit that begins with this byte. */
function blockOf(firstByte: number): string {
  // No valid text has 0xc0 or 0xc1. They pass for their neighbour, to keep the tables uniform.
  const valid = firstByte < 0x80 ? firstByte : Math.max(0xc2, firstByte);
  const key = isInPair(firstByte) ? FIRST_OF_FOUR : valid;
  let block = blocks.get(key);
  if (block === undefined) {
    if (key < 0x80) block = String.fromCharCode(key);
    else if (key < 0xe0) block = unitsBetween((key & 31) << 6, ((key & 31) + 1) << 6);
    else if (key === FIRST_OF_FOUR) block = unitsBetween(0xd800, 0xe000);
    else block = unitsBetween(Math.max(0x800, (key & 15) << 12), key === 0xed ? 0xd800 : ((key & 15) + 1) << 12);
    blocks.set(key, block);
  }
  return block;
}

function survey(source: string, flags: string, astral: Share): CharacterSet {
  const isUnicode = flags.includes("u");
  const member = new RegExp(source, flags);
  const stranger = new RegExp(`(?!${source})[^]`, flags);
  const shareOf = (block: string): Share => {
    if (!member.test(block)) return "none";
    return stranger.test(block) ? "some" : "all";
  };
  const pairs = isUnicode ? astral : shareOf(blockOf(FIRST_OF_FOUR));
  const steps = new Uint8Array(256).map((_, byte) => {
    const share = isInPair(byte) ? pairs : shareOf(blockOf(byte));
    if (share === "all") return widthOf(byte, isUnicode);
    return share === "some" ? MIXED : 0;
  });
  const first = steps.findIndex(Boolean);
  const isSingle = steps[first] === 1 && steps.findLastIndex(Boolean) === first;
  return { source, flags, steps, literal: isSingle ? [first] : undefined };
}

/** Asks the real RegExp what `source` matches. The planes past the first are too large for that, hence `astral`. */
export function setOf(source: string, flags: string, astral: Share): CharacterSet {
  const key = `${flags}/${source}`;
  let set = sets.get(key);
  if (!set) {
    if (sets.size >= MOST_KEPT) sets.clear();
    set = survey(source, flags, astral);
    sets.set(key, set);
  }
  return set;
}

export function setOfCharacter(code: number, flags: string): CharacterSet {
  const hex = code.toString(16).padStart(4, "0");
  const source = flags.includes("u") ? `\\u{${hex}}` : `\\u${hex}`;
  const isSurrogate = code >= 0xd800 && code < 0xe000;
  if (isSurrogate || flags.includes("i")) return setOf(source, flags, code > 0xffff ? "some" : "none");
  const literal = [...Buffer.from(String.fromCodePoint(code))];
  const steps = new Uint8Array(256);
  steps[literal[0]] = code < 0x80 ? 1 : MIXED;
  return { source, flags, steps, literal };
}

export function isAscii(set: CharacterSet): boolean {
  return set.steps.every((step) => step <= 1);
}

export function mayOverlap(a: CharacterSet, b: CharacterSet): boolean {
  return a.steps.some((step, byte) => {
    if (step === 0 || b.steps[byte] === 0) return false;
    if (step !== MIXED || b.steps[byte] !== MIXED || isInPair(byte)) return true;
    return new RegExp(`(?=${a.source})${b.source}`, a.flags).test(blockOf(byte));
  });
}

/** The answers for characters whose first byte does not tell. */
export interface Membership {
  /** By code: 1 for a member, 2 for a stranger, and 0 until `learn` has been asked. */
  readonly known: Uint8Array;
  readonly learn: (code: number) => number;
}

const memberships = new WeakMap<CharacterSet, Membership>();

export function membershipOf(set: CharacterSet): Membership {
  let membership = memberships.get(set);
  if (!membership) {
    const member = new RegExp(set.source, set.flags);
    const known = new Uint8Array(set.flags.includes("u") && set.steps[FIRST_OF_FOUR] === MIXED ? 0x110000 : 0x10000);
    const learn = (code: number): number => {
      known[code] = member.test(String.fromCodePoint(code)) ? 1 : 2;
      return known[code];
    };
    membership = { known, learn };
    memberships.set(set, membership);
  }
  return membership;
}

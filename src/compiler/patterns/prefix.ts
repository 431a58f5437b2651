import { type CharacterSet, isAscii } from "./character-set.js";
import type { Term } from "./terms.js";

const SHORTEST = 3;
const LONGEST = 12;
const MOST_PATHS = 64;
/** With more pairs than this, ordinary text would seldom allow a long shift. */
const MOST_PAIRS = 500;

/** One way for a match to begin: the possible bytes at each offset. */
interface Path {
  readonly offsets: readonly (readonly number[])[];
  /** Whether the offset of what comes next is unknown. */
  readonly isCut: boolean;
}

/** Horspool's search, on pairs of bytes, for the beginning that every match has. */
export interface Prefix {
  readonly length: number;
  /** By the little-endian pair that ends a window of `length` bytes: how far the window may move. */
  readonly shifts: Uint8Array;
  /** 1 for each byte that it may begin with. */
  readonly firsts: Uint8Array;
}

const cut = (path: Path): Path => ({ ...path, isCut: true });

function extended(path: Path, set: CharacterSet): Path {
  if (!set.literal && !isAscii(set)) return cut(path);
  const added = set.literal?.map((byte) => [byte]) ?? [[...set.steps.keys()].filter((byte) => set.steps[byte])];
  const offsets = [...path.offsets, ...added];
  return { offsets, isCut: offsets.length >= LONGEST };
}

function pathsThrough(term: Term, path: Path): Path[] {
  if (path.isCut) return [path];
  const inTurn = (terms: readonly Term[]): Path[] =>
    terms.reduce(
      (paths, inner) => {
        const longer = paths.flatMap((each) => pathsThrough(inner, each));
        return longer.length > MOST_PATHS ? paths.map(cut) : longer;
      },
      [path],
    );
  switch (term.kind) {
    case "character":
      return [extended(path, term.set)];
    case "sequence":
      return inTurn(term.terms);
    case "choice":
      return term.terms.flatMap((inner) => pathsThrough(inner, path));
    case "group":
      return pathsThrough(term.body, path);
    case "repeat": {
      const turns = Math.min(term.min, term.body.kind === "character" ? LONGEST : 1);
      const paths = inTurn(Array(turns).fill(term.body));
      return turns === term.max ? paths : paths.map(cut);
    }
    default:
      return [path];
  }
}

/** Undefined if it would not pay. */
export function prefixOf(term: Term): Prefix | undefined {
  const paths = pathsThrough(term, { offsets: [], isCut: false });
  const length = Math.min(LONGEST, ...paths.map((path) => path.offsets.length));
  if (length < SHORTEST) return undefined;
  const shifts = new Uint8Array(1 << 16).fill(length - 1);
  let pairs = 0;
  for (let i = 1; i < length; i++) {
    for (const { offsets } of paths) {
      for (const pair of offsets[i - 1].flatMap((first) => offsets[i].map((second) => first | (second << 8)))) {
        if (shifts[pair] === length - 1 && ++pairs > MOST_PAIRS) return undefined;
        shifts[pair] = length - 1 - i;
      }
    }
  }
  const firsts = new Uint8Array(256);
  for (const byte of paths.flatMap((path) => path.offsets[0])) firsts[byte] = 1;
  return { length, shifts, firsts };
}

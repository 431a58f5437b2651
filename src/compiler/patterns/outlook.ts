import { type CharacterSet, mayOverlap } from "./character-set.js";
import { mayBeEmpty, type Repeat, type Term } from "./terms.js";

/** What the rest of a pattern needs of the next character. It may allow too much, but never too little. */
export interface Outlook {
  readonly sets: readonly CharacterSet[];
  /** Whether it may match at the end of the text. */
  readonly allowsEnd: boolean;
  /** Whether it may match before a character that is in none of the sets. */
  readonly isOpen: boolean;
  /** Whether it matches wherever it is tried, so that nothing before it is tried again. */
  readonly cannotFail: boolean;
}

export const FINISHED: Outlook = { sets: [], allowsEnd: true, isOpen: true, cannotFail: true };

export function either(outlooks: readonly Outlook[]): Outlook {
  return {
    sets: [...new Set(outlooks.flatMap((outlook) => outlook.sets))],
    allowsEnd: outlooks.some((outlook) => outlook.allowsEnd),
    isOpen: outlooks.some((outlook) => outlook.isOpen),
    cannotFail: outlooks.some((outlook) => outlook.cannotFail),
  };
}

function fallible(outlook: Outlook): Outlook {
  return { ...outlook, cannotFail: false };
}

/** The outlook before `term`, given the one after it. */
export function outlookOf(term: Term, next: Outlook): Outlook {
  switch (term.kind) {
    case "character":
      return { sets: [term.set], allowsEnd: false, isOpen: false, cannotFail: false };
    case "sequence":
      return term.terms.reduceRight((after, inner) => outlookOf(inner, after), next);
    case "choice":
      return either(term.terms.map((inner) => outlookOf(inner, next)));
    case "group":
      return outlookOf(term.body, next);
    case "repeat": {
      const entering = fallible(outlookOf(term.body, next));
      return term.min > 0 ? entering : either([entering, next]);
    }
    case "look":
      return fallible(next);
    case "edge":
      if (term.of !== "textEnd" && term.of !== "lineEnd") return fallible(next);
      return { sets: term.of === "lineEnd" ? [term.set] : [], allowsEnd: true, isOpen: false, cannotFail: false };
  }
}

/** The outlook at the end of a repeat's body. Another turn may be owed, and an empty one may be refused. */
export function outlookAfterTurn({ body, min, max }: Repeat, next: Outlook): Outlook {
  const after = max > 1 ? either([fallible(outlookOf(body, next)), next]) : next;
  return min > 1 || mayBeEmpty(body) ? fallible(after) : after;
}

export function excludes(outlook: Outlook, set: CharacterSet): boolean {
  return !outlook.isOpen && !outlook.sets.some((other) => mayOverlap(set, other));
}

/** 1 for each first byte that the outlook allows. */
export function firstBytes({ sets, isOpen }: Outlook): Uint8Array {
  return new Uint8Array(256).map((_, byte) => Number(isOpen || sets.some((set) => set.steps[byte] !== 0)));
}

/** Whether one byte tells which of the two could match. */
export function areDistinct(a: Outlook, b: Outlook): boolean {
  if (a.isOpen || b.isOpen || (a.allowsEnd && b.allowsEnd)) return false;
  const others = firstBytes(b);
  return !firstBytes(a).some((isAllowed, byte) => isAllowed && others[byte]);
}

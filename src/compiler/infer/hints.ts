import { isSameType, join, type Type } from "./types.js";

/** Thrown to write the loop again, when what has been written of it rests on a guess that failed. */
export const AGAIN: unique symbol = Symbol("again");

/** What is either so or not, of a site or of the whole loop. */
export type Fact =
  /** A loop cannot be written out. */
  | "loop"
  /** A loop asks for lengths or indexes of texts. */
  | "counts units"
  /** What a cell holds is a copy, or may be held by other records; the latter for a list's items. */
  | "copy"
  | "shared"
  | "holds shared"
  /** A split's empty pieces are sure to be dropped; the latter takes that back. */
  | "only words matter"
  | "empty pieces matter"
  | "runs beside plain code"
  | "hoists"
  /** A lookup gives arrays or objects from a copy of its table; the latter takes that back. */
  | "reads copied objects"
  | "needs the tables themselves"
  /** The records at the loop's end hold objects that anything may hold too, or that other records do. */
  | "ends with real objects"
  | "ends with shared objects"
  | "offers every record"
  | "gives real records";

/**
 * What earlier passes over a loop have learnt, by site: a place in the code, with the calls that led there. A pass
 * starts from the guess that every value is known and every loop can be written out. Hints only widen, so passes end.
 */
export class Hints {
  /** Whether this pass has learnt something, and so must be thrown away. */
  isStale = false;
  /** The types of the cells that need variables. */
  readonly cells = new Map<string, Type>();
  /** The items' types of the arrays that need memory. */
  readonly lists = new Map<string, Type>();
  /** The types of the records at the loop's end, and of those that wait in a batch. */
  readonly types = new Map<"end" | "waiting", Type>();
  readonly #facts = new Set<string>();

  /** Makes sure that the site's type holds `type`. Gives whether it did already. */
  widen<Site>(known: Map<Site, Type>, site: Site, type: Type): boolean {
    const before = known.get(site);
    const after = before ? join(before, type) : type;
    if (before && isSameType(before, after)) return true;
    known.set(site, after);
    this.isStale = true;
    return false;
  }

  has(fact: Fact, site = ""): boolean {
    return this.#facts.has(`${fact} ${site}`);
  }

  learn(fact: Fact, site = ""): void {
    if (this.has(fact, site)) return;
    this.#facts.add(`${fact} ${site}`);
    this.isStale = true;
  }
}

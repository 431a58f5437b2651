import type { CharacterSet } from "./character-set.js";

export interface Repeat {
  readonly kind: "repeat";
  readonly body: Term;
  readonly min: number;
  readonly max: number;
  readonly isGreedy: boolean;
}

export interface Group {
  readonly kind: "group";
  readonly body: Term;
  readonly index: number;
}

export interface Look {
  readonly kind: "look";
  readonly body: Term;
  /** How many characters back the body starts: 0 for a lookahead. */
  readonly behind: number;
  readonly isNegated: boolean;
}

export interface Edge {
  readonly kind: "edge";
  readonly of: "textStart" | "textEnd" | "lineStart" | "lineEnd" | "word" | "notWord";
  /** The line terminators, or the characters of words. */
  readonly set: CharacterSet;
}

/** A pattern with its flags worked in. */
export type Term =
  | { readonly kind: "character"; readonly set: CharacterSet }
  | { readonly kind: "sequence" | "choice"; readonly terms: readonly Term[] }
  | Repeat
  | Group
  | Look
  | Edge;

/** A term and all that are inside it. */
export function termsIn(term: Term): Term[] {
  if ("terms" in term) return [term, ...term.terms.flatMap(termsIn)];
  return "body" in term ? [term, ...termsIn(term.body)] : [term];
}

export function groupsIn(term: Term): number[] {
  return termsIn(term).flatMap((inner) => (inner.kind === "group" ? [inner.index] : []));
}

/** The groups that take part whenever the term matches. */
export function certainGroups(term: Term): number[] {
  switch (term.kind) {
    case "sequence":
      return term.terms.flatMap(certainGroups);
    case "group":
      return [term.index, ...certainGroups(term.body)];
    case "repeat":
      return term.min > 0 ? certainGroups(term.body) : [];
    case "look":
      return term.isNegated ? [] : certainGroups(term.body);
    default:
      return [];
  }
}

/** The fewest and the most characters that a term consumes. */
export function lengthsOf(term: Term): [number, number] {
  switch (term.kind) {
    case "character":
      return [1, 1];
    case "sequence":
      return term.terms.map(lengthsOf).reduce((a, b) => [a[0] + b[0], a[1] + b[1]], [0, 0]);
    case "choice":
      return term.terms.map(lengthsOf).reduce((a, b) => [Math.min(a[0], b[0]), Math.max(a[1], b[1])]);
    case "group":
      return lengthsOf(term.body);
    case "repeat": {
      const [fewest, most] = lengthsOf(term.body);
      return [fewest * term.min, most && term.max && most * term.max];
    }
    default:
      return [0, 0];
  }
}

export function mayBeEmpty(term: Term): boolean {
  return lengthsOf(term)[0] === 0;
}

/** The term that every match begins with. */
export function leadingTerm(term: Term): Term {
  if (term.kind === "group") return leadingTerm(term.body);
  return term.kind === "sequence" && term.terms.length > 0 ? leadingTerm(term.terms[0]) : term;
}

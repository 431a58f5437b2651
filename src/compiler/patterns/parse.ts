import { type AST, RegExpParser } from "@eslint-community/regexpp";
import { type Share, setOf, setOfCharacter } from "./character-set.js";
import { groupsIn, lengthsOf, type Term } from "./terms.js";

/** Its message names what the pattern has that cannot be compiled. */
export class Unsupported extends Error {}

export interface Parsed {
  readonly term: Term;
  readonly groups: number;
  readonly names: ReadonlyMap<string, number>;
}

const LONGEST_SOURCE = 4000;
const LARGEST_BOUND = 1_000_000;
const DEEPEST = 50;
const OPPOSITE: Record<Share, Share> = { none: "all", some: "some", all: "none" };

/** Case folding never crosses between the first plane and the others, so the syntax tells. */
function astralShare(node: AST.Node): Share {
  if (node.type === "Character") return node.value > 0xffff ? "some" : "none";
  if (node.type === "CharacterClassRange") return astralShare(node.max);
  if (node.type === "CharacterClass") {
    const shares = node.elements.map(astralShare);
    const share = (["all", "some"] as const).find((wanted) => shares.includes(wanted)) ?? "none";
    return node.negate ? OPPOSITE[share] : share;
  }
  if (node.type !== "CharacterSet" || node.kind === "property") return "some";
  return node.kind === "any" || node.negate ? "all" : "none";
}

function joined(kind: "sequence" | "choice", terms: Term[]): Term {
  return terms.length === 1 ? terms[0] : { kind, terms };
}

class Lowering {
  groups = 0;
  readonly names = new Map<string, number>();
  private depth = 0;
  private readonly setFlags: string;
  private readonly isMultiline: boolean;

  constructor(flags: string) {
    this.setFlags = flags.replace(/[gm]/g, "");
    this.isMultiline = flags.includes("m");
  }

  choice(alternatives: AST.Alternative[]): Term {
    return joined("choice", this.each(alternatives));
  }

  private each(alternatives: AST.Alternative[]): Term[] {
    if (++this.depth > DEEPEST) throw new Unsupported("very deep nesting");
    const terms = alternatives.map(({ elements }) => elements.map((element) => this.element(element)));
    this.depth--;
    return terms.map((sequence) => joined("sequence", sequence));
  }

  private element(node: AST.Element): Term {
    switch (node.type) {
      case "Character":
        return { kind: "character", set: setOfCharacter(node.value, this.setFlags) };
      case "CharacterClass":
      case "CharacterSet":
        return { kind: "character", set: setOf(node.raw, this.setFlags, astralShare(node)) };
      case "Group":
        return this.choice(node.alternatives);
      case "CapturingGroup": {
        const index = ++this.groups;
        if (node.name !== null) this.names.set(node.name, index);
        return { kind: "group", index, body: this.choice(node.alternatives) };
      }
      case "Quantifier": {
        const { min, max, greedy } = node;
        if ((max === Infinity ? min : max) > LARGEST_BOUND) throw new Unsupported("a very large bound");
        return { kind: "repeat", body: this.element(node.element), min, max, isGreedy: greedy };
      }
      case "Assertion":
        return this.assertion(node);
      default:
        throw new Unsupported("a back reference");
    }
  }

  private assertion(node: AST.Assertion): Term {
    switch (node.kind) {
      case "lookahead":
        return { kind: "look", body: this.choice(node.alternatives), behind: 0, isNegated: node.negate };
      case "lookbehind": {
        const looks = this.each(node.alternatives).map((body) => lookbehind(body, node.negate));
        return joined(node.negate ? "sequence" : "choice", looks);
      }
      case "word":
        return { kind: "edge", of: node.negate ? "notWord" : "word", set: setOf("\\w", this.setFlags, "none") };
      default: {
        const set = setOf("[\\n\\r\\u2028\\u2029]", this.setFlags, "none");
        if (node.kind === "start") return { kind: "edge", of: this.isMultiline ? "lineStart" : "textStart", set };
        return { kind: "edge", of: this.isMultiline ? "lineEnd" : "textEnd", set };
      }
    }
  }
}

/** With one length and no captures, matching forwards from that far back is the same as matching backwards. */
function lookbehind(body: Term, isNegated: boolean): Term {
  const [fewest, most] = lengthsOf(body);
  if (fewest !== most) throw new Unsupported("a lookbehind of varying length");
  if (most > LARGEST_BOUND) throw new Unsupported("a very large bound");
  if (groupsIn(body).length > 0) throw new Unsupported("a capture in a lookbehind");
  return { kind: "look", body, behind: most, isNegated };
}

function syntaxOf(source: string, flags: string): AST.Pattern {
  try {
    new RegExp(source, flags);
    // Later editions have modifiers and duplicate names, which `Lowering` does not know.
    const parser = new RegExpParser({ ecmaVersion: 2024 });
    return parser.parsePattern(source, 0, source.length, { unicode: flags.includes("u") });
  } catch {
    throw new Unsupported("invalid or unknown syntax");
  }
}

export function parse(source: string, flags: string): Parsed {
  const refused = /[^gimsu]/.exec(flags);
  if (refused) throw new Unsupported(`the ${refused[0]} flag`);
  if (source.length > LONGEST_SOURCE) throw new Unsupported("a very long pattern");
  const lowering = new Lowering(flags);
  const term = lowering.choice(syntaxOf(source, flags).alternatives);
  return { term, groups: lowering.groups, names: lowering.names };
}

import { allows, checkEdge, consume, consumeBytes, retreat } from "./emit-characters.js";
import { emitRun } from "./emit-runs.js";
import { FAIL, hasLabel, jump, type Machine } from "./machine.js";
import { areDistinct, either, FINISHED, type Outlook, outlookAfterTurn, outlookOf } from "./outlook.js";
import {
  certainGroups,
  type Group,
  groupsIn,
  type Look,
  leadingTerm,
  mayBeEmpty,
  type Repeat,
  type Term,
  termsIn,
} from "./terms.js";

/** Writes the code that matches a term at `p`, and falls through with `p` past it. */
export class TermEmitter {
  /** The variables for the start and the end of each group. */
  readonly captures = new Map<number, [string, string]>();
  /** Groups that every match sets once, whose stale values are thus always overwritten. */
  private readonly setOnce: Set<number>;
  private readonly leading: Term;

  constructor(
    private readonly machine: Machine,
    root: Term,
  ) {
    for (const index of groupsIn(root)) this.captures.set(index, [machine.variable(), machine.variable()]);
    const repeated = termsIn(root).flatMap((term) => (term.kind === "repeat" ? groupsIn(term) : []));
    this.setOnce = new Set(certainGroups(root).filter((index) => !repeated.includes(index)));
    this.leading = leadingTerm(root);
  }

  /** The variables of the groups in `term` that a failure must put back. */
  capturesIn(term: Term): string[] {
    return groupsIn(term).flatMap((index) => (this.setOnce.has(index) ? [] : (this.captures.get(index) ?? [])));
  }

  clearCaptures(term: Term): string {
    return this.capturesIn(term).reduce((code, name) => `${code} ${name} = -1;`, "");
  }

  emit(term: Term, next: Outlook): string {
    switch (term.kind) {
      case "character":
        return consume(this.machine, term.set, FAIL);
      case "sequence":
        return this.sequence(term.terms, next);
      case "choice":
        return this.choice(term.terms, next);
      case "group":
        return this.group(term, next);
      case "repeat":
        return this.run(term, next) ?? this.loop(term, next);
      case "look":
        return this.look(term);
      case "edge":
        return checkEdge(this.machine, term);
    }
  }

  private sequence(terms: readonly Term[], next: Outlook): string {
    const parts: (string | number[])[] = [];
    let after = next;
    for (const term of terms.toReversed()) {
      const literal = term.kind === "character" && term.set.literal;
      if (!literal) parts.unshift(this.emit(term, after));
      else if (Array.isArray(parts[0])) parts[0].unshift(...literal);
      else parts.unshift([...literal]);
      after = outlookOf(term, after);
    }
    return parts.map((part) => (Array.isArray(part) ? consumeBytes(part, FAIL) : part)).join("\n");
  }

  private choice(terms: readonly Term[], next: Outlook): string {
    const { machine } = this;
    const outlooks = terms.map((term) => outlookOf(term, next));
    const later = outlooks.slice(1).map((_, i) => either(outlooks.slice(i + 1)));
    const bodies = terms.map((term) => this.emit(term, next));
    const last = bodies.pop();
    const isDecided = later.map((rest, i) => areDistinct(outlooks[i], rest));
    if (isDecided.every(Boolean) && !hasLabel(bodies.join("") + last)) {
      return `${bodies.map((body, i) => `if (${allows(machine, outlooks[i])}) { ${body} } else`).join(" ")} { ${last} }`;
    }
    const done = machine.label();
    const tries = bodies.map((body, i) => {
      const other = machine.label();
      const save = isDecided[i] ? "" : `if (${allows(machine, later[i])}) ${machine.save(["p"], jump(other))}`;
      return `${machine.when(allows(machine, outlooks[i]), `${save} ${body} ${jump(done)}`)} case ${other}:`;
    });
    return `${tries.join("\n")} ${last} case ${done}:`;
  }

  private group({ index, body }: Group, next: Outlook): string {
    const [from, to] = this.captures.get(index) as [string, string];
    const mark = (name: string): string =>
      `${this.setOnce.has(index) ? "" : this.machine.protect([name])} ${name} = p;`;
    return `${mark(from)} ${this.emit(body, next)} ${mark(to)}`;
  }

  private run(term: Repeat, next: Outlook): string | undefined {
    if (term.body.kind !== "character") return undefined;
    // A later start inside a leading run reaches only the positions that have just failed.
    const atLongest = term === this.leading && term.max === Infinity ? "tried = p;" : "";
    return emitRun(this.machine, term, term.body.set, next, atLongest);
  }

  private loop(term: Repeat, next: Outlook): string {
    const { machine } = this;
    const { body, min, max, isGreedy } = term;
    if (max === 0) return "";
    const isOptional = min === 0 && max === 1;
    const turns = !isOptional && (min > 0 || max < Infinity) ? machine.variable() : undefined;
    const isPaid = min > 0 ? `${turns} >= ${min}` : "true";
    const afterTurn = outlookAfterTurn(term, next);
    const entering = outlookOf(body, afterTurn);
    const mayEnter = `${turns && max < Infinity ? `${turns} < ${max} && ` : ""}${allows(machine, entering)}`;

    let turn = this.emit(body, afterTurn);
    if (mayBeEmpty(body)) {
      const from = machine.variable();
      turn = `${machine.protect([from])} ${from} = p; ${turn} if (p === ${from} && ${isPaid}) ${FAIL}`;
    }
    if (max > 1) turn = `${machine.protect(this.capturesIn(body))} ${this.clearCaptures(body)} ${turn}`;
    if (turns) turn += `if (${turns} < ${max < Infinity ? max : min}) { ${machine.protect([turns])} ${turns}++; }`;
    const begin = turns ? `${machine.protect([turns])} ${turns} = 0;` : "";

    const [again, enter, done] = [machine.label(), machine.label(), machine.label()];
    const looped = (decide: string): string =>
      `${begin} case ${again}: if (${isPaid}) { ${decide} } case ${enter}: ${turn} ${isOptional ? "" : jump(again)} case ${done}:`;
    const mayLeave = allows(machine, next);
    if (!isGreedy) {
      const save = machine.save(["p"], jump(enter));
      return looped(`if (!(${mayEnter})) ${jump(done)} if (${mayLeave}) { ${save} ${jump(done)} }`);
    }
    const save = areDistinct(entering, next) ? "" : `if (${mayLeave}) ${machine.save(["p"], jump(done))}`;
    if (isOptional) return `${machine.when(mayEnter, save + turn)} case ${done}:`;
    if (hasLabel(turn)) return looped(`if (!(${mayEnter})) ${jump(done)} ${save}`);
    return `${begin} for (;;) { if (${isPaid}) { if (!(${mayEnter})) break; ${save} } ${turn} } case ${done}:`;
  }

  /** Once its body has matched, a look drops what the body left on the stack, so it is never entered again. */
  private look({ body, behind, isNegated }: Look): string {
    const { machine } = this;
    const base = machine.variable();
    const back = `for (count = 0; count < ${behind}; count++) { if (p <= start) ${FAIL} ${retreat(machine.isUnicode)} }`;
    const code = (behind > 0 ? back : "") + this.emit(body, FINISHED);
    if (isNegated) {
      const done = machine.label();
      const save = machine.save(["p"], jump(done));
      return `${base} = top; ${save} ${code} top = ${base}; ${this.clearCaptures(body)} ${FAIL} case ${done}:`;
    }
    const from = machine.variable();
    return `${machine.protect(this.capturesIn(body))} ${base} = top; ${from} = p; ${code} top = ${base}; p = ${from};`;
  }
}

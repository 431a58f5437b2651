// The code of a loop: plain JavaScript on numbers, in a form from which dead parts can be cut.

export type Statement =
  /** It has no effect but on its variable. */
  | { kind: "set"; name: string; value: string; isNew: boolean; isNumber?: boolean }
  | { kind: "do"; text: string }
  /** `head { body } else { otherwise }`. One that `isInert` does nothing when it is empty. */
  | { kind: "nest"; head: string; body: Statement[]; otherwise?: Statement[]; tail?: string; isInert?: boolean };

export class Code {
  readonly statements: Statement[] = [];
  /** How many statements have been written, at all depths. */
  size = 0;
  /** The branches that may go either way for any record. */
  readonly tossUps: (Statement & { kind: "nest" })[] = [];
  #open = this.statements;
  #names = 0;
  readonly #definitions = new Map<string, string>();

  name(hint: string): string {
    return `${hint.replace(/\W/g, "").replace(/^\d+/, "").slice(0, 20)}_${this.#names++}`;
  }

  /** A new variable. `value` must have no effect, as it is dropped if nothing reads the variable. */
  define(value: string, hint = "x"): string {
    const name = this.name(hint);
    this.add({ kind: "set", name, value, isNew: true });
    this.#definitions.set(name, value);
    return name;
  }

  /** What a variable stands for, unless it has been assigned to since. */
  definitionOf(name: string): string | undefined {
    return this.#definitions.get(name);
  }

  /** A new variable, for the result of an expression that has an effect. */
  perform(value: string, hint = "x"): string {
    const name = this.name(hint);
    this.do(`var ${name} = ${value};`);
    return name;
  }

  /** `isNumber` says that the variable only ever holds numbers of the user's. */
  set(name: string, value: string, isNumber = false): void {
    this.#definitions.delete(name);
    this.add({ kind: "set", name, value, isNew: false, isNumber });
  }

  do(text: string): void {
    this.add({ kind: "do", text });
  }

  /** `text` must be our own. */
  comment(text: string): void {
    this.add({ kind: "do", text: `// ${text.replace(/[^\w ,]/g, "")}` });
  }

  add(statement: Statement): void {
    this.size++;
    this.#open.push(statement);
  }

  /** Marks the branch that was just written, if it compares two variables. */
  markTossUp(condition: string): void {
    const last = this.#open.at(-1);
    if (last?.kind === "nest" && /^\w+ [<>]=? \w+$/.test(this.definitionOf(condition) ?? "")) this.tossUps.push(last);
  }

  /** What `write` writes goes into `body`. */
  into<T>(body: Statement[], write: () => T): T {
    const outer = this.#open;
    this.#open = body;
    try {
      return write();
    } finally {
      this.#open = outer;
    }
  }

  nest<T>(head: string, write: () => T, more: { tail?: string; isInert?: boolean } = {}): T {
    const body: Statement[] = [];
    this.add({ kind: "nest", head, body, ...more });
    return this.into(body, write);
  }
}

export function numberCode(value: number): string {
  return Object.is(value, -0) ? "(-0)" : value < 0 ? `(${value})` : String(value);
}

export const plus = (address: string, offset: number): string => (offset === 0 ? address : `${address} + ${offset}`);

export function both(...conditions: string[]): string {
  const open = conditions.filter((condition) => condition !== "true");
  return open.includes("false") ? "false" : open.length > 1 ? `(${open.join(" && ")})` : (open[0] ?? "true");
}

export function not(condition: string): string {
  if (condition === "true" || condition === "false") return String(condition === "false");
  const [, left, operator, right] = /^\(?([\w -]+) ([=!])== (\w+)\)?$/.exec(condition) ?? [];
  if (operator) return `${left} ${operator === "=" ? "!" : "="}== ${right}`;
  return /^\w+$/.test(condition) ? `!${condition}` : `!(${condition})`;
}

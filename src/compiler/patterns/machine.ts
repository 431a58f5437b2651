const STACK_SIZE = 1 << 16;
/** No match begins while another is under way, so all patterns share it. */
const stack = new Int32Array(STACK_SIZE);
let built = 0;

export const FAIL = "break attempt;";
export const UNSURE = "return -1;";

export function jump(label: number): string {
  return `{ state = ${label}; continue machine; }`;
}

/** Code with a label must stand directly in the machine's `switch`, never in a block. */
export function hasLabel(code: string): boolean {
  return code.includes("case ");
}

/**
 * The parts of one generated function: a backtracking machine at position `p` of the text `start..end`.
 * Matching falls through the cases of a `switch`. A failure pops a label, whose code pops what was pushed with it.
 */
export class Machine {
  private readonly constants = new Map<unknown, string>();
  private readonly tables = new Map<string, Uint8Array>();
  private readonly variables = ["p", "step", "word", "code", "count", "low", "top", "state"];
  private readonly handlers: string[] = [];
  private labels = 0;

  constructor(readonly isUnicode: boolean) {}

  constant(value: unknown): string {
    if (!this.constants.has(value)) this.constants.set(value, `k${this.constants.size}`);
    return this.constants.get(value) as string;
  }

  table(values: Uint8Array): string {
    const key = values.join();
    if (!this.tables.has(key)) this.tables.set(key, values);
    return this.constant(this.tables.get(key));
  }

  variable(): string {
    const name = `v${this.variables.length}`;
    this.variables.push(name);
    return name;
  }

  label(): number {
    return ++this.labels;
  }

  /** Keeps `variables`. A later failure puts them back, and runs `resume`. */
  save(variables: readonly string[], resume: string | ((again: string) => string)): string {
    const label = this.label();
    const size = variables.length + 1;
    const stores = [...variables, label].map((value, i) => `stack[top + ${i}] = ${value};`).join(" ");
    const push = `{ if (top > ${STACK_SIZE - size}) ${UNSURE} ${stores} top += ${size}; }`;
    const loads = variables.map((name, i) => `${name} = stack[top + ${i}];`).join(" ");
    this.handlers.push(`case ${label}: top -= ${size}; ${loads} ${typeof resume === "string" ? resume : resume(push)}`);
    return push;
  }

  /** Lets `variables` be changed. With an empty stack, no failure can return to their old values. */
  protect(variables: readonly string[]): string {
    return variables.length > 0 ? `if (top !== 0) ${this.save(variables, FAIL)}` : "";
  }

  /** Runs `code` only under `condition`. */
  when(condition: string, code: string): string {
    if (!hasLabel(code)) return `if (${condition}) { ${code} }`;
    const after = this.label();
    return `if (!(${condition})) ${jump(after)} ${code} case ${after}:`;
  }

  /** Runs `code`, which must leave by itself on success. What follows runs once every way has failed. */
  attempt(code: string): string {
    if (this.labels === 0) return `attempt: { ${code} }`;
    return `top = 0; state = 0;
      machine: for (;;) {
        attempt: switch (state) { case 0: ${code}\n${this.handlers.join("\n")} }
        if (top === 0) break;
        if (--budget < 0) ${UNSURE}
        state = stack[top - 1];
      }`;
  }

  build<F>(parameters: string, body: string, bytes: Uint8Array, view: DataView): F {
    const names = ["bytes", "view", "stack", ...this.constants.values()];
    // The number is in the source because V8 shares one function, and its feedback, between equal sources.
    const source = `"use strict"; ${built++};
      const [${names.join(", ")}] = constants;
      return function (${parameters}) {
        start |= 0; end |= 0;
        let ${this.variables.map((name) => `${name} = 0`).join(", ")};
        let budget = (Math.min(end - start, 1 << 24) << 5) + 10000 | 0;
        ${body}
      };`;
    return new Function("constants", source)([bytes, view, stack, ...this.constants.keys()]);
  }
}

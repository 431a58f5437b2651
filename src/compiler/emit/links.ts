// How generated code reaches what is not in its text. The text is then the same for every task, and V8 optimises it once.
import type { Heap } from "../kernels/heap.js";
import type { Workbench } from "../kernels/workbench.js";

const MOST_KEPT = 500;
const linked = new WeakMap<Heap, Map<string, unknown>>();

export class Links {
  readonly #names = new Map<unknown, string>();
  readonly #values: unknown[] = [];
  readonly #assumed: [holder: object, key: PropertyKey, value: unknown][] = [];

  constructor(readonly bench: Workbench) {}

  /** The name under which the code sees a value. Numbers that happen to be equal keep names of their own. */
  bind(value: unknown, hint = "bound"): string {
    const known = typeof value === "number" ? undefined : this.#names.get(value);
    if (known) return known;
    const name = `${hint}_b${this.#values.length}`;
    this.#values.push(value);
    this.#names.set(typeof value === "number" ? name : value, name);
    return name;
  }

  /** Notes that the code is right only while a property, such as a built-in method, keeps its value. */
  assume(holder: object, key: PropertyKey, value: unknown): void {
    if (!this.#assumed.some(([known, name]) => known === holder && name === key))
      this.#assumed.push([holder, key, value]);
  }

  get areAssumptionsTrue(): boolean {
    return this.#assumed.every(([holder, key, value]) => Reflect.get(holder, key) === value);
  }

  /**
   * Makes a function of a body. The memory and the kernels are constants of a closure that is made once, which lets V8
   * write their addresses into the machine code.
   */
  link<F extends (...args: never[]) => unknown>(head: string, body: string): F {
    const { heap } = this.bench;
    const reads = [...this.#names.values()].map((name, i) => (body.includes(name) ? `${name} = bound[${i}]` : ""));
    const declared = reads.some(Boolean) ? `  const ${reads.filter(Boolean).join(", ")};\n` : "";
    const source = `${head.replace("(", "(bound, ")} {\n${declared}${body}\n}`;
    const known = linked.get(heap) ?? new Map<string, unknown>();
    linked.set(heap, known);
    if (known.size >= MOST_KEPT) known.clear();
    if (!known.has(source)) {
      this.bench.show?.(source);
      const constants = `const { view: memory, bytes } = heap, { ${Object.keys(heap.kernels)} } = heap.kernels;`;
      known.set(
        source,
        new Function("heap", `"use strict"; ${constants} return ${source}\n//# sourceURL=rdd-loop`)(heap),
      );
    }
    return (known.get(source) as F).bind(undefined, this.#values as never) as F;
  }
}

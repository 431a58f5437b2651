// How generated code reaches what is not in its text. The text is then the same for every task, and V8 optimises it once.
import type { Heap } from "../kernels/heap.js";
import type { Workbench } from "../kernels/workbench.js";

const MOST_KEPT = 500;
/** A global in a branch that has never run could be anything to V8, which would then box the numbers beside it. */
const CONSTANTS = "NaN = 0 / 0, Infinity = 1 / 0";
const linked = new WeakMap<Heap, Map<string, unknown>>();

export class Links {
  /** Whether `link` has made a function that this thread had not made before. */
  isNew = false;
  readonly #names = new Map<unknown, string>();
  readonly #values: unknown[] = [];
  readonly #reads: [name: string, code: string][] = [];
  readonly #assumed: [holder: object, key: PropertyKey, value: unknown][] = [];

  constructor(readonly bench: Workbench) {}

  /** The name under which the code sees a value that is no number. */
  bind(value: unknown, hint = "bound"): string {
    if (!this.#names.has(value)) this.#names.set(value, this.#add(value, hint, ""));
    return this.#names.get(value) as string;
  }

  /** The same for a place in the heap. Like a number, it is unboxed here, or V8 would do that in each round. */
  address(value: number, hint: string): string {
    return this.#add(value, hint, " | 0");
  }

  number(value: number): string {
    return this.#add(value, "captured", " + -0");
  }

  #add(value: unknown, hint: string, conversion: string): string {
    const name = `${hint}_b${this.#values.length}`;
    this.#reads.push([name, `bound[${this.#values.push(value) - 1}]${conversion}`]);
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
    const reads = this.#reads.filter(([name]) => body.includes(name)).map(([name, code]) => `${name} = ${code}`);
    const declared = reads.length > 0 ? `  const ${reads.join(", ")};\n` : "";
    const source = `${head.replace("(", "(bound, ")} {\n${declared}${body}\n}`;
    const known = linked.get(heap) ?? new Map<string, unknown>();
    linked.set(heap, known);
    if (known.size >= MOST_KEPT) known.clear();
    this.isNew = !known.has(source);
    if (this.isNew) {
      this.bench.show?.(source);
      const constants = `const { view: memory, bytes } = heap, { ${Object.keys(heap.kernels)} } = heap.kernels, ${CONSTANTS}, pair = new Float64Array(2);`;
      known.set(
        source,
        new Function("heap", `"use strict"; ${constants} return ${source}\n//# sourceURL=rdd-loop`)(heap),
      );
    }
    return (known.get(source) as F).bind(undefined, this.#values as never) as F;
  }
}

// `toText` or JSON, straight into the bytes of a part file.
import { Encoded } from "../../flow/chunks.js";
import { jsonOf } from "../builtins/json.js";
import type { Context } from "../infer/context.js";
import { flatten } from "../infer/flatten.js";
import { itemOf } from "../infer/materialise.js";
import { getMember } from "../infer/members.js";
import { narrow, unfolded } from "../infer/narrow.js";
import { toText } from "../infer/operators.js";
import { assemble } from "../infer/parts.js";
import { sizeOf, textIn } from "../infer/text.js";
import { layoutOf } from "../infer/types.js";
import { constant, isPrimitive, isTextual, type Value } from "../infer/values.js";
import type { Workbench } from "../kernels/workbench.js";
import { refuse } from "../refusal.js";

const WORTH_WRITING = 256 << 10;
/** A longer line takes the plain path. */
const LONGEST_LINE = 1 << 20;

export class Printer {
  end: number;
  count = 0;
  readonly #bytes: Buffer;
  readonly #start: number;

  constructor(
    bench: Workbench,
    readonly isJson: boolean,
  ) {
    this.#bytes = bench.heap.bytes;
    this.#start = this.end = bench.allocate(WORTH_WRITING + LONGEST_LINE);
  }

  /** Writes the code that adds a line, and that yields once there are enough. */
  write(c: Context, record: Value): void {
    const [self, start] = [c.links.bind(this, "printer"), c.links.address(this.#start, "lines")];
    const line = new Line(c, c.code.define(`${self}.end`, "out"), `${start} + ${WORTH_WRITING + LONGEST_LINE}`);
    line.value(this.isJson ? jsonOf(c, record, true) : record);
    line.byte("\n");
    c.code.do(`${self}.end = ${line.out}; ${self}.count++;`);
    c.code.do(`if (${line.out} >= ${start} + ${WORTH_WRITING}) yield;`);
  }

  take(): Encoded[] {
    const lines = this.count > 0 ? [new Encoded(this.#bytes.subarray(this.#start, this.end), this.count)] : [];
    this.end = this.#start;
    this.count = 0;
    return lines;
  }
}

class Line {
  #calls = 0;

  constructor(
    readonly c: Context,
    readonly out: string,
    readonly limit: string,
  ) {}

  byte(character: string): void {
    this.c.flow.guard(`${this.out} < ${this.limit}`);
    this.c.code.do(`bytes[${this.out}++] = ${character.charCodeAt(0)};`);
  }

  value(value: Value): void {
    const { c } = this;
    c.site = `print ${this.#calls++}`;
    if (value.kind === "optional")
      c.flow.branch(
        value.isPresent,
        () => this.value(value.item),
        () => this.value(constant(value.absent)),
      );
    else if (isPrimitive(value)) this.#text(toText(c, value));
    else if (value.kind === "tuple" || value.kind === "list") this.#array(value);
    else if (value.kind === "object") this.#object(value);
    else {
      const real = value.kind === "constant" ? unfolded(c, value) : value;
      const layout = (real.kind === "real" && layoutOf(real.seen)) || refuse("its records are of no fixed type");
      this.value(assemble(c, layout, flatten(c, real, layout), c.site, { isShared: true }));
    }
  }

  #text(value: Value): void {
    const text = textIn(this.c, value);
    this.c.flow.guard(`${this.out} + ${sizeOf(text)} <= ${this.limit}`);
    this.c.code.do(`${this.out} = copy(${this.out}, ${text.start}, ${text.end});`);
  }

  #array(array: Value & { kind: "tuple" | "list" }): void {
    const { c } = this;
    this.byte("(");
    if (array.kind === "tuple") {
      for (const [i, cell] of array.cells.entries()) {
        if (i > 0) this.byte(",");
        this.value(c.read(cell));
      }
    } else if (array.item.kind !== "nothing") {
      c.flow.repeat(array.count, (i) => {
        c.flow.branch(`${i} > 0`, () => this.byte(","));
        this.value(itemOf(c, array, i));
      });
    }
    this.byte(")");
  }

  #object(object: Value): void {
    const { c } = this;
    const method = getMember(c, object, constant("toString"));
    if (method.kind !== "constant" || typeof method.value !== "function")
      refuse("its records have a field named toString");
    const text = method.value === Object.prototype.toString ? jsonOf(c, object) : narrow(c, c.call(method, object, []));
    this.#text(isTextual(text) ? text : refuse("its toString gives no string"));
  }
}

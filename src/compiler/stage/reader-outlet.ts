import { type Chunk, Encoded } from "../../flow/chunks.js";
import { takesEncoded } from "../../task/loop/demand.js";
import type { Takeover } from "../../task/loop/fuse.js";
import { signatureOf, widthOf } from "../../values/encoding/layout.js";
import { BatchWriter } from "../holders/batch-writer.js";
import { flat } from "../holders/write-rows.js";
import type { Context } from "../infer/context.js";
import { handOver } from "../infer/hand-over.js";
import { AGAIN } from "../infer/hints.js";
import { holdsShared } from "../infer/identity.js";
import { materialise } from "../infer/materialise.js";
import { typeOf } from "../infer/narrow.js";
import { layoutOf } from "../infer/types.js";
import { partsOf, type Value } from "../infer/values.js";
import type { Workbench } from "../kernels/workbench.js";
import { Refusal, refuse } from "../refusal.js";
import { type Assignment, type Ending, fuseRest, type Outlet, SHARED } from "./outlet.js";
import { Printer } from "./printer.js";

/** An array of real records has at most this many, counting the items of their lists. */
const MOST_RECORDS = 2048;
const BATCH_BYTES = 192 << 10;

/** Gathers records for whoever pulls them. Its loops are generators, which yield when it has enough. */
export class ReaderOutlet implements Outlet {
  readonly version = "";
  readonly isBegun = false;
  takesBytes = false;
  records: unknown[] = [];
  weight = 0;
  /** What is complete, in order. */
  ready: (Chunk | Encoded)[] = [];
  readonly #assignment: Assignment;
  readonly #bench: Workbench;
  #printer: Printer | undefined;
  /** By layout. */
  readonly #writers = new Map<string, BatchWriter>();

  constructor(assignment: Assignment, bench: Workbench) {
    this.#assignment = assignment;
    this.#bench = bench;
  }

  /** Rows wait in their page from one chunk to the next, and must not be overtaken by those of another loop. */
  switchLoops(): void {
    this.#seal();
  }

  begin(): undefined {
    this.takesBytes = false;
  }

  write(c: Context, given: Value, { seen, isPlain }: Ending): void {
    const { demand } = this.#assignment;
    const takesBytes = takesEncoded(demand);
    if (!takesBytes || isPlain || c.hints.has("gives real records")) {
      if (!takesBytes && holdsShared(c, given)) throw SHARED;
      this.#writeReal(c, given);
      return;
    }
    this.takesBytes = true;
    if (seen.kind === "nothing") c.flow.bail();
    try {
      const record = handOver(c, given, "end", { seen: demand === "rows" ? seen : undefined });
      if (demand === "rows") this.#writeRow(c, record);
      else {
        this.#printer ??= new Printer(this.#bench, demand === "json");
        this.#printer.write(c, record);
      }
    } catch (thrown) {
      if (!(thrown instanceof Refusal) || c.hints.isStale) throw thrown;
      c.hints.learn("gives real records");
      throw AGAIN;
    }
  }

  #writeReal(c: Context, record: Value): void {
    const self = c.links.bind(this, "outlet");
    const weight = ["1", ...[...partsOf(record)].flatMap((part) => (part.kind === "list" ? part.count : []))];
    c.code.do(`${self}.records[${self}.records.length] = ${materialise(c, record)};`);
    c.code.do(`if ((${self}.weight += ${weight.join(" + ")}) >= ${MOST_RECORDS}) yield;`);
  }

  #writeRow(c: Context, record: Value): void {
    if (c.hints.isStale) throw AGAIN;
    const layout = layoutOf(typeOf(c, record));
    if (!layout || widthOf(layout) === 0) refuse("its records have no layout");
    const keep = (_partition: number, batch: Uint8Array, count: number): void =>
      void this.ready.push(new Encoded(batch, count));
    const { task } = this.#assignment;
    const signature = signatureOf(layout);
    if (!this.#writers.has(signature))
      this.#writers.set(
        signature,
        new BatchWriter(
          this.#bench.heap,
          layout,
          task.types,
          1,
          Math.ceil(Math.min(BATCH_BYTES, task.host.memory.cache / 16)),
          keep,
        ),
      );
    this.#writers.get(signature)?.write(c, flat(c, record, layout), () => "0");
    c.code.do(`if (${c.links.bind(this, "outlet")}.ready.length > 0) yield;`);
  }

  plainFrom(step: number, takeover: Takeover): (record: unknown) => void {
    const loop = fuseRest(this.#assignment, step, takeover);
    return (record) => this.#add(loop([record]) as Chunk);
  }

  runPlain(chunk: Chunk): void {
    this.#add(this.#assignment.plain(chunk) as Chunk);
  }

  #add(chunk: Chunk): void {
    this.#seal();
    this.#complete();
    this.ready.push(chunk);
  }

  #seal(): void {
    for (const writer of this.#writers.values()) writer.flush();
  }

  #complete(): void {
    if (this.records.length > 0) this.ready.push(this.records);
    this.ready.push(...(this.#printer?.take() ?? []));
    this.records = [];
    this.weight = 0;
  }

  *take(): Iterable<Chunk | Encoded> {
    this.#complete();
    for (const chunk of this.ready.splice(0)) {
      yield chunk;
      if (chunk instanceof Encoded && !this.#printer) this.#bench.heap.free(chunk.bytes.byteOffset);
    }
  }

  end(): void {
    for (const writer of this.#writers.values()) writer.close();
  }
}

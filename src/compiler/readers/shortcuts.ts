import type { Chunk } from "../../flow/chunks.js";
import type { ColumnFinding } from "../../io/formats/csv/inference.js";
import type { FieldUse } from "../../io/formats/rows/field-use.js";
import type { Vector } from "../../io/formats/rows/vectors.js";
import type { Bounds, CsvFile, CsvRows, Cutter, Shortcuts } from "../../io/formats/shortcuts.js";
import type { Work } from "../../plan/plan.js";
import type { Task } from "../../task/task.js";
import { MOST_FIELDS } from "../infer/types.js";
import type { Heap } from "../kernels/heap.js";
import { SCRATCH_BYTES, Workbench } from "../kernels/workbench.js";
import { dropsAll } from "../usage/leading-filters.js";
import { usageOf } from "../usage/usage.js";
import { csvCutter } from "./csv-rows.js";
import { csvSurveyor } from "./csv-survey.js";
import { JsonLineCutter } from "./json-lines.js";
import { Packer } from "./packer.js";
import { RunArea } from "./run-area.js";

/** For the reader of one split. */
export class ReaderShortcuts implements Shortcuts {
  readonly use: FieldUse;
  readonly mostFields = MOST_FIELDS;
  readonly #task: Task;
  readonly #filters: unknown[] = [];
  readonly #bench: Workbench;
  readonly #packer: Packer;

  /** `works` are what the records go through. */
  constructor(works: readonly Work[], task: Task, heap: Heap) {
    this.use = usageOf(works, task).input;
    this.#task = task;
    this.#bench = new Workbench(heap);
    this.#packer = new Packer(this.#bench);
    for (const work of works) {
      if (work.kind !== "filter") break;
      this.#filters.push(task.functionOf(work.f));
    }
  }

  drops(count: number, boundsOf: (column: string) => Bounds | undefined): boolean {
    const isDropped = dropsAll(this.#filters, boundsOf);
    if (isDropped) this.#task.metrics.recordsIn += count;
    return isDropped;
  }

  csv(source: CsvRows): Cutter | undefined {
    return csvCutter(source, this.use, new RunArea(this.#bench), this.#packer);
  }

  csvSurvey(source: CsvFile, findings: ColumnFinding[]): Cutter | undefined {
    return csvSurveyor(source, findings, new RunArea(this.#bench));
  }

  jsonLines(): Cutter {
    return new JsonLineCutter(new RunArea(this.#bench), this.use);
  }

  rowsOf(record: Vector, count: number): Chunk {
    return this.#packer.pack(record, count);
  }

  unsnappy(elements: Uint8Array, size: number): Uint8Array | undefined {
    const { heap, scratch } = this.#bench;
    const room = elements.length + size;
    if (room > heap.room / 4) return undefined;
    const start = room > SCRATCH_BYTES ? heap.allocate(room) : scratch;
    const out = start + elements.length;
    heap.putBytes(elements, start);
    const isValid = heap.kernels.unsnappy(start, out, out, out + size);
    const content = isValid ? Buffer.from(heap.bytes.subarray(out, out + size)) : undefined;
    if (start !== scratch) heap.free(start);
    return content;
  }

  close(): void {
    this.#packer.close();
    this.#bench.close();
  }
}

import { parseExactly } from "../../io/formats/json/parse.js";
import type { FieldUse } from "../../io/formats/rows/field-use.js";
import type { Cutter } from "../../io/formats/shortcuts.js";
import { widthOf } from "../../values/encoding/layout.js";
import { JsonWord } from "../kernels/kernels.js";
import { SCRATCH_BYTES } from "../kernels/workbench.js";
import { JsonPlanner } from "./json-plan.js";
import type { RunArea } from "./run-area.js";

/** It learns from the lines in this many bytes at a time, so that several new shapes cost one change. */
const LESSON_BYTES = 16 << 10;
/** Lessons that change nothing show that its stops have other causes. */
const MOST_IDLE_LESSONS = 32;

/** Checks each line whole, and writes the parts that are used. */
export class JsonLineCutter implements Cutter {
  readonly #area: RunArea;
  readonly #planner: JsonPlanner;
  #idleLessons = 0;

  constructor(area: RunArea, use: FieldUse) {
    this.#area = area;
    this.#planner = new JsonPlanner(area.bench, use, true);
  }

  open(lines: Buffer): boolean {
    return (this.#planner.plan !== undefined || this.#planner.changes === 0) && this.#area.open(lines);
  }

  cut(from: number): ReturnType<Cutter["cut"]> {
    const { changes } = this.#planner;
    const cut = this.#cut(from);
    if (cut.end > from || this.#idleLessons >= MOST_IDLE_LESSONS) return cut;
    const start = this.#area.start + from;
    const [first, ...others] = this.#area.textAt(start, start + LESSON_BYTES).split(/[\r\n]/);
    this.#planner.learn([others.length > 0 ? first : this.#area.lineAt(start), ...others.slice(0, -1)]);
    if (this.#planner.changes === changes) this.#idleLessons++;
    return this.#cut(from);
  }

  #cut(from: number): ReturnType<Cutter["cut"]> {
    const { plan } = this.#planner;
    if (!plan) return { end: from };
    const area = this.#area;
    const { heap, scratch } = area.bench;
    const { address, layout } = plan;
    const places = [area.rows, area.most(widthOf(layout)), area.starts, scratch, scratch + SCRATCH_BYTES] as const;
    const count = heap.kernels.cutJson(address, area.start + from, area.end, ...places);
    const isAscii = area.isAscii && heap.view.getInt32(address + JsonWord.HasEscapes, true) === 0;
    const cut = area.cutWith((index) => parseExactly(area.lineAt(area.startOf(index))), isAscii);
    return {
      rows: area.rowsOf(layout, count, cut),
      end: area.startOf(count) - area.start,
    };
  }
}

import { typedValue } from "../../io/formats/csv/inference.js";
import { CsvParser } from "../../io/formats/csv/parser.js";
import type { FieldUse } from "../../io/formats/rows/field-use.js";
import { inKeyOrder } from "../../io/formats/rows/rows.js";
import { TextKind } from "../../io/formats/rows/text-types.js";
import type { Vector } from "../../io/formats/rows/vectors.js";
import type { CsvRows, Cutter } from "../../io/formats/shortcuts.js";
import type { Layout } from "../../values/encoding/layout.js";
import { MOST_FIELDS } from "../infer/types.js";
import { CsvViews, isCuttable } from "./csv-views.js";
import type { Packer } from "./packer.js";
import type { RunArea } from "./run-area.js";

const TYPED: Partial<Record<TextKind, "number" | "boolean" | "date">> = {
  [TextKind.Number]: "number",
  [TextKind.Boolean]: "boolean",
  [TextKind.Date]: "date",
};

/** Makes the values of one column, where they are not its fields as they stand. */
class ColumnValues {
  #numbers = new Float64Array(0);
  #present = new Uint8Array(0);

  constructor(
    readonly fields: CsvViews,
    readonly offset: number,
    readonly kind: TextKind,
    readonly options: CsvRows["options"],
  ) {}

  read(count: number): Vector {
    if (count > this.#present.length)
      [this.#numbers, this.#present] = [new Float64Array(2 * count), new Uint8Array(2 * count)];
    const kind = TYPED[this.kind];
    const vector = kind ? this.#typed(kind, count) : this.#texts(count);
    const hasNull = vector.kind !== "real" && this.#present.subarray(0, count).includes(0);
    return hasNull ? { ...vector, present: this.#present } : vector;
  }

  #texts(count: number): Vector {
    const { fields } = this;
    const { bytes, view: memory } = fields.area.bench.heap;
    const [views, present, trims] = [new Int32Array(this.#numbers.buffer), this.#present, this.options.trim === true];
    const isAsCut = !trims && !this.options.nullValues;
    for (let i = 0, view = fields.area.rows + this.offset; i < count; i++, view += fields.width) {
      present[i] = isAsCut || fields.read(view) ? 1 : 0;
      views[2 * i] = trims ? fields.start : memory.getInt32(view, true);
      views[2 * i + 1] = trims ? fields.end : memory.getInt32(view + 4, true);
    }
    return { kind: "text", views, texts: { bytes, isAscii: fields.area.isAscii } };
  }

  #typed(kind: "number" | "boolean" | "date", count: number): Vector {
    const { fields } = this;
    const { parseDecimal, parseIsoDate } = fields.area.bench.heap.kernels;
    const [values, present, first] = [fields.values, this.#present.fill(1, 0, count), fields.area.rows + this.offset];
    const valueAt = (i: number): unknown => typedValue(fields.text(first + i * fields.width), this.kind, this.options);
    for (let i = 0; i < count; i++) {
      if (kind !== "boolean") i = fields.parseFrom(i, count, this.offset, kind === "date");
      if (i === count) break;
      present[i] = fields.read(first + i * fields.width) && fields.end > fields.start ? 1 : 0;
      if (present[i] === 0) continue;
      const length = fields.end - fields.start;
      if (kind === "number") {
        const start = fields.withPoint();
        values[i] = parseDecimal(start, start + length);
      } else if (kind === "date") values[i] = parseIsoDate(fields.start, fields.end);
      else values[i] = fields.area.isAscii || length < 4 ? Number(length === 4) : NaN;
      if (!Number.isNaN(values[i])) continue;
      const value = valueAt(i);
      if (typeof value === "bigint")
        return { kind: "real", values: Array.from({ length: count }, (_, row) => valueAt(row)) };
      values[i] = Number(value);
    }
    this.#numbers.set(values.subarray(0, count));
    return { kind, values: this.#numbers };
  }
}

export function csvCutter(source: CsvRows, use: FieldUse, area: RunArea, packer: Packer): Cutter | undefined {
  const { table, options, kinds, makeRow } = source;
  const keys = inKeyOrder(table.names.filter((name) => use.of(name)));
  if (!isCuttable(table) || keys.length > MOST_FIELDS) return undefined;
  const columns = keys.map((key) => table.names.indexOf(key));
  const fields = new CsvViews(area, table, options, columns);
  const isAsCut = !options.trim && !options.nullValues && columns.every((column) => !TYPED[kinds[column]]);
  const layout: Layout = {
    kind: "object",
    prototype: Object.prototype,
    keys,
    items: keys.map(() => ({ kind: "text" })),
  };
  const values = columns.map((column, i) => new ColumnValues(fields, 8 * i, kinds[column], options));
  const whole = (index: number): unknown => {
    let row: unknown;
    const parser = new CsvParser(table.dialect, table.names.length, (all) => (row = makeRow(all)));
    parser.push(area.textAt(area.startOf(index), area.startOf(index + 1)), 0);
    return row;
  };
  return {
    open: (lines) => area.open(lines),
    cut(from) {
      const [count, end] = fields.cut(from);
      const cut = area.cutWith(whole);
      if (isAsCut || count === 0) return { rows: area.rowsOf(layout, count, cut), end };
      const items = values.map((column) => column.read(count));
      return { rows: packer.pack({ kind: "object", keys, items }, count, cut), end };
    },
  };
}

// Makes the next rows of a row group: one by one, or a field at a time for a large stage.
import type { Chunk } from "../../../flow/chunks.js";
import { FieldUse } from "../rows/field-use.js";
import { type Row, rowMaker, unshared } from "../rows/rows.js";
import type { Shortcuts } from "../shortcuts.js";
import { Assembly } from "./assembly.js";
import type { ColumnCursor, Leaf } from "./column-cursor.js";
import type { ColumnPlan, ColumnSource } from "./column-plan.js";
import { pruned } from "./pruning.js";
import { RowVectors } from "./row-vectors.js";

const PLAIN_ROWS = 1024;
const VECTOR_ROWS = 4096;

export class Batches {
  /** What it needs a cursor for. */
  readonly leaves: readonly Leaf[];
  readonly mostRows: number;
  readonly #fields: ((cursors: ColumnCursor[], row: number) => unknown)[];
  readonly #makeRow: (values: readonly unknown[]) => Row;
  readonly #vectors: RowVectors | undefined;

  constructor(
    { columns, converters }: ColumnPlan,
    readonly shortcuts: Shortcuts | undefined,
  ) {
    const used = new Map<string, ColumnSource>();
    for (const [name, source] of columns) {
      const use = (shortcuts?.use ?? FieldUse.WHOLE).of(name);
      if (use)
        used.set(name, source.kind === "stored" ? { ...source, node: pruned(source.node, use, converters) } : source);
    }
    const assembly = new Assembly(converters);
    this.#fields = Array.from(used.values(), (source) => {
      if (source.kind === "stored") return assembly.add(source.node);
      if (source.kind === "range") return (_: unknown, row: number) => source.start + source.step * row;
      return () => unshared(source.value);
    });
    this.#makeRow = rowMaker([...used.keys()]);
    this.leaves = assembly.leaves;
    const isNarrow = shortcuts && Math.max(used.size, this.leaves.length) <= shortcuts.mostFields;
    this.#vectors = isNarrow ? new RowVectors(used, assembly) : undefined;
    this.mostRows = isNarrow ? VECTOR_ROWS : PLAIN_ROWS;
  }

  /** At most `wanted` rows, of which the first has the number `first` in the file. */
  next(cursors: ColumnCursor[], first: number, wanted: number): [rows: Chunk, count: number] {
    const { shortcuts } = this;
    if (!shortcuts || !this.#vectors) return [this.#oneByOne(cursors, first, wanted), wanted];
    const count = this.#vectors.available(cursors, wanted);
    if (count === 0) return [this.#oneByOne(cursors, first, 1), 1];
    return [shortcuts.rowsOf(this.#vectors.read(cursors, count, first), count), count];
  }

  #oneByOne(cursors: ColumnCursor[], first: number, count: number): Row[] {
    const [fields, makeRow] = [this.#fields, this.#makeRow];
    const values: unknown[] = [];
    const rows: Row[] = [];
    for (let row = first; row < first + count; row++) {
      for (let i = 0; i < fields.length; i++) values[i] = fields[i](cursors, row);
      rows.push(makeRow(values));
    }
    return rows;
  }
}

// What a large stage lends the reader of a table: its knowledge of the callbacks, and its kernels. `compiler/readers/`
// implements it. A reader stays the definition, and reads for itself whatever a shortcut declines.
import type { Chunk } from "../../flow/chunks.js";
import type { Rows } from "../../values/encoding/rows.js";
import type { SnappyKernel } from "../codecs/snappy.js";
import type { ColumnFinding } from "./csv/inference.js";
import type { CsvOptions } from "./csv/options.js";
import type { Table } from "./csv/table.js";
import type { FieldUse } from "./rows/field-use.js";
import type { TextKind } from "./rows/text-types.js";
import type { Vector } from "./rows/vectors.js";

export interface Shortcuts extends SnappyKernel {
  readonly use: FieldUse;
  /** Rows with more are no quicker to take as bytes. */
  readonly mostFields: number;
  /** Whether the stage's leading filters are sure to drop rows within these bounds. If so, they count as read. */
  drops(count: number, boundsOf: (column: string) => Bounds | undefined): boolean;
  csv(source: CsvRows): Cutter | undefined;
  /** For the first pass of `inferTypes`. Its cuts have no rows. */
  csvSurvey(source: CsvFile, findings: ColumnFinding[]): Cutter | undefined;
  jsonLines(): Cutter;
  /** Rows of the fields of a vector. They are valid until the next are asked for. */
  rowsOf(record: Vector, count: number): Chunk;
  close(): void;
}

/** Takes the regular records of whole lines. */
export interface Cutter {
  /** Gives whether it can work on these lines. */
  open(lines: Buffer): boolean;
  /** Takes records for as long as it can. They are valid until the next call. */
  cut(from: number): { readonly rows?: Rows; readonly end: number };
}

export interface CsvFile {
  readonly table: Table;
  readonly options: CsvOptions;
}

export interface CsvRows extends CsvFile {
  /** By column. */
  readonly kinds: readonly TextKind[];
  makeRow(fields: string[]): unknown;
}

/** What the values of a column lie within. */
export interface Bounds {
  readonly mayBeNull: boolean;
  readonly mayBeNaN?: boolean;
  /** A text is given as its UTF-8. Without a range, the values are primitives of which no more is known. */
  readonly range?: readonly [least: Extreme, greatest: Extreme] | "empty";
}

export type Extreme = number | Date | Buffer;

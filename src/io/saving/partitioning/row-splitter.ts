import { JobError } from "../../../messages/errors.js";
import { isPlainObject, setOwn } from "../../../values/properties.js";
import { preview } from "../../../values/text.js";
import type { IoContext } from "../../context.js";
import type { PartitionOptions } from "../../formats/common-options.js";
import type { DeclaredColumns, TableFormat } from "../../formats/format.js";
import { FieldPicker } from "../../formats/rows/field-picker.js";
import { Losses } from "../../formats/rows/losses.js";
import { isOwn, isRow, mayBeReordered, propertyOf, type Row } from "../../formats/rows/rows.js";
import { FolderNamer, type ValuesSeen } from "./folder-namer.js";

const MOST_OTHERS = 30;

/** What one task's rows were like, for the checks that take all of them. */
export interface RowsSeen {
  /** For each column of `partitionBy`. */
  readonly columns: readonly (ValuesSeen & { readonly isPresent: boolean })[];
  /** Some of the other columns. */
  readonly others: readonly string[];
}

/** Parts each record into the path of its folder, and a row of its other columns. */
export class RowSplitter {
  /** The folder of the latest record, such as `year=2024/city=Oslo`. */
  folder = "";
  readonly #names: readonly string[];
  readonly #namers: FolderNamer[];
  readonly #isPresent: boolean[];
  readonly #others = new Set<string>();
  readonly #declared: DeclaredColumns | undefined;
  readonly #picker: FieldPicker;
  readonly #table: TableFormat;

  constructor(table: TableFormat, options: PartitionOptions, io: IoContext) {
    const losses = new Losses(io);
    const declared = table.declared?.(options);
    this.#table = table;
    this.#declared = declared;
    this.#names = options.partitionBy ?? [];
    this.#isPresent = this.#names.map(() => false);
    this.#namers = this.#names.map(
      (name) => new FolderNamer(name, declared?.types?.get(name) as string | undefined, losses),
    );
    this.#picker = new FieldPicker([...new Set([...this.#names, ...(declared?.names ?? [])])], !!declared, losses);
  }

  /** Gives the row, and sets `folder`. The record stays as it is. */
  split(record: unknown): Row {
    const row = this.#rowOf(record);
    const names = this.#names;
    for (let i = 0; i < names.length; i++) {
      const value = propertyOf(row, names[i]);
      this.#isPresent[i] ||= value !== undefined || Object.hasOwn(row, names[i]);
      const name = this.#namers[i].nameOf(value);
      this.folder = i === 0 ? name : `${this.folder}/${name}`;
    }
    const rest: Row = {};
    for (const key in row) {
      if (!isOwn(row, key) || names.includes(key)) continue;
      if (key === "__proto__") setOwn(rest, key, row[key]);
      else rest[key] = row[key];
    }
    if (this.#others.size === 0) for (const key of Object.keys(rest).slice(0, MOST_OTHERS)) this.#others.add(key);
    return rest;
  }

  seen(): RowsSeen {
    const columns = this.#namers.map(({ seen }, i) => ({ ...seen, isPresent: this.#isPresent[i] }));
    return { columns, others: [...this.#others] };
  }

  #rowOf(record: unknown): Row {
    const content = this.#table.contentOf ? this.#table.contentOf(record) : record;
    if (content === record && isPlainObject(record)) return record;
    const row = this.#picker.resolve(content);
    if (Array.isArray(row)) return this.#named(row);
    if (!isRow(row)) {
      throw new JobError(`partitionBy takes rows, but a record is ${preview(record)}`, {
        fix: "map it to an object with a property for each column",
      });
    }
    // A column may name a getter.
    const copy = { ...row };
    for (const name of this.#picker.names) {
      const value = Object.hasOwn(copy, name) ? undefined : (propertyOf(row, name) ?? propertyOf(record as Row, name));
      if (value !== undefined) setOwn(copy, name, value);
    }
    return copy;
  }

  /** Without declared columns, items have the names that Spark gives the fields of a tuple. */
  #named(items: readonly unknown[]): Row {
    const { names = items.map((_, i) => `_${i + 1}`), types } = this.#declared ?? {};
    // As without `partitionBy`, a CSV row may be short, and a Parquet row may not.
    if (items.length > names.length || (types && items.length < names.length)) {
      throw new JobError(`The record ${preview(items)} does not fit the columns ${preview(names)}`, {
        fix: "name a column for each item, those of partitionBy too",
      });
    }
    if (types && mayBeReordered(names)) this.#picker.losses.note("", "schemaOrder", names);
    const row: Row = {};
    for (let i = 0; i < names.length; i++) setOwn(row, names[i], items[i]);
    return row;
  }
}

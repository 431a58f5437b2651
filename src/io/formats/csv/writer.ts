import { JobError } from "../../../messages/errors.js";
import { isPlainObject } from "../../../values/properties.js";
import { sizeOf } from "../../../values/size.js";
import { preview } from "../../../values/text.js";
import { compressing, compressionSuffix } from "../../codecs/registry.js";
import type { IoContext } from "../../context.js";
import type { NamedPartOptions, PartitionOptions } from "../common-options.js";
import type { FileWriterFormat, PartWriter } from "../format.js";
import { checkFlags, checkNames, extensionSuffix } from "../options.js";
import { type ColumnUse, listNames, reviewColumns } from "../rows/column-use.js";
import { FieldPicker } from "../rows/field-picker.js";
import { contentOf } from "../rows/instances.js";
import { Losses } from "../rows/losses.js";
import { isRow, mayBeReordered, type Row } from "../rows/rows.js";
import { TextOutput } from "../text/text-output.js";
import { LinePrinter } from "./line-printer.js";
import { checkSeparator } from "./options.js";

export interface CsvWriteOptions extends NamedPartOptions, PartitionOptions {
  /** A comma by default. */
  readonly separator?: string;
  /** Whether each part starts with the column names. By default it does. */
  readonly header?: boolean;
  /** The properties to write, in order, or the names of an array's items. By default those of a part's first rows. */
  readonly columns?: readonly string[];
  /** Writes for Excel: `.csv` parts with a byte-order mark and CRLF, and `'` before text that would run as a formula. */
  readonly spreadsheet?: boolean;
}

export interface Summary extends ColumnUse {
  readonly names: readonly string[];
}

/** The first rows, which give the columns. Batches are no measure, as their size depends on the source and the compiler. */
const FIRST_ROWS = 4096;
const FIRST_BYTES = 4 << 20;

class CsvWriter implements PartWriter<Summary> {
  readonly #losses: Losses;
  readonly #printer: LinePrinter;
  #picker: FieldPicker | undefined;
  readonly #first: unknown[] = [];
  #firstBytes = 0;

  constructor(
    readonly output: TextOutput,
    readonly options: CsvWriteOptions,
    io: IoContext,
  ) {
    this.#losses = new Losses(io);
    this.#printer = new LinePrinter(options.separator ?? ",", options.spreadsheet ?? false, this.#losses, io);
  }

  async write(records: unknown[]): Promise<void> {
    for (const record of records) {
      if (this.#picker) this.#print(record, this.#picker);
      else this.#hold(record);
    }
    await this.#flush();
  }

  async close(): Promise<Summary> {
    const picker = this.#picker ?? this.#start();
    await this.#flush();
    await this.output.close();
    return { ...picker.use(), names: picker.names };
  }

  #hold(record: unknown): void {
    this.#firstBytes += sizeOf(record);
    if (this.#first.push(record) === FIRST_ROWS || this.#firstBytes > FIRST_BYTES) this.#picker = this.#start();
  }

  #start(): FieldPicker {
    const records = this.#first.splice(0);
    const { columns, header = true } = this.options;
    const names = columns ?? [...new Set(records.map(contentOf).flatMap(namesOf))];
    if (header && names.length > 0) this.#printer.print(names, names);
    if (!header && !columns && mayBeReordered(names)) this.#losses.note("", "headerOrder", names);
    if (names.length === 0 && records.length > 0) this.#losses.note("", "nothing", records[0]);
    const picker = new FieldPicker(names, columns !== undefined, this.#losses);
    for (const record of records) this.#print(record, picker);
    return picker;
  }

  #print(record: unknown, picker: FieldPicker): void {
    this.#printer.print(picker.names, cellsOf(record, picker));
  }

  async #flush(): Promise<void> {
    const { out } = this.#printer;
    await this.output.writeBytes(out.written());
    out.length = 0;
  }
}

function cellsOf(given: unknown, picker: FieldPicker): readonly unknown[] {
  const { names, isDeclared } = picker;
  const isPlain: boolean = isPlainObject(given);
  const record = isPlain ? given : picker.resolve(given);
  if (isPlain || isRow(record)) {
    const cells = picker.pick(record as Row);
    if (!isDeclared && picker.unwritten.size > 0) throw misfit(record, names, [...picker.unwritten]);
    return cells;
  }
  const cells = Array.isArray(record) ? record : [record];
  const isPlaced = isDeclared || names[0] === (Array.isArray(record) ? "_1" : "value");
  if (cells.length > names.length || !isPlaced) throw misfit(record, names);
  return cells;
}

/** Each part takes its columns from its own rows, and most readers take those of one part for all. */
function reviewOrder(parts: readonly Summary[], io: IoContext, files: readonly string[]): void {
  const first = parts.findIndex(({ names }) => names.length > 0);
  const usual = JSON.stringify(parts[first]?.names);
  const other = parts.findIndex(({ names }) => names.length > 0 && JSON.stringify(names) !== usual);
  if (other < 0) return;
  const [one, another] = [first, other].map((i) => `${files[i]} has ${listNames(parts[i].names)}`);
  io.warn(
    "column order",
    `The CSV parts differ in their columns, so a reader that goes by position mixes them up: ${one}, and ${another}. ` +
      "List them in the columns option.",
  );
}

/** Spark's names for the fields of a tuple, and for a plain value. */
function namesOf(record: unknown): string[] {
  if (isRow(record)) return Object.keys(record);
  return Array.isArray(record) ? record.map((_, i) => `_${i + 1}`) : ["value"];
}

function misfit(record: unknown, names: readonly string[], lacking?: string[]): JobError {
  const reason = lacking ? `, which lack ${listNames(lacking)}` : "";
  return new JobError(`The record ${preview(record)} does not fit the columns ${preview(names)}${reason}`, {
    fix: "give all records the same shape, or list every column in the columns option",
  });
}

export const csvWriter: FileWriterFormat<CsvWriteOptions, never, Summary> = {
  options: ["separator", "header", "columns", "spreadsheet", "extension"],
  suffix(options) {
    checkSeparator(options.separator);
    checkNames("columns", options.columns);
    checkFlags(options, ["header", "spreadsheet"]);
    const { extension = options.spreadsheet ? ".csv" : "" } = options;
    return extensionSuffix(extension) + compressionSuffix(options.compression);
  },
  table: {
    isUntyped: true,
    skipsHiddenFolders: true,
    declared: ({ columns }) => columns && { names: columns },
    without: (options, names) => ({ ...options, columns: options.columns?.filter((name) => !names.includes(name)) }),
  },
  open: async (file, options, io) =>
    new CsvWriter(new TextOutput(await compressing(file, options.compression)), options, io),
  review(parts, io, files) {
    reviewOrder(parts, io, files);
    reviewColumns(parts, "columns", io);
  },
};

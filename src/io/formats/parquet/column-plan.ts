// Which columns the rows of a split have, and where the values of each come from.
import type { FileMetaData, SchemaTree } from "hyparquet";
import { parquetSchema } from "hyparquet/src/metadata.js";
import { InputError, suggest } from "../../../messages/errors.js";
import { preview } from "../../../values/text.js";
import type { IoContext } from "../../context.js";
import { convertersOf } from "./converters.js";
import { encryptedColumns } from "./footer.js";
import type { Converters } from "./leaf-values.js";
import type { ParquetOptions } from "./options.js";
import { rangeIndexOf } from "./pandas-index.js";
import type { ParquetSplit } from "./plan.js";
import { fitStructs, nodesOf } from "./table-schema.js";

export type ColumnSource =
  | { readonly kind: "stored"; readonly node: SchemaTree }
  /** The same in every row. */
  | { readonly kind: "constant"; readonly value: unknown }
  /** `start + step * n` in the file's row `n`. */
  | { readonly kind: "range"; readonly start: number; readonly step: number };

export interface ColumnPlan {
  /** In the order of a row's properties. */
  readonly columns: ReadonlyMap<string, ColumnSource>;
  readonly converters: Converters;
}

const constant = (value: unknown): ColumnSource => ({ kind: "constant", value });

const storedIn = (node: SchemaTree | undefined): ColumnSource => (node ? { kind: "stored", node } : constant(null));

/** Every column that could be read. */
function sourcesOf(root: SchemaTree, { folderColumns = [], tableColumns }: ParquetSplit): Map<string, ColumnSource> {
  const sources = new Map(
    tableColumns
      ? nodesOf(tableColumns, root).map((node, i) => [tableColumns[i].name, storedIn(node)])
      : root.children.map((node) => [node.element.name, storedIn(node)]),
  );
  // A table's log has the last word on a partition's value.
  for (const [name, value] of folderColumns) if (tableColumns || !sources.has(name)) sources.set(name, constant(value));
  return sources;
}

function addPandasIndex(
  sources: Map<string, ColumnSource>,
  footer: FileMetaData,
  { label }: ParquetSplit,
  { pandasIndex, columns }: ParquetOptions,
  io: IoContext,
): void {
  const index = rangeIndexOf(footer);
  if (!index || sources.has(index.name)) return;
  const { name, start, step } = index;
  if (pandasIndex || columns) sources.set(name, { kind: "range", start, step });
  else if (pandasIndex === undefined) {
    io.warn(
      `pandas ${name}`,
      `${label} keeps its pandas index ${preview(name)} as a range, not as a column, so the rows lack it. Pass { pandasIndex: true } to add it, or false to do without.`,
    );
  }
}

export function planColumns(
  footer: FileMetaData,
  split: ParquetSplit,
  options: ParquetOptions,
  io: IoContext,
): ColumnPlan {
  const { label } = split;
  const sources = sourcesOf(parquetSchema(footer), split);
  if (!split.tableColumns) addPandasIndex(sources, footer, split, options, io);
  const all = [...sources.keys()];
  const columns = new Map<string, ColumnSource>();
  for (const name of options.columns ?? all) {
    const source = sources.get(name);
    if (!source) throw new InputError(`${label} has no column ${preview(name)}`, { fix: suggest(name, all) });
    columns.set(name, source);
  }
  const stored = [...columns.values()].flatMap((source) => (source.kind === "stored" ? [source.node] : []));
  const encrypted = encryptedColumns(footer);
  const locked = stored.map(({ element }) => element.name).filter((name) => encrypted.has(name));
  if (locked.length > 0) {
    throw new InputError(`${label} has encrypted columns: ${locked.map((name) => preview(name)).join(", ")}`, {
      fix: "name the others in the option columns, or save a decrypted copy from Spark",
    });
  }
  const converters = convertersOf(stored, footer, options, split, io);
  for (const { name, type } of split.tableColumns ?? []) {
    const source = columns.get(name);
    if (source?.kind === "stored") fitStructs(source.node, type, converters);
  }
  return { columns, converters };
}

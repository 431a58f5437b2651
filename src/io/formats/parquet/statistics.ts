// What a row group's statistics say of a column's values, where that is sure.
import type { ColumnMetaData, RowGroup } from "hyparquet";
import { asBuffer } from "../../../flow/streams.js";
import type { Bounds, Extreme } from "../shortcuts.js";
import { annotationOf, isRepeated } from "./assembly.js";
import type { ColumnPlan } from "./column-plan.js";
import { chunksOf } from "./footer.js";
import type { Convert } from "./leaf-values.js";

function rangeOf(least: unknown, greatest: unknown): Bounds["range"] {
  const isNumeric = (value: unknown): value is Extreme => typeof value === "number" || value instanceof Date;
  return isNumeric(least) && isNumeric(greatest) && least <= greatest ? [least, greatest] : undefined;
}

/** The older fields `min` and `max` are not used, since writers have ordered them in several ways. */
function storedRange({ statistics = {}, type }: ColumnMetaData, convert: Convert | undefined): Bounds["range"] {
  const { min_value: least, max_value: greatest } = statistics;
  if (least instanceof Uint8Array && greatest instanceof Uint8Array) {
    const isText = convert?.bulk?.kind === "text" && type === "BYTE_ARRAY";
    return isText && Buffer.compare(least, greatest) <= 0 ? [asBuffer(least), asBuffer(greatest)] : undefined;
  }
  const stored = type === "INT64" ? "bigint" : "number";
  if (typeof least !== stored || typeof greatest !== stored) return undefined;
  return convert ? rangeOf(convert(least as never), convert(greatest as never)) : rangeOf(least, greatest);
}

function constantBounds(value: unknown): Bounds | undefined {
  if (value === null) return { mayBeNull: true, range: "empty" };
  if (typeof value === "string") return { mayBeNull: false, range: [Buffer.from(value), Buffer.from(value)] };
  return value instanceof Uint8Array ? undefined : { mayBeNull: false, range: rangeOf(value, value) };
}

/** Nothing for a column whose values are not primitives or dates. */
export function boundsOf(name: string, group: RowGroup, { columns, converters }: ColumnPlan): Bounds | undefined {
  const source = columns.get(name);
  if (source?.kind !== "stored") return source?.kind === "constant" ? constantBounds(source.value) : undefined;
  const { node } = source;
  const convert = converters.get(node);
  const chunk = chunksOf(group).find(({ path_in_schema: path }) => path.length === 1 && path[0] === name);
  if (!chunk || node.children.length > 0 || isRepeated(node) || (convert && !convert.bulk)) return undefined;
  const { repetition_type, type } = node.element;
  const nulls = repetition_type === "REQUIRED" ? 0n : chunk.statistics?.null_count;
  if (nulls === group.num_rows) return { mayBeNull: true, range: "empty" };
  // The package rounds the statistics of decimals.
  const isDecimal = annotationOf(node) === "DECIMAL";
  return {
    mayBeNull: nulls !== 0n,
    mayBeNaN: type === "FLOAT" || type === "DOUBLE",
    range: isDecimal ? undefined : storedRange(chunk, convert),
  };
}

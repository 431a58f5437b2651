import type { FileMetaData, SchemaTree } from "hyparquet";
import type { IoContext } from "../../context.js";
import { noteOf } from "./footer.js";
import { type Convert, type Converters, converterFor } from "./leaf-values.js";
import type { ValueOptions } from "./options.js";
import type { ParquetSplit } from "./plan.js";
import { isVariant, variantReader } from "./variant.js";
import { VariantDecoder } from "./variant-encoding.js";
import { voiceOf } from "./voice.js";

/** For these columns and all that lies below them. */
export function convertersOf(
  columns: readonly SchemaTree[],
  footer: FileMetaData,
  options: ValueOptions,
  { label, tableColumns }: ParquetSplit,
  io: IoContext,
): Converters {
  const converters: Converters = new Map();
  const sparkSchema = tableColumns
    ? JSON.stringify(tableColumns)
    : noteOf(footer, "org.apache.spark.sql.parquet.row.metadata");
  const hasVariants = /[tT]ype":"variant"/.test(sparkSchema ?? "");
  const visit = (node: SchemaTree, inherited: ValueOptions): void => {
    const voice = voiceOf(node.path, label, io);
    let own = inherited;
    if (node.children.length === 0) {
      const convert = converterFor(node.element, own, voice);
      if (convert) converters.set(node, convert);
    } else if (isVariant(node, hasVariants)) {
      own = { ...inherited, binaryAsString: false };
      const decoder = new VariantDecoder((type) => converterFor({ ...type, name: "" }, own, voice) as Convert);
      converters.set(node, variantReader(node, decoder));
    }
    for (const child of node.children) visit(child, own);
  };
  for (const column of columns) visit(column, options);
  return converters;
}

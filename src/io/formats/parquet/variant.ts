// A variant is a group of `metadata`, an encoded `value`, and a `typed_value` with the parts that were shredded into
// columns of their own. The group is first read as any other, and then put together here.
import type { SchemaTree } from "hyparquet";
import { isRow, type Row } from "../rows/rows.js";
import { annotationOf } from "./assembly.js";
import type { Convert } from "./leaf-values.js";
import type { VariantDecoder } from "./variant-encoding.js";

/** Gives `undefined` for a field that its object does not have. */
type Rebuild = (stored: never, metadata: Buffer) => unknown;

const childOf = ({ children }: SchemaTree, name: string): SchemaTree | undefined =>
  children.find(({ element }) => element.name === name);

/** Spark 4.0 names its variants only in a note of its own, so in such a file the shape has to tell. */
export function isVariant(node: SchemaTree, isNoted: boolean): boolean {
  if (node.element.logical_type?.type === "VARIANT") return true;
  const isBytes = (name: string): boolean => {
    const element = childOf(node, name)?.element;
    return element?.type === "BYTE_ARRAY" && !element.converted_type && !element.logical_type;
  };
  const size = childOf(node, "typed_value") ? 3 : 2;
  return isNoted && node.children.length === size && isBytes("metadata") && isBytes("value");
}

/** For a group of `value` and `typed_value`. Either may be left out of the schema. */
function shredded(node: SchemaTree, decoder: VariantDecoder): Rebuild {
  const typedNode = childOf(node, "typed_value");
  const rebuildTyped = typedNode && typed(typedNode, decoder);
  return (stored: Row | null, metadata) => {
    const rest = stored?.value ? decoder.decode(stored.value as Buffer, metadata) : undefined;
    if (!rebuildTyped || !stored || stored.typed_value === null) return rest;
    const value = rebuildTyped(stored.typed_value as never, metadata);
    if (rest === undefined) return value;
    if (!isRow(value) || !isRow(rest)) throw new Error(`a variant in ${node.path[0]} has two values`);
    // Where both have a field, the shredded one counts, even in saying that it is missing.
    const others = Object.entries(rest).filter(([name]) => !childOf(typedNode, name));
    return { ...value, ...Object.fromEntries(others) };
  };
}

function typed(node: SchemaTree, decoder: VariantDecoder): Rebuild {
  const { children } = node;
  if (children.length === 0) return (stored) => stored;
  if (annotationOf(node) === "LIST") {
    const [repeated] = children;
    const rebuild = shredded(repeated.children[0], decoder);
    return (items: never[], metadata) => items.map((item) => rebuild(item, metadata) ?? null);
  }
  const fields = children.map((child) => [child.element.name, shredded(child, decoder)] as const);
  return (stored: Record<string, never>, metadata) =>
    Object.fromEntries(
      fields
        .map(([name, rebuild]) => [name, rebuild(stored[name], metadata)])
        .filter(([, value]) => value !== undefined),
    );
}

export function variantReader(node: SchemaTree, decoder: VariantDecoder): Convert {
  if (!childOf(node, "metadata")) throw new Error(`the variant ${node.path.join(".")} has no metadata`);
  const rebuild = shredded(node, decoder);
  return (stored: Row) => rebuild(stored as never, stored.metadata as Buffer) ?? null;
}

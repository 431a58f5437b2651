// A table's schema may have grown since one of its files was written.
import type { SchemaTree } from "hyparquet";
import { type Row, rowMaker } from "../rows/rows.js";
import type { Converters } from "./leaf-values.js";

/** In Spark's JSON form. A string names a type without parts. */
export type TableType =
  | string
  | { readonly type: "struct"; readonly fields: readonly TableField[] }
  | { readonly type: "array"; readonly elementType: TableType }
  | { readonly type: "map"; readonly keyType: TableType; readonly valueType: TableType };

export interface TableField {
  readonly name: string;
  readonly type: TableType;
}

/** For each field, the child that stores it, if any. A table's names hold in any letter case. */
export function nodesOf(fields: readonly TableField[], { children }: SchemaTree): (SchemaTree | undefined)[] {
  const byName = new Map(children.map((child) => [child.element.name.toLowerCase(), child]));
  return fields.map(({ name }) => byName.get(name.toLowerCase()));
}

/** Adds converters that give the structs at and below `node` the fields of their type, with null for those they lack. */
export function fitStructs(node: SchemaTree | undefined, type: TableType, converters: Converters): void {
  if (typeof type === "string" || !node?.children.length) return;
  const [repeated] = node.children;
  if (type.type === "array") {
    const isItem = repeated.children.length !== 1 || repeated.element.name === "array";
    fitStructs(isItem ? repeated : repeated.children[0], type.elementType, converters);
  } else if (type.type === "map") {
    fitStructs(repeated.children[0], type.keyType, converters);
    fitStructs(repeated.children[1], type.valueType, converters);
  } else if (type.type === "struct") {
    const nodes = nodesOf(type.fields, node);
    for (const [i, field] of type.fields.entries()) fitStructs(nodes[i], field.type, converters);
    const names = type.fields.map(({ name }) => name);
    if (JSON.stringify(names) === JSON.stringify(node.children.map(({ element }) => element.name))) return;
    const makeRow = rowMaker(names);
    converters.set(node, (stored: Row) => makeRow(nodes.map((child) => (child ? stored[child.element.name] : null))));
  }
}

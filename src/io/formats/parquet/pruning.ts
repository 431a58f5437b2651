// The parts of a column's schema that a stage reads.
import type { SchemaTree } from "hyparquet";
import type { FieldUse } from "../rows/field-use.js";
import { annotationOf, isRepeated, wrappedItem } from "./assembly.js";
import type { Converters } from "./leaf-values.js";

export const isPlainLeaf = (node: SchemaTree): boolean => node.children.length === 0 && !isRepeated(node);

/** Whether its value is an object of its fields, each of which can also be read where it is null. */
export function isStruct(node: SchemaTree, converters: Converters): boolean {
  const holdsConverted = (group: SchemaTree): boolean =>
    group.children.length > 0 && (converters.has(group) || group.children.some(holdsConverted));
  const names = new Set(node.children.map(({ element }) => element.name));
  const isGroup = names.size > 0 && names.size === node.children.length;
  return isGroup && !isRepeated(node) && annotationOf(node) === undefined && !holdsConverted(node);
}

/** A struct keeps at least one field, whose levels tell where it is null. */
export function pruned(node: SchemaTree, use: FieldUse | undefined, converters: Converters): SchemaTree {
  if (!use || use.isWhole) return node;
  const item = isRepeated(node) ? undefined : wrappedItem(node);
  if (item) return { ...node, children: [{ ...node.children[0], children: [pruned(item, use.items, converters)] }] };
  if (!isStruct(node, converters)) return node;
  const used = node.children.filter(({ element }) => use.of(element.name));
  const kept = used.length > 0 ? used : [node.children.find(isPlainLeaf) ?? node.children[0]];
  return { ...node, children: kept.map((child) => pruned(child, use.of(child.element.name), converters)) };
}

// Builds rows from the columns' definition and repetition levels, one row at a time. The package's own assembly holds
// a whole row group in memory, and turns the keys of maps into strings.
import type { SchemaTree } from "hyparquet";
import { rowMaker } from "../rows/rows.js";
import type { ColumnCursor, Leaf } from "./column-cursor.js";
import type { Levels } from "./data-page.js";
import type { Converters } from "./leaf-values.js";

/** Reads the next value of a field, from a cursor for each of the assembly's leaves. */
export type FieldReader = (cursors: ColumnCursor[]) => unknown;

export const annotationOf = ({ element }: SchemaTree): string | undefined =>
  element.converted_type ?? element.logical_type?.type;
export const isRepeated = (node: SchemaTree | undefined): boolean => node?.element.repetition_type === "REPEATED";

/** The item of a list in the standard's layout. In those from before it, the repeated field is the item itself. */
export function wrappedItem(node: SchemaTree): SchemaTree | undefined {
  const [inner, ...others] = node.children;
  if (others.length > 0 || !isRepeated(inner) || annotationOf(node) !== "LIST") return undefined;
  const isLegacy = inner.element.name === "array" || inner.element.name === `${node.element.name}_tuple`;
  return inner.children.length === 1 && !isLegacy && !isRepeated(inner.children[0]) ? inner.children[0] : undefined;
}

export class Assembly {
  readonly leaves: Leaf[] = [];
  /** Of each column, and each field of a group. */
  readonly readers = new Map<SchemaTree, FieldReader>();

  constructor(readonly converters: Converters) {}

  add(column: SchemaTree): FieldReader {
    return this.#member(column, { definition: 0, repetition: 0 });
  }

  #member(node: SchemaTree, parent: Levels): FieldReader {
    const read = this.#field(node, parent);
    this.readers.set(node, read);
    return read;
  }

  /** A field that may be missing or repeated. `content` reads one occurrence of it. */
  #field(node: SchemaTree, parent: Levels, content = (at: Levels) => this.#value(node, at)): FieldReader {
    const isRequired = node.element.repetition_type === "REQUIRED";
    const definition = parent.definition + Number(!isRequired);
    const repetition = parent.repetition + Number(isRepeated(node));
    const first = this.leaves.length;
    const read = content({ definition, repetition });
    const end = this.leaves.length;
    if (isRequired || (node.children.length === 0 && !isRepeated(node))) return read;
    const skipsMissing = (cursors: ColumnCursor[]): boolean => {
      if (cursors[first].definition >= definition) return false;
      for (let i = first; i < end; i++) cursors[i].next();
      return true;
    };
    if (!isRepeated(node)) return (cursors) => (skipsMissing(cursors) ? null : read(cursors));
    return (cursors) => {
      const items: unknown[] = [];
      if (skipsMissing(cursors)) return items;
      do items.push(read(cursors));
      while (cursors[first].repetition === repetition);
      return items;
    };
  }

  #value(node: SchemaTree, at: Levels): FieldReader {
    const { children } = node;
    const convert = this.converters.get(node);
    if (children.length === 0) {
      const leaf = { ...at, node, convert };
      const index = this.leaves.push(leaf) - 1;
      return (cursors) => cursors[index].next();
    }
    const [inner] = children;
    const annotation = children.length === 1 && isRepeated(inner) ? annotationOf(node) : undefined;
    if (annotation === "LIST") {
      const item = wrappedItem(node);
      return item ? this.#field(inner, at, (within) => this.#field(item, within)) : this.#field(inner, at);
    }
    if ((annotation === "MAP" || annotation === "MAP_KEY_VALUE") && inner.children.length > 0) {
      const entries = this.#field(inner, at, (within) =>
        this.#group(inner, within, ([key, value]) => [key, value ?? null]),
      );
      return (cursors) => new Map(entries(cursors) as [unknown, unknown][]);
    }
    const makeRow = rowMaker(children.map((child) => child.element.name));
    return this.#group(node, at, convert ? (values) => convert(makeRow(values) as never) : makeRow);
  }

  #group({ children }: SchemaTree, at: Levels, join: (values: readonly unknown[]) => unknown): FieldReader {
    const fields = children.map((child) => this.#member(child, at));
    const values: unknown[] = [];
    return (cursors) => {
      for (let i = 0; i < fields.length; i++) values[i] = fields[i](cursors);
      return join(values);
    };
  }
}

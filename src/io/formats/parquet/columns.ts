// A schema as Parquet's elements, and as a tree that takes records apart into its leaves.

import type { SchemaElement } from "hyparquet";
import { JobError } from "../../../messages/errors.js";
import { isPlainObject } from "../../../values/properties.js";
import { preview } from "../../../values/text.js";
import { FieldPicker } from "../rows/field-picker.js";
import { contentOf, hiddenCount } from "../rows/instances.js";
import type { Losses } from "../rows/losses.js";
import { isList } from "../rows/record-types.js";
import { isRow, mayBeReordered } from "../rows/rows.js";
import { LeafBuffer } from "./leaf-buffer.js";
import { leafTypeNamed } from "./leaf-types.js";
import type { ParquetSchema, ParquetType } from "./schema.js";

/** Adds a value to the leaves below, at a repetition level. Gives false if the type cannot hold it. */
type Shred = (value: unknown, repetition: number) => boolean;
/** The same for a column, which takes null too, and throws. */
type Add = (value: unknown, repetition: number) => void;

/** Where a column is in the schema. */
interface Place {
  readonly path: string[];
  /** As messages name it. */
  readonly field: string;
  /** The definition level at which it is there, and the repetition level of the innermost list around it. */
  readonly definition: number;
  readonly repetition: number;
}

export class Columns {
  readonly elements: SchemaElement[] = [];
  readonly leaves: LeafBuffer[] = [];
  /** One for the records, and one for each struct. */
  readonly pickers: FieldPicker[] = [];
  readonly #shred: Shred;

  constructor(
    schema: ParquetSchema,
    readonly isDeclared: boolean,
    readonly losses: Losses,
  ) {
    this.#shred = this.#struct(schema, { name: "root" }, { path: [], field: "", definition: 0, repetition: 0 });
  }

  add(record: unknown): void {
    if (this.#shred(record, 0)) return;
    throw new JobError(`The record ${preview(record)} does not fit the columns ${preview(this.pickers[0].names)}`, {
      fix: "give an object for each row, or an array with an item for each column",
    });
  }

  #column(name: string, type: ParquetType, field: string, parent: Place, isRequired = false): Add {
    const place = { ...parent, path: [...parent.path, name], field, definition: parent.definition + +!isRequired };
    const first = this.leaves.length;
    const shred = this.#shape(type, { name, repetition_type: isRequired ? "REQUIRED" : "OPTIONAL" }, place);
    const leaves = this.leaves.slice(first);
    return (value, repetition) => {
      if (value !== null && value !== undefined) {
        if (shred(value, repetition)) return;
      } else if (!isRequired) return addNothing(leaves, parent.definition, repetition);
      throw new JobError(`The Parquet column ${field}, of type ${preview(type)}, cannot hold ${preview(value)}`, {
        fix: "map the value to that type first, or change the schema option",
      });
    };
  }

  #shape(type: ParquetType, element: SchemaElement, place: Place): Shred {
    if (typeof type === "string") return this.#leaf(type, element, place);
    if (Array.isArray(type) && type.length === 1) return this.#list(type[0], element, place);
    if (Array.isArray(type) && type.length === 2) return this.#map(type[0], type[1], element, place);
    return this.#struct(type as ParquetSchema, element, place);
  }

  #leaf(type: string, element: SchemaElement, { path, field, definition, repetition }: Place): Shred {
    const { put, ...storage } = leafTypeNamed(type);
    const leaf = new LeafBuffer({ ...element, ...storage }, path, definition, repetition);
    this.elements.push(leaf.element);
    this.leaves.push(leaf);
    return (value, level) => {
      leaf.addEntry(definition, level);
      const outcome = put(leaf.plain, value) || put(leaf.plain, contentOf(value));
      if (typeof outcome === "string") this.losses.note(field, outcome, value);
      return outcome !== false;
    };
  }

  #list(itemType: ParquetType, element: SchemaElement, place: Place): Shred {
    const first = this.leaves.length;
    const inner = this.#repeated({ ...element, converted_type: "LIST" }, "list", 1, place);
    const addItem = this.#column("element", itemType, `${place.field}[]`, inner);
    const leaves = this.leaves.slice(first);
    return (value, repetition) => {
      const items = Array.isArray(value) ? value : contentOf(value);
      if (!isList(items)) return false;
      let count = 0;
      for (const item of items) addItem(item, count++ === 0 ? repetition : inner.repetition);
      if (count === 0) addNothing(leaves, place.definition, repetition);
      return true;
    };
  }

  #map(keyType: ParquetType, valueType: ParquetType, element: SchemaElement, place: Place): Shred {
    const first = this.leaves.length;
    const inner = this.#repeated({ ...element, converted_type: "MAP" }, "key_value", 2, place);
    const addKey = this.#column("key", keyType, `${place.field}.key`, inner, true);
    const addValue = this.#column("value", valueType, `${place.field}.value`, inner);
    const leaves = this.leaves.slice(first);
    return (value, repetition) => {
      const map = contentOf(value);
      if (isRow(map) && hiddenCount(map) > 0) this.losses.note(place.field, "hidden", map);
      const entries = map instanceof Map ? map : isRow(map) ? Object.entries(map) : undefined;
      if (!entries) return false;
      let count = 0;
      for (const [key, item] of entries) {
        const level = count++ === 0 ? repetition : inner.repetition;
        addKey(key, level);
        addValue(item, level);
      }
      if (count === 0) addNothing(leaves, place.definition, repetition);
      return true;
    };
  }

  /** Declares a list or a map, and gives the place of the group that repeats in it. */
  #repeated(element: SchemaElement, name: string, children: number, place: Place): Place {
    this.elements.push({ ...element, num_children: 1 }, { name, repetition_type: "REPEATED", num_children: children });
    return {
      ...place,
      path: [...place.path, name],
      definition: place.definition + 1,
      repetition: place.repetition + 1,
    };
  }

  /** It takes an object's values by name, and an array's by position. */
  #struct(schema: ParquetSchema, element: SchemaElement, place: Place): Shred {
    const isRoot = place.path.length === 0;
    if (!isRow(schema) || Object.keys(schema).length === 0) {
      throw new JobError(`${preview(schema)} is not a Parquet ${isRoot ? "schema" : "type"}`, {
        fix: 'write a schema such as { id: "long", tags: ["string"], counts: ["string", "int"], at: { x: "double" } }',
      });
    }
    const names = Object.keys(schema);
    const picker = new FieldPicker(names, this.isDeclared, this.losses, place.field);
    this.pickers.push(picker);
    this.elements.push({ ...element, num_children: names.length });
    const adds = names.map((name) => this.#column(name, schema[name], picker.pathOf(name), place));
    for (const name of names) this.losses.checkText(picker.pathOf(name), name);
    const isOrderUnknown = mayBeReordered(names);
    const fieldsOf = (given: unknown): readonly unknown[] | undefined => {
      const value = picker.resolve(given);
      if (isRow(value)) return picker.pick(value);
      if (isRoot && names.length === 1) return [value];
      if (!Array.isArray(value) || value.length !== names.length) return undefined;
      if (isOrderUnknown) this.losses.note(place.field, "schemaOrder", names);
      return value;
    };
    return (value, repetition) => {
      const fields = isPlainObject(value) ? picker.pick(value) : fieldsOf(value);
      if (fields) for (let i = 0; i < adds.length; i++) adds[i](fields[i], repetition);
      return fields !== undefined;
    };
  }
}

/** A null or an empty list is an entry without a value in each leaf below it. */
function addNothing(leaves: readonly LeafBuffer[], definition: number, repetition: number): void {
  for (const leaf of leaves) leaf.addEntry(definition, repetition);
}

import { anatomyOf } from "../../../values/anatomy.js";
import { isPlainObject } from "../../../values/properties.js";
import type { ColumnUse } from "./column-use.js";
import { contentOf, hiddenCount, jsonFormOf } from "./instances.js";
import type { Losses } from "./losses.js";
import { isOwn, isRow, propertyOf, type Row } from "./rows.js";

const MOST_UNWRITTEN = 100;

/** Takes the values of some columns from rows, and remembers where the two did not match. */
export class FieldPicker {
  /** The properties for which there was no column. */
  readonly unwritten = new Set<string>();
  readonly #values: unknown[];
  readonly #places: Map<string, number>;
  /** The columns that no row had so far. There are none before the first row. */
  #absent: number[] | undefined;
  /** The prototypes whose instances are as good as plain rows. */
  readonly #judged = new WeakSet<object>();

  constructor(
    readonly names: readonly string[],
    /** Whether the job gave the names. If not, they are those of the records. */
    readonly isDeclared: boolean,
    readonly losses: Losses,
    /** The field that holds the rows, if they are nested. */
    readonly field = "",
  ) {
    this.#values = names.map(() => undefined);
    this.#places = new Map(names.map((name, i) => [name, i]));
  }

  /** What to write for a value. It warns of an instance that is not written whole. */
  resolve(value: unknown): unknown {
    return isPlainObject(value) || !isRow(value) ? value : this.#resolveInstance(value);
  }

  /** The values in the order of the names. The array is used again for the next row. */
  pick(row: Row): readonly unknown[] {
    const { names } = this;
    const values = this.#values;
    let count = 0;
    for (const key in row) {
      if (count === names.length || key !== names[count] || !isOwn(row, key)) return this.#pickByName(row);
      values[count++] = row[key];
    }
    if (count < names.length) return this.#pickByName(row);
    if (this.#absent?.length !== 0) this.#absent = [];
    return values;
  }

  pathOf(name: string): string {
    return this.field ? `${this.field}.${name}` : name;
  }

  use(): ColumnUse {
    const pathOf = (name: string): string => this.pathOf(name);
    const absent = new Set(this.#absent);
    const judged = this.#absent && this.isDeclared ? this.names.map(pathOf) : [];
    return {
      present: judged.filter((_, i) => !absent.has(i)),
      absent: judged.filter((_, i) => absent.has(i)),
      unwritten: Array.from(this.unwritten, pathOf),
    };
  }

  #pickByName(row: Row): readonly unknown[] {
    const { names, unwritten } = this;
    const values = this.#values.fill(undefined);
    for (const key in row) {
      if (!isOwn(row, key)) continue;
      const place = this.#places.get(key);
      const value = row[key];
      if (place !== undefined) values[place] = value;
      else if (value !== undefined && unwritten.size < MOST_UNWRITTEN) unwritten.add(key);
    }
    for (let i = 0; i < names.length; i++) if (values[i] === undefined) values[i] = propertyOf(row, names[i]);
    this.#absent ??= names.map((_, i) => i);
    if (this.#absent.length > 0) this.#absent = this.#absent.filter((i) => !(names[i] in row));
    return values;
  }

  #resolveInstance(instance: Row): unknown {
    const { prototype, isSimple } = anatomyOf(instance);
    if (prototype === null || this.#judged.has(prototype)) return instance;
    const content = contentOf(instance);
    const offered = this.names.filter((name) => propertyOf(instance, name) !== undefined);
    if (isRow(content) && content !== instance) {
      const rest = offered.filter((name) => !Object.hasOwn(content, name));
      return { ...content, ...Object.fromEntries(rest.map((name) => [name, instance[name]])) };
    }
    if (content !== instance && !(this.isDeclared && offered.length > 0)) return content;
    const hidden = hiddenCount(instance);
    // A column that names a getter is taken to bring out one hidden value.
    const getters = offered.filter((name) => !Object.prototype.propertyIsEnumerable.call(instance, name));
    if (hidden > getters.length) this.losses.note(this.field, "hidden", instance);
    else if (!this.isDeclared && differsInJson(instance)) this.losses.note(this.field, "toJSON", instance);
    if (isSimple && hidden === 0 && content === instance) this.#judged.add(prototype);
    return instance;
  }
}

function differsInJson(instance: Row): boolean {
  const json = jsonFormOf(instance);
  const namesIn = (row: Row): string =>
    String(
      Object.keys(row)
        .filter((key) => row[key] !== undefined)
        .sort(),
    );
  return json !== undefined && (!isRow(json) || namesIn(json) !== namesIn(instance));
}

// Reads rows a field at a time: leaves, structs, and lists of those. Any other field is assembled for each row.
import type { SchemaTree } from "hyparquet";
import { inKeyOrder } from "../rows/rows.js";
import { constantVector, type Vector } from "../rows/vectors.js";
import { type Assembly, type FieldReader, isRepeated, wrappedItem } from "./assembly.js";
import type { ColumnCursor } from "./column-cursor.js";
import type { ColumnSource } from "./column-plan.js";
import { LeafVectors, presenceOf } from "./leaf-vectors.js";
import { isPlainLeaf, isStruct } from "./pruning.js";

/** For the texts of all fields of one batch, dictionaries included. */
const TEXT_BYTES = 32 << 20;
const MOST_ITEMS = 16 << 10;

/** `count` is of rows, or within a list of its entries. `row` is the number of the first in the file. */
type VectorReader = (cursors: ColumnCursor[], count: number, row: number) => Vector;

function objectOf(fields: ReadonlyMap<string, VectorReader>): VectorReader {
  const keys = inKeyOrder([...fields.keys()]);
  const readers = keys.map((key) => fields.get(key) as VectorReader);
  return (...next) => ({ kind: "object", keys, items: readers.map((read) => read(...next)) });
}

/** How many rows surely end within the pages that the cursors of a list's leaves are in. */
function wholeRows(cursors: ColumnCursor[], wanted: number): number {
  const entries = cursors.reduce((least, { leftInPage }) => Math.min(least, leftInPage), MOST_ITEMS);
  const { repetitions } = cursors[0].peek(entries);
  let rows = 0;
  for (let i = 1; i < entries && rows < wanted; i++) if (repetitions[i] === 0) rows++;
  const isAll = entries > 0 && cursors.every((cursor) => cursor.left === entries);
  return Math.min(wanted, rows + Number(isAll));
}

/** An empty or a missing list has one entry, which is below `itemLevel`. */
function listOf(leaf: number, level: number, itemLevel: number, readItems: VectorReader): VectorReader {
  return (cursors, count, first) => {
    const { definitions, repetitions } = cursors[leaf].peek(Math.min(cursors[leaf].leftInPage, MOST_ITEMS));
    const [spans, present] = [new Int32Array(2 * count), new Uint8Array(count)];
    let entry = 0;
    for (let row = 0; row < count; row++) {
      const start = entry++;
      while (entry < repetitions.length && repetitions[entry] !== 0) entry++;
      present[row] = definitions[start] >= level ? 1 : 0;
      spans[2 * row] = start;
      spans[2 * row + 1] = definitions[start] >= itemLevel ? entry - start : 0;
    }
    const item = readItems(cursors, entry, first);
    return { kind: "list", spans, item, itemCount: entry, present: present.includes(0) ? present : undefined };
  };
}

export class RowVectors {
  readonly read: VectorReader;
  readonly #assembly: Assembly;
  /** The numbers of the leaves that have an entry for each row, and of those of each list. */
  readonly #flat: number[] = [];
  readonly #lists: number[][] = [];

  /** The assembly must have been given the stored columns. */
  constructor(columns: ReadonlyMap<string, ColumnSource>, assembly: Assembly) {
    this.#assembly = assembly;
    this.read = objectOf(new Map(Array.from(columns, ([name, source]) => [name, this.#column(source)])));
  }

  /** How many rows `read` can take at once. It is 0 if the next may go on in another page. */
  available(cursors: ColumnCursor[], wanted: number): number {
    const rows = this.#flat.reduce((least, leaf) => Math.min(least, cursors[leaf].leftInPage), wanted);
    return this.#lists.reduce(
      (least, leaves) =>
        wholeRows(
          leaves.map((leaf) => cursors[leaf]),
          least,
        ),
      rows,
    );
  }

  #column(source: ColumnSource): VectorReader {
    if (source.kind === "stored") return this.#field(source.node, 0, 0, this.#flat);
    if (source.kind === "constant") return (_, count) => constantVector(source.value, count);
    return (_, length, row) => ({
      kind: "number",
      values: Float64Array.from({ length }, (_, i) => source.start + source.step * (row + i)),
    });
  }

  #isFlat = (node: SchemaTree): boolean =>
    isPlainLeaf(node) || (isStruct(node, this.#assembly.converters) && node.children.every(this.#isFlat));

  /** Entries below `floor` stand for lists without items. It adds to `leaves` those that it reads as vectors. */
  #field(node: SchemaTree, above: number, floor: number, leaves: number[]): VectorReader {
    const assembly = this.#assembly;
    const level = above + Number(node.element.repetition_type !== "REQUIRED");
    if (isPlainLeaf(node)) {
      const leaf = assembly.leaves.findIndex((one) => one.node === node);
      const vectors = new LeafVectors(assembly.leaves[leaf], floor, TEXT_BYTES / assembly.leaves.length);
      leaves.push(leaf);
      return (cursors, count) => vectors.read(cursors[leaf], count);
    }
    const item = isRepeated(node) ? undefined : wrappedItem(node);
    if (item && this.#isFlat(item)) {
      const own: number[] = [];
      const readItems = this.#field(item, level + 1, level + 1, own);
      this.#lists.push(own);
      return listOf(own[0], level, level + 1, readItems);
    }
    if (isStruct(node, assembly.converters) && node.children.some(this.#isFlat)) {
      const first = leaves.length;
      const fields = node.children.map(
        (child) => [child.element.name, this.#field(child, level, floor, leaves)] as const,
      );
      const [read, leaf] = [objectOf(new Map(fields)), leaves[first]];
      return (cursors, count, row) => {
        const present = presenceOf(cursors[leaf].peek(count), level, floor);
        return { ...read(cursors, count, row), present };
      };
    }
    const read = assembly.readers.get(node) as FieldReader;
    return (cursors, length) => ({ kind: "real", values: Array.from({ length }, () => read(cursors)) });
  }
}

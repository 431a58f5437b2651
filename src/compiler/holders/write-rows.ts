// Writes a value so that it outlasts its record: its row in one place, and its texts and lists in a tail.
import { type Layout, leavesOf, widthOf } from "../../values/encoding/layout.js";
import type { Context } from "../infer/context.js";
import { flatten } from "../infer/flatten.js";
import { loadParts, partOffsets, storeParts } from "../infer/parts.js";
import type { Value } from "../infer/values.js";

import type { Pages } from "./pages.js";

/** A value whose guards have all been passed. */
export interface Flat {
  readonly layout: Layout;
  readonly parts: readonly string[];
  /** Whether two of its texts may be written once. Equal values may then differ in their bytes. */
  readonly sharesBytes?: boolean;
}

export function flat(c: Context, value: Value, layout: Layout): Flat {
  return { layout, parts: flatten(c, value, layout) };
}

/** A text or a list: the first of its two parts, and what a list's items are. */
interface Pointer {
  readonly part: number;
  readonly item?: Layout;
}

function pointersOf(layout: Layout): Pointer[] {
  const offsets = partOffsets(layout);
  return leavesOf(layout).flatMap(([leaf, offset]) =>
    leaf.kind === "text" || leaf.kind === "list"
      ? { part: offsets.indexOf(offset), item: leaf.kind === "list" ? leaf.item : undefined }
      : [],
  );
}

export const hasTail = (layout: Layout): boolean => pointersOf(layout).length > 0;

const rowOf = (c: Context, layout: Layout, base: string, index: string): string =>
  c.code.define(`${base} + ${index} * ${widthOf(layout)}`, "row");

/** The code of whether the row's first text lies within its last, as the key of `sortBy` or `keyBy` often does. */
function isFirstWithinLast({ layout, parts, sharesBytes }: Flat): string {
  const texts = pointersOf(layout).filter(({ item }) => !item);
  if (!sharesBytes || texts.length < 2 || texts[0].part > 0) return "false";
  const [start, end] = parts.slice(texts[texts.length - 1].part);
  return `(${parts[0]} >= ${start} && ${parts[1]} <= ${end})`;
}

/** The code of the bytes that its tail takes. */
export function tailSize(c: Context, flat: Flat): string {
  const { layout, parts } = flat;
  const isShared = isFirstWithinLast(flat);
  const sizes = pointersOf(layout).map(({ part, item }) => {
    const [first, second] = parts.slice(part);
    if (part === 0 && isShared !== "false") return `(${isShared} ? 0 : ${second} - ${first})`;
    if (!item) return `(${second} - ${first})`;
    const size = c.code.define(`${second} * ${widthOf(item)}`, "size");
    if (hasTail(item))
      c.flow.repeat(second, (i) =>
        c.code.set(
          size,
          `${size} + ${tailSize(c, { layout: item, parts: loadParts(c, item, rowOf(c, item, first, i)) })}`,
        ),
      );
    return size;
  });
  return sizes.length === 0 ? "0" : c.code.define(sizes.join(" + "), "size");
}

/** `tail` is a variable, which moves on. Addresses are written less `origin`. */
export function writeRow(c: Context, whole: Flat, row: string, tail: string, origin = "0"): void {
  const { layout, parts } = whole;
  const isShared = isFirstWithinLast(whole);
  const written = [...parts];
  const here = origin === "0" ? tail : `${tail} - ${origin}`;
  for (const { part, item } of pointersOf(layout)) {
    const [first, second] = parts.slice(part);
    if (part === 0 && isShared !== "false") continue;
    written[part] = c.code.define(here, "at");
    if (item && hasTail(item)) {
      const rows = c.code.define(tail, "rows");
      c.code.set(tail, `${tail} + ${second} * ${widthOf(item)}`);
      c.flow.repeat(second, (i) => {
        const flat = { layout: item, parts: loadParts(c, item, rowOf(c, item, first, i)) };
        writeRow(c, flat, rowOf(c, item, rows, i), tail, origin);
      });
    } else
      c.code.do(`${tail} = copy(${tail}, ${first}, ${item ? `${first} + ${second} * ${widthOf(item)}` : second});`);
    if (!item) written[part + 1] = c.code.define(here, "at");
  }
  if (isShared !== "false") {
    const last = (pointersOf(layout).findLast(({ item }) => !item) as Pointer).part;
    written[0] = c.code.define(`${isShared} ? ${written[last]} + (${parts[0]} - ${parts[last]}) : ${here}`, "at");
    written[1] = c.code.define(`${written[0]} + (${parts[1]} - ${parts[0]})`, "at");
    c.code.do(`if (!${isShared}) ${tail} = copy(${tail}, ${parts[0]}, ${parts[1]});`);
  }
  storeParts(c, layout, row, written);
}

/** Writes it with its tail in some pages. */
export function keepRow(c: Context, flat: Flat, row: string, pages: Pages): void {
  const tail = hasTail(flat.layout)
    ? c.code.perform(`${c.links.bind(pages, "tails")}.take(${tailSize(c, flat)})`, "tail")
    : "0";
  writeRow(c, flat, row, tail);
}

/** The code of how many items a total's list has room for. */
const roomFor = (count: string): string => `(${count} > 2 ? 1 << 32 - Math.clz32(${count} - 1) : ${count})`;

/** Whether `updateRow` can write it: of two lists, one could be written over the other's items. */
export function isUpdatable(layout: Layout): boolean {
  const lists = pointersOf(layout).flatMap(({ item }) => item ?? []);
  return lists.length <= 1 && !lists.some(hasTail);
}

/**
 * Writes over a row whose parts were `before`, or without those writes a new one. A text that is still the same stays
 * where it is, and so does a list that has room.
 */
export function updateRow(
  c: Context,
  { layout, parts }: Flat,
  before: readonly string[] | undefined,
  row: string,
  pages: Pages,
): void {
  const { code } = c;
  const take = (size: string): string => code.perform(`${c.links.bind(pages, "tails")}.take(${size})`, "kept");
  const written = [...parts];
  for (const { part, item } of pointersOf(layout)) {
    const [[first, second], [oldFirst, oldSecond]] = [parts.slice(part), before?.slice(part) ?? []];
    if (first === oldFirst && second === oldSecond) continue;
    const start = code.define(item ? (oldFirst ?? "0") : first, "start");
    written[part] = start;
    if (item) {
      const isFull = before ? `${second} > ${roomFor(oldSecond)}` : "true";
      c.flow.branch(isFull, () => code.set(start, take(`${roomFor(second)} * ${widthOf(item)}`)));
      code.do(`move(${start}, ${first}, ${second} * ${widthOf(item)});`);
      continue;
    }
    const end = code.define(second, "end");
    written[part + 1] = end;
    c.flow.branch(before ? `${start} !== ${oldFirst} || ${end} > ${oldSecond}` : "true", () => {
      const kept = take(`${end} - ${start}`);
      code.set(end, `copy(${kept}, ${start}, ${end})`);
      code.set(start, kept);
    });
  }
  storeParts(c, layout, row, written, before);
}

/**
 * What all records of some rows have in common. A row is the fields of one record side by side, each of a fixed width.
 * The bytes of a text and the rows of a list lie elsewhere.
 */
export type Layout<More = never> =
  /** A double, a byte, the start and end of valid UTF-8, and nothing for the last two. */
  | { readonly kind: "number" | "boolean" | "text" | "null" | "undefined" }
  | { readonly kind: "tuple"; readonly items: readonly Layout<More>[] }
  | {
      readonly kind: "object";
      readonly prototype: object;
      readonly keys: readonly string[];
      readonly items: readonly Layout<More>[];
    }
  /** Where its rows start, and their count. */
  | { readonly kind: "list"; readonly item: Layout<More> }
  /** A byte that says whether it is there, then the value, or zeros. */
  | { readonly kind: "optional"; readonly item: Layout<More>; readonly absent: null | undefined }
  | More;

const WIDTHS = { number: 8, boolean: 1, text: 8, list: 8, null: 0, undefined: 0 };

export function widthOf(layout: Layout): number {
  if ("items" in layout) return layout.items.reduce((total, item) => total + widthOf(item), 0);
  return layout.kind === "optional" ? 1 + widthOf(layout.item) : WIDTHS[layout.kind];
}

/** Where each of some fields starts. */
export function offsetsOf(items: readonly Layout[], start = 0): number[] {
  let end = start;
  return items.map((item) => {
    end += widthOf(item);
    return end - widthOf(item);
  });
}

/** Each field that is not made of others, with its offset in the row. */
export function leavesOf(layout: Layout, offset = 0): [leaf: Layout, offset: number][] {
  if (layout.kind === "optional") return leavesOf(layout.item, offset + 1);
  if (!("items" in layout)) return [[layout, offset]];
  return offsetsOf(layout.items, offset).flatMap((at, i) => leavesOf(layout.items[i], at));
}

const numbers = new WeakMap<object, number>();
let numbered = 0;

/** The same text for equal layouts, within one thread. */
export function signatureOf<More>(layout: Layout<More>): string {
  return JSON.stringify(layout, (key, value) => {
    if (key !== "prototype" && key !== "pattern") return value;
    if (!numbers.has(value)) numbers.set(value, numbered++);
    return numbers.get(value);
  });
}

import { preview } from "./text.js";
import { deeper, ValueError } from "./value-error.js";

export type Comparator<T = unknown> = (a: T, b: T) => number;

enum Rank {
  Null,
  Undefined,
  Boolean,
  Number,
  String,
  Date,
  Bytes,
  Array,
  Comparable,
}

/** The natural order: the one definition behind every sort, bound, `top` and `min`. */
export function compare(a: unknown, b: unknown): number {
  return compareAt(a, b, 0);
}

function compareAt(a: unknown, b: unknown, depth: number): number {
  if (typeof a === "string" && typeof b === "string") return a < b ? -1 : a === b ? 0 : 1;
  if (typeof a === "number" && typeof b === "number") return compareNumbers(a, b);
  const rank = rankOf(a);
  const difference = rank - rankOf(b);
  if (difference !== 0) return difference;
  switch (rank) {
    case Rank.Array:
      return compareItems(a as unknown[], b as unknown[], deeper(depth));
    case Rank.Number:
      return compareNumbers(a as number, b as number);
    case Rank.Boolean:
    case Rank.Date:
      return compareNumbers(Number(a), Number(b));
    case Rank.Bytes:
      return Buffer.compare(a as Uint8Array, b as Uint8Array);
    case Rank.Comparable:
      return (comparerOf(a as object) as Comparator)(a, b);
    default:
      return 0;
  }
}

function compareNumbers(a: number, b: number): number {
  return a < b ? -1 : a > b ? 1 : +Number.isNaN(a) - +Number.isNaN(b);
}

function compareItems(a: unknown[], b: unknown[], depth: number): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const order = compareAt(a.at(i), b.at(i), depth);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

type Ordered = Record<"compareTo" | "comparedTo" | "cmp" | "compare", (other: unknown) => number>;

const BY_METHOD = (["compareTo", "comparedTo", "cmp", "compare"] as const).map((name): [string, Comparator] => [
  name,
  (a, b) => (a as Ordered)[name](b),
]);
const byNumber: Comparator = (a, b) => compareNumbers(Number(a), Number(b));
const byText: Comparator = (a, b) => compareAt(String(a), String(b), 0);

/** The ways in which packages order their decimals, versions and dates. */
function comparerOf(value: object): Comparator | undefined {
  for (const [name, comparator] of BY_METHOD) {
    const method = Reflect.get(value, name);
    // With two parameters it compares other things, as a collator's does.
    if (typeof method === "function" && (name !== "compare" || method.length === 1)) return comparator;
  }
  const { constructor: type } = value as { constructor?: { compare?: Comparator } };
  if (type?.compare?.length === 2) return type.compare;
  if (value instanceof URL) return byText;
  return typeof value.valueOf?.() === "number" ? byNumber : undefined;
}

function rankOf(value: unknown): Rank {
  if (Array.isArray(value)) return Rank.Array;
  if (typeof value === "number" || typeof value === "bigint") return Rank.Number;
  if (typeof value === "string") return Rank.String;
  if (typeof value === "boolean") return Rank.Boolean;
  if (value === null) return Rank.Null;
  if (value === undefined) return Rank.Undefined;
  if (value instanceof Date) return Rank.Date;
  if (value instanceof Uint8Array) return Rank.Bytes;
  if (typeof value === "object" && comparerOf(value)) return Rank.Comparable;
  throw new ValueError(
    `${preview(value)} has no natural order`,
    "order by a number, a string, a date or an array of them, or give the class a compareTo(other) method",
  );
}

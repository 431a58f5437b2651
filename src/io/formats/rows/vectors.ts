import { isAscii } from "node:buffer";
import { unshared } from "./rows.js";

/** Texts that are valid UTF-8. Many vectors may share them. */
export interface TextBytes {
  readonly bytes: Uint8Array;
  /** The place of its first byte, as views count. */
  readonly origin?: number;
  readonly isAscii: boolean;
}

/** One field of some rows. Its arrays may be longer than needed, and what stands in a null's place has no meaning. */
export type Vector = {
  /** 0 for a null. It is left out if there is none. */
  readonly present?: Uint8Array;
  /** For each row, which of the numbers or texts it has. Without them, each has its own. */
  readonly picks?: Int32Array;
} & (
  | { readonly kind: "number" | "boolean" | "date"; readonly values: Float64Array }
  /** The start and the end of each text. */
  | { readonly kind: "text"; readonly views: Int32Array; readonly texts: TextBytes }
  /** Where among the items each list starts, and its length. */
  | { readonly kind: "list"; readonly spans: Int32Array; readonly item: Vector; readonly itemCount: number }
  | { readonly kind: "real"; readonly values: readonly unknown[] }
  | { readonly kind: "object"; readonly keys: readonly string[]; readonly items: readonly Vector[] }
);

/** The same value in each of some rows. */
export function constantVector(value: unknown, count: number): Vector {
  if (typeof value === "number") return { kind: "number", values: new Float64Array(count).fill(value) };
  const bytes = typeof value === "string" ? Buffer.from(value) : undefined;
  if (!bytes || bytes.toString() !== value)
    return { kind: "real", values: Array.from({ length: count }, () => unshared(value)) };
  const views = new Int32Array(2 * count);
  for (let i = 1; i < views.length; i += 2) views[i] = bytes.length;
  return { kind: "text", views, texts: { bytes, isAscii: isAscii(bytes) } };
}

// What stands for a value while its uses are traced.
import type { FieldUse } from "../../io/formats/rows/field-use.js";
import type { Unit } from "../infer/user-code.js";
import type { Label, Lambda, Variable } from "../lower/ir.js";

/** An array or an object that a literal made. */
export interface Literal {
  readonly kind: "literal";
  readonly isArray: boolean;
  readonly fields: Map<string, Trace>;
  /** What was spread at its start. */
  base: Trace;
}

export type Origin =
  /** A record that is read or parsed, or a field of one. */
  | { readonly kind: "field"; readonly use: FieldUse; readonly depth: number }
  | Literal
  /** An iterable, of which only the items are known. */
  | { readonly kind: "items"; readonly item: Trace }
  | { readonly kind: "closure"; readonly lambda: Lambda; readonly outer: Frame }
  | { readonly kind: "constant"; readonly value: unknown }
  /** Any value that holds no field, or only fields that count as whole already. */
  | { readonly kind: "other" };

/** All that a value may be. */
export type Trace = readonly Origin[];

/** One call of a function. Its site is the one that `infer/` gives it. */
export interface Frame {
  readonly site: string;
  readonly unit: Unit;
  readonly variables: Map<Variable, Trace>;
  readonly results: Map<Label, Trace>;
  readonly outer?: Frame;
}

export const OTHER: Trace = [{ kind: "other" }];

export const known = (value: unknown): Trace => [{ kind: "constant", value }];
export const either = (...traces: Trace[]): Trace => [...new Set(traces.flat())];

export function arrayOf(items: readonly Trace[]): Trace {
  return [{ kind: "literal", isArray: true, fields: new Map(items.map((item, i) => [String(i), item])), base: [] }];
}

/** Nothing unless the trace is one constant. */
export function constantOf(trace: Trace): { readonly value: unknown } | undefined {
  return trace.length === 1 && trace[0].kind === "constant" ? trace[0] : undefined;
}

/** Nothing for a name that varies, or that every object inherits. */
export function fieldName(key: Trace): string | undefined {
  const value = constantOf(key)?.value;
  const isName = (typeof value === "string" || typeof value === "number") && !(value in Object.prototype);
  return isName ? String(value) : undefined;
}

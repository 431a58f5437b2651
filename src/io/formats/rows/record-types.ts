// The types of records, for formats that must declare them before the first record.

import { JobError } from "../../../messages/errors.js";
import { isPlainObject } from "../../../values/properties.js";
import { preview } from "../../../values/text.js";
import { deeper } from "../../../values/value-error.js";
import { contentOf } from "./instances.js";
import { isOwn, isRow, type Row } from "./rows.js";

/** `bigint` is a `long` that a double would round, and `huge` one that no `long` holds. */
export type ScalarType =
  "null" | "boolean" | "int" | "long" | "bigint" | "huge" | "double" | "string" | "binary" | "timestamp";

export type RecordType =
  | ScalarType
  | { kind: "list"; item: RecordType }
  /** Arrays that so far all have one short length. */
  | { kind: "tuple"; items: RecordType[] }
  | { kind: "map"; key: RecordType; value: RecordType }
  | { kind: "struct"; fields: Map<string, RecordType> };

const LONGEST_TUPLE = 22;
const INTEGERS: readonly RecordType[] = ["int", "long", "bigint", "huge"];

/** Two types that no column can hold together. `where` is a column's name, or what else holds the values. */
export class TypeConflict extends JobError {
  constructor(a: RecordType, b: RecordType, where: string) {
    super(`${where} holds both ${nameOf(a)} and ${nameOf(b)}`, {
      fix: "map its values to one type first, or save them as JSON or as an object file",
    });
  }
}

export function nameOf(type: RecordType): string {
  if (typeof type !== "string") return { list: "arrays", tuple: "arrays", map: "maps", struct: "objects" }[type.kind];
  const names: Partial<Record<ScalarType, string>> = { double: "fractions", binary: "bytes", timestamp: "dates" };
  if (INTEGERS.includes(type)) return type === "int" || type === "long" ? "integers" : "integers too long for a number";
  return names[type] ?? `${type}s`;
}

function scalarTypeOf(value: unknown): ScalarType | undefined {
  switch (typeof value) {
    case "string":
      return "string";
    case "number":
      if (!Number.isSafeInteger(value) || Object.is(value, -0)) return "double";
      return (value | 0) === value ? "int" : "long";
    case "bigint":
      return Number.isSafeInteger(Number(value)) ? "long" : BigInt.asIntN(64, value) === value ? "bigint" : "huge";
    case "boolean":
      return "boolean";
    default:
      if (value === null || value === undefined) return "null";
      return value instanceof Date ? "timestamp" : value instanceof Uint8Array ? "binary" : undefined;
  }
}

/** The usual cases in which `unite` would give `known` again. */
function covers(known: RecordType, scalar: ScalarType | undefined): boolean {
  return scalar === known || scalar === "null" || (scalar === "int" && (known === "long" || known === "double"));
}

/** A type for the values of `known` and one more. It may change `known`. */
export function widen(known: RecordType, given: unknown, where: string, depth = 0): RecordType {
  if (isPlainObject(given)) return widenStruct(known, given, where, deeper(depth));
  const value = contentOf(given);
  const scalar = scalarTypeOf(value);
  if (scalar) return scalar === known ? known : unite(known, scalar, where);
  const inner = deeper(depth);
  const allOf = (values: Iterable<unknown>): RecordType => {
    let type: RecordType = "null";
    for (const item of values) type = widen(type, item, where, inner);
    return type;
  };
  if (value instanceof Map)
    return unite(known, { kind: "map", key: allOf(value.keys()), value: allOf(value.values()) }, where);
  if (Array.isArray(value) && value.length <= LONGEST_TUPLE) {
    const items = Array.from(value, (item) => widen("null", item, where, inner));
    return unite(known, { kind: "tuple", items }, where);
  }
  if (isList(value)) return unite(known, { kind: "list", item: allOf(value) }, where);
  const isOpaque =
    value instanceof RegExp || value instanceof URL || value instanceof Error || value instanceof Promise;
  if (!isRow(value) || isOpaque) {
    throw new JobError(`${where} holds ${preview(value)}, for which the format has no type`, {
      fix: "map it to a string or a plain object first, or save it as an object file",
    });
  }
  return widenStruct(known, value, where, inner);
}

function widenStruct(known: RecordType, row: Row, where: string, depth: number): RecordType {
  const struct = known === "null" ? { kind: "struct" as const, fields: new Map<string, RecordType>() } : known;
  if (typeof struct === "string" || struct.kind !== "struct") {
    throw new TypeConflict(known, { kind: "struct", fields: new Map() }, where);
  }
  for (const name in row) {
    if (!isOwn(row, name)) continue;
    const field = struct.fields.get(name);
    const value = row[name];
    if (field !== undefined && covers(field, scalarTypeOf(value))) continue;
    struct.fields.set(name, widen(field ?? "null", value, fieldLabel(name), depth));
  }
  return struct;
}

export const fieldLabel = (name: string): string => `The field ${preview(name)}`;

export function isList(value: unknown): value is Iterable<unknown> {
  const isTypedArray = ArrayBuffer.isView(value) && !(value instanceof DataView);
  return Array.isArray(value) || value instanceof Set || isTypedArray;
}

/** The one type of an array's items. */
export function itemType(type: Extract<RecordType, { kind: "list" | "tuple" }>, where: string): RecordType {
  return type.kind === "list" ? type.item : type.items.reduce((all, item) => unite(all, item, where), "null");
}

/** A type for the values of both. It changes neither. */
export function unite(a: RecordType, b: RecordType, where: string): RecordType {
  if (a === b || b === "null") return a;
  if (a === "null") return b;
  if (typeof a === "string" || typeof b === "string") {
    const ranks = [INTEGERS.indexOf(a), INTEGERS.indexOf(b)];
    if (!ranks.includes(-1)) return INTEGERS[Math.max(...ranks)];
    if ((a === "double" || b === "double") && (ranks.includes(0) || ranks.includes(1))) return "double";
  } else if (a.kind === "struct" && b.kind === "struct") {
    const fields = new Map(a.fields);
    for (const [name, type] of b.fields) fields.set(name, unite(fields.get(name) ?? "null", type, fieldLabel(name)));
    return { kind: "struct", fields };
  } else if (a.kind === "map" && b.kind === "map") {
    return { kind: "map", key: unite(a.key, b.key, where), value: unite(a.value, b.value, where) };
  } else if (a.kind === "tuple" && b.kind === "tuple" && a.items.length === b.items.length) {
    return { kind: "tuple", items: a.items.map((item, i) => unite(item, b.items[i], where)) };
  } else if ((a.kind === "list" || a.kind === "tuple") && (b.kind === "list" || b.kind === "tuple")) {
    return { kind: "list", item: unite(itemType(a, where), itemType(b, where), where) };
  }
  throw new TypeConflict(a, b, where);
}

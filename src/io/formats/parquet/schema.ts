import { fieldLabel, itemType, type RecordType, type ScalarType, TypeConflict } from "../rows/record-types.js";

/** A column's type: a name, `[item]` for a list, `[key, value]` for a map, or an object for a struct. */
export type ParquetType =
  | "boolean"
  | "int"
  | "long"
  | "float"
  | "double"
  | "string"
  | "binary"
  | "date"
  | "timestamp"
  | `decimal(${number},${number})`
  | readonly [item: ParquetType]
  | readonly [key: ParquetType, value: ParquetType]
  | ParquetSchema;

/** Columns by name. All may hold null. */
export interface ParquetSchema {
  readonly [name: string]: ParquetType;
}

export const RECORD_LABEL = "The RDD";

/** Small integers are longs too, so that the schema does not change with the day's data. */
const INFERRED: Record<ScalarType, ParquetType> = {
  null: "string",
  boolean: "boolean",
  int: "long",
  long: "long",
  bigint: "long",
  huge: "decimal(38,0)",
  double: "double",
  string: "string",
  binary: "binary",
  timestamp: "timestamp",
};

function structOf(fields: Iterable<readonly [string, RecordType]>): ParquetSchema {
  return Object.fromEntries(Array.from(fields, ([name, type]) => [name, typeOf(type, fieldLabel(name))]));
}

/** Spark's names for the fields of a tuple. */
const tupleOf = (items: RecordType[]): ParquetSchema => structOf(items.map((item, i) => [`_${i + 1}`, item]));

function typeOf(type: RecordType, where: string): ParquetType {
  if (typeof type === "string") return INFERRED[type];
  // Parquet has no struct without fields.
  if (type.kind === "struct") return type.fields.size > 0 ? structOf(type.fields) : ["string", "string"];
  if (type.kind === "map") return [typeOf(type.key, where), typeOf(type.value, where)];
  try {
    return [typeOf(itemType(type, where), where)];
  } catch (error) {
    if (error instanceof TypeConflict && type.kind === "tuple") return tupleOf(type.items);
    throw error;
  }
}

/** An object's properties and a tuple's items become columns. Any other record is the one column `value`. */
export function inferSchema(type: RecordType): ParquetSchema {
  if (typeof type !== "string" && type.kind === "struct" && type.fields.size > 0) return structOf(type.fields);
  if (typeof type !== "string" && type.kind === "tuple" && type.items.length > 1) return tupleOf(type.items);
  return { value: typeOf(type, RECORD_LABEL) };
}

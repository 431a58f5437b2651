// The records of a Delta log, from its JSON and its Parquet alike. Only what a reader needs is kept.

import type { Lines } from "../../../flow/chunks.js";
import { mapStream, type Stream } from "../../../flow/streams.js";
import type { IoContext } from "../../context.js";
import type { InputFile } from "../../listing/list-inputs.js";
import { wholeFile } from "../../listing/splits.js";
import { asDamage } from "../damage.js";
import { parquetReader } from "../parquet/reader.js";
import type { TableField, TableType } from "../parquet/table-schema.js";
import { isRow, type Row } from "../rows/rows.js";
import { toLines } from "../text/line-cutter.js";
import { TextFile } from "../text/text-file.js";

export interface FileAction {
  readonly kind: "add" | "remove" | "sidecar";
  /** A URI, mostly a relative one. */
  readonly path: string;
  /** Tells the file's deletion vector from others. Missing if it has none. */
  readonly vector?: string;
  readonly partitionValues: ReadonlyMap<string, unknown>;
}

export interface Protocol {
  readonly kind: "protocol";
  readonly readerVersion: number;
  readonly readerFeatures: readonly string[];
}

export interface Metadata {
  readonly kind: "metaData";
  readonly schemaText: string;
  readonly fields: readonly TableField[];
  readonly partitionColumns: readonly string[];
  readonly configuration: ReadonlyMap<string, unknown>;
}

export type Action = FileAction | Protocol | Metadata;

/** A checkpoint may lack any of them. Its tombstones say nothing of what is live. */
const CHECKPOINT_COLUMNS = ["add", "sidecar", "protocol", "metaData"].map((name) => ({ name, type: "any" }));

const isText = (value: unknown): value is string => typeof value === "string";
const isTexts = (value: unknown): value is string[] => Array.isArray(value) && value.every(isText);
const mapOf = (value: unknown): Map<string, unknown> =>
  value instanceof Map ? value : new Map(Object.entries(value ?? {}));

function isType(value: unknown): value is TableType {
  if (!isRow(value)) return isText(value);
  if (value.type === "array") return isType(value.elementType);
  if (value.type === "map") return isType(value.keyType) && isType(value.valueType);
  const isField = (field: unknown): boolean => isRow(field) && isText(field.name) && isType(field.type);
  return (
    value.type === "udt" || (value.type === "struct" && Array.isArray(value.fields) && value.fields.every(isField))
  );
}

function fileAction(kind: FileAction["kind"], { path, deletionVector: vector, partitionValues }: Row): FileAction {
  if (!isText(path) || path === "") throw new Error(`an action "${kind}" has no path`);
  const id = isRow(vector) ? `${vector.storageType}${vector.pathOrInlineDv}@${vector.offset ?? ""}` : undefined;
  return { kind, path, vector: id, partitionValues: mapOf(partitionValues) };
}

function protocol({ minReaderVersion, readerFeatures }: Row): Protocol {
  const features = readerFeatures ?? [];
  if (typeof minReaderVersion !== "number" || !isTexts(features)) throw new Error("its protocol is not valid");
  return { kind: "protocol", readerVersion: minReaderVersion, readerFeatures: features };
}

function metadata({ schemaString, partitionColumns, configuration }: Row): Metadata {
  // A table may be made before it has a schema.
  const schemaText = isText(schemaString) ? schemaString : '{"type":"struct","fields":[]}';
  const schema: unknown = JSON.parse(schemaText);
  const partitions = partitionColumns ?? [];
  if (!isType(schema) || isText(schema) || schema.type !== "struct" || !isTexts(partitions))
    throw new Error("its schema is not valid");
  const { fields } = schema;
  return { kind: "metaData", schemaText, fields, partitionColumns: partitions, configuration: mapOf(configuration) };
}

function actionOf(record: unknown): Action | undefined {
  if (!isRow(record)) throw new Error("a line holds no action");
  for (const kind of ["add", "remove", "sidecar"] as const)
    if (record[kind]) return fileAction(kind, record[kind] as Row);
  if (record.protocol) return protocol(record.protocol as Row);
  return record.metaData ? metadata(record.metaData as Row) : undefined;
}

/** Not by `textFile`'s reader, which obeys the job's settings for its own text. */
async function linesOf(file: InputFile, io: IoContext): Promise<Stream<Lines>> {
  const text = await TextFile.open(wholeFile(file), {}, io, "text");
  return mapStream(text.lines(), (run) => toLines(text.decode(run)));
}

export async function readActions(file: InputFile, io: IoContext): Promise<Action[]> {
  // What could be said of a checkpoint's statistics is not about the user's rows.
  const quiet = { ...io, warn() {} };
  const isJson = file.name.endsWith(".json");
  const actions: Action[] = [];
  try {
    if (file.length === 0) throw new Error("it has no bytes");
    const chunks = isJson
      ? await linesOf(file, quiet)
      : await parquetReader.read({ ...wholeFile(file), tableColumns: CHECKPOINT_COLUMNS }, {}, quiet);
    for await (const chunk of chunks) {
      for (const record of chunk) {
        if (isText(record) && record.trim() === "") continue;
        const action = actionOf(isText(record) ? JSON.parse(record) : record);
        if (action) actions.push(action);
      }
    }
  } catch (error) {
    throw asDamage(error, file.label, "part of a Delta log");
  }
  return actions;
}

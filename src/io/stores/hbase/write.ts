import { inspect } from "node:util";
import { JobError } from "../../../messages/errors.js";
import type { RecordWriter, StoreContext } from "../store.js";
import { columnBytes, LONGEST_KEY, toBytes } from "./bytes.js";
import { Gateway, type WireRow } from "./gateway.js";
import type { HBasePut, WriteRequest } from "./types.js";

const BATCH_ROWS = 1000;
const BATCH_BYTES = 2 << 20;

export async function prepareTable(target: WriteRequest, context: StoreContext): Promise<void> {
  const gateway = new Gateway(target, context);
  const { createWith } = target.options;
  if (createWith) {
    await gateway.retrying("create", async () => {
      // On a table that exists, the same request would change its families.
      if ((await gateway.send("GET", "schema")).status !== 404) return;
      await gateway.call("POST", "schema", { name: target.table, ColumnSchema: createWith.map((name) => ({ name })) });
    });
  }
  const checkColumn = await gateway.columnCheck("write");
  createWith?.forEach(checkColumn);
}

export async function openWriter(target: WriteRequest, context: StoreContext): Promise<RecordWriter<HBasePut>> {
  const gateway = new Gateway(target, context);
  const checkColumn = await gateway.columnCheck("write");
  const batch: WireRow[] = [];
  let batchBytes = 0;
  const flush = async (): Promise<void> => {
    const Row = batch.splice(0);
    batchBytes = 0;
    // The row in the path is required, and ignored. To put the same cells again is harmless.
    if (Row.length > 0) await gateway.retrying("write", () => gateway.call("PUT", "rows", { Row }));
  };
  return {
    write(put) {
      const row = toWireRow(put, checkColumn);
      if (row.Cell.length === 0) return;
      batch.push(row);
      batchBytes += row.Cell.reduce((sum, { column, $ = "" }) => sum + column.length + $.length, row.key.length);
      return batch.length >= BATCH_ROWS || batchBytes >= BATCH_BYTES ? flush() : undefined;
    },
    close: flush,
  };
}

function toWireRow(put: HBasePut, checkColumn: (column: string) => void): WireRow {
  if (!Array.isArray(put) || typeof put[1] !== "object" || put[1] === null || Array.isArray(put[1])) {
    throw new JobError(`${inspect(put, { depth: 1 }).slice(0, 80)} is not an HBase row`, {
      fix: 'map each record to [key, { "family:qualifier": value }]',
    });
  }
  const key = toBytes(put[0], "a row key");
  if (key.length === 0 || key.length > LONGEST_KEY) {
    throw new JobError(`An HBase row key cannot be ${key.length} bytes long`, {
      fix: `give it 1 to ${LONGEST_KEY} bytes`,
    });
  }
  const Cell: WireRow["Cell"] = [];
  for (const [name, value] of put[1] instanceof Map ? put[1] : Object.entries(put[1])) {
    if (!String(name).includes(":")) {
      throw new JobError(`The HBase column ${name} has no family`, { fix: `write it as family:${name}` });
    }
    checkColumn(name);
    if (value === null || value === undefined) continue;
    Cell.push({ column: columnBytes(name).toString("base64"), $: toBytes(value, name).toString("base64") });
  }
  return { key: key.toString("base64"), Cell };
}

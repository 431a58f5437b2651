import { JobError, suggest } from "../../../messages/errors.js";
import { formatBytes } from "../../../messages/units.js";
import { warn } from "../../../messages/warnings.js";
import { preview } from "../../../values/text.js";
import { contentOf, hiddenCount } from "../../formats/rows/instances.js";
import { Losses } from "../../formats/rows/losses.js";
import { isRow, propertyOf, type Row } from "../../formats/rows/rows.js";
import type { RecordWriter, StoreContext } from "../store.js";
import { openTable } from "./open-table.js";
import { Session } from "./session.js";
import type { Column, Table } from "./table.js";
import type { WriteRequest } from "./types.js";
import { ColumnEncoder, sizeOf } from "./values.js";

const BATCH_ROWS = 1000;
const BATCH_BYTES = 4 << 20;
/** Fields may be data, as in a table of counts by word. */
const MOST_NAMED_FIELDS = 20;

/** The fields that the rows of one statement have. */
interface Shape {
  readonly fields: readonly string[];
  readonly known: ReadonlySet<string>;
  readonly encoders: readonly ColumnEncoder[];
  /** The places of the upsert's key. */
  readonly key: readonly number[] | undefined;
  readonly mostRows: number;
  /** The statement of the last batch, which most often fits the next. */
  statement?: { readonly rowCount: number; readonly sql: string };
}

/** Writes one partition. It connects at the first row, so an empty partition costs nothing. */
export class TableWriter implements RecordWriter<object> {
  readonly #target: WriteRequest;
  readonly #name: string;
  readonly #session: Session;
  readonly #losses = new Losses({ warn: (_key, message) => warn(message) });
  readonly #leftOut = new Set<string>();
  #table: Table | undefined;
  #isInTransaction = false;
  #shape: Shape | undefined;
  /** By key in an upsert, since PostgreSQL refuses one statement that changes a row twice. */
  readonly #batch = new Map<unknown, unknown[]>();
  #bytes = 0;

  constructor(target: WriteRequest, context: StoreContext) {
    this.#target = target;
    this.#name = target.path.join(".");
    this.#session = new Session(`write the table ${this.#name}`, context);
  }

  write(record: object): Promise<void> | undefined {
    const table = this.#table;
    if (!table) return this.#open().then(() => this.write(record));
    const row = this.#rowOf(record);
    const shape = this.#shapeOf(row, table);
    const values = shape.encoders.map((encoder, i) =>
      encoder.encode(Array.isArray(row) ? row[i] : propertyOf(row, shape.fields[i])),
    );
    const key = shape.key && this.#keyOf(values, shape.key, record);
    const bytes = values.reduce((sum: number, value) => sum + sizeOf(value), 0);
    if (bytes > table.limits.bytes) {
      throw new JobError(`A row of ${formatBytes(bytes)} is too large for the table ${this.#name}`, {
        fix: `the server takes ${formatBytes(table.limits.bytes)} at once: ${table.syntax === "mysql" ? "raise its max_allowed_packet" : "split the row"}`,
      });
    }
    const add = (): void => {
      this.#shape = shape;
      this.#batch.set(key ?? this.#batch.size, values);
      this.#bytes += bytes;
    };
    const isFull = this.#bytes + bytes > Math.min(BATCH_BYTES, table.limits.bytes / 2);
    if (isFull || shape !== this.#shape || this.#batch.size >= shape.mostRows) return this.#flush().then(add);
    add();
  }

  async close(): Promise<void> {
    await this.#flush();
    if (this.#isInTransaction) await this.#session.run("COMMIT");
    await this.#leave();
  }

  async abort(): Promise<void> {
    // Closing undoes it too, unless the client only pretends to close.
    if (this.#isInTransaction && this.#session.isSound) await this.#session.run("ROLLBACK").catch(() => {});
    await this.#leave();
  }

  /** Never fails, or what was committed would be written again. */
  async #leave(): Promise<void> {
    await this.#table?.leave?.().catch(() => {});
    await this.#session.close();
  }

  async #open(): Promise<void> {
    const { connect, path, options } = this.#target;
    const link = await this.#session.open(connect);
    this.#isInTransaction = options.transaction ?? true;
    if (this.#isInTransaction) await this.#session.run("BEGIN");
    this.#table = await openTable(this.#session, link, path, options.upsert);
    // With it off, all would be undone as the connection closes.
    if (!this.#isInTransaction && this.#table.syntax === "mysql") await this.#session.run("SET autocommit = 1");
  }

  async #flush(): Promise<void> {
    const [table, shape, rowCount] = [this.#table, this.#shape, this.#batch.size];
    if (!table || !shape || rowCount === 0) return;
    if (shape.statement?.rowCount !== rowCount)
      shape.statement = { rowCount, sql: table.insert(shape.fields, rowCount) };
    const values: unknown[] = [];
    for (const row of this.#batch.values()) values.push(...row);
    this.#batch.clear();
    this.#bytes = 0;
    await table.run(shape.statement.sql, values);
  }

  #rowOf(record: object): Row | unknown[] {
    const { columns } = this.#target.options;
    if (Array.isArray(record) && record.length === columns?.length) return record;
    const row = contentOf(record);
    if (!isRow(row) || row instanceof Promise || (!columns && Object.keys(row).length === 0)) {
      throw new JobError(`${preview(record)} is not a row of the table ${this.#name}`, {
        fix: "map each record to an object with fields, or to an array with one value for each name in the columns option",
      });
    }
    if (!columns && hiddenCount(row) > 0) this.#losses.note("", "hidden", row);
    return row;
  }

  #shapeOf(row: Row | unknown[], table: Table): Shape {
    const { columns } = this.#target.options;
    const own = Array.isArray(row) ? [] : Object.keys(row);
    if (!columns) {
      const last = this.#shape;
      const fits = last?.fields.length === own.length && own.every((name) => last.known.has(name));
      return fits ? last : this.#newShape(own, table);
    }
    const shape = this.#shape ?? this.#newShape(columns, table);
    for (const name of own) {
      if (shape.known.has(name) || this.#leftOut.size >= MOST_NAMED_FIELDS) continue;
      this.#leftOut.add(name);
      warn(`The field ${preview(name)} is not saved, since the columns option lacks it. Add it, or map it away.`);
    }
    return shape;
  }

  #newShape(fields: readonly string[], table: Table): Shape {
    const { upsert, batchSize = BATCH_ROWS } = this.#target.options;
    return {
      fields,
      known: new Set(fields),
      encoders: fields.map((name) => new ColumnEncoder(this.#columnOf(name, table), table.syntax, this.#losses)),
      key: upsert?.map((name) => fields.indexOf(name)),
      mostRows: Math.min(batchSize, Math.floor(table.limits.values / fields.length)),
    };
  }

  #columnOf(field: string, { columns, syntax }: Table): Column {
    if (!columns) return { name: field, kind: "other" };
    const folded = (name: string): string => (syntax === "mysql" ? name.toLowerCase() : name);
    const column = columns.find(({ name }) => folded(name) === folded(field));
    if (column) return column;
    const names = columns.map(({ name }) => name);
    throw new JobError(`The table ${this.#name} has no column ${field}`, { fix: suggest(field, names) });
  }

  /** A null equals nothing, so each retry would add its row again. */
  #keyOf(values: readonly unknown[], places: readonly number[], record: object): string {
    const parts = places.map((place, i) => {
      const value = values[place] ?? null;
      if (value !== null) return typeof value === "object" ? value : String(value);
      throw new JobError(`${preview(record)} has no ${this.#target.options.upsert?.[i]}`, {
        fix: "give each row a value for every column of the upsert option",
      });
    });
    return JSON.stringify(parts);
  }
}

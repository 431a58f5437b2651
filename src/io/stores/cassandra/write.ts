import { inspect } from "node:util";
import { errorMessage, JobError } from "../../../messages/errors.js";
import { setting } from "../../../settings/settings.js";
import type { RecordWriter, StoreContext } from "../store.js";
import { quoted, type Schema, Session } from "./session.js";
import type { WriteRequest } from "./types.js";
import { toCql } from "./values.js";

const shown = (value: unknown): string => inspect(value, { depth: 1, breakLength: Infinity }).slice(0, 80);

export async function openWriter(target: WriteRequest, context: StoreContext): Promise<RecordWriter<object>> {
  const limit = setting(context.settings, "spark.cassandra.output.concurrent.writes");
  const session = await Session.open("write", target, context);
  try {
    return new RowWriter(session, await session.schema(), target, limit);
  } catch (error) {
    await session.close();
    throw error;
  }
}

/** Keeps up to `limit` inserts in flight. Rows with the same key end up as the later one, whichever arrives first. */
class RowWriter implements RecordWriter<object> {
  readonly #session: Session;
  readonly #schema: Schema;
  readonly #target: WriteRequest;
  readonly #limit: number;
  readonly #cql: string;
  readonly #ttl: number[];
  readonly #names: Set<string>;
  readonly #inFlight = new Set<Promise<unknown>>();
  readonly #errors: unknown[] = [];
  #timestamp = 0n;
  #wake: (() => void) | undefined;

  constructor(session: Session, schema: Schema, target: WriteRequest, limit: number) {
    this.#session = session;
    this.#schema = schema;
    this.#target = target;
    this.#limit = limit;
    this.#names = new Set(schema.columns.map(({ name }) => name));
    const missing = schema.primaryKey.find((name) => !this.#names.has(name));
    if (missing)
      throw new JobError(`The columns option lacks ${missing}`, { fix: "name every column of the primary key" });
    const { ttl } = target.options;
    if (ttl !== undefined && !(Number.isInteger(ttl) && ttl >= 0 && ttl < 2 ** 31)) {
      throw new JobError(`The ttl option cannot be ${shown(ttl)}`, { fix: "give a whole number of seconds" });
    }
    const [names, marks] = [schema.columns.map(({ name }) => quoted(name)), schema.columns.map(() => "?")];
    // Some versions take an unset TTL for none, and ignore the table's default.
    const expiry = ttl === undefined ? "" : " AND TTL ?";
    this.#ttl = ttl === undefined ? [] : [ttl];
    this.#cql = `INSERT INTO ${session.tableName} (${names}) VALUES (${marks}) USING TIMESTAMP ?${expiry}`;
  }

  write(record: object): Promise<void> | undefined {
    if (this.#errors.length > 0) throw this.#errors[0];
    // Fixed here, so that an insert that is sent again does not undo a later one.
    const now = BigInt(Date.now()) * 1000n;
    this.#timestamp = now > this.#timestamp ? now : this.#timestamp + 1n;
    const insert = this.#session
      .execute(this.#cql, [...this.#valuesOf(record), this.#timestamp, ...this.#ttl])
      .catch((error) => this.#errors.push(error))
      .then(() => {
        this.#inFlight.delete(insert);
        this.#wake?.();
      });
    this.#inFlight.add(insert);
    if (this.#inFlight.size < this.#limit) return;
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  async close(): Promise<void> {
    await Promise.all(this.#inFlight);
    await this.#session.close(this.#errors[0]);
  }

  async abort(): Promise<void> {
    await this.close().catch(() => {});
  }

  /** What is `undefined` is left unset, which keeps the stored value and writes no tombstone. */
  #valuesOf(record: object): unknown[] {
    const { columns, primaryKey } = this.#schema;
    const fields = this.#fieldsOf(record);
    return columns.map(({ name, type }, index) => {
      const value = fields[index];
      if ((value === undefined || value === null) && primaryKey.includes(name)) {
        throw new JobError(`${shown(record)} has no ${name}`, { fix: "give each row every column of the primary key" });
      }
      try {
        return toCql(value, type);
      } catch (error) {
        throw new JobError(`The Cassandra column ${name} cannot hold ${shown(value)}`, { fix: errorMessage(error) });
      }
    });
  }

  #fieldsOf(record: object): unknown[] {
    const { columns } = this.#schema;
    const isSelected = this.#target.options.columns !== undefined;
    if (Array.isArray(record) && isSelected && record.length === columns.length) return record;
    if (typeof record !== "object" || record === null || Array.isArray(record)) {
      throw new JobError(`${shown(record)} is not a Cassandra row`, {
        fix: "map each record to an object, or to an array with one value for each name in the columns option",
      });
    }
    if (!isSelected)
      for (const key of Object.keys(record)) if (!this.#names.has(key)) this.#session.noColumn(key, columns);
    const has = (name: string): boolean => Object.hasOwn(record, name) || !(name in Object.prototype);
    return columns.map(({ name }) => (has(name) ? Reflect.get(record, name) : undefined));
  }
}

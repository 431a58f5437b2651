// The public face of SQL databases. What speaks to a client is imported on first use.

import { JobError } from "../../../messages/errors.js";
import { checkConstruction } from "../../../signatures/check.js";
import { narrowInteger } from "../../formats/rows/rows.js";
import { checkOptionNames } from "../../listing/plan-input.js";
import { checkNameList } from "../options.js";
import type { InputFormat, OutputFormat, RecordWriter, SplitContext, StoreContext } from "../store.js";
import type { JdbcConnect, JdbcRow, JdbcTable, JdbcWriteOptions, KeyRange } from "./types.js";

// These messages never show the argument: one in the wrong place may be an address with a password.
function demand(isMet: boolean, summary: string, fix: string): void {
  if (!isMet) throw new JobError(summary, { fix });
}

function checkConnect(connect: unknown): void {
  const fix = "each task needs a connection of its own, so write () => new pg.Client(url)";
  demand(typeof connect === "function", "connect must be a function that gives a database client", fix);
}

function checkBound(name: string, bound: unknown): void {
  const fix =
    bound === null
      ? "min and max of an empty table are null, so give a default, as in max ?? 0"
      : "give a safe integer or a bigint; BigInt(text) converts what a client gave as text";
  demand(typeof bound === "bigint" || Number.isSafeInteger(bound), `${name} must be a whole number`, fix);
}

/** Runs a query once for each of `minPartitions` ranges, cut as Spark cuts them. `JdbcRDD` reads through it. */
export class JdbcInputFormat<Row = JdbcRow> implements InputFormat<Row, KeyRange> {
  constructor(
    readonly connect: JdbcConnect,
    readonly sql: string,
    readonly lowerBound: number | bigint,
    readonly upperBound: number | bigint,
    ...extras: never[]
  ) {
    checkConstruction(new.target, [connect, sql, lowerBound, upperBound, ...extras]);
    checkConnect(connect);
    demand(typeof sql === "string", "The query must be a string", "write SELECT * FROM t WHERE ? <= id AND id <= ?");
    checkBound("lowerBound", lowerBound);
    checkBound("upperBound", upperBound);
  }

  getSplits({ minPartitions }: SplitContext): KeyRange[] {
    const [lower, count] = [BigInt(this.lowerBound), Math.max(1, minPartitions)];
    const length = BigInt(this.upperBound) - lower + 1n;
    const start = (index: number): bigint => lower + (BigInt(index) * length) / BigInt(count);
    return Array.from({ length: count }, (_, i) => [narrowInteger(start(i)), narrowInteger(start(i + 1) - 1n)]);
  }

  async getRecordReader(range: KeyRange, context: StoreContext): Promise<AsyncIterable<Row>> {
    return (await import("./read.js")).readRange(this, range, context) as AsyncIterable<Row>;
  }
}

/** Inserts objects, or arrays in the order of `columns`, into a table of a SQL database. */
export class JdbcOutputFormat implements OutputFormat<object> {
  /** The table's name, after those of its schema or database. */
  readonly path: readonly string[];

  constructor(
    readonly connect: JdbcConnect,
    table: JdbcTable,
    readonly options: JdbcWriteOptions = {},
    ...extras: never[]
  ) {
    checkConstruction(new.target, [connect, table, options, ...extras]);
    checkConnect(connect);
    this.path = typeof table === "string" ? table.split(".") : table;
    const isName = (part: unknown): boolean => typeof part === "string" && /^[^\0]+$/.test(part);
    const isPath = Array.isArray(this.path) && this.path.length > 0 && this.path.every(isName);
    demand(isPath, "The table needs a name", 'give "sales", "shop.sales", or ["shop", "a name.with a dot"]');
    checkWriteOptions(options);
  }

  async getRecordWriter(context: StoreContext): Promise<RecordWriter<object>> {
    return new (await import("./write.js")).TableWriter(this, context);
  }
}

function checkWriteOptions(options: JdbcWriteOptions): void {
  checkOptionNames(options, ["columns", "upsert", "batchSize", "transaction"]);
  const { columns, upsert, batchSize = 1, transaction = true } = options;
  for (const [option, names] of Object.entries({ columns, upsert })) {
    checkNameList(option, names);
    const repeated = names?.find((name, i) => names.indexOf(name) !== i);
    demand(repeated === undefined, `The ${option} option has ${repeated} twice`, "name each column once");
  }
  const missing = upsert?.find((name) => columns && !columns.includes(name));
  demand(missing === undefined, `The columns option lacks ${missing}`, "name every column of the upsert option");
  const isCount = Number.isInteger(batchSize) && batchSize > 0;
  demand(isCount, "The batchSize option must be a whole number from 1", "give a number of rows, or leave it out");
  demand(typeof transaction === "boolean", "The transaction option must be true or false", "write it without quotes");
}

// The public face of Cassandra. The driver is imported on first use.

import { JobError } from "../../../messages/errors.js";
import { checkConstruction } from "../../../signatures/check.js";
import { checkOptionNames } from "../../listing/plan-input.js";
import { checkNameList } from "../options.js";
import type { InputFormat, OutputFormat, RecordWriter, SplitContext, StoreContext } from "../store.js";
import type { CassandraReadOptions, CassandraRow, CassandraWriteOptions, TokenSplit } from "./types.js";

function checkNames(keyspace: unknown, table: unknown): void {
  if (typeof keyspace === "string" && typeof table === "string") return;
  throw new JobError("A Cassandra table needs its keyspace and its name", {
    fix: 'give them as two strings: "shop", "orders"',
  });
}

/** Reads a Cassandra table, in partitions of token ranges. */
export class CassandraInputFormat<Row = CassandraRow> implements InputFormat<Row, TokenSplit> {
  constructor(
    readonly keyspace: string,
    readonly table: string,
    readonly options: CassandraReadOptions = {},
    ...extras: never[]
  ) {
    checkConstruction(new.target, [keyspace, table, options, ...extras]);
    checkNames(keyspace, table);
    checkOptionNames(options, ["hosts", "columns", "minPartitions"]);
    checkNameList("columns", options.columns);
  }

  async getSplits(context: SplitContext): Promise<TokenSplit[]> {
    return (await import("./read.js")).tokenSplits(this, context);
  }

  async getRecordReader(split: TokenSplit, context: StoreContext): Promise<AsyncIterable<Row>> {
    return (await import("./read.js")).readRanges(this, split, context) as AsyncIterable<Row>;
  }

  getLocations(split: TokenSplit): readonly string[] {
    return split.hosts;
  }
}

/** Inserts objects, or arrays in the order of `columns`, into a Cassandra table. */
export class CassandraOutputFormat implements OutputFormat<object> {
  constructor(
    readonly keyspace: string,
    readonly table: string,
    readonly options: CassandraWriteOptions = {},
    ...extras: never[]
  ) {
    checkConstruction(new.target, [keyspace, table, options, ...extras]);
    checkNames(keyspace, table);
    checkOptionNames(options, ["hosts", "columns", "ttl"]);
    checkNameList("columns", options.columns);
  }

  async setupJob(context: StoreContext): Promise<void> {
    await (await this.getRecordWriter(context)).close();
  }

  async getRecordWriter(context: StoreContext): Promise<RecordWriter<object>> {
    return (await import("./write.js")).openWriter(this, context);
  }
}

// The clients, options and rows of the formats for SQL databases.

/** A client, connection or pool of `pg` or `mysql2`, or any object that runs statements on one connection. */
export type JdbcClient = {
  // biome-ignore lint/suspicious/noExplicitAny: each client has its own type for parameters
  query(sql: string, params: any[]): unknown;
} & ({ end(): unknown } | { release(): unknown });

/** Runs in each task. The task closes the connection. */
export type JdbcConnect = () => JdbcClient | PromiseLike<JdbcClient>;

/** A row, by column name. */
// biome-ignore lint/suspicious/noExplicitAny: as in the clients' own types, only the query knows
export type JdbcRow = Record<string, any>;

/** `"table"`, `"schema.table"`, or the parts of a name that has a dot of its own. */
export type JdbcTable = string | readonly string[];

export interface JdbcWriteOptions {
  /** The columns to write. Records that are arrays are written in this order. By default each object's own fields. */
  readonly columns?: readonly string[];
  /** The columns of a primary or unique key. A row whose key is there is updated, which makes a retry safe. */
  readonly upsert?: readonly string[];
  /** The most rows in one statement. By default 1,000. */
  readonly batchSize?: number;
  /** Whether each partition is one transaction, as it is by default. Otherwise each statement is. */
  readonly transaction?: boolean;
}

/** Both ends belong to it. */
export type KeyRange = readonly [lower: number | bigint, upper: number | bigint];

export interface ReadRequest {
  readonly connect: JdbcConnect;
  readonly sql: string;
}

export interface WriteRequest {
  readonly connect: JdbcConnect;
  /** The table's name, after those of its schema or database. */
  readonly path: readonly string[];
  readonly options: JdbcWriteOptions;
}

// The options, rows and splits of Cassandra's formats.

export interface CassandraOptions {
  /** Nodes to contact, as `host` or `host:port`. By default `spark.cassandra.connection.host`, else `localhost`. */
  readonly hosts?: readonly string[];
  /** The columns to read or write. By default all. Records that are arrays are written in this order. */
  readonly columns?: readonly string[];
}

export interface CassandraReadOptions extends CassandraOptions {
  /** The least number of partitions to aim for. By default `sc.defaultMinPartitions`. */
  readonly minPartitions?: number;
}

export interface CassandraWriteOptions extends CassandraOptions {
  /** The seconds after which what is written expires. */
  readonly ttl?: number;
}

/** A row, by column name. */
export type CassandraRow = Record<string, unknown>;

/** The tokens after `after` and up to `upTo`. A missing bound is open. */
export interface TokenRange {
  readonly after?: bigint;
  readonly upTo?: bigint;
}

/** Token ranges that one node holds. */
export interface TokenSplit {
  readonly ranges: readonly TokenRange[];
  readonly hosts: readonly string[];
}

/** A table, with how it is to be read or written. */
export interface TableRequest<Options> {
  readonly keyspace: string;
  readonly table: string;
  readonly options: Options;
}

export type ReadRequest = TableRequest<CassandraReadOptions>;
export type WriteRequest = TableRequest<CassandraWriteOptions>;

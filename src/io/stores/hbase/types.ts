// The options, rows and splits of HBase's formats.

export interface HBaseOptions {
  /** The REST gateway. By default the setting `rdd.hbase.url`, else `http://localhost:8080`. */
  readonly url?: string;
}

export interface HBaseReadOptions<Binary extends boolean = boolean> extends HBaseOptions {
  /** The first row key to read. */
  readonly startRow?: string | Uint8Array;
  /** The row key before which to stop. */
  readonly stopRow?: string | Uint8Array;
  /** Families (`"info"`) and columns (`"info:name"`). By default all. */
  readonly columns?: readonly string[];
  /** Gives keys and cells as bytes, not as text. */
  readonly binary?: Binary;
}

export interface HBaseWriteOptions extends HBaseOptions {
  /** The column families with which to create the table, if it does not exist. */
  readonly createWith?: readonly string[];
}

/** A row's key, and the newest value of each of its `family:qualifier` columns. */
export type HBaseRow<Binary extends boolean = false> = Binary extends true
  ? [key: Buffer, cells: Record<string, Buffer>]
  : [key: string, cells: Record<string, string>];

/** Bytes are stored as they are, and the rest as UTF-8 text. */
export type HBaseValue = string | Uint8Array | number | bigint | boolean;

/** A row's key, and the cells to put. A `null` or `undefined` leaves its cell as it is. */
export type HBasePut = readonly [key: HBaseValue, cells: Readonly<Record<string, HBaseValue | null | undefined>>];

/** The part of one region that is read. An empty bound is open. */
export interface RegionSplit {
  readonly start: Uint8Array;
  readonly stop: Uint8Array;
  readonly hosts: readonly string[];
}

export interface ReadRequest {
  readonly table: string;
  readonly options: HBaseReadOptions;
}

export interface WriteRequest {
  readonly table: string;
  readonly options: HBaseWriteOptions;
}

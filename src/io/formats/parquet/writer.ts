import { gzipSync } from "node:zlib";
import type { RowGroup } from "hyparquet";
import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { writeMetadata } from "hyparquet-writer/src/metadata.js";
import { snappyCompress } from "hyparquet-writer/src/snappy.js";
import { setting } from "../../../settings/settings.js";
import type { IoContext } from "../../context.js";
import type { FileWriter } from "../../file-systems/file-system.js";
import type { NamedPartOptions, PartitionOptions } from "../common-options.js";
import type { FileWriterFormat, PartWriter } from "../format.js";
import { checkChoice, checkCount, extensionSuffix } from "../options.js";
import { type ColumnUse, reviewColumns } from "../rows/column-use.js";
import { Losses } from "../rows/losses.js";
import { type RecordType, unite, widen } from "../rows/record-types.js";
import { type PageCodec, writeChunk } from "./chunk-writer.js";
import { Columns } from "./columns.js";
import { inferSchema, type ParquetSchema, RECORD_LABEL } from "./schema.js";

/** `compression` is `"snappy"` by default, as in Spark. */
export interface ParquetWriteOptions extends NamedPartOptions<"snappy" | "gzip" | "zstd" | "none">, PartitionOptions {
  /** The columns to write. Without it, a first pass over the records infers them. */
  readonly schema?: ParquetSchema;
  /** The most rows in a row group, which is the least that a reader can split off. 100,000 by default. */
  readonly rowGroupSize?: number;
}

export interface SettledOptions extends ParquetWriteOptions {
  /** What the first pass found, if there is no `schema`. */
  readonly inferred?: ParquetSchema;
}

const MAGIC = Buffer.from("PAR1");
const CODECS: Record<string, () => Promise<PageCodec>> = {
  // It takes a view of each literal, and those of a `Buffer` are slow to make.
  snappy: async () => ({
    name: "SNAPPY",
    compress: (page) => snappyCompress(new Uint8Array(page.buffer, page.byteOffset, page.length)),
  }),
  gzip: async () => ({ name: "GZIP", compress: (page) => gzipSync(page) }),
  async zstd() {
    const { zstd } = await import("../../codecs/zstd.js");
    return { name: "ZSTD", compress: zstd.compressBuffer as PageCodec["compress"] };
  },
  none: async () => ({ name: "UNCOMPRESSED", compress: (page) => page }),
};

/** A row group is held in memory, so one of large rows ends early. */
function groupMemoryLimit({ settings }: IoContext): number {
  return Math.min(32 << 20, Math.max(1 << 20, setting(settings, "rdd.memory") / 16));
}

class ParquetWriter implements PartWriter<ColumnUse[]> {
  readonly #out = new ByteWriter();
  readonly #groups: RowGroup[] = [];
  #rows = 0;

  constructor(
    readonly file: FileWriter,
    readonly columns: Columns,
    readonly codec: PageCodec,
    readonly limits: { readonly rows: number; readonly bytes: number },
  ) {
    this.#out.appendBytes(MAGIC);
  }

  async write(records: unknown[]): Promise<void> {
    for (let next = 0; next < records.length; ) {
      next = this.#fill(records, next);
      if (this.#isFull()) await this.#endGroup();
    }
  }

  async close(): Promise<ColumnUse[]> {
    if (this.#rows > 0) await this.#endGroup();
    writeMetadata(this.#out, {
      version: 2,
      created_by: "hyparquet",
      schema: this.columns.elements,
      num_rows: this.#groups.reduce((total, group) => total + group.num_rows, 0n),
      row_groups: this.#groups,
      metadata_length: 0,
    });
    this.#out.appendBytes(MAGIC);
    await this.#flush();
    await this.file.close();
    return this.columns.pickers.map((picker) => picker.use());
  }

  /** Adds records until the group is full, and gives the index of the next. */
  #fill(records: unknown[], start: number): number {
    let next = start;
    do {
      this.columns.add(records[next++]);
      this.#rows++;
    } while (next < records.length && !this.#isFull());
    return next;
  }

  #isFull(): boolean {
    let size = 0;
    for (const leaf of this.columns.leaves) size += leaf.size;
    return this.#rows >= this.limits.rows || size >= this.limits.bytes;
  }

  async #endGroup(): Promise<void> {
    const start = this.#out.offset;
    const columns = this.columns.leaves.map((leaf) => writeChunk(this.#out, leaf, this.codec));
    this.#groups.push({
      columns,
      num_rows: BigInt(this.#rows),
      total_byte_size: columns.reduce((total, { meta_data }) => total + (meta_data?.total_uncompressed_size ?? 0n), 0n),
      total_compressed_size: BigInt(this.#out.offset - start),
    });
    for (const leaf of this.columns.leaves) leaf.clear();
    this.#rows = 0;
    await this.#flush();
  }

  async #flush(): Promise<void> {
    await this.file.write(this.#out.getBytes());
    // Its `offset` goes on counting the bytes of the file.
    this.#out.index = 0;
  }
}

export const parquetWriter: FileWriterFormat<SettledOptions, RecordType, ColumnUse[]> = {
  options: ["schema", "rowGroupSize", "extension"],
  suffix({ compression, schema, rowGroupSize, extension }) {
    checkChoice("compression", compression, Object.keys(CODECS));
    checkCount("rowGroupSize", rowGroupSize, 1);
    if (schema !== undefined) new Columns(schema, true, new Losses({ warn() {} }));
    return extensionSuffix(extension);
  },
  table: {
    declared: ({ schema }) => schema && { names: Object.keys(schema), types: new Map(Object.entries(schema)) },
    without: ({ schema, ...options }, names) => ({
      ...options,
      schema: schema && Object.fromEntries(Object.entries(schema).filter(([name]) => !names.includes(name))),
    }),
  },
  survey: {
    isNeeded: ({ schema }) => schema === undefined,
    add: (found, records) =>
      records.reduce<RecordType>((type, record) => widen(type, record, RECORD_LABEL), found ?? "null"),
    apply: (options, findings) => ({
      ...options,
      inferred: inferSchema(findings.reduce((all, found) => unite(all, found, RECORD_LABEL), "null")),
    }),
  },
  async open(file, { compression = "snappy", schema, inferred = inferSchema("null"), rowGroupSize = 100_000 }, io) {
    const columns = new Columns(schema ?? inferred, schema !== undefined, new Losses(io));
    const limits = { rows: rowGroupSize, bytes: groupMemoryLimit(io) };
    return new ParquetWriter(file, columns, await CODECS[compression](), limits);
  },
  review: (parts, io) => reviewColumns(parts.flat(), "schema", io),
};

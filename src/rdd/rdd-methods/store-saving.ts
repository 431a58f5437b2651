import { CassandraOutputFormat } from "../../io/stores/cassandra/formats.js";
import type { CassandraWriteOptions } from "../../io/stores/cassandra/types.js";
import { HBaseOutputFormat } from "../../io/stores/hbase/formats.js";
import type { HBasePut, HBaseWriteOptions } from "../../io/stores/hbase/types.js";
import { JdbcOutputFormat } from "../../io/stores/sql/formats.js";
import type { JdbcConnect, JdbcTable, JdbcWriteOptions } from "../../io/stores/sql/types.js";
import type { OutputFormat } from "../../io/stores/store.js";
import { optionsOf } from "../arguments.js";
import { perform } from "../handle.js";
import { saveToStore } from "../operators/stores.js";
import type { RDDOf } from "../types.js";

/** The actions that write to tables and other stores. */
export class StoreSaving<T> {
  /**
   * Gives each partition to a writer of an output format, and then commits. No shuffle.
   * @example await rows.saveAsHadoopDataset(new HBaseOutputFormat("student"))
   */
  saveAsHadoopDataset<Receipt>(format: OutputFormat<T, Receipt>): Promise<void> {
    return perform(this, "saveAsHadoopDataset", (call) => saveToStore(call, format));
  }

  /**
   * The same as `saveAsHadoopDataset`. No shuffle.
   * @example await rows.saveAsNewAPIHadoopDataset(new HBaseOutputFormat("student"))
   */
  saveAsNewAPIHadoopDataset<Receipt>(format: OutputFormat<T, Receipt>): Promise<void> {
    return perform(this, "saveAsNewAPIHadoopDataset", (call) => saveToStore(call, format));
  }

  /**
   * Puts pairs of a row key and its cells into an HBase table. No shuffle.
   * @example await sc.parallelize([["3", { "info:name": "Ada" }]]).saveToHBase("student")
   */
  saveToHBase(this: RDDOf<HBasePut>, table: string, options?: HBaseWriteOptions): Promise<void> {
    return perform(this, "saveToHBase", (call) =>
      saveToStore(call, new HBaseOutputFormat(table, optionsOf(options, call.label))),
    );
  }

  /**
   * Inserts objects, or arrays in the order of `columns`, into a Cassandra table. No shuffle.
   * @example await counts.saveToCassandra("demo", "words", { columns: ["word", "total"] })
   */
  saveToCassandra(
    this: RDDOf<object>,
    keyspace: string,
    table: string,
    options?: CassandraWriteOptions,
  ): Promise<void> {
    return perform(this, "saveToCassandra", (call) =>
      saveToStore(call, new CassandraOutputFormat(keyspace, table, optionsOf(options, call.label))),
    );
  }

  /**
   * Inserts objects, or arrays in the order of `columns`, into a SQL table, in a transaction for each partition. No shuffle.
   * @example await counts.saveToJdbc(() => new pg.Client(url), "words", { columns: ["word", "total"], upsert: ["word"] })
   */
  saveToJdbc(this: RDDOf<object>, connect: JdbcConnect, table: JdbcTable, options?: JdbcWriteOptions): Promise<void> {
    return perform(this, "saveToJdbc", (call) =>
      saveToStore(call, new JdbcOutputFormat(connect, table, optionsOf(options, call.label))),
    );
  }
}

import { CassandraInputFormat } from "../../io/stores/cassandra/formats.js";
import type { CassandraReadOptions, CassandraRow } from "../../io/stores/cassandra/types.js";
import { HBaseInputFormat } from "../../io/stores/hbase/formats.js";
import type { HBaseReadOptions, HBaseRow } from "../../io/stores/hbase/types.js";
import type { InputFormat } from "../../io/stores/store.js";
import type { Label } from "../../plan/plan.js";
import { locate } from "../../scheduler/failures.js";
import { optionsOf, partitionCount } from "../arguments.js";
import { storeNode } from "../operators/stores.js";
import type { RDD } from "../rdd.js";
import { create } from "../spark-context.js";

function read<T>(
  context: ContextStores,
  operation: string,
  formatOf: (label: Label) => InputFormat<T>,
  minPartitions: number | undefined,
): RDD<T> {
  return create(context, operation, (label, { engine }) => {
    const count = partitionCount(minPartitions ?? context.defaultMinPartitions, label, engine.settings, 0);
    try {
      return storeNode(formatOf(label), count, label);
    } catch (error) {
      throw locate(error, label);
    }
  });
}

/** The context's readers of tables and other stores. */
export class ContextStores {
  declare readonly defaultMinPartitions: number;

  /**
   * The records of an input format, with a partition for each of its splits. No shuffle.
   * @example sc.hadoopRDD({ getSplits: () => [2023, 2024], getRecordReader: (year) => ordersOf(year) })
   */
  hadoopRDD<T, Split>(format: InputFormat<T, Split>, minPartitions?: number): RDD<T> {
    return read(this, "hadoopRDD", () => format, minPartitions);
  }

  /**
   * The same as `hadoopRDD`.
   * @example sc.newAPIHadoopRDD(new HBaseInputFormat("student"))
   */
  newAPIHadoopRDD<T, Split>(format: InputFormat<T, Split>, minPartitions?: number): RDD<T> {
    return read(this, "newAPIHadoopRDD", () => format, minPartitions);
  }

  /**
   * The rows of an HBase table as pairs of key and cells, with a partition for each region. No shuffle.
   * @example sc.hbaseTable("student", { columns: ["info:name"] }).mapValues((cells) => cells["info:name"])
   */
  hbaseTable<Binary extends boolean = false>(table: string, options?: HBaseReadOptions<Binary>): RDD<HBaseRow<Binary>> {
    return read(this, "hbaseTable", (label) => new HBaseInputFormat(table, optionsOf(options, label)), undefined);
  }

  /**
   * The rows of a Cassandra table as objects, in partitions of token ranges. No shuffle.
   * @example sc.cassandraTable<{ word: string }>("demo", "words", { columns: ["word"] })
   */
  cassandraTable<Row = CassandraRow>(keyspace: string, table: string, options?: CassandraReadOptions): RDD<Row> {
    const formatOf = (label: Label) => new CassandraInputFormat<Row>(keyspace, table, optionsOf(options, label));
    return read(this, "cassandraTable", formatOf, options?.minPartitions);
  }
}

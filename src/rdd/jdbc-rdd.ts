import { JdbcInputFormat } from "../io/stores/sql/formats.js";
import type { JdbcConnect, JdbcRow } from "../io/stores/sql/types.js";
import type { Node } from "../lineage/node.js";
import { callSite } from "../loader/sites.js";
import { JobError } from "../messages/errors.js";
import { locate } from "../scheduler/failures.js";
import { checkConstruction } from "../signatures/check.js";
import { partitionCount } from "./arguments.js";
import { Call, sessionOf } from "./handle.js";
import { eachRecord } from "./operators/narrow.js";
import { storeNode } from "./operators/stores.js";
import { RDD } from "./rdd.js";
import type { Value } from "./types.js";

/**
 * The rows of a SQL query, which runs once for each partition with the two ends of a range for its two `?` marks.
 * Both bounds are included. No shuffle.
 * @example new JdbcRDD(sc, () => new pg.Client(url), "SELECT * FROM sales WHERE ? <= id AND id <= ?", 1, 1000, 4)
 */
export class JdbcRDD<T extends Value = JdbcRow, Row = JdbcRow> extends RDD<T> {
  constructor(
    sc: object,
    connect: JdbcConnect,
    sql: string,
    lowerBound: number | bigint,
    upperBound: number | bigint,
    numPartitions: number,
    mapRow?: (row: Row) => T,
    ...extras: never[]
  ) {
    checkConstruction(new.target, [sc, connect, sql, lowerBound, upperBound, numPartitions, mapRow, ...extras]);
    const session = sessionOf(sc, "new JdbcRDD");
    const label = { operation: "JdbcRDD", site: callSite() };
    let node: Node;
    try {
      const format = new JdbcInputFormat(connect, sql, lowerBound, upperBound);
      node = storeNode(format, partitionCount(numPartitions, label, session.engine.settings), label);
    } catch (error) {
      throw locate(error, label);
    }
    if (mapRow !== undefined) node = eachRecord(new Call(session.wrap(node), "JdbcRDD"), "map", mapRow);
    super(sc, node as never);
    if (this.compute !== RDD.prototype.compute || this.getPartitions !== RDD.prototype.getPartitions) {
      const fix = "extend RDD itself, or give sc.hadoopRDD a JdbcInputFormat with a getSplits of your own";
      throw new JobError("A subclass of JdbcRDD cannot override compute or getPartitions", { site: label.site, fix });
    }
  }
}

import type { NamedPartOptions, WriteOptions } from "../../io/formats/common-options.js";
import type { CsvWriteOptions } from "../../io/formats/csv/writer.js";
import type { JsonWriteOptions } from "../../io/formats/json/writer.js";
import type { ParquetWriteOptions } from "../../io/formats/parquet/writer.js";
import type { WriterName } from "../../io/formats/registry.js";
import type { SequenceWriteOptions } from "../../io/formats/sequence/writer.js";
import { save as saveFolder } from "../../scheduler/save.js";
import { optionsOf, pathOf } from "../arguments.js";
import { perform } from "../handle.js";
import type { PairRDD } from "../types.js";

function save(
  rdd: object,
  operation: string,
  format: WriterName,
  path: string,
  options: WriteOptions<string> | undefined,
): Promise<void> {
  return perform(rdd, operation, (call) => {
    const [folder, checked] = [pathOf(path, call.label), optionsOf(options, call.label)];
    return call.act([], (action) => saveFolder(action, call.node, format, folder, checked));
  });
}

/** The actions that write. A folder gets `part-00000`, ... and `_SUCCESS`, and appears whole or not at all. */
export class Saving {
  /**
   * A line for each record: a string as it is, an array as `(a,b)`, an object by its `toString` or as JSON. No shuffle.
   * @example await counts.saveAsTextFile("output/counts", { overwrite: true })
   */
  saveAsTextFile(path: string, options?: NamedPartOptions): Promise<void> {
    return save(this, "saveAsTextFile", "text", path, options);
  }

  /**
   * A row for each record, under a header in each part: an object's properties, or an array's items. No shuffle.
   * @example await counts.saveAsCsvFile("output/counts", { columns: ["word", "count"] })
   */
  saveAsCsvFile(path: string, options?: CsvWriteOptions): Promise<void> {
    return save(this, "saveAsCsvFile", "csv", path, options);
  }

  /**
   * JSON Lines. A `bigint` keeps its digits. No shuffle.
   * @example await events.saveAsJsonFile("output/events", { compression: "zstd" })
   */
  saveAsJsonFile(path: string, options?: JsonWriteOptions): Promise<void> {
    return save(this, "saveAsJsonFile", "json", path, options);
  }

  /**
   * Parquet files with one schema. Unless that is given, a first job infers it. No shuffle.
   * @example await counts.saveAsParquetFile("output/counts", { schema: { word: "string", count: "long" } })
   * @example await sales.saveAsParquetFile("output/sales", { partitionBy: ["year", "city"] })
   */
  saveAsParquetFile(path: string, options?: ParquetWriteOptions): Promise<void> {
    return save(this, "saveAsParquetFile", "parquet", path, options);
  }

  /**
   * Hadoop SequenceFiles of strings, numbers, booleans or bytes. Unless both Writables are given, a first job chooses them. No shuffle.
   * @example await counts.saveAsSequenceFile("output/counts", { compression: "snappy" })
   */
  saveAsSequenceFile<K, V>(this: PairRDD<K, V>, path: string, options?: SequenceWriteOptions): Promise<void> {
    return save(this, "saveAsSequenceFile", "sequence", path, options);
  }

  /**
   * Files from which `sc.objectFile` gives every record back as it was. Only rddjs reads them. No shuffle.
   * @example await points.saveAsObjectFile("output/points")
   */
  saveAsObjectFile(path: string, options?: WriteOptions): Promise<void> {
    return save(this, "saveAsObjectFile", "object", path, options);
  }
}

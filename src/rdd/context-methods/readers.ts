import type { ReadOptions } from "../../io/formats/common-options.js";
import type { CsvOptions } from "../../io/formats/csv/options.js";
import type { JsonOptions } from "../../io/formats/json/reader.js";
import type { ObjectOptions } from "../../io/formats/object/reader.js";
import type { ParquetOptions } from "../../io/formats/parquet/options.js";
import type { ReaderName } from "../../io/formats/registry.js";
import type { FolderOptions } from "../../io/formats/rows/folder-columns.js";
import type { TextOptions } from "../../io/formats/text/reader.js";
import type { EncodedOptions } from "../../io/formats/text/text-file.js";
import type { InputPath } from "../../io/listing/list-inputs.js";
import { withoutSecrets } from "../../io/network/addresses.js";
import { fileNode } from "../../lineage/file-node.js";
import type { Label } from "../../plan/plan.js";
import { complain } from "../../signatures/check.js";
import { preview } from "../../values/text.js";
import { badArgument, optionsOf, partitionCount, pathOf } from "../arguments.js";
import type { RDD } from "../rdd.js";
import { create } from "../spark-context.js";

/** What follows a reader's path: `minPartitions` and options, or the options alone. */
export type ReadArguments<Options> = [minPartitions?: number, options?: Options] | [options: Options];

/** A record whose shape only the file knows. It is as loose as the result of `JSON.parse`, until a type is given. */
// biome-ignore lint/suspicious/noExplicitAny: see above
export type Untyped = any;

/** Tells `minPartitions` from the options, and says what the one leaves of the other unused. */
function settle(second: unknown, third: ReadOptions | undefined, label: Label): [unknown, ReadOptions] {
  const { operation } = label;
  if (typeof second === "string" && Number.isNaN(Number(second))) {
    const fix = `give several paths as an array, ${operation}(["a.txt", "b.txt"]), and options as an object, such as { encoding }`;
    throw badArgument(label, "a number of partitions or options after its path", withoutSecrets(second), fix);
  }
  if (typeof second === "object") {
    if (third !== undefined)
      complain(
        `${operation} takes its options last, and has no use for ${preview(third)}`,
        "put all in the one object, minPartitions too",
      );
    return [undefined, optionsOf(second as ReadOptions, label)];
  }
  const options = optionsOf(third, label);
  if (second !== undefined && (options.minPartitions ?? second) !== second)
    complain(`${operation} was given minPartitions twice, and uses ${preview(second)}`, "give it once");
  return [second, options];
}

function read<T>(
  context: ContextReaders,
  operation: string,
  format: ReaderName,
  path: InputPath,
  [second, third]: ReadArguments<ReadOptions>,
  positional: object = {},
): RDD<T> {
  return create(context, operation, (label, { engine }) => {
    const [count, options] = settle(second, third, label);
    const asked = count ?? options.minPartitions ?? context.defaultMinPartitions;
    const paths = Array.isArray(path) ? path.map((each) => pathOf(each, label)) : pathOf(path, label);
    return fileNode(
      format,
      paths,
      { ...options, ...positional, minPartitions: partitionCount(asked, label, engine.settings, 0) },
      label,
    );
  });
}

/** The context's file readers. A path is a file, a folder, a glob or a comma list, or an array of them. */
export class ContextReaders {
  declare readonly defaultMinPartitions: number;

  /**
   * The lines of text files, in Hadoop's splits. No shuffle.
   * @example sc.textFile("logs/*.txt", 4)
   */
  textFile(path: InputPath, ...args: ReadArguments<TextOptions>): RDD<string> {
    return read(this, "textFile", "text", path, args);
  }

  /**
   * Each file as one pair of its URI and its text. No shuffle.
   * @example sc.wholeTextFiles("articles").mapValues((text) => text.length)
   */
  wholeTextFiles(path: InputPath, ...args: ReadArguments<EncodedOptions>): RDD<[string, string]> {
    return read(this, "wholeTextFiles", "wholeText", path, args);
  }

  /**
   * An object for each row of CSV or TSV files, keyed by the header. Values are strings unless `inferTypes` or `nullValues` is set. No shuffle.
   * @example sc.csvFile<{ city: string; people: number }>("cities.csv", { inferTypes: true })
   */
  csvFile<T = Record<string, string>>(
    path: InputPath,
    ...args: ReadArguments<CsvOptions & FolderOptions & { inferTypes?: false; nullValues?: undefined }>
  ): RDD<T>;
  csvFile<T = Record<string, Untyped>>(path: InputPath, ...args: ReadArguments<CsvOptions & FolderOptions>): RDD<T>;
  csvFile(path: InputPath, ...args: ReadArguments<CsvOptions & FolderOptions>): RDD<unknown> {
    return read(this, "csvFile", "csv", path, args);
  }

  /**
   * The records of JSON Lines, or the items of a file's one array. An integer too long for a number is a `bigint`. No shuffle.
   * @example sc.jsonFile<Event>("events/*.jsonl.gz", { skipBadRecords: true })
   */
  jsonFile<T = Untyped>(path: InputPath, ...args: ReadArguments<JsonOptions & FolderOptions>): RDD<T> {
    return read(this, "jsonFile", "json", path, args);
  }

  /**
   * An object for each row of Parquet files, with the columns of `key=value` folders, or for each live row of a Delta table. No shuffle.
   * @example sc.parquetFile("sales", { columns: ["year", "amount"] })
   */
  parquetFile<T = Record<string, Untyped>>(path: InputPath, ...args: ReadArguments<ParquetOptions>): RDD<T> {
    return read(this, "parquetFile", "parquet", path, args);
  }

  /**
   * The pairs of Hadoop SequenceFiles, with their Writables as plain values. No shuffle.
   * @example sc.sequenceFile<string, number>("counts")
   */
  sequenceFile<K = Untyped, V = Untyped>(path: InputPath, ...args: ReadArguments<ReadOptions>): RDD<[K, V]> {
    return read(this, "sequenceFile", "sequence", path, args);
  }

  /**
   * What `saveAsObjectFile` saved. Instances get the job's class of the same name. No shuffle.
   * @example sc.objectFile<Point>("output/points")
   */
  objectFile<T = Untyped>(path: InputPath, ...args: ReadArguments<ObjectOptions>): RDD<T> {
    return read(this, "objectFile", "object", path, args);
  }

  /**
   * Each file as one pair of its URI and its bytes. No shuffle.
   * @example sc.binaryFiles("photos").mapValues((bytes) => bytes.length)
   */
  binaryFiles(path: InputPath, ...args: ReadArguments<ReadOptions>): RDD<[string, Buffer]> {
    return read(this, "binaryFiles", "binaryFiles", path, args);
  }

  /**
   * Files cut into records of `recordLength` bytes. No shuffle.
   * @example sc.binaryRecords("samples.bin", 8).map((bytes) => bytes.readDoubleLE())
   */
  binaryRecords(path: InputPath, recordLength: number, ...args: ReadArguments<ReadOptions>): RDD<Buffer> {
    return read(this, "binaryRecords", "binaryRecords", path, args, { recordLength });
  }
}

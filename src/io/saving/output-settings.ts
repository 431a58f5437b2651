// The settings of Spark and Hadoop that change what a save writes. An option of the save wins over them.
import { setting } from "../../settings/settings.js";
import { CODEC_PACKAGE, CODECS, codecOfClass } from "../codecs/registry.js";
import type { Overwrite } from "../file-systems/file-system.js";
import { foreignFlag, foreignSetting, type SettingsContext } from "../foreign-settings.js";
import type { PartitionOptions, WriteOptions } from "../formats/common-options.js";
import type { WriterName } from "../formats/registry.js";

const OUTPUT_FORMAT = "spark.hadoop.mapreduce.output.fileoutputformat";

/** Each with its older name, if it has one. */
const KEYS = {
  compress: [`${OUTPUT_FORMAT}.compress`, "spark.hadoop.mapred.output.compress"],
  codec: [`${OUTPUT_FORMAT}.compress.codec`, "spark.hadoop.mapred.output.compression.codec"],
  type: [`${OUTPUT_FORMAT}.compress.type`, "spark.hadoop.mapred.output.compression.type"],
  mark: ["spark.hadoop.mapreduce.fileoutputcommitter.marksuccessfuljobs"],
  validate: ["spark.hadoop.validateOutputSpecs"],
  overwriteMode: ["spark.sql.sources.partitionOverwriteMode"],
  parquetCodec: ["spark.sql.parquet.compression.codec"],
};

/** Every key that this module reads, as it stands in the settings: Hadoop's are behind `spark.hadoop.`. */
export const OUTPUT_SETTING_KEYS: readonly string[] = Object.values(KEYS).flat();

export interface SaveOptions extends WriteOptions<string>, PartitionOptions {
  readonly compressionType?: string;
}

export interface OutputRules {
  readonly options: SaveOptions;
  readonly overwrite: Overwrite;
  /** Whether the folder gets `_SUCCESS`. */
  readonly isMarked: boolean;
}

type Name = keyof typeof KEYS;

/** What a save does, by its own options and then by the settings. Ours alone decide a checkpoint. */
export function outputRules(format: WriterName, given: SaveOptions, io: SettingsContext): OutputRules {
  if (format === "checkpoint") return { options: given, overwrite: given.overwrite ?? false, isMarked: true };
  const overwrites = given.overwrite ?? (setting(io.settings, "rdd.overwrite") || !flag(io, "validate", true));
  const isDynamic = given.partitionBy?.length && choice(io, "overwriteMode", ["static", "dynamic"]) === "dynamic";
  return {
    options: given.compression === undefined ? { ...given, ...compressionOf(format, given, io) } : given,
    overwrite: overwrites && isDynamic ? "dynamic" : overwrites,
    isMarked: flag(io, "mark", true),
  };
}

function compressionOf(format: WriterName, given: SaveOptions, io: SettingsContext): SaveOptions {
  if (format === "parquet") {
    const codec = choice(io, "parquetCodec", ["snappy", "gzip", "zstd", "none", "uncompressed"]);
    return { compression: codec === "uncompressed" ? "none" : codec };
  }
  if (!flag(io, "compress", false)) return {};
  const compression = hadoopCodec(io);
  // Spark's object files are SequenceFiles, and only those have a type.
  if (!compression || (format !== "sequence" && format !== "object")) return { compression };
  const type = given.compressionType ?? choice(io, "type", ["record", "block", "none"]);
  if (type === "none") return {};
  return { compression, ...(format === "sequence" && { compressionType: type }) };
}

/** Nothing for one that cannot be written. */
function hadoopCodec(io: SettingsContext): string | undefined {
  const written = CODECS.filter(({ isReadOnly }) => !isReadOnly);
  const classes = written.map(({ hadoopClasses }) => hadoopClasses[0]).join(", ");
  let isGiven = false;
  const parse = (text: string): string | undefined => {
    isGiven = true;
    return written.find((codec) => codec === codecOfClass(text))?.name;
  };
  const codec = foreignSetting(io, KEYS.codec, parse, `${CODEC_PACKAGE} and then one of ${classes}`);
  return isGiven ? codec : codecOfClass(`${CODEC_PACKAGE}DefaultCodec`)?.name;
}

const flag = (io: SettingsContext, name: Name, fallback: boolean): boolean => foreignFlag(io, KEYS[name]) ?? fallback;

/** The first is the default. */
function choice(io: SettingsContext, name: Name, choices: readonly string[]): string {
  const parse = (text: string): string | undefined => choices.find((candidate) => candidate === text.toLowerCase());
  return foreignSetting(io, KEYS[name], parse, `one of ${choices.join(", ")}`) ?? choices[0];
}

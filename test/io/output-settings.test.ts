// The expected names and headers are those that Spark 4.3 writes with the same settings.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { OUTPUT_SETTING_KEYS, outputRules } from "../../src/io/saving/output-settings.js";
import { collectWarnings, folderWith, sharedContext, testContext } from "../support.js";
import { testIo } from "./formats/harness.js";

const COMPRESS = "mapreduce.output.fileoutputformat.compress";
const [CODEC, TYPE] = [`${COMPRESS}.codec`, `${COMPRESS}.type`];
const MARK = "mapreduce.fileoutputcommitter.marksuccessfuljobs";
const PARQUET = "spark.sql.parquet.compression.codec";
const MODE = "spark.sql.sources.partitionOverwriteMode";
const CLASSES = "org.apache.hadoop.io.compress.";
const ON = { [COMPRESS]: "true" };

const sc = sharedContext("local");
const newPath = (): string => join(folderWith(), "out");

function setHadoop(settings: Record<string, string>): void {
  for (const key of OUTPUT_SETTING_KEYS) sc.hadoopConfiguration.unset(key.replace("spark.hadoop.", ""));
  for (const [key, value] of Object.entries(settings)) sc.hadoopConfiguration.set(key, value);
}

async function save(format: string, settings: Record<string, string>, options = {}): Promise<string> {
  setHadoop(settings);
  const path = newPath();
  await sc.parallelize([[1, 2]], 1)[`saveAs${format}File`](path, options);
  return path;
}

test.each([
  ["Text", ON, {}, ".deflate"],
  ["Csv", { [COMPRESS]: " TRUE ", [CODEC]: `${CLASSES}GzipCodec` }, {}, ".gz"],
  ["Json", { ...ON, [TYPE]: "NONE" }, {}, ".deflate"],
  ["Text", { "mapred.output.compress": "true", "mapred.output.compression.codec": `${CLASSES}GzipCodec` }, {}, ".gz"],
  ["Text", { [COMPRESS]: "false", [CODEC]: "unused" }, {}, ""],
  ["Text", { ...ON, [CODEC]: "unused" }, { compression: "zstd" }, ".zst"],
  ["Text", ON, { compression: "none" }, ""],
])("%s with %j and %j ends in %j", async (format, settings, options, suffix) => {
  const path = await save(format, settings, options);
  expect(readdirSync(path)).toEqual(["_SUCCESS", `part-00000${suffix}`]);
  expect(await sc.textFile(path).collect()).toContainEqual(expect.stringContaining("1,2"));
});

test.each([
  [ON, {}, `\x01\x00*${CLASSES}DefaultCodec`],
  [{ ...ON, [TYPE]: "BLOCK", [CODEC]: `${CLASSES}GzipCodec` }, {}, `\x01\x01'${CLASSES}GzipCodec`],
  [{ ...ON, "mapred.output.compression.type": "NONE" }, {}, "\x00\x00"],
  [{ ...ON, [TYPE]: "NONE" }, { compression: "gzip" }, `\x01\x01'${CLASSES}GzipCodec`],
  [{ ...ON, [TYPE]: "RECORD" }, { compressionType: "block" }, `\x01\x01*${CLASSES}DefaultCodec`],
])("a SequenceFile with %j and %j", async (settings, options, header) => {
  const path = await save("Sequence", settings, options);
  expect(readFileSync(join(path, "part-00000"), "latin1")).toContain(`IntWritable${header}`);
  expect(await sc.sequenceFile(path).collect()).toEqual([[1, 2]]);
});

test("an object file is compressed too, and Parquet only by its own setting", async () => {
  const bytes = async (...args: Parameters<typeof save>) => readFileSync(join(await save(...args), "part-00000"));
  expect(await bytes("Object", ON)).toEqual(await bytes("Object", {}, { compression: "deflate" }));
  expect(await bytes("Parquet", ON)).toEqual(await bytes("Parquet", {}));
  const codecOf = (name: string, options = {}) =>
    outputRules("parquet", options, testIo({ settings: { [PARQUET]: name } })).options.compression;
  expect([codecOf("GZIP"), codecOf("uncompressed"), codecOf("lzo", { compression: "zstd" })]).toEqual([
    "gzip",
    "none",
    "zstd",
  ]);
  expect(codecOf("lzo")).toBe("snappy");
});

test.each([
  ["Text", { ...ON, [CODEC]: "gzip" }, /compress\.codec cannot be "gzip".*GzipCodec/],
  ["Text", { ...ON, [CODEC]: `${CLASSES}BZip2Codec` }, /BZip2Codec" in rddjs, and has no effect/],
  ["Text", { [COMPRESS]: "yes" }, /compress cannot be "yes"/],
  ["Sequence", { ...ON, [TYPE]: "FILE" }, /type cannot be "FILE"/],
])("a %s file is saved in spite of %j, with a warning", async (format, settings, message) => {
  // A context gives each setting's warning once.
  const own = testContext("local");
  for (const [key, value] of Object.entries(settings)) own.hadoopConfiguration.set(key, value);
  const [warnings, path] = [collectWarnings(), newPath()];
  await own.parallelize([["a", 1]], 1)[`saveAs${format}File`](path);
  expect(readdirSync(path)).toContain("part-00000");
  expect(warnings).toEqual([expect.stringMatching(message)]);
});

test("without _SUCCESS a folder can still be overwritten, and a checkpoint ignores the settings", async () => {
  setHadoop({ [MARK]: "false" });
  const path = newPath();
  const rows = sc.parallelize([{ k: 1, n: 1 }], 3);
  for (const partitionBy of [[], ["k"], ["n"]]) await rows.saveAsJsonFile(path, { partitionBy, overwrite: true });
  expect(readdirSync(path, { recursive: true })).toEqual(["n=1", join("n=1", "part-00002")]);

  setHadoop({ [MARK]: "false", ...ON, [CODEC]: "unused" });
  const checkpoints = folderWith();
  await sc.setCheckpointDir(checkpoints);
  rows.checkpoint();
  await rows.count();
  expect(readdirSync(checkpoints, { recursive: true })).toContainEqual(expect.stringMatching(/_SUCCESS$/));
});

test("validateOutputSpecs=false overwrites, but not the folders that a dynamic overwrite would keep", async () => {
  const own = testContext("local", { "spark.hadoop.validateOutputSpecs": "false", [MODE]: "DYNAMIC" });
  const saveKey = (k: number, path: string, options = {}) =>
    own.parallelize([{ k, n: 1 }]).saveAsJsonFile(path, options);
  const path = folderWith();
  await saveKey(1, path, { partitionBy: ["k"] });
  await expect(saveKey(2, path, { partitionBy: ["k"] })).rejects.toThrow(`${MODE}=dynamic is not supported`);
  await expect(saveKey(2, path, { overwrite: false })).rejects.toThrow("already exists");
  await saveKey(2, join(path, "k=1"));
  expect(await own.jsonFile(path).collect()).toEqual([{ k: 2, n: 1 }]);
  await saveKey(3, path);
  expect(readdirSync(path)).toEqual(["_SUCCESS", "part-00000"]);
  await expect(saveKey(1, folderWith({ "notes.txt": "" }))).rejects.toThrow("not job output");
});

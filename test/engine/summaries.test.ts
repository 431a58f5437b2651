// Windows, exact samples, sketches and statistics, beyond what Spark's recorded answers hold.
import assert from "node:assert";
import { appendFileSync, existsSync, readdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { inspect } from "node:util";
import fc from "fast-check";
import { StatCounter, StorageLevel } from "rddjs";
import { describe, expect, test } from "vitest";
import { collectWarnings, folderWith, rounds, sharedContext, testContext } from "../support.js";

const sc = sharedContext();

describe("sliding", () => {
  test("gives an array's windows, however the records are cut", async () => {
    const small = fc.integer({ min: 1, max: 6 });
    const property = fc.asyncProperty(fc.nat(25), small, small, small, async (length, slices, size, step) => {
      const items = Array.from({ length }, (_, n) => n).filter((n) => n % 7 > 2);
      const expected = items.flatMap((_, i) =>
        i % step === 0 && i + size <= items.length ? [items.slice(i, i + size)] : [],
      );
      const numbers = sc.range(0, length, 1, slices).filter((n) => n % 7 > 2);
      expect(await numbers.sliding(size, step).collect()).toEqual(expected);
    });
    await fc.assert(property, { seed: 17, numRuns: rounds(60) });
  });

  test("carries instances across a partition's end, and follows a file that changes", async () => {
    class Line {
      constructor(readonly text) {}
    }
    const folder = folderWith({ a: "1\n2\n", b: "3\n" });
    const lines = sc.textFile(folder, 1).map((text) => new Line(text));
    const pairs = lines.sliding(2).map(([a, b]) => b instanceof Line && a.text + b.text);
    expect(await pairs.collect()).toEqual(["12", "23"]);
    appendFileSync(join(folder, "b"), "4\n");
    writeFileSync(join(folder, "a"), "5\n6\n");
    expect(await pairs.collect()).toEqual(["56", "63", "34"]);
  });
});

test("sampleByKeyExact with replacement is even, and the same in every run", async () => {
  const pairs = sc.range(0, 2000, 1, 7).keyBy((n) => [n % 2]);
  const sample = pairs
    .sampleByKeyExact(
      true,
      new Map([
        [[0], 20],
        [[1], 0],
      ]),
      3,
    )
    .values();
  const picked = await sample.collect();
  expect([picked.length, picked.some((n) => n % 2)]).toEqual([20_000, false]);
  expect(await sample.collect()).toEqual(picked);
  const times = await sample
    .keyBy((n) => n)
    .mapValues(() => 1)
    .reduceByKey((a, b) => a + b)
    .values()
    .stats();
  expect(Math.abs(times.variance / 20 - 1)).toBeLessThan(0.2);
});

test("sketches and tops by key are the same when they spill, and small keys are exact", async () => {
  const summarise = async (context) => {
    const pairs = context.range(0, 40_000, 1, 5).map((n) => [n % 4 ? "large" : n % 200, n % 4 ? n : n % 1000]);
    return [await pairs.countApproxDistinctByKey(0.02).collectAsMap(), await pairs.topByKey(2).collectAsMap()];
  };
  const [counts, tops] = await summarise(sc);
  expect(Math.abs(counts.get("large") / 30_000 - 1)).toBeLessThan(0.05);
  expect([counts.get(8), tops.get("large"), tops.get(8)]).toEqual([5, [39_999, 39_998], [808, 808]]);
  expect(await summarise(testContext("local[2]", { "rdd.spill.records": 40 }))).toEqual([counts, tops]);
});

test("without mapSideCombine a key's combiner is made once, after the shuffle", async () => {
  const pairs = sc.range(0, 6, 1, 3).keyBy(() => "k");
  const made = (onMapSide) =>
    pairs
      .combineByKey(
        () => 1,
        (n) => n,
        (a, b) => a + b,
        2,
        onMapSide,
      )
      .values()
      .collect();
  expect([await made(true), await made(false)]).toEqual([[3], [1]]);
});

test("topByKey takes a key function, and countApproxDistinct names an argument that it cannot use", async () => {
  const words = sc.parallelize(["fig", "apple", "kiwi"], 2);
  expect(
    await words
      .keyBy(() => 0)
      .topByKey(2, (word) => word.length)
      .collect(),
  ).toEqual([[0, ["apple", "kiwi"]]]);
  const warnings = collectWarnings();
  expect(await words.countApproxDistinct(0.01, 5)).toBe(3);
  expect(warnings).toEqual([expect.stringContaining("no use for 5")]);
  await expect(words.countApproxDistinct(30, 0)).rejects.toThrow("from 4 to 23");
});

describe("what gained methods stays plain data", () => {
  test("stats() prints, compares and saves as its figures, and travels with its methods", async () => {
    const stats = await sc.parallelize([1, 3]).stats();
    const figures = {
      count: 2,
      sum: 4,
      mean: 2,
      min: 1,
      max: 3,
      variance: 1,
      stdev: 1,
      sampleVariance: 2,
      sampleStdev: Math.SQRT2,
    };
    assert.deepStrictEqual(stats, figures);
    expect(inspect(stats)).toBe(inspect(figures));
    const warnings = collectWarnings();
    expect(
      await sc
        .range(0, 1)
        .map(() => stats.copy().merge(8).mean + stats.popStdev)
        .collect(),
    ).toEqual([5]);
    const rows = sc.parallelize([stats], 1).repartition(2);
    const folder = folderWith();
    for (const [kind, read] of [
      ["Json", "jsonFile"],
      ["Parquet", "parquetFile"],
      ["Object", "objectFile"],
    ]) {
      await rows[`saveAs${kind}File`](join(folder, kind));
      expect(await sc[read](join(folder, kind)).collect()).toEqual([figures]);
    }
    await sc.parallelize([stats.copy()]).saveAsObjectFile(join(folder, "counter"));
    expect(await sc.objectFile(join(folder, "counter")).map(String).collect()).toEqual([String(stats)]);
    expect(warnings).toEqual([]);
    expect(() => new StatCounter(["1"])).toThrow("takes numbers");
  });

  test("a storage level can be captured, and the levels listed", async () => {
    const level = StorageLevel.DISK_ONLY;
    expect(JSON.stringify(level)).toBe('{"name":"DISK_ONLY","useMemory":false,"useDisk":true}');
    expect(
      await sc
        .range(0, 1)
        .map(() => level.name)
        .collect(),
    ).toEqual(["DISK_ONLY"]);
    expect(
      await sc
        .parallelize([level])
        .map(({ name }) => name)
        .collect(),
    ).toEqual(["DISK_ONLY"]);
    expect(Object.values(StorageLevel).every(({ name }) => StorageLevel.fromString(name) === StorageLevel[name])).toBe(
      true,
    );
  });
});

describe("a partition's split", () => {
  const named = (rdd) =>
    rdd.mapPartitionsWithInputSplit((split, records) => records.map((record) => [basename(split.path), record]));

  test("is known through steps, a cache and a union, and is a format's own", async () => {
    const folder = folderWith({ "a.csv": "n\n1\n", "b.json": '{"n":2}\n' });
    const [csv, json] = [sc.csvFile(join(folder, "a.csv")), sc.jsonFile(join(folder, "b.json"))];
    const both = csv
      .union(json)
      .map(({ n }) => n)
      .cache();
    await both.count();
    expect(await named(both).collect()).toEqual([
      ["a.csv", "1"],
      ["b.json", 2],
    ]);
    const store = sc.hadoopRDD({ getSplits: () => [{ path: "shard" }], getRecordReader: () => [3] });
    expect(await named(store).collect()).toEqual([["shard", 3]]);
  });

  test("is refused where there is none, or several", async () => {
    const folder = folderWith({ a: "1\n", b: "2\n" });
    for (const rdd of [sc.range(0, 1), sc.textFile(folder).repartition(1), sc.textFile(folder).coalesce(1)])
      await expect(named(rdd).collect()).rejects.toThrow("before any shuffle");
    await expect(named(sc.wholeTextFiles(folder, 1)).collect()).rejects.toThrow("take the path from the record");
  });
});

describe("pipe", () => {
  const node = (script) => [process.execPath, "-e", script];
  const echo = node("process.stdin.pipe(process.stdout)");

  test("gives each task a folder that sees the usual one, and removes it", async () => {
    const script = 'fs.writeFileSync("own.txt", ""); console.log(process.cwd(), fs.existsSync("package.json"))';
    const said = (await sc.range(0, 2, 1, 2).pipe(node(script), {}, null, null, true).collect()).map((line) =>
      line.split(" "),
    );
    expect(new Set(said.map(([folder]) => folder)).size).toBe(2);
    expect(said.map(([folder, sees]) => [existsSync(folder), sees])).toEqual([
      [false, "true"],
      [false, "true"],
    ]);
    expect(readdirSync(".")).not.toContain("own.txt");
    expect(readdirSync("src")).toContain("index.ts");
  });

  test("names a character that its encoding lacks, an unknown encoding, and a printer's error", async () => {
    const inEncoding = (encoding) =>
      sc.parallelize(["é中"], 1).pipe(echo, null, null, null, false, 8192, encoding).collect();
    expect(await inEncoding("utf-16le")).toEqual(["é中"]);
    await expect(inEncoding("latin1")).rejects.toThrow(/latin1 has no .中./);
    await expect(inEncoding("klingon")).rejects.toThrow("no encoding klingon");
    const failing = sc.parallelize([null], 1).pipe(echo, {}, undefined, (record, print) => print(record.name));
    await expect(failing.collect()).rejects.toThrow("reading 'name'");
  });
});

// The readers and writers as a job and the command use them.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folderWith, rdd, runJob, sampled, sharedContext } from "../../support.js";
import { fixture } from "./harness.js";

const sc = sharedContext();

test("infers the types of CSV columns over all partitions", async () => {
  const path = join(folderWith({ "a.csv": `zip,n\n${"10115,1\n".repeat(50)}01067,2.5\n` }), "a.csv");
  const rows = sc.csvFile(path, 4, { inferTypes: true });
  expect(await rows.first()).toEqual({ zip: "10115", n: 1 });
  expect(await rows.map(({ n }) => n).sum()).toBe(52.5);
});

test.each(["saveAsParquetFile", "saveAsSequenceFile"] as const)(
  "%s agrees on types, and runs callbacks once",
  async (save) => {
    const output = join(folderWith(), "out");
    const calls = sc.longAccumulator();
    const pairs = sc.parallelize([1, 2, 2.5], 4).map((n) => {
      calls.add(1);
      return [`k${n}`, n];
    });
    await pairs[save](output);
    expect(calls.value).toBe(3);
    expect(readdirSync(output)).toEqual(["_SUCCESS", "part-00000", "part-00001", "part-00002", "part-00003"]);
    const read =
      save === "saveAsParquetFile" ? sc.parquetFile(output).map(({ _1, _2 }) => [_1, _2]) : sc.sequenceFile(output);
    expect(await read.values().collect()).toEqual([1, 2, 2.5]);
  },
);

test("records that fit no schema leave no output", async () => {
  const folder = folderWith();
  await expect(sc.parallelize([{ a: 1 }, { a: "x" }], 2).saveAsParquetFile(join(folder, "out"))).rejects.toThrow(
    /"a" holds both integers and strings\n.*jobs\.test\.ts/,
  );
  expect(readdirSync(folder)).toEqual([]);
});

test("every format saves an RDD without partitions", async () => {
  for (const name of ["Csv", "Json", "Parquet", "Sequence", "Object"]) {
    const output = join(folderWith(), "out");
    await sc.emptyRDD()[`saveAs${name}File`](output);
    expect(await sc[`${name.toLowerCase()}File`](output).count()).toBe(0);
  }
});

test("reads bytes", async () => {
  const folder = folderWith({ "a.bin": Buffer.of(1, 0, 2, 0), "b.bin": Buffer.of(3, 0) });
  expect(await sc.binaryFiles(folder).values().collect()).toEqual([Buffer.of(1, 0, 2, 0), Buffer.of(3, 0)]);
  expect(
    await sc
      .binaryRecords(folder, 2)
      .map((bytes) => bytes.readInt16LE())
      .collect(),
  ).toEqual([1, 2, 3]);
});

test("an iterator pulls from every codec", async () => {
  for (const codec of ["gz", "deflate", "bz2", "snappy", "lz4"]) {
    const lines = sc.textFile(fixture(`spark/lines.txt.${codec}`), 1);
    expect(await lines.mapPartitions((items) => [items.toArray().length]).collect()).toEqual([5]);
  }
});

test("an object file refuses what has no data, and keeps a Map that compares by value", async () => {
  const output = join(folderWith(), "out");
  await expect(
    sc
      .range(0, 1)
      .map(() => new WeakMap())
      .saveAsObjectFile(output),
  ).rejects.toThrow("WeakMap");
  await sc.parallelize([await sc.parallelize([["a", 1]]).countByValue()]).saveAsObjectFile(output);
  expect((await sc.objectFile(output).first()).get(["a", 1])).toBe(1);
});

test("instances come back in a later run, though no callback names their class", async () => {
  const files = {
    "money.ts":
      "export class Money { #cents; constructor(cents) { this.#cents = cents; } get euros() { return this.#cents / 100; } }",
  };
  const order =
    'import { Money } from "./money.ts"; const Order = class { total = new Money(250); describe() { return "order " + this.total.euros; } };';
  const saved = await runJob(
    `${order} await sc.range(0, 1).map(() => new Order()).saveAsObjectFile("orders");`,
    ["--quiet"],
    files,
  );
  const orders = `sc.objectFile(${JSON.stringify(join(saved.cwd, "orders"))})`;
  const body = `${order} const all = ${orders}; console.log(await all.map((o) => o.describe()).first(), (await all.repartition(2).first()).total instanceof Money);`;
  expect(await runJob(body, ["--quiet"], files)).toMatchObject({ stdout: "order 2.5 true\n", stderr: "" });
  expect((await runJob(`await ${orders}.count();`)).stderr).toContain(
    'the class "Order", which this job does not have',
  );
  expect((await rdd(["splits", join(saved.cwd, "orders")])).stdout).toContain("Order { total: Money");
});

test("count agrees with collect on broken JSON, and the report counts what was skipped", async () => {
  const files = { "a.jsonl": '{"a":1}\n\n{"a":\n{"a":2}\n' };
  const failed = await runJob('await sc.jsonFile("a.jsonl").count();', ["--quiet"], files);
  expect(failed).toMatchObject({ status: 1, stderr: expect.stringContaining("line 3 of a.jsonl is not valid JSON") });
  const body =
    'const a = sc.jsonFile("a.jsonl", { skipBadRecords: true }); console.log(await a.count(), (await a.collect()).length);';
  const { stdout, stderr, cwd } = await runJob(body, ["--report", "run.json"], files);
  expect(stdout).toBe("2 2\n");
  expect(stderr).toMatch(/skipped ?records/i);
  expect(readFileSync(join(cwd, "run.json"), "utf8")).toMatch(/"skippedRecords": ?1/);
});

describe("rdd splits", () => {
  const explain = async (...args: string[]) => JSON.parse((await rdd(["splits", "--format", "json", ...args])).stdout);

  test.each(
    sampled([
      ["quoted.csv", 3],
      ["types.json", 3],
      ["sales", 2],
      ["block-gz.seq", 5],
      ["lines.txt.bz2", 5],
    ]),
  )("tells the format of %s", async (name, records) => {
    const { splits } = await explain(fixture(`spark/${name}`), "--min", "3");
    expect(splits.reduce((total, split) => total + split.records, 0)).toBe(records);
  });

  test("takes a reader and its options", async () => {
    const path = join(folderWith({ data: Buffer.from("967c3b310a", "hex") }), "data");
    const { splits } = await explain(path, "--as", "csv", "--option", "encoding=gbk", "--option", "header=false");
    expect(splits[0].lines).toEqual([{ offset: 0, text: '{"_c0":"東","_c1":"1"}' }]);
  });

  test("says why a file is not split", async () => {
    const array = join(folderWith({ "a.json": "[1, 2, 3]" }), "a.json");
    expect((await rdd(["splits", array, "--min", "2"])).stdout).toContain("is not split: it holds one JSON array");
    expect((await rdd(["splits", fixture("spark/types-zstd.parquet"), "--min", "2"])).stdout).toContain(
      "only one row group",
    );
  });
});

import { readFileSync, statSync } from "node:fs";
import { parquetMetadata } from "hyparquet";
import { expect, test, vi } from "vitest";
import { LocalFileSystem } from "../../../src/io/file-systems/local.js";
import { planInput } from "../../../src/io/listing/plan-input.js";
import { fixture, read, readPartitions, testIo, useFiles, write } from "./harness.js";

const file = useFiles();
const roundTrip = async (records: unknown[], options = {}, readOptions = {}) =>
  read("parquet", (await write("parquet", file("out"), [records], options))[0], readOptions);
const schemaOf = (path: string) => parquetMetadata(new Uint8Array(readFileSync(path)).buffer).schema;

test("gives every part the schema that fits all records", async () => {
  const parts = await write("parquet", file("out"), [
    [{ n: 1, a: null }],
    [],
    [{ n: 0.5, a: [], b: true }],
    [{ a: ["x"] }],
  ]);
  for (const part of parts) expect(schemaOf(part)).toEqual(schemaOf(parts[0]));
  expect(await read("parquet", file("out"))).toEqual([
    { n: 1, a: null, b: null },
    { n: 0.5, a: [], b: true },
    { n: null, a: ["x"], b: null },
  ]);
});

test("names the columns of tuples and plain values as Spark does", async () => {
  expect(await roundTrip([["k", ["v", 1]]])).toEqual([{ _1: "k", _2: { _1: "v", _2: 1 } }]);
  expect(await roundTrip([1, 2n ** 70n])).toEqual([{ value: 1 }, { value: 2n ** 70n }]);
  expect(await roundTrip([[1], [1, 2]])).toEqual([{ value: [1] }, { value: [1, 2] }]);
  expect(await roundTrip([["k", 1]], { schema: { word: "string", n: "int" } })).toEqual([{ word: "k", n: 1 }]);
  expect(await roundTrip([])).toEqual([]);
});

test("takes any name for a column", async () => {
  const record = JSON.parse('{"__proto__":{"__proto__":1,"a.b":2},"constructor":"\\ufeff"}');
  expect(JSON.stringify(await roundTrip([record]))).toBe(JSON.stringify([record]));
});

test("writes and reads the types of a schema", async () => {
  const schema = {
    price: "decimal(9,2)",
    wide: "decimal(38,2)",
    day: "date",
    at: "timestamp",
    f: "float",
    m: ["string", "int"],
  };
  const [day, at] = [new Date("1901-02-03"), new Date(-1)];
  const record = { price: 1.005, wide: "-123456789012345678901.20", day, at, f: 0.5, m: { a: 1 } };
  expect(await roundTrip([record], { schema })).toEqual([{ ...record, price: 1.01, m: new Map([["a", 1]]) }]);
  const exactly = { decimals: "string", timestamps: "nanoseconds", columns: ["at", "price"] };
  expect(await roundTrip([record], { schema }, exactly)).toEqual([{ at: -1_000_000n, price: "1.01" }]);
});

test.each([
  [[{ a: 1 }, { a: "x" }], undefined, 'The field "a" holds both integers and strings'],
  [[{ a: 0.5 }, { a: 2n ** 60n }], undefined, "both fractions and integers too long"],
  [[{ a: /x/ }], undefined, "for which the format has no type"],
  [[{ a: { b: [2 ** 31] } }], { a: { b: ["int"] } }, 'column a.b[], of type "int", cannot hold 2147483648'],
  [[{ a: 100 }], { a: "decimal(4,2)" }, "cannot hold 100"],
  [[{ a: new Map([[null, 1]]) }], undefined, "a.key"],
  [[], { a: "strng" }, "did you mean string?"],
])("refuses %o rather than change it", async (records, schema, message) => {
  await expect(roundTrip(records, { schema })).rejects.toThrow(message);
});

test("warns of a property that the schema leaves out", async () => {
  const io = testIo();
  await write("parquet", file("out"), [[{ name: "x" }]], { schema: { nmae: "string" } }, io);
  expect([...io.warnings.values()]).toEqual([expect.stringMatching(/schema option lacks "name".*names "nmae"/)]);
});

test("splits by row group, and fetches only the columns asked for", async () => {
  const rows = Array.from({ length: 400 }, (_, id) => ({ id, bulk: `${id}`.repeat(1000) }));
  const [part] = await write("parquet", file("groups"), [rows], { rowGroupSize: 100, compression: "none" });
  const spy = vi.spyOn(LocalFileSystem.prototype, "read");
  const partitions = await readPartitions("parquet", part, { minPartitions: 9, columns: ["id"] });
  const fetched = spy.mock.calls.reduce((total, [, start = 0, end = Infinity]) => total + end - start, 0);
  spy.mockRestore();
  expect(partitions.map((records) => records.length)).toEqual([100, 100, 100, 100]);
  expect(partitions.flat()).toEqual(rows.map(({ id }) => ({ id })));
  expect(fetched).toBeLessThan(statSync(part).size / 3);
  expect(await readPartitions("parquet", part, { minPartitions: 2 })).toHaveLength(2);
  await expect(read("parquet", part, { columns: ["blk"] })).rejects.toThrow(/no column "blk"\n.*did you mean bulk/);
});

test("says why a file is one split", async () => {
  const { partitions } = await planInput(
    "parquet",
    fixture("spark/types-zstd.parquet"),
    { minPartitions: 4 },
    testIo(),
  );
  expect(partitions).toMatchObject([[{ unsplittable: "it has only one row group" }]]);
});

test("checks the checksums that Spark writes", async () => {
  const bytes = readFileSync(fixture("spark/types-snappy.parquet"));
  bytes[bytes.indexOf("中")]++;
  await expect(read("parquet", file("flipped", bytes))).rejects.toThrow("checksum");
});

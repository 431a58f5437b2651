// The pages and statistics of the column chunks that we write.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { parquetMetadata } from "hyparquet";
import { expect, test } from "vitest";
import { rounds } from "../../support.js";
import { read, SEED, testIo, useFiles, write } from "./harness.js";

const file = useFiles();

function chunksOf(path: string) {
  const asBytes = { stringFromBytes: (bytes: Uint8Array) => bytes };
  const { row_groups } = parquetMetadata(new Uint8Array(readFileSync(path)).buffer, { parsers: asBytes } as never);
  return row_groups.map(({ columns }) => columns.map(({ meta_data }) => meta_data));
}

async function statisticsOf(type: unknown, values: unknown[]) {
  const [part] = await write("parquet", file("out"), [values.map((a) => ({ a }))], { schema: { a: type } });
  const { min_value, max_value, null_count } = chunksOf(part)[0][0].statistics;
  return [min_value, max_value, Number(null_count)];
}

test.each([
  ["double", [Number.NaN, 2, null, -Infinity, Number.NaN], [-Infinity, 2, 1]],
  ["double", [Number.NaN, null], [undefined, undefined, 1]],
  ["double", [0, 0, 0, 0], [-0, 0, 0]],
  ["float", [-0, Number.NaN], [-0, 0, 0]],
  ["int", [3, -(2 ** 31), undefined, 0], [-(2 ** 31), 3, 1]],
  ["long", [2 ** 31, -1, 2n ** 63n - 1n, -(2 ** 32) - 1], [-(2n ** 32n) - 1n, 2n ** 63n - 1n, 0]],
  ["long", [2 ** 31, 1], [1n, 2n ** 31n, 0]],
  ["boolean", [true, null, false], [false, true, 1]],
  ["decimal(38,0)", [1, -2, 0], [-2, 1, 0]],
  ["date", [new Date("2024-01-01"), new Date("1960-01-01")], [new Date("1960-01-01"), new Date("2024-01-01"), 0]],
  ["string", [null, null], [undefined, undefined, 2]],
  ["string", ["a", "z".repeat(5000)], [undefined, undefined, 0]],
  [["int"], [[1, null], [], null, [5]], [1, 5, 3]],
])("the statistics of %j for %o", async (type, values, expected) => {
  expect(await statisticsOf(type, values)).toEqual(expected);
});

test("the bounds of text hold by UTF-8 bytes, and are exact unless they are long", async () => {
  const text = fc.string({ unit: fc.constantFrom(..."az\x7fé\ud7ff\uffff😀\u{10ffff}"), maxLength: 12 });
  const property = fc.asyncProperty(fc.array(text, { minLength: 1 }), fc.boolean(), async (texts, isRepeated) => {
    const [min, max] = await statisticsOf("string", isRepeated ? [...texts, ...texts] : texts);
    const sorted = texts.map((each) => Buffer.from(each)).sort(Buffer.compare);
    const [least, greatest] = [sorted[0], sorted[sorted.length - 1]];
    expect(least.length <= 16 ? [0] : [0, -1]).toContain(Buffer.compare(Buffer.from(min as Uint8Array), least));
    expect(greatest.length <= 16 ? [0] : [0, 1]).toContain(Buffer.compare(Buffer.from(max as Uint8Array), greatest));
  });
  await fc.assert(property, { ...SEED, numRuns: rounds(100) });
});

test("each row group has statistics of its own", async () => {
  const [part] = await write("parquet", file("out"), [[5, null, 1, 2, 9]], { rowGroupSize: 2 });
  expect(chunksOf(part).map(([{ statistics }]) => statistics)).toMatchObject([
    { min_value: 5n, max_value: 5n, null_count: 1n },
    { min_value: 1n, max_value: 2n, null_count: 0n },
    { min_value: 9n, max_value: 9n, null_count: 0n },
  ]);
});

test("large chunks have several pages, and those with repeats a dictionary", async () => {
  const rows = Array.from({ length: 3000 }, (_, i) => ({
    unique: `${i}`.padEnd(500, "é"),
    repeated: i % 7 === 0 ? null : Array.from({ length: i % 4 }, (_, j) => `${(i + j) % 300}`.padEnd(600)),
    zero: i % 2 ? 0 : -0,
  }));
  const [part] = await write("parquet", file("out"), [rows]);
  expect(await read("parquet", part)).toEqual(rows);
  expect(chunksOf(part)[0].map(({ encoding_stats }) => encoding_stats.at(-1))).toMatchObject([
    { encoding: "PLAIN", count: 3 },
    { encoding: "RLE_DICTIONARY", count: 3 },
    { encoding: "RLE_DICTIONARY", count: 1 },
  ]);
});

test("a group of large rows ends early", async () => {
  const io = testIo({ settings: { "rdd.memory": "16m" } });
  const [part] = await write("parquet", file("out"), [Array(30).fill("x".repeat(110_000))], {}, io);
  expect(chunksOf(part)).toHaveLength(3);
});

// Parquet as other tools write it. test/fixtures/parquet/make.py makes the files.
import { readFileSync } from "node:fs";
import { parquetMetadata } from "hyparquet";
import { ByteWriter, parquetWriteBuffer } from "hyparquet-writer";
import { writeMetadata } from "hyparquet-writer/src/metadata.js";
import { describe, expect, test } from "vitest";
import { int96Reader } from "../../../src/io/formats/parquet/times.js";
import { VariantDecoder } from "../../../src/io/formats/parquet/variant-encoding.js";
import type { Row } from "../../../src/io/formats/rows/rows.js";
import { fixture, read, testIo, useFiles, write } from "./harness.js";

const file = useFiles();
const [FIRST, LAST] = [new Date(-8.64e15), new Date(8.64e15)];

async function sample(name: string, options = {}): Promise<{ rows: Row[]; warnings: string[] }> {
  const io = testIo();
  const rows = (await read("parquet", fixture(`parquet/${name}.parquet`), options, io)) as Row[];
  return { rows, warnings: [...io.warnings.values()] };
}

describe("variants", () => {
  test.each([{}, { binaryAsString: true }])("puts shredded objects together, given %o", async (options) => {
    const { rows, warnings } = await sample("variant-objects", options);
    expect(rows.map(({ v }) => v)).toStrictEqual([
      { a: 1, tags: ["x", null], deep: { b: true } },
      { a: "one", tags: ["y"], deep: { b: false }, extra: 2.5 },
      { a: null, tags: [], deep: { c: 1 } },
      JSON.parse('{"tags":["z"],"__proto__":7}'),
      "plain",
      null,
    ]);
    expect(warnings).toEqual([]);
  });

  test("reads each value as a column of its type is read", async () => {
    const { rows, warnings } = await sample("variant-values");
    expect(rows.slice(3).map(({ v }) => v)).toEqual([
      -5,
      9007199254740993n,
      0.07,
      "-1234567890123456789012.5",
      new Date("1969-12-31"),
      new Date("2024-02-29T10:00:00.123Z"),
      34_200_000_000,
      Buffer.from([255, 0]),
      "é".repeat(40),
      "00112233-4455-6677-8899-aabbccddeeff",
      [[1], [2, 3]],
      false,
    ]);
    expect(warnings).toEqual([expect.stringContaining('decimal column "v"')]);
  });

  test.each([
    ["a count with no items", "13ffffffff00", "ends too early"],
    ["a text that is cut short", "40ffffff7f41", "ends too early"],
    ["items that share their bytes", `${"0302000000".repeat(60)}00`, "overlap"],
    ["a field that has no name", "020105000100", "has no name"],
    ["a type of the future", "fc", "unknown type 63"],
  ])("refuses %s", (_, hex, message) => {
    const decoder = new VariantDecoder(() => String);
    expect(() => decoder.decode(Buffer.from(hex, "hex"), Buffer.from([1, 0, 0]))).toThrow(message);
  });
});

describe("times", () => {
  test("gives a time of day in the unit asked for", async () => {
    const { rows, warnings } = await sample("time-*", { times: "milliseconds" });
    expect(rows).toEqual(Array(3).fill({ opens: 34_200_250 }));
    expect(warnings).toEqual([]);
    expect((await sample("time-ms", { times: "nanoseconds" })).rows).toEqual([{ opens: 34_200_250e6 }]);
  });

  test("otherwise keeps the file's unit, and names an unusual one", async () => {
    const warnings = [expect.stringMatching(/"opens".*milliseconds since midnight.*times:/)];
    expect(await sample("time-ms")).toEqual({ rows: [{ opens: 34_200_250 }], warnings });
    expect(await sample("time-us")).toEqual({ rows: [{ opens: 34_200_250e3 }], warnings: [] });
  });

  test("says how to take an interval apart", async () => {
    const [io, threeDays] = [testIo(), Buffer.from("000000000300000000000000", "hex")];
    const element = { name: "wait", type: "FIXED_LEN_BYTE_ARRAY", type_length: 12, converted_type: "INTERVAL" };
    const bytes = parquetWriteBuffer({
      columnData: [{ name: "wait", data: [threeDays] }],
      schema: [
        { name: "root", num_children: 1 },
        { ...element, repetition_type: "REQUIRED" },
      ],
    });
    expect(await read("parquet", file("interval", Buffer.from(bytes)), {}, io)).toEqual([{ wait: threeDays }]);
    expect([...io.warnings.values()]).toEqual([expect.stringMatching(/"wait" of .* holds intervals/)]);
  });

  test("reads infinity as the first or last Date", async () => {
    const rows = [FIRST, new Date(0), LAST].map((at) => ({ day: at, at, inside: [at] }));
    expect(await sample("infinite")).toEqual({ rows, warnings: [] });
  });

  test("warns of finite dates that no Date holds", async () => {
    const warnings = [expect.stringContaining('"day"'), expect.stringMatching(/"at".*timestamps:/)];
    expect(await sample("far")).toEqual({ rows: [{ day: LAST, at: LAST }], warnings });
  });

  test("undoes the overflow in Spark's latest INT96 timestamps", () => {
    const [micros, day] = [9_200_000_000_000_000_001n, 86_400_000_000n];
    const julian = BigInt.asIntN(64, micros + 2_440_588n * day);
    const stored = Buffer.alloc(12);
    stored.writeBigInt64LE((julian % day) * 1000n);
    stored.writeInt32LE(Number(julian / day), 8);
    expect(int96Reader({ timestamps: "nanoseconds" }, { column: "", warn() {} })(stored)).toBe(micros * 1000n);
  });
});

describe("a pandas index that is only a range", () => {
  const stock = [7, 0, 4, 1];

  test("is a column on request, in every split", async () => {
    const rows = stock.map((stock, i) => ({ stock, sku: 110 - 5 * i }));
    expect(await sample("pandas-range", { pandasIndex: true, minPartitions: 9 })).toEqual({ rows, warnings: [] });
    expect(await sample("pandas-range", { columns: ["stock", "sku"] })).toEqual({ rows, warnings: [] });
  });

  test("is otherwise named", async () => {
    const rows = stock.map((stock) => ({ stock }));
    expect(await sample("pandas-range")).toEqual({ rows, warnings: [expect.stringMatching(/"sku".*pandasIndex/)] });
    expect(await sample("pandas-range", { pandasIndex: false })).toEqual({ rows, warnings: [] });
  });

  test.each(["pandas-unnamed", "pandas-sliced"])("means nothing in %s", async (name) => {
    expect((await sample(name)).warnings).toEqual([]);
    expect(Object.keys((await sample(name, { pandasIndex: true })).rows[0])).toEqual(["stock"]);
  });
});

test("names an encrypted column, and reads the others", async () => {
  await expect(sample("encrypted-column")).rejects.toThrow(/has encrypted columns: "pay"\n.*option columns/);
  expect((await sample("encrypted-column", { columns: ["id"] })).rows).toEqual([{ id: 1 }, { id: 2 }]);
});

describe("the footers of old writers", () => {
  const rows = Array.from({ length: 50 }, (_, i) => ({ word: "ab"[i % 2] }));

  async function withFooter(change: (footer: ReturnType<typeof parquetMetadata>) => void): Promise<unknown[]> {
    const bytes = readFileSync((await write("parquet", file("plain"), [rows]))[0]);
    const footer = parquetMetadata(new Uint8Array(bytes).buffer);
    change(footer);
    const writer = new ByteWriter();
    writer.appendBytes(bytes.subarray(0, -footer.metadata_length - 8));
    writeMetadata(writer, footer);
    return read("parquet", file("changed", Buffer.concat([writer.getBytes(), bytes.subarray(-4)])));
  }

  test("may leave the count of rows at 0, but not give another", async () => {
    expect(await withFooter((footer) => Object.assign(footer, { num_rows: 0n }))).toEqual(rows);
    await expect(withFooter((footer) => Object.assign(footer, { num_rows: 9n }))).rejects.toThrow("do not add up");
  });

  test("may leave a page's header out of a column's size", async () => {
    const shortenedBy = (writer: string): Promise<unknown[]> =>
      withFooter((footer) => {
        footer.created_by = writer;
        for (const { meta_data } of footer.row_groups[0].columns) if (meta_data) meta_data.total_compressed_size -= 5n;
      });
    expect(await shortenedBy("parquet-mr version 1.2.8")).toEqual(rows);
    await expect(shortenedBy("parquet-mr version 1.12.0")).rejects.toThrow("damaged");
  });
});

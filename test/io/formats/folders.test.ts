import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { detectFormat } from "../../../src/io/formats/detect.js";
import { loadReader } from "../../../src/io/formats/registry.js";
import { planInput } from "../../../src/io/listing/plan-input.js";
import { read, testIo, useFiles, write } from "./harness.js";

const file = useFiles();

describe.each(["csv", "json", "parquet"] as const)("key=value folders of %s", (format) => {
  async function place(files: Record<string, object>): Promise<void> {
    for (const [folder, row] of Object.entries(files)) {
      const [part] = await write(format, file("scratch"), [[row]]);
      file(`${format}/${folder}/data.${format}`, readFileSync(part));
    }
  }

  async function rowsOf(paths: string, options = {}): Promise<{ rows: unknown[]; warnings: string[] }> {
    const io = testIo({ cwd: file(format) });
    const rows = await read(format, paths, { ...(format === "csv" && { inferTypes: true }), ...options }, io);
    return { rows, warnings: [...io.warnings.values()] };
  }

  const sales = {
    "sales/year=2023/shop=a%2Fb": { n: 1, x: "p" },
    "sales/year=2024/shop=__HIVE_DEFAULT_PARTITION__": { n: 2, x: "q" },
  };
  const bare = Object.values(sales);
  const whole = [
    { ...bare[0], year: 2023, shop: "a/b" },
    { ...bare[1], year: 2024, shop: null },
  ];
  const PATHS = [
    "sales/*/*/*",
    "sales/year=*/*",
    "sales/year={2023,2024}/*/data.*",
    "sales/year=2023/*,sales/year=2024/*",
  ];

  test("are the last columns of the rows below a folder", async () => {
    await place(sales);
    const { rows, warnings } = await rowsOf("sales", { minPartitions: 7 });
    expect(JSON.stringify(rows)).toBe(JSON.stringify(whole));
    expect(warnings).toEqual([]);
  });

  test("that are one number get a warning", async () => {
    await place({ "versions/v=1.1": { n: 1 }, "versions/v=1.10": { n: 2 }, "versions/v=1.2": { n: 3 } });
    const { rows, warnings } = await rowsOf("versions");
    expect(rows.map(({ v }) => v)).toEqual([1.1, 1.1, 1.2]);
    expect(warnings).toEqual([expect.stringContaining('"v=1.1" and "v=1.10" give their rows the same number')]);
  });

  test.each(PATHS)("are columns of %s on request, and are otherwise named", async (path) => {
    await place(sales);
    const warnings = [expect.stringMatching(/"year" and "shop".*folderColumns: true|"shop".*folderColumns: true/)];
    expect(await rowsOf(path, { folderColumns: true })).toEqual({ rows: whole, warnings: [] });
    expect(await rowsOf(path, { folderColumns: false })).toEqual({ rows: bare, warnings: [] });
    const unasked = await rowsOf(path);
    expect(unasked.rows).toEqual(bare);
    expect(unasked.warnings).toEqual(expect.arrayContaining(warnings));
    expect(unasked.warnings.join()).toContain('"year"');
  });

  test("are columns with recursive only in Parquet, unless asked for", async () => {
    await place(sales);
    const expected =
      format === "parquet" ? { rows: whole, warnings: [] } : { rows: bare, warnings: [expect.any(String)] };
    expect(await rowsOf("sales", { recursive: true })).toEqual(expected);
    expect((await rowsOf("sales", { recursive: true, folderColumns: true })).rows).toEqual(whole);
  });

  test("get no warning where the path spells them out, or the files hold them", async () => {
    await place({ ...sales, "twice/year=2023": { year: 1, n: 1 }, "twice/year=2024": { year: 2, n: 2 } });
    expect(await rowsOf("sales/year=2023/shop=a%2Fb/*")).toEqual({ rows: [bare[0]], warnings: [] });
    expect((await rowsOf("sales/year=2023/shop=a%2Fb", { folderColumns: true })).rows).toEqual([whole[0]]);
    const own = { rows: [1, 2].map((n) => ({ year: n, n })), warnings: [] };
    expect(await rowsOf("twice/*/*")).toEqual(own);
    expect(await rowsOf("twice/*/*", { folderColumns: true })).toEqual(own);
  });

  test("may have any name", async () => {
    await place({ "odd/__proto__=1/a%3Db=2024-02-29": { n: 1, x: "p" } });
    const { rows } = await rowsOf("odd", { folderColumns: true });
    expect(JSON.stringify(rows)).toBe('[{"n":1,"x":"p","__proto__":1,"a=b":"2024-02-29T00:00:00.000Z"}]');
  });

  test("do not hide the format", async () => {
    await place(sales);
    expect((await detectFormat(file(`${format}/sales`), false, testIo())).format).toBe(format);
  });
});

test("folders give text to CSV rows that are all text", async () => {
  file("text/year=2024/a.csv", "shop,n\na,1\n");
  expect(await read("csv", file("text"))).toEqual([{ shop: "a", n: "1", year: "2024" }]);
});

test("a folder's column may be named in the Parquet option columns", async () => {
  await write("parquet", file("named/year=2024"), [[{ n: 1 }]]);
  expect(await read("parquet", `${file("named")}/*/*`, { columns: ["year"] })).toEqual([{ year: 2024 }]);
});

test("a JSON record that is no object cannot take a column", async () => {
  file("values/year=2024/a.jsonl", "7\n");
  await expect(read("json", file("values"))).rejects.toThrow(/a\.jsonl holds 7.*\n.*folderColumns: false/);
});

test("located records have the columns too", async () => {
  file("located/year=2024/a.jsonl", '{"n":1}\n{"n":9007199254740993}\n');
  const { partitions } = await planInput("json", file("located"), { minPartitions: 1 }, testIo());
  const records = [];
  for await (const run of (await (await loadReader("json")).locate?.(partitions[0][0], {}, testIo())) ?? [])
    records.push(...run);
  expect(records).toEqual([
    { offset: 0, text: '{"n":1,"year":2024}' },
    { offset: 8, text: '{"n":9007199254740993,"year":2024}' },
  ]);
});

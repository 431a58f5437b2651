// Delta, Iceberg and Hudi. test/fixtures/delta/make.py makes the tables, with the deltalake package.
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { detectFormat } from "../../../src/io/formats/detect.js";
import { loadReader } from "../../../src/io/formats/registry.js";
import type { Row } from "../../../src/io/formats/rows/rows.js";
import { planInput } from "../../../src/io/listing/plan-input.js";
import { replanInput } from "../../../src/io/listing/replan-input.js";
import { InputError } from "../../../src/messages/errors.js";
import { rounds } from "../../support.js";
import { fixture, inPieces, read, SEED, testIo, useFiles, write } from "./harness.js";

const file = useFiles();
const LIVE = [1, 3, 4, 5, 6].map((id) => ({ id, state: id === 3 ? "paid" : "new", year: 2023 + (id % 2) }));

async function rowsOf(path: string, options = {}): Promise<{ rows: Row[]; warnings: string[] }> {
  const io = testIo();
  const rows = (await read("parquet", path, options, io)) as Row[];
  return { rows: rows.sort((a, b) => Number(a.id) - Number(b.id)), warnings: [...io.warnings.values()] };
}

let copies = 0;
function copyOf(name: string, to = `copy ${copies++}`): string {
  cpSync(fixture(`delta/${name}`), file(to), { recursive: true });
  return file(to);
}

const inLog = (table: string, version: number, suffix = "json"): string =>
  join(table, "_delta_log", `${String(version).padStart(20, "0")}.${suffix}`);
const commit = (path: string, ...actions: object[]): void =>
  writeFileSync(path, actions.map((action) => `${JSON.stringify(action)}\n`).join(""));

/** The action of this kind in a commit. */
function actionIn(table: string, version: number, kind: string): Row {
  const lines = readFileSync(inLog(table, version), "utf8").trim().split("\n");
  return lines.map((line) => JSON.parse(line)[kind]).find(Boolean);
}

describe("a Delta table", () => {
  test("gives its live rows, from a checkpoint and the commits after it", async () => {
    const table = fixture("delta/orders");
    expect(await rowsOf(table)).toEqual({ rows: LIVE, warnings: [] });
    expect((await inPieces(7, () => rowsOf(pathToFileURL(table).href, { minPartitions: 50 }))).rows).toEqual(LIVE);
    expect((await rowsOf(table, { columns: ["year", "id"] })).rows[0]).toEqual({ year: 2024, id: 1 });
    expect((await rowsOf(table, { ignoreTableLog: true })).rows.length).toBeGreaterThan(LIVE.length);
  });

  test("is found by a glob and below a folder", async () => {
    copyOf("orders", "lake/region=eu/orders");
    const expected = { rows: LIVE.map((row) => ({ ...row, region: "eu" })), warnings: [] };
    expect(await rowsOf(file("lake"), { recursive: true })).toEqual(expected);
    expect(await rowsOf(`${file("lake")}/*/orders`, { folderColumns: true })).toEqual(expected);
  });

  test("is read through a checkpoint of several parts, unless one is missing", async () => {
    const table = copyOf("orders");
    rmSync(inLog(table, 2, "checkpoint.parquet"));
    cpSync(fixture("delta/parts"), join(table, "_delta_log"), { recursive: true });
    writeFileSync(inLog(table, 4, "checkpoint.0000000001.0000000002.parquet"), "unfinished");
    writeFileSync(inLog(table, 3, "checkpoint.parquet"), "");
    expect((await rowsOf(table)).rows).toEqual(LIVE);
  });

  test("is read through a checkpoint with sidecars", async () => {
    const table = copyOf("orders");
    cpSync(inLog(table, 2, "checkpoint.parquet"), join(table, "_delta_log/_sidecars/a b.parquet"));
    rmSync(inLog(table, 2, "checkpoint.parquet"));
    const sidecar = { path: "a%20b.parquet" };
    commit(inLog(table, 2, "checkpoint.0f0e0d0c-0b0a.json"), { checkpointMetadata: { version: 2 } }, { sidecar });
    expect((await rowsOf(table)).rows).toEqual(LIVE);
  });

  test("types its partition values by its schema", async () => {
    const keys = (await rowsOf(fixture("delta/by-text"))).rows.map(({ key }) => key);
    expect(keys).toEqual(["007", "a b+c%20=d", "é/:", null]);
    expect((await rowsOf(fixture("delta/by-time"), { timestamps: "nanoseconds" })).rows).toEqual([
      { id: 1, day: new Date("2024-02-29"), at: 1_709_200_800_123_456_000n },
    ]);
    expect((await rowsOf(fixture("delta/by-number"), { decimals: "string" })).rows).toEqual([
      { id: 1, n: 2n ** 53n + 1n, price: "1.50", ok: false, b: Buffer.from("\x01A") },
    ]);
  });

  test("gives null for what was added to its schema later, at any depth", async () => {
    expect((await rowsOf(fixture("delta/grown"))).rows).toStrictEqual([
      { id: 1, to: { city: "Oslo", zip: null }, items: [{ sku: "a", n: null }], note: null },
      { id: 2, to: { city: "Rome", zip: "00100" }, items: [{ sku: "b", n: 2 }], note: "x" },
    ]);
  });

  test("may be empty", async () => {
    expect(await rowsOf(fixture("delta/emptied"))).toEqual({ rows: [], warnings: [] });
    expect((await detectFormat(fixture("delta/emptied"), false, testIo())).format).toBe("parquet");
  });

  test("may name a file by an absolute URI", async () => {
    const table = copyOf("vectors-allowed");
    const path = pathToFileURL(join(table, actionIn(table, 0, "add").path as string)).href;
    commit(inLog(table, 1), { remove: { path } });
    expect((await rowsOf(table)).rows).toEqual([]);
    commit(inLog(table, 2), { add: { path } });
    expect((await rowsOf(table)).rows).toHaveLength(1);
  });

  test("is refused while a live file has a deletion vector", async () => {
    const table = copyOf("vectors-allowed");
    const plain = actionIn(table, 0, "add");
    const marked = { ...plain, deletionVector: { storageType: "u", pathOrInlineDv: "ab", offset: 1, cardinality: 1 } };
    commit(inLog(table, 1), { add: marked }, { remove: plain });
    await expect(rowsOf(table)).rejects.toThrow("uses deletion vectors");
    commit(inLog(table, 2), { add: plain }, { remove: marked });
    expect((await rowsOf(table)).rows).toHaveLength(1);
  });

  const metaData = actionIn(fixture("delta/vectors-allowed"), 0, "metaData");
  test.each([
    [{ metaData: { ...metaData, configuration: { "delta.columnMapping.mode": "name" } } }, "uses column mapping"],
    [{ protocol: { minReaderVersion: 3, readerFeatures: ["catalogManaged"] } }, 'reader feature "catalogManaged"'],
    [{ protocol: { minReaderVersion: 4 } }, "reader version 4"],
    [{ metaData: { ...metaData, partitionColumns: ["nope"] } }, 'lacks the partition column "nope"'],
    [{ metaData: { ...metaData, schemaString: null } }, "no columns"],
    [{ add: { path: "gone/a.parquet" } }, /needs .*a\.parquet, which does not exist/],
    [{ add: { path: "other://place/a.parquet" } }, "another kind of file system"],
    [{ add: {} }, /1\.json is .*has no path/],
  ])("is refused after %j", async (action, message) => {
    const table = copyOf("vectors-allowed");
    commit(inLog(table, 1), action);
    await expect(rowsOf(table)).rejects.toThrow(message);
  });

  test("is refused if its log has a gap", async () => {
    const table = copyOf("orders");
    rmSync(inLog(table, 3));
    await expect(rowsOf(table)).rejects.toThrow("lacks version 3");
  });

  test("meets a damaged log with rows or an error of its own", async () => {
    const table = copyOf("by-number");
    const sound = readFileSync(inLog(table, 0));
    const damage = fc.array(fc.tuple(fc.nat(sound.length - 1), fc.constantFrom(...Buffer.from('0a"{[,-\n'))), {
      maxLength: 3,
    });
    const property = fc.asyncProperty(damage, async (changes) => {
      const bytes = Buffer.from(sound);
      for (const [at, byte] of changes) bytes[at] = byte;
      writeFileSync(inLog(table, 0), bytes);
      await rowsOf(table).catch((error) => expect(error).toBeInstanceOf(InputError));
    });
    await fc.assert(property, { ...SEED, numRuns: rounds(200) });
  });

  test("is planned anew once a file that it had is dead", async () => {
    const table = copyOf("orders");
    const request = { reader: await loadReader("parquet"), path: table, options: { minPartitions: 1 } };
    const plan = await planInput("parquet", table, request.options, testIo());
    expect(await replanInput(plan, request, testIo())).toBeUndefined();
    commit(inLog(table, 5), { remove: actionIn(table, 4, "add") });
    const fresh = await replanInput(plan, request, testIo());
    expect(fresh?.plan.partitions.flat()).toHaveLength(plan.partitions.length - 1);
    commit(inLog(table, 6), { protocol: { minReaderVersion: 4 } });
    await expect(replanInput(plan, request, testIo())).rejects.toThrow("reader version");
  });

  test("is named when a path inside it takes dead rows, and only then", async () => {
    const dead = [expect.stringMatching(/not in the latest version of the Delta table .*orders.*ignoreTableLog/)];
    expect((await rowsOf(fixture("delta/orders/year=2023"))).warnings).toEqual(dead);
    expect((await rowsOf(`${fixture("delta/orders")}/*/*.parquet`, { folderColumns: true })).warnings).toEqual(dead);
    expect((await rowsOf(fixture("delta/orders/year=2023"), { ignoreTableLog: true })).warnings).toEqual([]);
    expect((await rowsOf(`${fixture("delta/grown")}/*.parquet`)).warnings).toEqual([]);
    expect((await rowsOf(inLog(fixture("delta/orders"), 2, "checkpoint.parquet"))).warnings).toEqual([]);
  });
});

test.each([
  ["Iceberg", "metadata/00001-ab.metadata.json", "data/day=1", ["", "/data", "/data/*/*"]],
  ["Hudi", ".hoodie/hoodie.properties", "day=1", ["", "/day=1", "/*/*"]],
])("a table of %s gets a warning", async (kind, mark, data, paths) => {
  await write("parquet", file(`${kind}/${data}`), [[{ id: 1 }]]);
  file(`${kind}/${mark}`, "{}");
  for (const path of paths.map((below) => file(kind) + below)) {
    const warnings = [expect.stringMatching(new RegExp(`${kind} table.*dead rows.*ignoreTableLog`))];
    expect(await rowsOf(path, { folderColumns: true })).toEqual({ rows: [{ id: 1, day: 1 }], warnings });
    expect((await rowsOf(path, { folderColumns: true, ignoreTableLog: true })).warnings).toEqual([]);
  }
});

test("folders called data and metadata are no table", async () => {
  await write("parquet", file("study/data"), [[{ id: 1 }]]);
  file("study/metadata/columns.json", "{}");
  expect((await rowsOf(file("study/data"))).warnings).toEqual([]);
});

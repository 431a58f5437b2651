import fs from "node:fs";
import { join, sep } from "node:path";
import { TaskContext } from "rddjs";
import { describe, expect, test } from "vitest";
import { escapeName } from "../../src/io/escapes.js";
import { LocalFileSystem } from "../../src/io/file-systems/local.js";
import { collectWarnings, folderWith, fullTest, JOB_PREAMBLE, rdd, sharedContext, testContext } from "../support.js";
import { AWKWARD_KEYS, foldersFor, NULL_FOLDER, rowsKeyedBy } from "./awkward-keys.js";
import { writeFile } from "./file-system-suite.js";
import { testIo } from "./formats/harness.js";

const QUICK = { "rdd.output.sync": "false" };
const newPath = (): string => join(folderWith(), "out");
const byId = (rows) => rows.toSorted((a, b) => a.id - b.id);

/** The text of each file below a folder. */
function filesIn(folder: string): Record<string, string> {
  const paths = fs.readdirSync(folder, { recursive: true, encoding: "utf8" }).sort();
  const files = paths.filter((path) => fs.statSync(join(folder, path)).isFile());
  return Object.fromEntries(
    files.map((path) => [path.replaceAll(sep, "/"), fs.readFileSync(join(folder, path), "utf8")]),
  );
}

describe("partitionBy", () => {
  const sc = sharedContext("local[2,2]", QUICK);
  async function save(format: string, rows: unknown[], options = {}, path = newPath()): Promise<string> {
    await sc.parallelize(rows, 2)[`saveAs${format}File`](path, { partitionBy: ["k"], ...options });
    return path;
  }
  const foldersIn = (path: string): string[] =>
    fs
      .readdirSync(path)
      .filter((name) => name !== "_SUCCESS")
      .sort();

  describe.each(["Csv", "Json", "Parquet"])("%s", (format) => {
    const read = async (path: string) =>
      byId(await sc[`${format.toLowerCase()}File`](path, format === "Csv" ? { inferTypes: true } : {}).collect());

    test.each(Object.keys(AWKWARD_KEYS))("keys of type %s get Spark's folders, and come back", async (type) => {
      const warnings = collectWarnings();
      const path = await save(format, rowsKeyedBy(type));
      expect(foldersIn(path)).toEqual(foldersFor(type));
      expect(await read(path)).toEqual(rowsKeyedBy(type));
      expect(warnings).toEqual([]);
    });

    test("so do values that Spark cannot keep, and awkward names of columns", async () => {
      const rows = [NULL_FOLDER, "a\0b", null].map((value, id) => ({ id, "a/b=c": value, constructor: 1 }));
      const path = await save(format, rows, { partitionBy: ["a/b=c", "constructor"] });
      expect((await read(path)).map(Object.entries)).toEqual(rows.map(Object.entries));
    });

    test("an instance is taken by its properties and getters, and no rows make no folder", async () => {
      class Sale {
        id = 1;
        get k(): string {
          return "a";
        }
      }
      expect(await read(await save(format, [new Sale()]))).toEqual([{ id: 1, k: "a" }]);
      expect(filesIn(await save(format, []))).toEqual({ _SUCCESS: "" });
    });
  });

  test("the columns leave the rows, which keep their order, and a row without one has null there", async () => {
    const rows = [
      { a: 1, n: 3, b: "x" },
      { a: 2, n: 2, b: "x" },
      { a: 1, n: 1, b: "x" },
      { a: 1, n: 4, b: "x" },
      { n: 5, b: "y" },
      { toJSON: () => ({ a: 1, b: "x", n: 6 }) },
    ];
    expect(filesIn(await save("Json", rows, { partitionBy: ["b", "a"], extension: "json" }))).toEqual({
      _SUCCESS: "",
      "b=x/a=1/part-00000.json": '{"n":3}\n{"n":1}\n',
      "b=x/a=2/part-00000.json": '{"n":2}\n',
      "b=x/a=1/part-00001.json": '{"n":4}\n{"n":6}\n',
      [`b=y/a=${NULL_FOLDER}/part-00001.json`]: '{"n":5}\n',
    });
    expect(foldersIn(await save("Json", rows, { partitionBy: [] }))).toEqual(["part-00000", "part-00001"]);
  });

  test("arrays are named by columns or schema", async () => {
    const warnings = collectWarnings();
    expect(filesIn(await save("Csv", [["a", 1]], { columns: ["k", "n"] }))["k=a/part-00001"]).toBe("n\n1\n");
    const path = await save("Parquet", [[[1], "a"]], { schema: { ns: ["int"], k: "string" } });
    expect(await sc.parquetFile(join(path, "k=a")).collect()).toEqual([{ ns: [1] }]);
    expect(warnings).toEqual([]);
  });

  test.each([
    ["double", 1, "1.0"],
    ["float", 0.1, "0.1"],
    ["decimal(9,2)", -0.5, "-0.50"],
    ["timestamp", new Date(0), "1970-01-01 00%3A00%3A00"],
    ["date", new Date("+010000-01-01"), "+10000-01-01"],
    ["binary", Buffer.from("é"), "é"],
  ])("a schema's %s is written as Spark writes it", async (type, k, name) => {
    expect(foldersIn(await save("Parquet", [{ k, n: 1 }], { schema: { k: type, n: "int" } }))).toEqual([`k=${name}`]);
  });

  test("folders whose column starts with _ are not skipped in silence", async () => {
    const path = folderWith({ "_k=1/part-00000": '{"n":1}', "_k=2/part-00000": '{"n":2}', "_temporary/a": "" });
    const warnings = collectWarnings();
    expect(await sc.jsonFile(path, { folderColumns: true }).count()).toBe(2);
    expect([await sc.jsonFile(path, { folderColumns: false }).count(), warnings]).toEqual([0, []]);
    expect(await sc.jsonFile(path).count()).toBe(0);
    expect(warnings).toEqual([expect.stringContaining('"_k=1" are skipped')]);
  });

  test("a time in a folder of Spark's stays text, since its zone is unknown", async () => {
    const path = folderWith({ "at=2024-02-29 10%3A00%3A00/part-00000-1f2e.c000.json": '{"n":1}' });
    expect(await sc.jsonFile(path).collect()).toEqual([{ n: 1, at: "2024-02-29 10:00:00" }]);
  });

  test.each([
    ["Json", [{ k: "", n: 1 }], {}, '"", which goes to the folder for null'],
    ["Parquet", [{ k: "1.10", n: 1 }], {}, "read back as a number"],
    ["Json", [{ k: "\ud800", n: 1 }], {}, "lone surrogate"],
    ["Csv", [["a", 1]], { partitionBy: ["_1"] }, "folderColumns: true"],
    [
      "Csv",
      [
        { k: 1, a: 1 },
        { k: 2, b: 1 },
      ],
      {},
      /k=1\/part-00000 has .a., and k=2\/part-00001 has .b./,
    ],
    ["Csv", [{ k: 1, a: 1, b: 2 }], { columns: ["k", "a"] }, /lacks .b./],
  ])("%s warns of %j", async (format, rows, options, warning) => {
    const warnings = collectWarnings();
    await save(format, rows, options);
    expect(warnings).toHaveLength(1);
    expect(warnings[0]).toMatch(warning);
  });

  test.each([
    ["Json", { city: 1, n: 1 }, { partitionBy: ["citty"] }, /citty., which no record has[\s\S]*did you mean city/],
    ["Parquet", { k: 1 }, {}, "takes all the columns"],
    ["Csv", [1], { columns: ["k"] }, "takes all the columns"],
    ["Json", { k: [1], n: 1 }, {}, "cannot name a folder"],
    ["Csv", { k: { a: 1 }, n: 1 }, {}, "cannot name a folder"],
    ["Parquet", { k: new Date(Number.NaN), n: 1 }, {}, "cannot name a folder"],
    ["Parquet", { k: [1], n: 1 }, { schema: { k: ["int"], n: "int" } }, "nested type"],
    ["Parquet", { k: "a", n: 1 }, { schema: { k: "int", n: "int" } }, /which is no .int./],
    ["Json", { k: "中".repeat(85), n: 1 }, {}, "longer than 255 bytes"],
    ["Json", 5, {}, "takes rows"],
    ["Csv", ["a", 1], { columns: ["n"] }, "those of partitionBy too"],
    ["Json", {}, { partitionBy: "k" }, "an array of different names"],
    ["Json", {}, { partitionBy: ["k", "k"] }, "an array of different names"],
    ["Json", {}, { partitionBy: [".k"] }, "start with no dot"],
    ["Text", { k: 1, n: 1 }, {}, "saveAsTextFile has no option partitionBy"],
    ["Sequence", [1, 1], {}, "saveAsSequenceFile has no option partitionBy"],
    ["Object", { k: 1, n: 1 }, {}, "saveAsObjectFile has no option partitionBy"],
  ])("%s refuses %j with %j, and leaves nothing", async (format, row, options, message) => {
    const parent = folderWith();
    await expect(save(format, [row], options, join(parent, "out"))).rejects.toThrow(message);
    expect(fs.readdirSync(parent)).toEqual([]);
  });

  test.each([
    [["_SUCCESS", "k=1/photos/part-00000"], "k=1/photos, which is not job output"],
    [["year=2024/part-10442.pdf"], "year=2024/part-10442.pdf, which is not job output"],
    [["rate=0.1/_SUCCESS", "rate=0.1/part-00000"], "rate=0.1, which is the output of a save of its own"],
    [["k=1/part-00003.csv.gz", "k=2/part-00007.csv.gz"], undefined],
    [["k=1/part-00000.dat", "k=2/part-00007.dat"], undefined],
    [["_SUCCESS", "k=1/_SUCCESS", "k=1/part-00002-1f.c000.orc", "k=2/n=1/part-00002-1f.c001.orc"], undefined],
  ])("in %j, what overwrite refuses is %s", async (old, refusal) => {
    const files = Object.fromEntries(old.map((name) => [name, "old"]));
    const path = folderWith(files);
    const saving = save("Json", [{ k: 3, n: 1 }], { overwrite: true }, path);
    await (refusal ? expect(saving).rejects.toThrow(refusal) : saving);
    expect(filesIn(path)).toEqual(refusal ? files : { _SUCCESS: "", "k=3/part-00001": '{"n":1}\n' });
  });

  test("a retry leaves nothing of the failed attempt, and a failed overwrite keeps the old output", async () => {
    // The last row fails when its part is written, after those of the other keys.
    const rows = sc.range(0, 40, 1, 1).map((n) => {
      const attempt = TaskContext.get().attemptNumber();
      return { k: `${attempt}-${n}`, n: attempt === 0 && n === 39 ? "bad" : n };
    });
    const [path, options] = [newPath(), { partitionBy: ["k"], schema: { n: "int" }, overwrite: true }];
    await rows.saveAsParquetFile(path, options);
    const saved = filesIn(path);
    expect(foldersIn(path)).toEqual(Array.from({ length: 40 }, (_, n) => `k=1-${n}`).sort());
    const failing = rows.map(({ k, n }) => ({ k, n: n === 39 ? "bad" : n }));
    await expect(failing.saveAsParquetFile(path, options)).rejects.toThrow("cannot hold");
    expect([filesIn(path), fs.readdirSync(join(path, ".."))]).toEqual([saved, ["out"]]);
  });
});

test("many keys in any order take few open files, and spill", async () => {
  const sc = testContext("local", { ...QUICK, "rdd.memory": "1m" });
  const path = newPath();
  const countOpen = (): number => (process.platform === "linux" ? fs.readdirSync("/proc/self/fd").length : 0);
  const rows = sc.range(0, 30_000, 1, 1).map((id) => ({ id, k: (id * 7) % 300 }));
  await rows.count();
  const before = countOpen();
  let most = before;
  const watch = setInterval(() => (most = Math.max(most, countOpen())), 2);
  await rows.saveAsCsvFile(path, { partitionBy: ["k"] }).finally(() => clearInterval(watch));
  expect(most - before).toBeLessThan(20);
  const files = filesIn(path);
  expect(Object.keys(files)).toHaveLength(301);
  for (let first = 0; first < 300; first++) {
    const ids = Array.from({ length: 100 }, (_, i) => first + 300 * i);
    expect(files[`k=${(first * 7) % 300}/part-00000`]).toBe(`id\n${ids.join("\n")}\n`);
  }
});

test("on Windows, what it forbids is escaped too", () => {
  expect(escapeName('a <b>|c:"d.e.', "win32")).toBe("a%20%3Cb%3E%7Cc%3A%22d.e%2E");
});

describe("on a disk that folds names", () => {
  /** Keeps each key in the spelling that `fold` gives. */
  async function commit(fold: (name: string) => string, folders: string[]): Promise<string[]> {
    const disk = new (class extends LocalFileSystem {
      join(folder: string, name: string): string {
        return super.join(folder, name.includes("=") ? fold(name) : name);
      }
    })(testIo({ settings: QUICK }));
    const path = newPath();
    const output = await disk.beginOutput(path, false);
    const parts = folders.map((folder) => `${folder}/part-00000`);
    for (const part of parts) await writeFile(disk, disk.join(output.staging, part), "");
    await output.commit(parts).finally(output.abort);
    return Object.keys(filesIn(path));
  }

  test("two keys that it takes for one are an error", async () => {
    await expect(commit((name) => name.toLowerCase(), ["k=oslo", "k=Oslo"])).rejects.toThrow("k=oslo and k=Oslo");
    await expect(commit((name) => name.toLowerCase(), ["k=OSLO/n=1", "k=Oslo/n=2"])).rejects.toThrow("OSLO and k=Oslo");
  });

  test("a key that it only spells in its own way is kept", async () => {
    expect(await commit((name) => name.normalize("NFD"), ["k=\u00e9"])).toEqual(["_SUCCESS", "k=e\u0301/part-00000"]);
  });
});

fullTest("the report names the parts, and rdd check compares them", async () => {
  const cwd = folderWith({
    "in.csv": "city,n\noslo,1\n",
    "job.ts": `${JOB_PREAMBLE} await sc.csvFile("in.csv", 1).saveAsCsvFile("out", { partitionBy: ["city"] });`,
    "m.yaml": "jobs:\n  - job: job.ts\n    master: local\n",
  });
  const { stderr } = await rdd(["run", "job.ts", "--master", "local"], { cwd });
  expect(stderr).toMatch(/Saved to out\n[\s\S]*files[\s\S]* city=\*\/part-00000 /);
  await rdd(["check", "m.yaml", "--update"], { cwd });
  expect(fs.readFileSync(join(cwd, "m.yaml"), "utf8")).toMatch(/out:\s+city=oslo\/part-00000: \|\s+n\s+1/);
  fs.writeFileSync(join(cwd, "in.csv"), "city,n\noslo,2\nrome,1\n");
  expect((await rdd(["check", "m.yaml"], { cwd })).stdout).toMatch(
    /out\/city=oslo\/part-00000 differs[\s\S]*out\/city=rome\/part-00000 is not in the manifest/,
  );
});

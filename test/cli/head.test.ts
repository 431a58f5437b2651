import { appendFileSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import stringWidth from "string-width";
import { expect, test } from "vitest";
import { ioFor } from "../../src/cli/reading.js";
import { guessEncoding } from "../../src/io/preview/guess-encoding.js";
import { previewInput } from "../../src/io/preview/preview.js";
import { folderWith, rdd, runJob, sharedContext, startRdd } from "../support.js";

const sc = sharedContext();
const PEOPLE =
  "姓名;年龄;备注\n张三;28;这是一个非常非常长的备注，它在八十列的终端里放不下，所以必须被截短才行\n李四;;好\n";

const head = (files, ...args) => rdd(["head", ...args], { cwd: folderWith(files), env: { COLUMNS: "80" } });

async function look(path, { as, count = 10, ...options } = {}) {
  const warnings = [];
  const io = { ...ioFor({}), warn: (_key, message) => warnings.push(message) };
  return { ...(await previewInput(path, as, options, count, io)), warnings };
}
const lookAt = (name, content, options?) => look(join(folderWith({ [name]: content }), name), options);

test("it fits a table to the terminal, says what it detected, and gives code that reads the same", async () => {
  const files = { "a.csv": iconv.encode(PEOPLE, "gbk") };
  const { stdout, stderr } = await head(files, "a.csv");
  expect(stderr).toBe("");
  expect(stdout).toBe(`┌──────┬──────┬───────────────────────────────────────────────────────────────┐
│ 姓名 │ 年龄 │ 备注                                                          │
├──────┼──────┼───────────────────────────────────────────────────────────────┤
│ 张三 │ 28   │ 这是一个非常非常长的备注，它在八十列的终端里放不下，所以必... │
│ 李四 │      │ 好                                                            │
└──────┴──────┴───────────────────────────────────────────────────────────────┘

Format     CSV, 103 B
Encoding   GB18030, guessed from its first bytes
Separator  ";" (semicolon)
Columns    姓名: string, 年龄: number | null, 备注: string
Read with  sc.csvFile("a.csv", { encoding: "gb18030" })
           It gives strings. For the types above, pass { inferTypes: true }.
           If the letters look wrong, try another --option encoding=NAME.
`);
  const [code] = /sc\.csvFile.*/.exec(stdout);
  const [job, json] = await Promise.all([
    runJob(`console.log(JSON.stringify(await ${code}.collect()));`, ["--quiet"], files),
    head(files, "a.csv", "--format", "json"),
  ]);
  expect(JSON.parse(json.stdout)).toEqual(JSON.parse(job.stdout));
  expect(JSON.parse(json.stdout)[1]).toEqual({ 姓名: "李四", 年龄: "", 备注: "好" });
});

test("it tells the format of every output folder", async () => {
  const folder = folderWith();
  const rows = [1, 2, 3].map((id) => ({ id, name: `n${id}`, year: 2024 }));
  const asText = rows.map((row) => Object.fromEntries(Object.entries(row).map(([key, value]) => [key, String(value)])));
  const [objects, pairs] = [
    sc.parallelize(rows, 4),
    sc.parallelize(
      [
        ["a", 1],
        ["b", 2],
      ],
      2,
    ),
  ];
  const cases = [
    ["csv", asText, (path) => objects.saveAsCsvFile(path, { compression: "gzip" })],
    ["csv", asText, (path) => objects.saveAsCsvFile(path, { partitionBy: ["year", "id"] })],
    [
      "csv",
      [
        { a: "x", b: "y" },
        { a: "z", b: "w" },
      ],
      (path) =>
        sc
          .parallelize(
            [
              { a: "x", b: "y" },
              { a: "z", b: "w" },
            ],
            2,
          )
          .saveAsCsvFile(path),
    ],
    ["json", rows, (path) => objects.saveAsJsonFile(path)],
    ["json", rows, (path) => objects.saveAsJsonFile(path, { partitionBy: ["year"] })],
    ["parquet", rows, (path) => objects.saveAsParquetFile(path)],
    ["object", rows, (path) => objects.saveAsObjectFile(path)],
    [
      "sequence",
      [
        ["a", 1],
        ["b", 2],
      ],
      (path) => pairs.saveAsSequenceFile(path),
    ],
    ["text", ["(a,1)", "(b,2)"], (path) => pairs.saveAsTextFile(path)],
    ["text", ["a,1", "b,2"], (path) => pairs.map(String).saveAsTextFile(path)],
    ["text", [], (path) => sc.emptyRDD().saveAsTextFile(path)],
  ];
  for (const [i, [format, records, save]] of cases.entries()) {
    await save(join(folder, `${i}`));
    expect(await look(join(folder, `${i}`))).toMatchObject({ format, records, warnings: [] });
  }
});

test.each([
  ["gb18030", "id,name\n1,张三\n"],
  ["big5", "姓名,城市,年齡\n張三,臺北,28\n李四,高雄,31\n"],
  ["shift_jis", "名前,都市\n山田太郎,東京\nさくら,大阪\n"],
  ["euc-kr", "이름,도시\n김철수,서울\n이영희,부산\n"],
  ["windows-1251", "имя;город\nИван;Москва\nОльга;Казань\n"],
  ["windows-1252", "name;city\nJosé;Málaga\nJürgen;Köln\n"],
  ["utf-16be", "name,city\n"],
])("it guesses %s", async (encoding, text) => {
  expect(await guessEncoding(iconv.encode(text, encoding), true)).toBe(encoding);
});

test("UTF-8 stays that, though it is cut in a character or has one bad byte", async () => {
  expect(await guessEncoding(Buffer.from("a,张").subarray(0, -1), false)).toBeUndefined();
  expect(await guessEncoding(Buffer.concat([Buffer.from("é,ü,ß,"), Buffer.of(0xff)]), true)).toBeUndefined();
});

test.each([
  ["a.csv", "n,m\n", "1,2\n"],
  ["a.jsonl", "", '{"n":1}\n'],
  ["a.json", "[", '{"n":1},\n'],
  ["a.txt", "", "line\n"],
])("of 10 GB in %s it reads only the start", async (name, top, record) => {
  const path = join(folderWith({ [name]: top + record.repeat(500_000) }), name);
  // The rest is a hole of zero bytes, which no reader would take as a line.
  truncateSync(path, 10e9);
  appendFileSync(path, "\n");
  const { records, bytes } = await look(path, name === "a.csv" ? { inferTypes: true } : {});
  expect([records.length, bytes]).toEqual([1000, 10e9 + 1]);
  expect(records[0]).toEqual({ "a.csv": { n: 1, m: 2 }, "a.txt": "line" }[name] ?? { n: 1 });
});

test("it does not wait for the end of a pipe", async () => {
  const { child, ended } = startRdd(["head", "-", "-n", "2", "--format", "json"], { input: null });
  child.stdin.write('{"n":1}\n'.repeat(1_000_000));
  expect(await ended).toMatchObject({ status: 0, stdout: '[\n  {"n":1},\n  {"n":1}\n]\n', stderr: "" });
});

test("a bad record is an error among those that are shown, and a warning below them", async () => {
  const text = `a,b\n${"1,2\n".repeat(20)}3\n`;
  await expect(lookAt("a.csv", text, { count: 30 })).rejects.toThrow(/line 22/);
  const { records, warnings } = await lookAt("a.csv.gz", gzipSync(text));
  expect([records.length, warnings]).toEqual([20, [expect.stringMatching(/line 22 .* A job stops there/)]]);
});

test("text that only may be a table stays text, with a hint", async () => {
  expect(await lookAt("a.txt", "id\tn\n1\t2\n")).toMatchObject({ format: "text", maybe: "csv" });
  expect(await lookAt("a.txt", "id\tn\n1\t2\n", { as: "csv" })).toMatchObject({ records: [{ id: "1", n: "2" }] });
  expect(await lookAt("log", '{"a":1} done\nplain\n')).toMatchObject({ format: "text" });
  expect(await lookAt("data", '[\n  {\n    "a": 1\n  }\n]\n')).toMatchObject({ format: "json", records: [{ a: 1 }] });
  expect(await lookAt("notes", "Well, then.\nNo, no, no.\n")).toMatchObject({ format: "text", maybe: undefined });
});

test("a Git LFS pointer is shown as the UTF-8 that it is", async () => {
  const pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n";
  expect(await lookAt("a.txt", pointer)).toMatchObject({ encoding: { name: "utf-8" }, warnings: [expect.any(String)] });
});

test("wrong usage and a missing input have their statuses", async () => {
  const [count, missing] = await Promise.all([head({ a: "" }, "a", "-n", "x"), head({}, "a")]);
  expect([count.status, missing.status]).toEqual([2, 1]);
});

test("show prints any records within the terminal's width", async () => {
  const job = `import { SparkContext } from "rddjs";
    const sc = new SparkContext("local", "show");
    await sc.parallelize([{ id: 1, at: new Date(0) }, { id: 20n, tags: ["a\\nb"] }, { id: 3 }]).show(2);
    await sc.parallelize([["\\x1b[2J", null]]).show();
    await sc.emptyRDD().show();
    sc.parallelize([Object.fromEntries(Array.from({ length: 12 }, (_, i) => ["列" + i, "😀宽".repeat(i * 9)]))]).show();`;
  const { stdout, stderr } = await rdd(["run", "job.ts", "--quiet"], {
    cwd: folderWith({ "job.ts": job }),
    env: { COLUMNS: "60" },
  });
  const lines = stdout.split("\n");
  expect(stderr).toBe("");
  expect(lines.slice(0, 13).join("\n")).toBe(`┌────┬──────────────────────────┬────────────┐
│ id │ at                       │ tags       │
├────┼──────────────────────────┼────────────┤
│  1 │ 1970-01-01T00:00:00.000Z │            │
│ 20 │                          │ [ 'a\\nb' ] │
└────┴──────────────────────────┴────────────┘
Only the first 2 records are shown.
┌─────────┬───────┐
│ key     │ value │
├─────────┼───────┤
│ \\x1b[2J │ null  │
└─────────┴───────┘
There are no records.`);
  expect(new Set(lines.slice(13, 18).map((line) => stringWidth(line))).size).toBe(1);
  expect(lines.filter((line) => stringWidth(line) > 60)).toEqual([]);
  expect(lines[18]).toMatch(/^No room for 8 more columns: 列4, /);
  await expect(sc.range(0, 1).show(-1)).rejects.toThrow(/whole number/);
});

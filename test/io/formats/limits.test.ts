// Input past a limit of nesting, width or length is refused before much of it has been pulled.
import { truncateSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { LocalFileSystem } from "../../../src/io/file-systems/local.js";
import { fullTest, runJob, sampled } from "../../support.js";
import { read, readCut, testIo, useFiles } from "./harness.js";

const file = useFiles();
const MIB = 1 << 20;

/** A file that is `head` and then `unit` without end. Reading past `mostMib` is an error of its own. */
function endless(head, unit, mostMib, encoding = "utf8") {
  const [first, body] = [head, unit.repeat(Math.ceil((64 << 10) / unit.length))].map((text) =>
    Buffer.from(text, encoding),
  );
  const spy = vi.spyOn(LocalFileSystem.prototype, "read").mockImplementation(function* () {
    yield first;
    for (let pulled = 0; pulled < mostMib * MIB; pulled += body.length) yield body;
    throw new Error(`over ${mostMib} MiB were pulled`);
  });
  onTestFinished(() => spy.mockRestore());
  return file("endless", "x");
}

const DEEP = "nests more than 1,000,000 levels";
const COLUMNS = "has more than 1,000,000 columns";
const FIELDS = "has over 2 fields, but there are 2 columns";
const QUOTE = "has a quoted field of over 16,777,216";

test.each(
  sampled(
    [
      ["json", "a line of brackets", "1\n", "[", {}, 5, `line 2 of .* ${DEEP}`],
      ["json", "a line of objects", "", '{"":', {}, 5, DEEP],
      ["json", "a second value on a line", "1\n{}", "[", {}, 5, DEEP],
      ["json", "one array", "[1,\n", "[", {}, 5, `line 2 of .* ${DEEP}`],
      ["json", "a document", "{\n", '"a":[[[{\n', {}, 5, DEEP],
      ["json", "a string in an array", '["', "x", {}, 41, "longer than 40.0 MiB"],
      ["csv", "a row", "a,b\n1,2\n", "x,", {}, 5, `line 3 of .* ${FIELDS}`],
      ["csv", "a first row", "a;b\n", "x;", { inferTypes: true }, 5, `line 2 of .* ${FIELDS}`],
      ["csv", "a row with a long separator", "", "x::", { separator: "::", header: ["a", "b"] }, 5, FIELDS],
      ["csv", "a row of quoted line ends", "a,b\n1,2\n", '"x\n",', {}, 5, `line 3 of .* ${FIELDS}`],
      ["csv", "a header", "", "x\t", {}, 5, COLUMNS],
      ["csv", "a header of quoted line ends", "", '"x\n",', {}, 33, COLUMNS],
      ["csv", "a first row with no header", "", "1|", { header: false }, 5, COLUMNS],
      ["csv", "an open quote", 'a,b\n1,"', "yyyyyyy\n", {}, 33, `line 2 of .* ${QUOTE}`],
      ["csv", "an open quote in the header", '"a,b\n', "1,2\n", {}, 33, `line 1 of .* ${QUOTE}`],
      ["csv", "a quoted line", 'a,b\n1,2\n3,"', "x", {}, 33, `line 3 of .* ${QUOTE}`],
      ["csv", "doubled quotes", 'a,b\n1,2\n3,"', 'a""\n', {}, 24, QUOTE],
      ["csv", "a line with no separator", "a,b\n", "x", {}, 41, "longer than 40.0 MiB"],
      ["text", "a line", "", "x", {}, 41, "longer than 40.0 MiB"],
      ["text", "a record", "", "x\n", { delimiter: "##" }, 41, "longer than 40.0 MiB"],
    ],
    2,
  ),
)("%s: %s without end", async (format, _name, head, unit, options, mostMib, words) => {
  const io = testIo({ longestLine: 40 * MIB });
  await expect(read(format, endless(head, unit, mostMib), options, io)).rejects.toThrow(new RegExp(words));
});

test.each([
  ["json", "\ufeff1\n", "[", DEEP],
  ["csv", "\ufeffa,b\n1,2\n", "x,", FIELDS],
])("%s without end in UTF-16", async (format, head, unit, words) => {
  await expect(read(format, endless(head, unit, 9, "utf16le"))).rejects.toThrow(words);
});

test("a file too large for one string is refused unread", async () => {
  const path = endless("", "x", 1);
  truncateSync(path, 512 * MIB);
  await expect(read("wholeText", path)).rejects.toThrow("too large for one string");
});

fullTest("a JSON record that no heap of the run could hold is refused before it is parsed", async () => {
  const files = { "wide.json": `{"a":[${"{},".repeat(9_000_000)}0]}\n` };
  const { stderr } = await runJob('await sc.jsonFile("wide.json", 1).count();', ["--quiet", "--memory", "16m"], files);
  expect(stderr).toMatch(/line 1 of wide.json has over [\d,]+ values, more than a heap of/);
});

test.each(
  sampled([
    ["json", `{"a":1}\n${"[".repeat(5 * MIB)}\n{"a":2}\n`, [{ a: 1 }, { a: 2 }]],
    ["json", `1\n[${"[],".repeat(2 * MIB)}\n2\n`, [1, 2]],
    ["json", `[1,${"[".repeat(3 * MIB)}${"]".repeat(3 * MIB)},2]`, [1, 2]],
    ["csv", `a;b\n${"x;".repeat(3 * MIB)}\n1;2\n`, [{ a: "1", b: "2" }]],
    [
      "csv",
      `a,b\n1,2\n${'"x\n",'.repeat(MIB)}\n3,4\n`,
      [
        { a: "1", b: "2" },
        { a: "3", b: "4" },
      ],
    ],
  ]),
)("%s skips and counts a record past a limit, if asked: case %#", async (format, text, records) => {
  const io = testIo();
  expect(await readCut(format, file("skipped", text), 3 * MIB, { skipBadRecords: true }, io)).toEqual(records);
  expect(io.counts).toEqual({ skippedRecords: 1 });
});

fullTest("large JSON that is within the limits is read", async () => {
  const records = [{ text: '["{'.repeat(2 * MIB) }, Array(1_200_000).fill([])];
  const lines = records.map((record) => JSON.stringify(record));
  for (const text of [lines.join("\r\n"), `[${lines}]`])
    expect((await read("json", file("large", text))).map((record) => JSON.stringify(record))).toEqual(lines);
  const nested = (depth) => file("deep", `1\n${"[".repeat(depth)}${"]".repeat(depth)}`);
  expect((await read("json", nested(1_000_000))).length).toBe(2);
  await expect(read("json", nested(1_000_001))).rejects.toThrow(DEEP);
  expect((await read("json", file("deep"), {}, testIo({ settings: { "rdd.limit.depth": "1000001" } }))).length).toBe(2);
});

fullTest.each([
  ["padding", ",", `${",".repeat(5 * MIB)}`, "2"],
  ["padding with a separator that overlaps itself", "||", `x${"||".repeat(3 * MIB)}`, "2x"],
  ["padding with one that is cut elsewhere", "||", `${"||".repeat(3 * MIB)}`, "2"],
  ["a long value in Chinese", ",", "中".repeat(2 * MIB), `2${"中".repeat(2 * MIB)}`],
])("a very long row with %s is read", async (_name, separator, rest, b) => {
  const io = testIo();
  const path = file("long", `a${separator}b\n1${separator}2${rest}\n`);
  expect(await readCut("csv", path, 3 * MIB, { separator }, io)).toEqual([{ a: "1", b }]);
  expect(io.warnings.size).toBe(0);
});

fullTest("a very long quoted field is read, with its separators and quotes", async () => {
  const value = 'a,"b",'.repeat(MIB);
  for (const a of [value, `\n${value}`]) {
    const path = file("quoted", `\ufeff"${a.replaceAll('"', '""')}",2\n`);
    expect(await readCut("csv", path, 3 * MIB, { header: ["a", "b"] })).toEqual([{ a, b: "2" }]);
  }
});

test("maxColumns counts the columns that hold something", async () => {
  expect(await read("csv", file("three", "a;b;c;;\n1;2;3;;\n"), { maxColumns: 3 })).toEqual([
    { a: "1", b: "2", c: "3" },
  ]);
  await expect(read("csv", file("three"), { maxColumns: 2 })).rejects.toThrow("more than 2 columns");
});

import { expect, test } from "vitest";
import { planInput } from "../../../src/io/listing/plan-input.js";
import { inPieces, read, readCut, sweep, testIo, useFiles, write } from "./harness.js";

const file = useFiles();
const RECORDS = [{ a: '],"\\' }, { a: [1, { b: "中" }] }];

test.each([
  ["lines", `\ufeff${RECORDS.map((record) => JSON.stringify(record)).join("\r\n \r\n")}`],
  ["an array on one line", `${JSON.stringify(RECORDS)}\n`],
  ["an indented array", `\ufeff\n${JSON.stringify(RECORDS, null, 1)}`],
  ["indented documents", RECORDS.map((record) => JSON.stringify(record, null, 1)).join("\n")],
])("reads %s", async (_layout, text) => {
  for (const records of await sweep("json", file("in.json", text))) expect(records).toEqual(RECORDS);
});

test("streams an array that is longer than any line may be, and says why it is not split", async () => {
  const records = Array.from({ length: 20_000 }, (_, id) => ({ id, text: '\\"' }));
  const path = file("large.json", JSON.stringify(records));
  const io = testIo({ longestLine: 1000 });
  expect(await inPieces(997, () => read("json", path, { minPartitions: 4 }, io))).toEqual(records);
  const { partitions } = await planInput("json", path, { minPartitions: 4 }, io);
  expect(partitions).toMatchObject([[{ unsplittable: expect.stringContaining("one JSON array") }]]);
});

test("tells lines of arrays from one array", async () => {
  expect(await read("json", file("pairs.json", "[1,2]\n[3,4]"))).toEqual([
    [1, 2],
    [3, 4],
  ]);
  expect(await read("json", file("one.json", "[1,2]\n"))).toEqual([1, 2]);
  expect(await read("json", file("one.json"), { layout: "lines" })).toEqual([[1, 2]]);
  expect(await read("json", file("none.json", " [ ] "))).toEqual([]);
  await write("json", file("saved"), [[["a", 1]]]);
  expect(await read("json", file("saved"))).toEqual([["a", 1]]);
});

test("points to the encoding when that may be what breaks a record", async () => {
  const path = file("shift-jis.json", Buffer.from('{"a":"\x95\x5c"}', "latin1"));
  await expect(read("json", path)).rejects.toThrow("try the encoding option");
  expect(await read("json", path, { encoding: "shift_jis" })).toEqual([{ a: "表" }]);
});

test("keeps long integers exact, and nothing else changes", async () => {
  const text =
    '{"__proto__":9007199254740995,"n":[-9007199254740993, 9007199254740991,0.12345678901234567,12345678901234567e2],' +
    '"s":"\\" 9007199254740995"}';
  for (const content of [text, `[${text}]`]) {
    const [record] = await read("json", file("long.json", content));
    expect(Object.entries(record as object)).toEqual([
      ["__proto__", 9007199254740995n],
      ["n", [-9007199254740993n, 9007199254740991, Number("0.12345678901234567"), Number("12345678901234567e2")]],
      ["s", '" 9007199254740995'],
    ]);
  }
});

test.each([
  ['{"a":1}\r\n\r\n{"a":\r\n{"a":2}', 3],
  ['{"a":\n{"a":1}\n{"a":2}', 1],
  ['[\n{"a":1},\n{a:1},\n{"a":2}]', 3],
  ['[{"a":1},\n{"a":2},\n]', 3],
])("%j fails with its line, or is skipped and counted", async (text, line) => {
  const path = file("bad.json", text);
  for (const size of [1, 4, 100]) {
    await expect(readCut("json", path, size)).rejects.toThrow(`line ${line} of ${path} is not valid JSON`);
    const io = testIo();
    expect(await readCut("json", path, size, { skipBadRecords: true }, io)).toEqual([{ a: 1 }, { a: 2 }]);
    expect(io.counts).toEqual({ skippedRecords: 1 });
  }
});

test.each([
  ["[1,\n2", "is cut short"],
  ["[1,\n2,", "is cut short"],
  ['{\n "a": 1', "is cut short"],
  ["[1,\n2}", "out of place"],
  ["[1,\n2]\n3", "follows the file's array"],
])("%j is an error even when skipping", async (text, problem) => {
  await expect(read("json", file("cut.json", text), { skipBadRecords: true })).rejects.toThrow(problem);
});

test.each([
  '{"a":[\n{"b":1},\n{"b":2}\n]}',
  '{"a":\n  [{"b":1}, {"b":2}]}\n',
  '{"a":[{"b":1},\n{"b":2}]}',
  '{"a":[{"b":1}\n,{"b":2}\n]\n}',
])("the document %j starts like JSON Lines", async (text) => {
  for (const records of await sweep("json", file("in.json", text)))
    expect(records).toEqual([{ a: [{ b: 1 }, { b: 2 }] }]);
});

test("so does one that is longer than the first look, while a broken first line stays a line", async () => {
  const lines = Array(20_000).fill('{"b":1}');
  const [document] = await read("json", file("long.json", `{"a":[\n${lines.join(",\n")}]}`), { minPartitions: 3 });
  expect(document).toHaveProperty("a.length", 20_000);
  const broken = file("broken.json", `{"a":[\n${lines.join("\n")}`);
  expect(await read("json", broken, { skipBadRecords: true })).toHaveLength(20_000);
});

test.each([
  '{"n":1}{"n":2}{"n":"}{"}',
  '{"n":1} {"n":2}\n{"n":"}{"}\n',
  '\ufeff{"n":1}\r\n\ufeff{"n":2}\ufeff{"n":"}{"}\ufeff',
  '\ufeff{\n "n":1\n}\n\ufeff{\n "n":2\n}\ufeff{"n":"}{"}\n\ufeff',
  '\x1e{"n":1}\n\x1e{"n":2}\n\x1e{"n":"}{"}\n',
])("the values of %j are set one after another", async (text) => {
  for (const records of await sweep("json", file("in.json", text)))
    expect(records).toEqual([{ n: 1 }, { n: 2 }, { n: "}{" }]);
});

test("values without line ends are no line, however many", async () => {
  const path = file("stream.json", '{"n":1}'.repeat(20_000));
  expect(await read("json", path, { minPartitions: 3 }, testIo({ longestLine: 1000 }))).toHaveLength(20_000);
});

test.each(["[1][2]", "[\n1\n]\n[\n2\n]", '{}\n{\n "a": 1\n}'])("%j names the layout that reads it", async (text) => {
  await expect(read("json", file("in.json", text))).rejects.toThrow('layout: "documents"');
  expect(await read("json", file("in.json"), { layout: "documents" })).toHaveLength(2);
});

test.each(['{"a":1}{"a":', '{"a":1}x{"a":2}', '{"a":1},{"a":2}', '{"a":NaNa}', "{NaN:1}", '{"a":1NaN}', '{"a":"NaN}'])(
  "%j is still a bad record",
  async (line) => {
    await expect(read("json", file("in.jsonl", `1\n${line}`))).rejects.toThrow(/line 2 .* not valid JSON/);
    expect(await read("json", file("in.jsonl"), { skipBadRecords: true })).toEqual([1]);
  },
);

test("NaN and Infinity are numbers, unless bad records are skipped", async () => {
  const text = '{"a": [NaN, Infinity,-Infinity], "NaN": "\\" NaN", "n": 9007199254740995}';
  const record = { a: [Number.NaN, Infinity, -Infinity], NaN: '" NaN', n: 9007199254740995n };
  for (const content of [text, `[${text}]`, text.replace("[", "[\n")]) {
    const [path, io] = [file("nan.json", content), testIo()];
    expect(await read("json", path)).toEqual([record]);
    expect(await read("json", path, { skipBadRecords: true, allowNaN: true })).toEqual([record]);
    expect(await read("json", path, { skipBadRecords: true }, io)).toEqual([]);
    expect([...io.warnings.values()]).toEqual([expect.stringContaining("allowNaN: true")]);
  }
});

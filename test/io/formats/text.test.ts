import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { loadReader } from "../../../src/io/formats/registry.js";
import { planInput } from "../../../src/io/listing/plan-input.js";
import { rounds } from "../../support.js";
import { inPieces, read, readCut, readPartitions, SEED, sweep, testIo, useFiles } from "./harness.js";

const file = useFiles();
const encoded = (text: string, encoding: string, addBOM = false) => iconv.encode(text, encoding as "gbk", { addBOM });

test("keeps line ends and characters whole across any boundary", async () => {
  for (const lines of await sweep("text", file("ends.txt", "x\r\n\r\n中\ry\n")))
    expect(lines).toEqual(["x", "", "中", "y"]);
});

test.each(["utf-8", "utf-16le", "utf-16be", "utf-32le"])(
  "a mark selects %s, whatever the option says",
  async (encoding) => {
    const path = file("marked.txt", encoded("上\r\n😀\ufeff\n\n\u0a0d", encoding, true));
    for (const lines of await sweep("text", path, { encoding: "gbk" }))
      expect(lines).toEqual(["上", "😀\ufeff", "", "\u0a0d"]);
  },
);

test.each([
  ["gbk", "東|方\n中文"],
  ["gb18030", "😀€\n中"],
  ["big5", "許功蓋\n四"],
  ["shift_jis", "表ソ\nポ"],
  ["windows-1252", "€ “é”\nx"],
  ["cp1251", "да\nнет"],
])("reads %s", async (encoding, text) => {
  const path = file("legacy.txt", encoded(text, encoding));
  for (const lines of await sweep("text", path, { encoding })) expect(lines).toEqual(text.split("\n"));
  for (const parts of await sweep("text", path, { encoding, delimiter: "|" })) expect(parts).toEqual(text.split("|"));
  expect(await read("wholeText", path, { encoding })).toEqual([[expect.any(String), text]]);
});

test("places the lines of other encodings as Hadoop does", async () => {
  const path = file("placed.txt", encoded("中文\n中\n文中文\nx", "gbk"));
  expect(await readPartitions("text", path, { encoding: "gbk", minPartitions: 4 })).toEqual([
    ["中文"],
    ["中", "文中文"],
    [],
    ["x"],
  ]);
});

test.each(["gbk", "utf-16le"])("reads a long %s file in pieces and splits", async (encoding) => {
  const lines = Array.from({ length: 6000 }, (_, i) => (i === 99 ? "中".repeat(50_000) : `第${i}行东西`));
  const path = file("long.txt", encoded(lines.join("\r\n"), encoding));
  expect(await inPieces(1001, () => readCut("text", path, 40_001, { encoding }))).toEqual(lines);
});

test("cuts at a delimiter as split does, less a last empty piece", async () => {
  for (const records of await sweep("text", file("ab.txt", "1aab2"), { delimiter: "ab" }))
    expect(records).toEqual(["1a", "2"]);
  const letters = (minLength: number, maxLength: number) =>
    fc.string({ unit: fc.constantFrom(..."aab\né"), minLength, maxLength });
  const sizes = fc.integer({ min: 1, max: 9 });
  const property = fc.asyncProperty(
    letters(0, 30),
    letters(1, 3),
    sizes,
    sizes,
    async (text, delimiter, size, piece) => {
      const expected = text.split(delimiter);
      if (expected.at(-1) === "") expected.pop();
      const path = file("delimited.txt", text);
      expect(await inPieces(piece, () => readCut("text", path, size, { delimiter }))).toEqual(expected);
    },
  );
  await fc.assert(property, { ...SEED, numRuns: rounds(400) });
});

test("takes the delimiter from Hadoop's setting too", async () => {
  const io = testIo({ settings: { "spark.hadoop.textinputformat.record.delimiter": "\n\n" } });
  expect(await read("text", file("paragraphs.txt", "a\nb\n\nc"), {}, io)).toEqual(["a\nb", "c"]);
});

test.each([
  [undefined, Buffer.from("ok\nab\xff\n\xfe", "latin1"), "UTF-8 at byte 5"],
  ["gbk", Buffer.from("\xd6\xd0\nab\x81\n\xff", "latin1"), "GBK at byte 5"],
  [undefined, Buffer.from("\xff\xfe\n\0a\0b\0\0\xd8\n\0x", "latin1"), "UTF-16LE at byte 8"],
])("warns once of invalid bytes (%s)", async (encoding, bytes, where) => {
  const io = testIo();
  expect((await read("text", file("invalid.txt", bytes), { encoding }, io)).slice(1)).toEqual(["ab\ufffd", "\ufffd"]);
  expect([...io.warnings.values()]).toEqual([
    expect.stringMatching(`invalid.txt is not valid ${where}.*encoding option`),
  ]);
});

test("refuses what it cannot take for an encoding or a delimiter", async () => {
  const path = file("unmarked.txt", encoded("some words", "utf-16be"));
  await expect(read("text", path)).rejects.toThrow('{ encoding: "utf-16be" }');
  expect(await read("text", path, { encoding: "utf-16" })).toEqual(["some words"]);
  for (const encoding of ["klingon", "base64"])
    await expect(read("text", path, { encoding })).rejects.toThrow("no encoding");
  await expect(read("text", path, { delimiter: "" })).rejects.toThrow("The option delimiter");
});

test("bounds a record that has no end", async () => {
  const path = file("endless.txt", "x".repeat(200_000));
  for (const delimiter of [undefined, "|"]) {
    await expect(read("text", path, { delimiter }, testIo({ longestLine: 1000 }))).rejects.toThrow(
      "rdd.limit.lineBytes",
    );
  }
});

test.each([
  ["text", "中\r\nab\n", [0, 8]],
  ["csv", 'h\n"中\n"\nab\n', [6, 16]],
  ["json", '["中",\n 1]', [4, 16]],
] as const)("locates %s records by their bytes in the file", async (format, text, offsets) => {
  const { partitions } = await planInput(
    format,
    file("located", encoded(text, "utf-16le", true)),
    { minPartitions: 3 },
    testIo(),
  );
  const found = [];
  for (const [split] of partitions) {
    for await (const records of (await (await loadReader(format)).locate?.(split, {}, testIo())) ?? [])
      found.push(...records);
  }
  expect(found.map(({ offset }) => offset)).toEqual(offsets);
});

test("reads files and fixed records as bytes", async () => {
  const bytes = Buffer.from([0x1f, 0x8b, 8, 10, 13, 0]);
  expect(await read("binaryFiles", file("raw.gz", bytes))).toEqual([
    [expect.stringMatching(/^file:.*raw\.gz$/), bytes],
  ]);
  const path = file("records.bin", bytes);
  for (const records of await sweep("binaryRecords", path, { recordLength: 2 })) {
    expect(records).toEqual([0, 2, 4].map((start) => bytes.subarray(start, start + 2)));
  }
  await expect(read("binaryRecords", path, { recordLength: 4 })).rejects.toThrow(/records\.bin .* 2 bytes left over/);
  await expect(read("binaryRecords", path, { recordLength: 0 })).rejects.toThrow("recordLength");
});

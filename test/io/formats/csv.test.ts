import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { rounds } from "../../support.js";
import { read, readCut, SEED, sweep, testIo, useFiles, write } from "./harness.js";

const file = useFiles();
const rowsOf = (content: string | Buffer, options = {}, io = testIo()) =>
  read("csv", file("in.csv", content), options, io);
const CLEAN = [
  { id: "1", name: "Ann" },
  { id: "2", name: "Bo" },
];

describe("splits", () => {
  test.each([
    ['a\n"1\n2"\n', [{ a: "1\n2" }]],
    [
      'a,b\r\n"x\r\n1,2\r\n","""\n"\r\n5" disk,\r3,4',
      [
        { a: "x\r\n1,2\r\n", b: '"\n' },
        { a: '5" disk', b: "" },
        { a: "3", b: "4" },
      ],
    ],
    ['\ufeff"a\nb"\n"\n"\n"\n"\n', [{ "a\nb": "\n" }, { "a\nb": "\n" }]],
    ["sep=;\nSales, all\n\nid;name\n1;Ann\n2;Bo\n", CLEAN],
  ])("%j is the same at every split size", async (text, expected) => {
    for (const rows of await sweep("csv", file("sweep.csv", text))) expect(rows).toEqual(expected);
  });

  test("finds the quote state far into a file", async () => {
    const lookalike = "7,not a row\n".repeat(30_000);
    const cells = ["plain", lookalike, "", "\n", '"', "plain\n"];
    const property = fc.asyncProperty(
      fc.array(fc.constantFrom(...cells), { minLength: 4, maxLength: 8 }),
      async (notes) => {
        const filler = Array.from({ length: 8000 }, (_, i) => ({ id: String(i), note: "unquoted" }));
        const rows = [...filler, ...notes.map((note) => ({ id: "x", note })), ...filler];
        const [part] = await write("csv", file("far"), [rows]);
        for (const longestField of [undefined, 400_000]) {
          expect(JSON.stringify(await readCut("csv", part, 150_001, { longestField }))).toBe(JSON.stringify(rows));
        }
      },
    );
    await fc.assert(property, { ...SEED, numRuns: rounds(4) });
  });

  test("finds no separator inside a character", async () => {
    const path = file("gbk.csv", Buffer.concat([Buffer.from("a|b\n"), Buffer.from("967c7c31", "hex")]));
    for (const rows of await sweep("csv", path, { encoding: "gbk" })) expect(rows).toEqual([{ a: "東", b: "1" }]);
  });

  test("reads a header in each file, behind its mark", async () => {
    file("folder/a.csv", "\ufeffid,name\n1,Ann");
    file("folder/b.csv.gz", gzipSync(iconv.encode("name\tid\r\nBo\t2\r\n", "utf-16le", { addBOM: true })));
    file("folder/c.csv", "id,name\n");
    expect(await read("csv", file("folder"), { minPartitions: 9 })).toEqual(CLEAN);
  });

  test("reads a header that is longer than the first sample", async () => {
    const name = "n".repeat(100_000);
    expect(await rowsOf(`a,${name}\n1,2`, { minPartitions: 3 })).toEqual([{ a: "1", [name]: "2" }]);
  });
});

describe("files as people save them", () => {
  test.each([
    "id;name\n1;Ann\n2;Bo",
    "id\tname\n1\tAnn\n2\tBo",
    "id|name\n1|Ann\n2|Bo",
    "sep=:\r\nid:name\r\n1:Ann\r\n2:Bo",
    "\n,\nid,name\n\n1,Ann\n,\n  \n2,Bo\n\n\n",
    ' id , "name" \n1,Ann\n2,Bo',
    "id,name,,\n1,Ann,,\n2,Bo,,\n,,,",
    "Staff list\nid,name\n1,Ann\n2,Bo",
    "Staff list,\n,\nid,name\n1,Ann\n2,Bo",
    '"id","name"\n"1","Ann"\n"2","Bo"',
  ])("%j", async (text) => {
    expect(await rowsOf(text)).toEqual(CLEAN);
  });

  test("does not take decimal commas for separators", async () => {
    expect(await rowsOf("a;b\n1,5;2,5\n3,5;4,5")).toEqual([
      { a: "1,5", b: "2,5" },
      { a: "3,5", b: "4,5" },
    ]);
    expect(await rowsOf("Prices\na;b\n1,5;2,5\n3,5;4,5")).toHaveLength(2);
  });

  test("says that it skipped a title, and asks where that is unclear", async () => {
    const io = testIo();
    await rowsOf("Staff\n\nid,name\n1,Ann", {}, io);
    expect([...io.warnings.values()]).toEqual([expect.stringMatching(/title, "Staff": 2 lines.*skipLines/)]);
    const unclear = "name\nSmith,John\nDoe,Jane";
    await expect(rowsOf(unclear)).rejects.toThrow(/may be a title[\s\S]*skipLines: 1/);
    expect(await rowsOf(unclear, { skipLines: 1 })).toEqual([{ Smith: "Doe", John: "Jane" }]);
    expect(await rowsOf(unclear, { separator: ";" })).toEqual([{ name: "Smith,John" }, { name: "Doe,Jane" }]);
    await expect(rowsOf("a,b;c\n1,2;3")).rejects.toThrow(/could be "," or ";"[\s\S]*separator/);
  });

  test("keeps every column, whatever its name", async () => {
    const io = testIo();
    const [row] = await rowsOf("a,a,a_2,,__proto__,constructor\n1,2,3,4,5,6", {}, io);
    expect(Object.entries(row as object).join(" ")).toBe("a,1 a_3,2 a_2,3 _c3,4 __proto__,5 constructor,6");
    expect([...io.warnings.values()]).toEqual([
      expect.stringContaining("read as _c3"),
      expect.stringContaining('"a" twice'),
    ]);
  });

  test("names the columns of a file without a header", async () => {
    expect(await rowsOf("1,Ann\n2,Bo", { header: ["id", "name"] })).toEqual(CLEAN);
    expect(await rowsOf("1,Ann", { header: false })).toEqual([{ _c0: "1", _c1: "Ann" }]);
  });

  test("trims values only on request", async () => {
    const io = testIo();
    expect(await rowsOf("id, name\n1, Ann", {}, io)).toEqual([{ id: "1", name: " Ann" }]);
    expect([...io.warnings.values()]).toEqual([expect.stringContaining("{ trim: true }")]);
    expect(await rowsOf("id, name\n1, Ann \n2, Bo", { trim: true })).toEqual(CLEAN);
  });

  test("takes other quotes", async () => {
    expect(await rowsOf('a\tb\n"x\t"y" z', { quote: "" })).toEqual([{ a: '"x', b: '"y" z' }]);
    expect(await rowsOf('a,b\n"c:\\","x"')).toEqual([{ a: "c:\\", b: "x" }]);
    expect(await rowsOf('a\n"\\\\ \\"x\\""', { escape: "\\" })).toEqual([{ a: '\\ "x"' }]);
  });
});

describe("bad rows", () => {
  test.each([
    ["3,x,extra", "has 3 fields, but there are 2 columns"],
    ["3", "has 1 field.*\n.*padShortRows"],
    ['3,"x"y', "has text after a closing quote"],
  ])("%j fails with its line, or is skipped and counted", async (bad, problem) => {
    const path = file("bad.csv", `id,name\r\n1,"A\r\nnn"\r\n\r\n${bad}\r\n2,Bo`);
    for (const size of [1, 2, 5, 9, 100]) {
      await expect(readCut("csv", path, size)).rejects.toThrow(new RegExp(`line 5 of .*bad.csv ${problem}`));
      const io = testIo();
      expect(await readCut("csv", path, size, { skipBadRecords: true }, io)).toHaveLength(2);
      expect(io.counts).toEqual({ skippedRecords: 1 });
    }
  });

  test("pads short rows on request", async () => {
    expect(await rowsOf("a,b\n1,2\n3", { padShortRows: true })).toEqual([
      { a: "1", b: "2" },
      { a: "3", b: "" },
    ]);
  });

  test("a quote that never closes is never skipped", async () => {
    const text = `a,b\n1,"x\n${"2,y\n".repeat(50)}`;
    await expect(rowsOf(text, { skipBadRecords: true, minPartitions: 4 })).rejects.toThrow(/line 2 .* never closes/);
    await expect(rowsOf(text, { longestField: 20 })).rejects.toThrow(/line 2 .* over 20 characters\n.*longestField/);
  });
});

describe("inferTypes", () => {
  test.each([
    [
      ["1", "-2.5", "", "1e3"],
      [1, -2.5, null, 1000],
    ],
    [
      ["1", "9007199254740995"],
      [1, 9007199254740995n],
    ],
    [
      ["true", "FALSE"],
      [true, false],
    ],
    [
      ["2024-02-29", "2024-01-01T10:00:00+01:00"],
      [new Date("2024-02-29"), new Date("2024-01-01T09:00:00Z")],
    ],
    [["1", "007"]],
    [["1", "+4912345"]],
    [["1", "2,5"]],
    [["1", "true"]],
    [["1", "12e999"]],
    [["1", "0x10"]],
    [["01/02/2024"]],
    [["2023-02-29"]],
    [["2024-01-01 10:00:00"]],
    [["", "x"]],
  ])("%j", async (texts, values?: unknown[]) => {
    const path = file("types.csv", `k;v\n${texts.map((text) => `k;${text}`).join("\n")}`);
    expect(await readCut("csv", path, 5, { inferTypes: true })).toEqual((values ?? texts).map((v) => ({ k: "k", v })));
  });

  test("says why a column that looks typed stays text", async () => {
    const io = testIo();
    await rowsOf("zip;n;day;sum;word\n1;2,5;01/02/2024;1;a\n007;1;01/02/2024;n/a;b", { inferTypes: true }, io);
    expect([...io.warnings.values()]).toEqual([
      expect.stringMatching(/"n" as text, since it holds "2,5".*decimalSeparator/),
      expect.stringContaining('"01/02/2024"'),
      expect.stringContaining('"n/a"'),
    ]);
  });

  test("names infinities, however many, and what is in the way of each input", async () => {
    const io = testIo();
    await rowsOf("ratio,word\n1.5,inf\ninf,a\n-inf,b", { inferTypes: true }, io);
    await rowsOf("ratio\n1\nNA", { inferTypes: true }, io);
    expect([...io.warnings.values()]).toEqual([
      expect.stringContaining('"ratio" as text, since it holds "inf"'),
      expect.stringContaining('"ratio" as text, since it holds "NA"'),
    ]);
  });

  test("decides over all files, and reads decimal commas on request", async () => {
    file("typed/a.csv", "zip;n\n10115;2,5");
    file("typed/b.csv", "n;zip\n1;01067");
    expect(await read("csv", file("typed"), { inferTypes: true, decimalSeparator: "," })).toEqual([
      { zip: "10115", n: 2.5 },
      { zip: "01067", n: 1 },
    ]);
  });
});

describe("the writer", () => {
  const textOf = async (records: unknown[], options = {}, io = testIo()) =>
    readFileSync((await write("csv", file("out"), [records], options, io))[0], "utf8");

  test("quotes what needs it, and keeps text exact", async () => {
    const records = [{ a: ' x "y"', b: "1,2\n" }, { b: [1n], a: new Date(0) }, { a: null }];
    expect(await textOf(records)).toBe('a,b\n" x ""y""","1,2\n"\n1970-01-01T00:00:00.000Z,[1]\n,""\n');
  });

  test("writes tuples, plain values and chosen columns", async () => {
    expect(await textOf([["a", 1]])).toBe("_1,_2\na,1\n");
    expect(await textOf([["a", 1]], { columns: ["word", "n"], separator: "\t" })).toBe("word\tn\na\t1\n");
    expect(await textOf(["a;b", ""])).toBe('value\n"a;b"\n""\n');
    expect(await textOf([{ a: 1, b: 2 }], { columns: ["b", "toString"], header: false })).toBe("2,\n");
    expect(await textOf([], { columns: ["a"] })).toBe("a\n");
  });

  test("drops no property", async () => {
    const records = [...Array(4096).fill({ a: 1 }), { a: 1, late: 2 }];
    await expect(textOf(records)).rejects.toThrow(/late[\s\S]*columns option/);
  });

  test("takes its columns from the first rows, however they come in batches", async () => {
    const records = [...Array(4095).fill({ a: 1 }), { a: 1, late: 2 }];
    expect(await textOf(records)).toBe(`a,late\n${"1,\n".repeat(4095)}1,2\n`);
  });

  test("keeps formulas as text for a spreadsheet, and otherwise warns", async () => {
    const records = [{ "=a": "=1+1", b: "-5", c: "@x", d: -1, e: "-" }];
    expect(await textOf(records, { spreadsheet: true })).toBe("\ufeff'=a,b,c,d,e\r\n'=1+1,-5,'@x,-1,-\r\n");
    const io = testIo();
    expect(await textOf(records, {}, io)).toBe("=a,b,c,d,e\n=1+1,-5,@x,-1,-\n");
    expect([...io.warnings.values()]).toEqual([expect.stringContaining("{ spreadsheet: true }")]);
  });
});

// CSV as people and their tools write it: each kind is read rightly, or a message names the option with which it is.
import { describe, expect, test } from "vitest";
import { loadReader } from "../../../src/io/formats/registry.js";
import { planInput } from "../../../src/io/listing/plan-input.js";
import { replanInput } from "../../../src/io/listing/replan-input.js";
import { sampled } from "../../support.js";
import { read, readCut, testIo, useFiles } from "./harness.js";

const file = useFiles();

/** The rows and the warnings, which must not depend on the splits. */
async function outcome(content: string | Buffer, options = {}) {
  const path = file("in.csv", content);
  const outcomes = [];
  for (const size of sampled([1 << 20, 7, 2], 2)) {
    const io = testIo();
    outcomes.push({ rows: await readCut("csv", path, size, options, io), said: [...io.warnings.values()].join("\n") });
  }
  for (const other of outcomes) expect(other).toEqual(outcomes[0]);
  return outcomes[0];
}
const saidOf = async (content: string | Buffer, options = {}) => (await outcome(content, options)).said;
const quietly = (rows: unknown[]) => ({ rows, said: "" });
const RAIN = [
  { day: "1", mm: "2.5" },
  { day: "2", mm: "0" },
];

test.each([
  "name,city\nAnn,Paris\nBo,Rome",
  "Country,2023,2024\nA,11,12\nB,33,34",
  "2023,2024\n11,12\n33,34",
  "shop,1,2,3\nA,10,4,7\nB,3,9,1",
  "0,1,2\n0.5,0.25,3\n1.5,2,4",
  ",0,1\n0,5,6\n1,7,8",
  "place,2020-01-01,2020-01-02\nA,1,2\nB,3,4",
  "q1,q2\na1,a2\na3,a4",
  "name,value\nname,Ann\ncity,Paris",
  "name,score\nAnn,absent\nBo,3\nCy,4",
  "id,name\n",
  "#id,name\n1,Ann\n2,Bo",
  "# x,y\n1,2\n3,4",
  "#,name\n1,Ann\n2,Bo",
  "# of items,name\n1,Ann\n2,Bo",
  "% change,name\n1,Ann\n2,Bo",
  "#color,name\n#fff,white\n#000,black\nred,red",
  "metric,value\n# of users,many\n# users,5",
  "tag\n#a\n#b",
  "n,name\n1,Ann\n#N/A,Bo",
  "Full name\nAnn Lee\nBo Kim",
  "Date of birth\n1 Jan 1990\n2 Feb 1991",
  "Order id\nOrder 1\nOrder 2",
  "time\n10:00\n11:30",
  'id,address\n1,"12 Main St\nSpringfield, IL"\n2,x',
  'id,note\n1,"a\nb"\n2,"say ""x""\n3,y"',
  'id,note\n1," ""x"""\n2,5" disk',
])("%j is ordinary, and quiet", async (text) => {
  expect(await saidOf(text)).toBe("");
});

test.each([
  "10:00\n11:30",
  "https://a.example\nhttp://b.example",
  "urn:1\nurn:2",
  "2024-01-01 10:00\n2024-01-02 11:00",
])("%j is one column without a header, and quiet", async (text) =>
  expect(await saidOf(text, { header: false })).toBe(""),
);

describe("no header", () => {
  test.each([
    "5.2,3.4,alpha\n4.8,3.1,beta",
    "1,2,3,4,hello\n5,6,7,8,world",
    "1,2,3\n4,5,6",
    "Ann;31\nBo;4",
    "2024-01-01\tup\n2024-01-02\tdown",
    "Ann,ann@a.example\nBo,bo@b.example",
    "A-17,bolt\nA-18,nut",
    "Ann,Paris\nBo,Rome\nCy,Paris",
    "1999,Ann\n2004,Bo",
    "7,NA,x\n8,2,y",
    "17\n4\n9",
    "3.5,x",
    "1,12 Main St\n2,5 High Rd",
  ])("%j", async (text) => {
    const { rows, said } = await outcome(text);
    expect(said).toMatch(/no header.*header: false/);
    expect(await outcome(text, { header: true })).toEqual(quietly(rows));
    expect((await outcome(text, { header: false })).rows).toHaveLength(rows.length + 1);
  });
});

describe("a repeated header", () => {
  test.each([
    "day,mm\n1,2.5\nday,mm\n2,0",
    '\ufeff"day","mm"\r\n1,2.5\r\n\ufeff"day","mm"\r\n2,0',
    "day,mm\nday,mm\n1,2.5\n2,0",
    "day,mm,\n1,2.5,\n2,0,\n day , mm\n",
  ])("%j", async (text) => {
    const { rows, said } = await outcome(text);
    expect([rows.length, said]).toEqual([3, expect.stringMatching(/^[^\n]*skipRepeatedHeaders: true[^\n]*$/)]);
    expect(await outcome(text, { skipRepeatedHeaders: true })).toEqual(quietly(RAIN));
    expect(await outcome(text, { skipRepeatedHeaders: false })).toEqual(quietly(rows));
  });

  test("is counted, and is known by names that the option gives", async () => {
    const io = testIo();
    const options = { header: ["day", "mm"], skipRepeatedHeaders: true, inferTypes: true };
    expect(await read("csv", file("named.csv", "day,mm\n1,2.5"), options, io)).toEqual([{ day: 1, mm: 2.5 }]);
    expect(io.counts).toEqual({ repeatedHeaders: 1 });
  });

  test("files joined without one leave their marks", async () => {
    expect(await saidOf("day,mm\n1,2.5\n\ufeff2,0")).toMatch(/byte-order mark.*trim: true/);
    expect(await outcome("day,mm\n1,2.5\n\ufeff2,0", { trim: true })).toEqual(quietly(RAIN));
  });
});

describe("the headers of several files", () => {
  test("are compared, in any order of columns", async () => {
    for (const [i, text] of ["\n", "a,b\n1,2", "b;a\n2;1", "A,b\n1,2", "A,b\n1,2", "a,b,c\n1,2,3"].entries())
      file(`many/${i}.csv`, text);
    const io = testIo();
    expect(await read("csv", file("many"), { minPartitions: 20 }, io)).toHaveLength(5);
    expect([...io.warnings.values()]).toEqual([
      expect.stringMatching(/3.csv has other columns than .*1.csv: it lacks "a" and adds "A"/),
      expect.stringMatching(/5.csv .* it adds "c"/),
    ]);
  });

  test("are not compared with one that has been rewritten", async () => {
    const save = (text: string) => ["a", "b"].map((name) => file(`again/${name}.csv`, text));
    const [io, reader, options] = [testIo(), await loadReader("csv"), { minPartitions: 1 }];
    save("a,b\n1,2\n");
    const old = await planInput("csv", file("again"), options, io);
    save("c\nx\n");
    const { plan } = await replanInput(old, { reader, path: file("again"), options }, io);
    for (const split of plan.partitions.flat()) await reader.read(split, options, io);
    expect(io.warnings.size).toBe(0);
  });
});

test("invalid bytes warn in a header, but not in a title", async () => {
  const latin1 = (text: string) => Buffer.from(text, "latin1");
  expect(await saidOf(latin1("grade,pay (£)\nA,1"))).toMatch(/at byte 11.*encoding option/);
  expect(await saidOf(latin1("grade,pay (£)"))).toMatch(/encoding option/);
  expect(await saidOf(latin1("In £\ngrade,pay\nA,1"), { skipLines: 1 })).toBe("");
});

describe("titles and comments", () => {
  test.each([
    ["# note\n".repeat(14), 14],
    ['# a "quote\n# b, c, d\n\n# e, f\n', 4],
    ["# a, b\n# c\n", 2],
    ["// a; b; c\n// d; e; f\n// g; h; i\n", 3],
  ])("%j is skipped above the header", async (top, lines) => {
    expect(await outcome(`${top}day,mm\n1,2.5\n2,0`)).toEqual({
      rows: RAIN,
      said: expect.stringContaining(`${lines} lines above`),
    });
  });

  test("the last comment may be the header", async () => {
    expect((await outcome(`${"##a=b,c,d\n".repeat(12)}#id\tn\n1\t2`)).rows).toEqual([{ "#id": "1", n: "2" }]);
  });

  test.each([
    ["# Station 14, north\n", 1],
    ["#a,b\n#c,d\n", 2],
    ["Rain,north\n\n", 2],
    ["Rain, north\n", 1],
  ])("%j could be the header, so it is named", async (top, skipLines) => {
    const text = `${top}day,mm\n1,2.5\n2,0`;
    expect(await saidOf(text)).toContain(`Pass { skipLines: ${skipLines} }`);
    expect(await outcome(text, { skipLines })).toEqual(quietly(RAIN));
  });

  test.each(["Rain\n\n", "Rain\n", "Rain,,\n,,\n"])("%j is skipped above years", async (top) => {
    expect((await outcome(`${top}place,2023,2024\nA,11,12`)).rows).toEqual([{ place: "A", 2023: "11", 2024: "12" }]);
  });

  test("comments among the rows are named, and skipped on request", async () => {
    const text = '# top\nday,mm\n# a "quote\r\n1,2.5\n#,"b\n2,0\n# end';
    await expect(outcome(text)).rejects.toThrow(/line 3 [\s\S]*comment: "#"/);
    expect(await outcome(text, { comment: "#" })).toEqual(quietly(RAIN));
    for (const rows of ["1,2.5\n#2,0", "Monday,2.5\n# wet, cold"])
      expect(await saidOf(`day,mm\n${rows}`)).toContain('comment: "#"');
    expect(await saidOf("day,mm\n1,2.5\n# wet, cold\n2,0", { comment: "" })).toBe("");
    expect(await outcome('a\n"#1\n#2"\n--3', { comment: "#" })).toEqual(quietly([{ a: "#1\n#2" }, { a: "--3" }]));
  });
});

describe("a stray quote", () => {
  test.each([
    'id\ttitle\tyear\nt1\t"Untitled\t1975\nt2\tPlain\t1980\nt3\tThe 12"\t1990',
    'id,size\r\n1,"big\r\n2,small\r\n\r\n3,12"\r\n',
    'name;n\n"Ann;1\nCy;3\nBo";2',
  ])("%j", async (text) => {
    expect(await saidOf(text)).toMatch(/whole rows.*quote: ""/);
    expect(await saidOf(text, { quote: '"' })).toBe("");
    expect((await outcome(text, { quote: "" })).rows).toHaveLength(3);
  });

  test("is named when it makes one bad record of several rows", async () => {
    const text = 'a,b,c\n1,2,3\n1,"x,3\n4,5,6\n7,8,9"\n';
    await expect(outcome(text)).rejects.toThrow('{ quote: "" } if a stray quote');
    expect(await saidOf(text, { skipBadRecords: true })).toContain("join 3 lines");
  });
});

describe("a space before a quote", () => {
  test.each([
    ['a, b\n1, "x"', "x"],
    ['"a", "b"\n1,\t "x, ""y""" \n', 'x, "y"'],
    ['a, b\n1, "x\n2, y"', "x\n2, y"],
    ['a, b\n1, "x" y', '"x" y'],
    ['a, b\n1, "x', '"x'],
  ])("%j with trim", async (text, b) => {
    expect(await outcome(text, { trim: true, separator: "," })).toEqual(quietly([{ a: "1", b }]));
  });

  test("without trim, opens a field only where nothing else makes a table", async () => {
    expect(await outcome('a,b\n1,2\n3, "x"')).toMatchObject({
      rows: [{}, { b: ' "x"' }],
      said: expect.stringContaining("trim: true"),
    });
    expect(await outcome('a,b\n1,2\n3, "x, y"')).toMatchObject({ rows: [{}, { b: "x, y" }], said: "" });
    for (const last of [' "x, y"', '"x, y"', ""]) expect(await saidOf(`a, b\n1, 2\n3,${last}`)).toContain("trim: true");
    await expect(outcome('a,b\n1,2\n3, "x, y"', { trim: false })).rejects.toThrow("trim: true");
  });
});

describe("separators", () => {
  test.each(["\x01", "\x1f", "::", ":", "~", "^", " ", "；"])("%j is named", async (separator) => {
    const text = "day,mm\n1,2.5\n2,0".replaceAll(",", separator);
    for (const header of [undefined, false])
      expect(await saidOf(text, { header })).toContain(`{ separator: ${JSON.stringify(separator)} }`);
    expect(await outcome(text, { separator })).toEqual(quietly(RAIN));
    expect(await saidOf(text, { separator: "," })).toBe("");
  });

  test("a control character is named beside commas, and aligned columns are", async () => {
    expect(await saidOf("1\x01Lee, Ann\n2\x01Kim, Bo", { header: false })).toContain("\\u0001");
    expect(await saidOf("day   mm\n  1  2.5\n  2    0")).toContain("textFile");
  });

  test.each([
    ["p\n1,5\n2,25", {}, [{ p: 1.5 }, { p: 2.25 }]],
    ["1,5\n2\n-3,5", { header: false }, [{ _c0: 1.5 }, { _c0: 2 }, { _c0: -3.5 }]],
    ["a;1,5\nb;2,5", { header: ["k", "p"] }, [{ p: 1.5 }, { p: 2.5 }]],
    ["k;p, net\na;1,5", {}, [{ "p, net": 1.5 }]],
    ['k,p\n1,"1,5"', {}, [{ k: 1, p: 1.5 }]],
    ["1,5", { header: ["k", "p"] }, [{ k: 1, p: 5 }]],
  ])("%j with a decimal comma", async (text, options, rows) => {
    expect(await outcome(text, { ...options, inferTypes: true, decimalSeparator: "," })).toMatchObject(quietly(rows));
  });
});

describe("a column that stays text", () => {
  const column = (texts: string[]) => `k;v\n${texts.map((text) => `k;${text}`).join("\n")}`;

  test.each([
    [["NA", "36", "12"], 'nullValues: ["NA"]'],
    [["n/a", "-", "n/a", "n/a", "1"], 'nullValues: ["n/a", "-"]'],
    [["\\N", "2024-01-01"], 'nullValues: ["\\\\N"]'],
    [["NULL", "true"], 'nullValues: ["NULL"]'],
    [["absent", "3", "4"], '"absent"'],
    [["NA", "52.8%"], '"52.8%"'],
    [["2 Jan 2024"], "in a map"],
    [["1", "true"], "numbers and booleans"],
    [["2024-01-02 03:04:05+00"], "become dates"],
    [["2024-01-02T03:04:05+0100"], "become dates"],
    [["2024-01-02 03:04:05.123456 UTC"], "become dates"],
  ])("%j is named", async (texts, words) => {
    const { rows, said } = await outcome(column(texts), { inferTypes: true });
    expect([rows, said]).toEqual([texts.map((v) => ({ k: "k", v })), expect.stringContaining(words)]);
  });

  test.each([[["1917", "Heat", "Up"]], [["NA", "DE"]], [["NA", ""]], [["NA", "007", "12"]]])(
    "%j is quiet",
    async (texts) => {
      expect(await saidOf(column(texts), { inferTypes: true })).toBe("");
    },
  );

  test("nullValues makes nulls, with inferTypes or without", async () => {
    const [text, nullValues] = ["a,b\nNA,x\n2, -", ["NA", "-"]];
    expect(await outcome(text, { nullValues, inferTypes: true })).toEqual(
      quietly([
        { a: null, b: "x" },
        { a: 2, b: null },
      ]),
    );
    expect((await outcome(text, { nullValues })).rows).toEqual([
      { a: null, b: "x" },
      { a: "2", b: null },
    ]);
    await expect(outcome(text, { nullValues: "NA" })).rejects.toThrow("an array of texts");
  });
});

// A save loses nothing: a value can be read back, or its field is named.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { DateTime } from "luxon";
import { describe, expect, onTestFinished, test } from "vitest";
import { parseExactly } from "../../../src/io/formats/json/parse.js";
import type { ReaderName, WriterName } from "../../../src/io/formats/registry.js";
import { collectWarnings, folderWith, rounds, testContext } from "../../support.js";
import { read, SEED, testIo, useFiles, write } from "./harness.js";

type Format = ReaderName & WriterName;

const file = useFiles();

async function save(format: Format, parts: unknown[][], options = {}) {
  const io = testIo();
  const paths = await write(format, file("out"), parts, options, io);
  return {
    said: [...io.warnings.values()].join("\n"),
    text: paths.map((path) => readFileSync(path, "utf8")).join(""),
    back: () => read(format, file("out")),
  };
}

class Money {
  #cents: number;
  constructor(cents: number) {
    this.#cents = cents;
  }
  toJSON() {
    return { cents: this.#cents };
  }
}

class Code {
  #text = "A7";
  toJSON() {
    return this.#text;
  }
}

class Account {
  id = 1;
  #balance = 950;
  get balance() {
    return this.#balance;
  }
}

class Order extends Account {
  toJSON() {
    return { balance: this.balance, id: this.id };
  }
}

const secrets = new WeakMap<object, number>();

class Locker {
  id = 1;
  constructor() {
    secrets.set(this, 7);
  }
  get secret() {
    return secrets.get(this);
  }
}

class Square {
  side = 2;
  get area() {
    return this.side ** 2;
  }
}

class Login {
  name = "ann";
  password = "x";
  toJSON() {
    return { name: this.name };
  }
}

describe("instances", () => {
  test("are written by toJSON where their properties fall short", async () => {
    const csv = await save("csv", [[new Order()]]);
    expect(csv).toMatchObject({ text: "id,balance\n1,950\n", said: "" });
    const parquet = await save("parquet", [[{ order: new Order(), prices: [new Money(250)], code: new Code() }]]);
    expect(await parquet.back()).toEqual([{ order: { id: 1, balance: 950 }, prices: [{ cents: 250 }], code: "A7" }]);
    expect(parquet.said).toBe("");
    expect(await (await save("parquet", [[new Code()]])).back()).toEqual([{ value: "A7" }]);
    expect(await (await save("sequence", [[[new Code(), 1]]])).back()).toEqual([["A7", 1]]);
  });

  test.each(["csv", "json", "parquet", "text"] as const)("with hidden content are named in %s", async (format) => {
    for (const value of [new Account(), new Locker(), new URLSearchParams("a=1"), Object.create({ a: 1 })]) {
      const { said } = await save(format, [[{ id: 1 }], [{ id: 2, outer: { inner: value } }]]);
      expect(said).toMatch(/"outer\.inner" holds an instance of \w+, with private or hidden/);
    }
    expect((await save(format, [[new Account()]])).said).toContain("A record holds an instance of Account");
    expect((await save(format, [[new Square(), new Square()]])).said).toBe("");
    expect((await save(format, [[{ shape: new Square(), price: new Money(1) }]])).said).toBe("");
  });

  test("give their getters to columns that name them", async () => {
    const csv = await save("csv", [[new Account()]], { columns: ["balance", "id"] });
    expect(csv).toMatchObject({ text: "balance,id\n950,1\n", said: "" });
    expect((await save("csv", [[new Account()]], { columns: ["id"] })).said).toContain("Account");
    const parquet = await save("parquet", [[new Square()]], { schema: { side: "int", area: "int" } });
    expect([await parquet.back(), parquet.said]).toEqual([[{ side: 2, area: 4 }], ""]);
  });

  test("keep their properties beside a toJSON that differs, with a warning", async () => {
    const { text, said } = await save("csv", [[new Login()]]);
    expect(text).toBe("name,password\nann,x\n");
    expect(said).toMatch(/Login.*toJSON/);
  });
});

describe("values that a format lacks", () => {
  const half = "😀".slice(0, 1);
  const twins = new Map<unknown, number>().set(1, 1).set("1", 2);

  test.each<[Format, unknown, RegExp]>([
    ["json", { a: [{ b: Number.NaN }] }, /"a\.b" holds NaN/],
    ["json", { a: new Set([-Infinity]) }, /"a" holds -Infinity/],
    ["json", { a: new Date(Number.NaN) }, /"a" holds Invalid Date/],
    ["json", Number.NaN, /A record holds NaN/],
    ["json", { a: twins }, /"a" holds a Map with several keys/],
    ["json", { a: new Map([["k", undefined]]) }, /"a" holds a Map whose key "k"/],
    ["json", { a: new Error("lost") }, /"a" holds an instance of Error/],
    ["json", { a: /x/ }, /"a" holds an instance of RegExp/],
    ["json", { a: Uint8Array.of(1).buffer }, /"a" holds an instance of ArrayBuffer/],
    ["json", { a: () => 1 }, /"a" holds \[Function/],
    ["csv", { a: [Number.NaN] }, /"a" holds NaN/],
    ["csv", { a: twins }, /"a" holds a Map/],
    ["csv", { a: Symbol("s") }, /"a" holds Symbol/],
    ["csv", { a: half }, /"a" holds .*surrogate/],
    ["csv", {}, /no columns/],
    ["text", half, /surrogate/],
    ["text", ["k", Buffer.of(255)], /bytes that are not UTF-8/],
    ["parquet", { a: [`${"long".repeat(50)}${half}`] }, /"a\[\]" holds .*surrogate/],
    ["sequence", [half, 1], /"key" holds .*surrogate/],
  ])("%s names the field of %o", async (format, record, message) => {
    expect((await save(format, [[record]])).said).toMatch(message);
  });

  test("bytes are text in CSV where they can be, and else hex digits", async () => {
    const { text, said } = await save("csv", [[{ a: Buffer.from("é"), b: Buffer.of(255, 0) }]]);
    expect(text).toBe("a,b\né,0xff00\n");
    expect(said).toMatch(/^The field "b" holds bytes[^\n]*$/);
  });

  test.each([
    ["float", 0.1, false],
    ["float", 16_777_217, true],
    ["float", 1e39, true],
    ["decimal(9,2)", 0.1 + 0.2, false],
    ["decimal(9,2)", "1.500", false],
    ["decimal(9,2)", 1.005, true],
  ])("a %s column, given %o, warns: %s", async (type, a, warns) => {
    expect((await save("parquet", [[{ a }]], { schema: { a: type } })).said.includes('"a"')).toBe(warns);
  });

  test("a FloatWritable names an integer that it changes", async () => {
    expect((await save("sequence", [[["k", 16_777_217]]], { valueType: "FloatWritable" })).said).toContain('"value"');
  });

  test("a table of many such fields gets few warnings", async () => {
    const record = Object.fromEntries(Array.from({ length: 500 }, (_, i) => [`k${i}`, Number.NaN]));
    expect((await save("json", [[record]])).said.split("\n")).toHaveLength(20);
  });

  test.each([
    ["Europe/Berlin", "2024-03-01T00:00", "2024-02-29", /"due".*midnight in the local time zone/],
    ["Pacific/Auckland", "2024-03-01T00:00", "2024-02-29", /"due".*midnight in the local time zone/],
    ["America/New_York", "2024-03-01T00:00", "2024-03-01", /^$/],
    ["America/New_York", "2024-03-01T22:00", "2024-03-02", /"due".*only the day in UTC/],
    ["Europe/Berlin", "1960-03-01", "1960-03-01", /^$/],
  ])("in %s, a date column makes of %s the day %s", async (zone, time, day, message) => {
    const { TZ } = process.env;
    onTestFinished(() => void (TZ === undefined ? delete process.env.TZ : Object.assign(process.env, { TZ })));
    process.env.TZ = zone;
    const { said, back } = await save("parquet", [[{ due: new Date(time) }]], { schema: { due: "date" } });
    expect(await back()).toEqual([{ due: new Date(day) }]);
    expect(said).toMatch(message);
  });
});

describe("columns", () => {
  const many = Array(1500).fill({ a: 1 });

  test("that lack a property of any row are reported", async () => {
    const parts = [many, [...many, { a: 1, late: 2, unset: undefined }]];
    expect((await save("csv", parts, { columns: ["a"] })).said).toContain('columns option lacks "late", which');
    expect((await save("parquet", parts, { schema: { a: "int" } })).said).toContain('schema option lacks "late", ');
    const nested = [[{ a: [{ x: 1 }, { x: 1, y: 2 }], m: new Map([["k", { x: 1, z: 2 }]]) }]];
    const schema = { a: [{ x: "int" }], m: ["string", { x: "int" }] };
    expect((await save("parquet", nested, { schema })).said).toContain('lacks "a[].y", "m.value.z"');
  });

  test("that no row of any part has are reported", async () => {
    const parts = [[{ a: 1 }], [], [{ a: 1, b: null }]];
    expect((await save("csv", parts, { columns: ["a", "b"] })).said).toBe("");
    expect((await save("csv", parts, { columns: ["a", "b", "c"] })).said).toContain('option names "c", which');
    const schema = { at: { city: "string", zip: "string" }, never: { x: "int" } };
    const { said } = await save("parquet", [[{ at: { city: "Oslo" }, never: null }]], { schema });
    expect(said).toContain('option names "at.zip", which');
    expect((await save("parquet", [[]], { schema })).said).toBe("");
  });

  test("named by numbers are reported where their order counts", async () => {
    const [schema, row] = [
      { id: "int", 2023: "int" },
      { id: 1, 2023: 2 },
    ];
    expect((await save("parquet", [[[1, 2]]], { schema })).said).toContain("[ '2023', 'id' ]");
    expect((await save("parquet", [[{ a: [1, 2] }]], { schema: { a: schema } })).said).toContain('"a" holds an array');
    expect((await save("parquet", [[row]], { schema })).said).toBe("");
    expect((await save("csv", [[row]], { header: false })).said).toContain("columns option");
    expect(await save("csv", [[row]])).toMatchObject({ text: "2023,id\n2,1\n", said: "" });
    expect(await save("csv", [[[1, 2]]], { columns: ["id", "2023"] })).toMatchObject({ text: "id,2023\n1,2\n" });
  });

  test("that differ between CSV parts are reported", async () => {
    const [one, other] = [
      { lat: 48, lon: 2 },
      { lon: 13, lat: 52 },
    ];
    expect((await save("csv", [[], [one], [other]])).said).toMatch(/part-00001 .* part-00002 .*columns option/);
    expect((await save("csv", [[one], [{ lat: 1 }]], { header: false })).said).toContain("columns option");
    expect((await save("csv", [[one, other], [], [one]])).said).toBe("");
    expect((await save("csv", [[one], [other]], { columns: ["lat", "lon"] })).said).toBe("");
  });
});

test("a job's warnings come once, with the line of the save", async () => {
  const [sc, warnings, folder] = [testContext(), collectWarnings(), folderWith()];
  const rows = sc.range(0, 4, 1, 4).map((id) => ({ id, ratio: id / 0, at: DateTime.fromMillis(0, { zone: "utc" }) }));
  await rows.saveAsJsonFile(join(folder, "json"));
  await rows.saveAsParquetFile(join(folder, "parquet"), { schema: { id: "int", at: "string" } });
  expect(warnings).toEqual([
    expect.stringMatching(/"ratio".* saveAsJsonFile at .*losses\.test\.ts:\d+/s),
    expect.stringMatching(/lacks "ratio".* saveAsParquetFile at /s),
  ]);
  expect(await sc.parquetFile(join(folder, "parquet")).first()).toEqual({ id: 0, at: "1970-01-01T00:00:00.000Z" });
});

describe("awkward values", () => {
  const text = fc.string({ unit: fc.constantFrom(...'a 1,\t"\\\r\n\0\ufeffé中😀', "\ud83d", "\ude00"), maxLength: 5 });
  const scalar = fc.oneof(
    text,
    fc.double(),
    fc.constantFrom(Number.NaN, Infinity, -0, 2 ** 53, null, undefined, true),
    fc.bigInt(-(2n ** 70n), 2n ** 70n),
    fc.date(),
    fc.constant(new Date(Number.NaN)),
    fc.uint8Array({ maxLength: 3 }).map(Buffer.from),
    fc.integer().map((cents) => new Money(cents)),
    fc.constantFrom(new Account(), new Locker(), /x/, Symbol.iterator, Math.max),
  );
  const key = fc.constantFrom<unknown>(1, "1", "k", null);
  const awkward = fc.oneof(
    { arbitrary: scalar, weight: 3 },
    fc.array(scalar, { maxLength: 1 }),
    fc.record({ inner: scalar }, { noNullPrototype: true }),
    fc.array(fc.tuple(key, scalar), { maxLength: 2 }).map((entries) => new Map(entries)),
  );

  /** Whether `back` says all that `saved` did, in a form that the manual gives for it. */
  function says(back: unknown, saved: unknown): boolean {
    if (saved === null || saved === undefined) return back === null || back === undefined;
    if (saved instanceof Money) return says(back, saved.toJSON());
    if (saved instanceof Date) return (back instanceof Date ? back.toJSON() : back) === saved.toISOString();
    if (Buffer.isBuffer(saved)) return saved.equals(Buffer.from(back as Buffer));
    if (typeof saved === "bigint") return String(back) === String(saved);
    if (typeof saved === "number") return back !== null && (Number(back) === saved || Object.is(back, saved));
    if (typeof saved !== "object") return back === saved;
    if (![Map, Array, Object].some((type) => saved.constructor === type)) return false;
    const entries = saved instanceof Map ? [...saved] : Object.entries(saved);
    const found = new Map(back instanceof Map ? back : Object.entries(back as object));
    if (saved instanceof Map && found.size !== saved.size) return false;
    return entries.every(([name, item]) => says(found.get(back instanceof Map ? name : String(name)), item));
  }

  function textSays(back: string, saved: unknown): boolean {
    if (saved instanceof Date) return back === (saved.toJSON() ?? "Invalid Date");
    if (Buffer.isBuffer(saved)) return saved.equals(Buffer.from(back));
    if (typeof saved !== "object" || saved === null || saved instanceof RegExp) return back === String(saved ?? "");
    return says(parseExactly(back), saved);
  }

  test.each<Format>(["csv", "json", "parquet", "sequence"])("come back from %s, or are named", async (format) => {
    const isPairs = format === "sequence";
    let quiet = 0;
    const property = fc.asyncProperty(awkward, async (field) => {
      const outcome = await save(format, [[isPairs ? [1, field] : { id: 1, field }]]).catch((error: Error) => error);
      const said = outcome instanceof Error ? outcome.message : outcome.said;
      if (said !== "") return void expect(said).toMatch(isPairs ? /value|"inner"/ : /\bfield\b|"inner"/);
      quiet++;
      const [record] = (await (outcome as Exclude<typeof outcome, Error>).back()) as Record<string, never>[];
      expect((format === "csv" ? textSays : says)(record[isPairs ? 1 : "field"], field)).toBe(true);
    });
    await fc.assert(property, { ...SEED, numRuns: rounds(200) });
    expect(quiet).toBeGreaterThan(rounds(25));
  });
});

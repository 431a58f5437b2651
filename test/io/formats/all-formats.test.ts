// What every format promises. damage.test.ts has what they do with damaged files.
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { isSync } from "../../../src/flow/streams.js";
import { loadReader, type ReaderName, type WriterName } from "../../../src/io/formats/registry.js";
import { planInput } from "../../../src/io/listing/plan-input.js";
import { fullTest, rounds } from "../../support.js";
import { inPieces, read, readCut, readPartitions, SEED, testIo, useFiles, write } from "./harness.js";

interface Format {
  readonly name: ReaderName & WriterName;
  readonly record: (i: number) => unknown;
  readonly records: fc.Arbitrary<unknown>;
  readonly options?: object;
  /** Whether a plain file shows that it was cut. Text cut at a line end is just shorter text. */
  readonly knowsItsEnd?: boolean;
  readonly kind?: string;
}

const file = useFiles();
const text = fc.oneof(fc.string({ unit: "binary" }), fc.string({ unit: fc.constantFrom(...'a ,;|\t"\\\r\n\ufeff中') }));
const long = fc.oneof(fc.integer(), fc.bigInt(2n ** 53n, 2n ** 63n - 1n), fc.bigInt(-(2n ** 63n), -(2n ** 53n)));
const maybe = (value: fc.Arbitrary<unknown>) => fc.option(value, { nil: null });
const row = (shape: Record<string, fc.Arbitrary<unknown>>) => fc.record(shape, { noNullPrototype: true });

const FORMATS: Format[] = [
  { name: "text", record: (i) => `line ${i} 行`, records: text.map((line) => `>${line.replace(/[\r\n]/g, "")}`) },
  {
    name: "csv",
    record: (i) => ({ id: String(i), note: i % 3 ? `a,"${i}"\n行` : "plain" }),
    records: row({ a: text, "b;c": text }),
  },
  {
    name: "json",
    record: (i) => ({ id: i, tags: ["行", 2n ** 60n + BigInt(i)] }),
    records: fc.oneof(text, long, fc.array(long), row({ text, long, inner: row({ flag: maybe(fc.boolean()) }) })),
  },
  {
    name: "parquet",
    record: (i) => ({ id: i, tags: [`行 ${i}`] }),
    records: row({
      text: maybe(text),
      long: maybe(long),
      double: maybe(fc.double()),
      date: maybe(fc.date({ noInvalidDate: true })),
      bytes: maybe(fc.uint8Array().map(Buffer.from)),
      lists: maybe(fc.array(maybe(fc.array(maybe(fc.integer()))))),
      map: maybe(
        fc.array(fc.tuple(text, maybe(row({ flag: maybe(fc.boolean()) })))).map((entries) => new Map(entries)),
      ),
    }),
    options: { rowGroupSize: 1000 },
    knowsItsEnd: true,
    kind: "a Parquet file",
  },
  { name: "sequence", record: (i) => [i, `line ${i} 行`], records: fc.tuple(long, text), kind: "a SequenceFile" },
  {
    name: "object",
    record: (i) => ({ id: i, text: `line ${i} 行` }),
    records: fc.anything({ withBigInt: true, withDate: true, withMap: true, withSet: true, withTypedArray: true }),
    knowsItsEnd: true,
    kind: "an object file",
  },
];

describe.each(FORMATS)("$name", ({ name, record, records, options, knowsItsEnd, kind }) => {
  const some = (count: number): unknown[] => Array.from({ length: count }, (_, i) => record(i));
  const save = (partitions: unknown[][], more = {}) => write(name, file(name), partitions, { ...options, ...more });

  test("gives back what was saved, however it is cut", async () => {
    const partitions = fc.array(fc.array(records, { maxLength: 6 }), { minLength: 1, maxLength: 2 });
    const property = fc.asyncProperty(partitions, fc.integer({ min: 1, max: 12 }), async (saved, minPartitions) => {
      await save(saved);
      expect(await read(name, file(name), { minPartitions })).toEqual(saved.flat());
    });
    await fc.assert(property, { ...SEED, numRuns: rounds(120) });
  });

  test.each(["gzip", "zstd", "snappy"])("compresses with %s, empty parts too", async (compression) => {
    const [plain] = await save([some(3000)], { compression: "none" });
    const plainSize = readFileSync(plain).length;
    const [part] = await save([some(3000), []], { compression });
    expect(readFileSync(part).length).toBeLessThan(plainSize * 0.8);
    expect(await read(name, file(name), { minPartitions: 3 })).toEqual(some(3000));
  });

  fullTest("splits a large file, and reads it from a slow store", async () => {
    const [part] = await save([some(20_000)]);
    const partitions = await readPartitions(name, part, { minPartitions: 3 });
    expect(partitions.filter((records) => records.length > 0).length).toBeGreaterThanOrEqual(3);
    expect(JSON.stringify(partitions.flat(), bigints)).toBe(JSON.stringify(some(20_000), bigints));
    const slowly = await inPieces(777, () => readCut(name, part, 33_333));
    expect(JSON.stringify(slowly, bigints)).toBe(JSON.stringify(some(20_000), bigints));
  });

  test("reads a file of no bytes as no records, with a warning if it needs a header", async () => {
    const io = testIo();
    expect(await read(name, file(`empty-${name}`, ""), {}, io)).toEqual([]);
    expect([...io.warnings.values()]).toEqual(kind ? [expect.stringContaining(`empty-${name} has no bytes`)] : []);
  });

  test("writes the same bytes every time", async () => {
    const first = readFileSync((await save([some(50)]))[0]);
    expect(readFileSync((await save([some(50)]))[0])).toEqual(first);
  });

  test("names a file that is cut short", async () => {
    const [part] = await save([some(100)], knowsItsEnd || kind ? {} : { compression: "gzip" });
    const bytes = readFileSync(part);
    for (const lost of knowsItsEnd ? [1, 9, 32, 33, bytes.length >> 1, bytes.length - 5] : [1, 9]) {
      const cut = file(`cut-${basename(part)}`, bytes.subarray(0, -lost));
      for (const minPartitions of [1, 4]) await expect(read(name, cut, { minPartitions })).rejects.toThrow(cut);
    }
  });

  test("calls files of other kinds what they are", async () => {
    const workbook = file("book.xlsx", "PK\x03\x04\x14\0\0\0[Content_Types].xml");
    await expect(read(name, workbook)).rejects.toThrow(/book\.xlsx is a workbook.*\n.*csvFile/);
    for (const other of FORMATS.filter((format) => format.kind && format.name !== name)) {
      const [part] = await write(other.name, file("other"), [[other.record(1)]]);
      await expect(read(name, part, { minPartitions: 2 })).rejects.toThrow(`${part} is ${other.kind}, not`);
    }
    if (kind) await expect(read(name, file("words.txt", "some words"))).rejects.toThrow(`words.txt is not ${kind}`);
  });

  test("refuses a misspelt option or codec", async () => {
    await expect(read(name, file("any", "x"), { recursve: true })).rejects.toThrow("did you mean recursive?");
    await expect(save([[]], { compression: "gzp" })).rejects.toThrow(/gzp[\s\S]*gzip/);
  });

  // Parquet fetches ranges as it goes.
  if (name === "parquet") return;

  test("reads a local file synchronously, so that an iterator can pull from it", async () => {
    const [part] = await save([some(5000)]);
    const { partitions } = await planInput(name, part, { minPartitions: 2 }, testIo());
    for (const [split] of partitions)
      expect(isSync(await (await loadReader(name)).read(split, {}, testIo()))).toBe(true);
  });
});

function bigints(_key: string, value: unknown): unknown {
  return typeof value === "bigint" ? `${value}n` : value;
}

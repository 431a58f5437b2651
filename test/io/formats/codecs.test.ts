import { readFileSync } from "node:fs";
import { deflateSync, gunzipSync, gzipSync, inflateRawSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { snappy } from "../../../src/io/codecs/snappy.js";
import { InputError } from "../../../src/messages/errors.js";
import { rounds } from "../../support.js";
import { fixture, inPieces, read, readCut, readPartitions, SEED, useFiles, write } from "./harness.js";

const file = useFiles();
/** What the bzip2, zstd and lz4 commands compressed into fixtures/tools, in several blocks each. */
const ROWS = Array.from({ length: 24_000 }, (_, i) => `row ${i % 97} of the 样本 ${Math.floor(i / 3000)}`);
const TEXT = `${ROWS.join("\n")}\n`;
const sample = (path: string): Buffer => readFileSync(fixture(path));
const textOf = async (lines: Promise<unknown[]>): Promise<string> => `${(await lines).join("\n")}\n`;

describe.each([
  { suffix: "gz", bytes: gzipSync(TEXT), text: TEXT, hasChecksum: true },
  { suffix: "deflate", bytes: deflateSync(TEXT), text: TEXT, hasChecksum: true },
  { suffix: "bz2", bytes: sample("tools/rows.txt.bz2"), text: TEXT, hasChecksum: true },
  { suffix: "zst", bytes: sample("tools/rows.txt.zst"), text: TEXT, hasChecksum: true },
  { suffix: "lz4", bytes: sample("tools/rows.txt.lz4"), text: TEXT, hasChecksum: true },
  { suffix: "snappy", bytes: Buffer.from(snappy.compressBuffer?.(Buffer.from(TEXT)) ?? []), text: TEXT },
  {
    suffix: "hadoop.lz4",
    bytes: sample("spark/lines.txt.lz4"),
    text: [0, 1, 2, 3, 4].map((i) => `line ${i} 行\n`).join(""),
  },
])(".$suffix", ({ suffix, bytes, text, hasChecksum }) => {
  test("reads members that are joined and padded, under a suffix in any case", async () => {
    const joined = Buffer.concat([bytes, bytes, Buffer.alloc(512), bytes, Buffer.alloc(7)]);
    const path = file(`joined.${suffix.toUpperCase()}`, joined);
    expect((await textOf(read("text", path, { minPartitions: 2 }))) === text.repeat(3)).toBe(true);
    expect((await textOf(inPieces(bytes.length, () => read("text", path)))) === text.repeat(3)).toBe(true);
    expect((await textOf(inPieces(13, () => read("text", file(`one.${suffix}`, bytes))))) === text).toBe(true);
    expect(await read("text", file(`empty.${suffix}`, ""))).toEqual([]);
  });

  test("names a file that is cut short, followed by other bytes, or not compressed", async () => {
    const cuts = [1, 9, bytes.length >> 1, bytes.length - 3].map((lost) => bytes.subarray(0, -lost));
    if (hasChecksum && suffix !== "lz4") cuts.push(Buffer.alloc(bytes.length));
    for (const content of [...cuts, Buffer.concat([bytes, Buffer.from("more text\n")]), "plain text\n"]) {
      const path = file(`bad.${suffix}`, content);
      await expect(read("text", path, { minPartitions: 3 })).rejects.toThrow(`${path} is cut short, damaged or not`);
    }
  });

  test("meets a damaged byte with an error, or where it has checksums, with the right text", async () => {
    const property = fc.asyncProperty(fc.nat(bytes.length - 1), fc.nat(255), async (index, byte) => {
      const damaged = Buffer.from(bytes).fill(byte, index, index + 1);
      const result = await textOf(read("text", file(`damaged.${suffix}`, damaged), { minPartitions: 2 })).catch(
        (error) => error,
      );
      if (typeof result !== "string") expect(result).toBeInstanceOf(InputError);
      else if (hasChecksum) expect(result === text).toBe(true);
    });
    await fc.assert(property, { ...SEED, numRuns: rounds(20) });
  });
});

test("splits bzip2 at its blocks", async () => {
  const path = fixture("tools/rows.txt.bz2");
  const partitions = await readPartitions("text", path, { minPartitions: 4 });
  expect(partitions.filter((lines) => lines.length > 0).length).toBeGreaterThanOrEqual(4);
  expect(partitions.flat()).toEqual(ROWS);
  expect(await readCut("text", path, 331, { delimiter: "\n" })).toEqual(ROWS);
  expect(await readCut("text", fixture("tools/utf16.txt.bz2"), 700)).toEqual(ROWS.slice(0, 9000));
  const rows = await readCut("csv", fixture("tools/quoted.csv.bz2"), 100);
  expect(rows).toEqual(
    Array.from({ length: 9000 }, (_, i) => ({ a: String((i + 1) % 10), b: `x\n${"x".repeat(20)},y\n` })),
  );
  for (let size = 1; size < 12; size++)
    expect(await readCut("text", fixture("spark/lines.txt.bz2"), size)).toHaveLength(5);
});

test("bzip2 leaves the handling of uncaught errors alone", async () => {
  await read("text", fixture("spark/lines.txt.bz2"));
  expect(process.listeners("uncaughtException").join()).not.toContain("ExitStatus");
});

test("writes gzip as one member", async () => {
  const [part] = await write("text", file("large"), [[...ROWS, ...ROWS, ...ROWS, ...ROWS]], { compression: "gzip" });
  expect(part).toMatch(/part-00000\.gz$/);
  const bytes = readFileSync(part);
  expect(gunzipSync(bytes).toString() === TEXT.repeat(4)).toBe(true);
  expect(inflateRawSync(bytes.subarray(10)).length).toBe(Buffer.byteLength(TEXT) * 4);
});

test("says which codecs are only read, and what a file without its suffix is", async () => {
  await expect(write("text", file("out"), [[]], { compression: "bzip2" })).rejects.toThrow("read, but not written");
  await expect(read("text", file("nameless", gzipSync("x")))).rejects.toThrow(/compressed with gzip[\s\S]*\.gz/);
});

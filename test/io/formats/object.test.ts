import { readFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { formatBlockHeader, formatHeader, formatTrailer } from "../../../src/io/formats/object/layout.js";
import { InputError } from "../../../src/messages/errors.js";
import { encodeRecords } from "../../../src/values/encoding/encode.js";
import { Tag } from "../../../src/values/encoding/format.js";
import { rounds } from "../../support.js";
import { fixture, read, SEED, sweep, testIo, useFiles, write } from "./harness.js";

const file = useFiles();

class Point {
  x = 1;
  y = 2;

  get sum(): number {
    return this.x + this.y;
  }
}

const SAMPLE = [
  ...[undefined, null, true, 7, -70_000, -0, Number.NaN, 2n ** 70n, "é", "中\ud800", Symbol.for("s")],
  ...[Buffer.of(1), Uint8Array.of(2), Float64Array.of(0.5), Uint8Array.of(3).buffer, new Date(5), /a/g],
  ...[new Map([[["k"], new Set([1])]]), ["a", 1], Array(20).fill("x"), { a: { b: [] } }, new Point()],
  Object.fromEntries(Array.from({ length: 201 }, (_, i) => [`k${i}`, i])),
];

/** A file whose container is intact, around any bytes. */
function containing(data: Uint8Array): string {
  const block = formatBlockHeader({ offset: 16, dataLength: data.length, paddingLength: 0, dataChecksum: crc32(data) });
  const end = formatBlockHeader({ offset: 48 + data.length, dataLength: 0, paddingLength: 0, dataChecksum: 0 });
  return file("crafted", Buffer.concat([formatHeader("none"), block, data, end, formatTrailer([])]));
}

test("opens the committed sample of version 1", async () => {
  const records = await read("object", fixture("objects/version-1"), { classes: [Point] });
  expect(records).toStrictEqual(SAMPLE);
  expect((records.at(-2) as Point).sum).toBe(3);
});

test("is the same at every split size, even when it holds another object file", async () => {
  const inner = readFileSync((await write("object", file("inner"), [["inner"]]))[0]);
  for (const records of await sweep("object", (await write("object", file("outer"), [[inner]]))[0]))
    expect(records).toEqual([inner]);
});

test("notices any changed byte", async () => {
  const bytes = readFileSync((await write("object", file("out"), [["abc", 1]]))[0]);
  for (let i = 0; i < bytes.length; i++) {
    const path = file("changed", Buffer.from(bytes).fill(bytes[i] ^ 1, i, i + 1));
    await expect(read("object", path, { minPartitions: 3 })).rejects.toThrow(path);
  }
});

test("names a class that the job lacks, and never finds one outside the job", async () => {
  const [part] = await write("object", file("out"), [[new Point()]]);
  await expect(read("object", part)).rejects.toThrow('the class "Point", which this job does not have');
  for (const name of ["Function", "eval", "constructor"]) {
    const bytes = encodeRecords([Point], { ...testIo().types, keyOf: () => name });
    await expect(read("object", containing(bytes), { classes: [Point] })).rejects.toThrow("does not have");
  }
  await expect(write("object", file("out"), [[{ run: () => 1 }]])).rejects.toThrow("cannot hold the function run");
});

test("takes keys for text, never for code", async () => {
  const record = { '"]: globalThis.wasRun = true, ["': 1, "*/ ` + (globalThis.wasRun = true) + `\u2028": 2 };
  expect(await read("object", (await write("object", file("out"), [[record]]))[0])).toEqual([record]);
  expect("wasRun" in globalThis).toBe(false);
});

test("refuses counts that its size cannot justify, and pads a block that needs them", async () => {
  const fourBillionNulls = Buffer.of(6, 0, 0, 0, 255, 255, 255, 255, 1, Tag.Null);
  await expect(read("object", containing(fourBillionNulls))).rejects.toThrow("damaged");
  const [part] = await write("object", file("out"), [[Array(3_000_000).fill(null)]], { compression: "gzip" });
  expect(((await read("object", part))[0] as unknown[]).length).toBe(3_000_000);
});

test("survives any batch behind a right checksum", async () => {
  const bytes = encodeRecords(SAMPLE.slice(0, -1), testIo().types);
  const edits = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.oneof(fc.nat(20), fc.nat(255))), {
    minLength: 1,
    maxLength: 3,
  });
  const property = fc.asyncProperty(edits, async (changes) => {
    const damaged = Buffer.from(bytes);
    for (const [index, byte] of changes) damaged[index] = byte;
    const result = await read("object", containing(damaged), { classes: [Point] }).catch((error) => error);
    expect(Array.isArray(result) || result instanceof InputError).toBe(true);
  });
  await fc.assert(property, { ...SEED, numRuns: rounds(600) });
});

test("asks for an update to read a later version", async () => {
  const header = formatHeader("none").fill(2, 8, 9);
  header.writeUInt32LE(crc32(header.subarray(0, 12)), 12);
  await expect(read("object", file("later", header))).rejects.toThrow(/later release[\s\S]*update rddjs/);
});

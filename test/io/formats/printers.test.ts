// The writers that print straight into bytes give what the plain ways give.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { putNumber } from "../../../src/io/formats/text/put.js";
import { ByteWriter } from "../../../src/values/encoding/byte-writer.js";
import { toJson } from "../../../src/values/text.js";
import { rounds } from "../../support.js";
import { SEED, useFiles, write } from "./harness.js";

const file = useFiles();
const textOf = async (format: "csv" | "json", records: unknown[], options = {}) =>
  readFileSync((await write(format, file("out"), [records], options))[0], "utf8");

test("numbers have the digits of String", () => {
  const decimal = fc.tuple(fc.maxSafeInteger(), fc.nat(16), fc.nat(6)).map(([n, a, b]) => (n % 10 ** a) / 10 ** b);
  const edge = fc.constantFrom(-0, 2 ** 31, 2 ** 31 - 1, 2 ** 31 - 0.0001, -(2 ** 31), 0.0001, 0.00005, 1e9, 0.1 + 0.2);
  const out = new ByteWriter();
  const property = fc.property(fc.oneof(fc.double(), decimal, edge), (value) => {
    out.length = 0;
    putNumber(out, value);
    return out.written().toString() === String(value);
  });
  fc.assert(property, { ...SEED, numRuns: rounds(20_000) });
});

test("JSON lines are those of toJson", async () => {
  const kinds = { withBigInt: true, withDate: true, withMap: true, withSet: true, withTypedArray: true };
  const value = fc.anything({ ...kinds, withNullPrototype: true, withSparseArray: false, stringUnit: "binary" });
  const records = [
    ...fc.sample(value, { ...SEED, numRuns: rounds(1000) }),
    { gone: undefined, first: '"\\\n\x7f\ud800', long: "é".repeat(200), f() {} },
    { toJSON: () => 1 },
    Object.assign([1], { toJSON: () => 2 }),
    Array(2),
  ];
  expect((await textOf("json", records)).split("\n")).toEqual([...records.map((each) => toJson(each) ?? "null"), ""]);
});

test.each([
  [".", [1.5, 2, "a.b"], '"1.5".2."a.b"'],
  ["é", ["é", "ü", "中"], '"é"éüé中'],
  ["::", ["a:b", "c", -1], '"a:b"::c::-1'],
  [",", ["Sep=;", "\ufeffa", "a\ufeff=😀"], '"Sep=;","\ufeffa",a\ufeff=😀'],
  [",", [" ", "\u3000"], ' ,"\u3000"'],
])("CSV fields between %j get quotes where they need them", async (separator, cells, line) => {
  expect(await textOf("csv", [cells], { separator, header: false })).toBe(`${line}\n`);
});

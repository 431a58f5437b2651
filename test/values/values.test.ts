import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { sortedOrder } from "../../src/shuffle/sort-keys.js";
import { KeyIndex } from "../../src/tables/key-index.js";
import { copy } from "../../src/values/copy.js";
import { decodeRecords } from "../../src/values/encoding/decode.js";
import { encodeRecords } from "../../src/values/encoding/encode.js";
import { equal } from "../../src/values/equality.js";
import { jvmHash } from "../../src/values/jvm-hash.js";
import { compare } from "../../src/values/order.js";
import { toText } from "../../src/values/text.js";
import { valueHash } from "../../src/values/value-hash.js";
import { oddPrimitive } from "../awkward.js";
import { rounds } from "../support.js";

class Point {
  constructor(readonly x) {}
}
const types = { keyOf: () => "Point", resolve: () => Point };
const roundTrip = (records) => decodeRecords(encodeRecords(records, types), types);
const runs = { seed: 4, numRuns: rounds(300) };

const anything = fc.anything({
  withBigInt: true,
  withDate: true,
  withMap: true,
  withSet: true,
  withTypedArray: true,
  withNullPrototype: true,
  stringUnit: "binary",
  maxDepth: 3,
});
const record = fc.oneof(
  anything,
  anything.map((x) => new Point(x)),
  fc.uint8Array().map(Buffer.from),
  oddPrimitive,
);

describe("encoding", () => {
  test("any records come back as they were", () => {
    fc.assert(
      fc.property(
        fc.array(record, { maxLength: 60, size: "max" }),
        (records) => void expect(roundTrip(records)).toStrictEqual(records),
      ),
      { ...runs, numRuns: rounds(100) },
    );
  });

  test("so do records of one shape, and objects used as maps", () => {
    const shaped = fc.array(
      fc.record({ id: fc.integer(), at: fc.tuple(fc.double(), fc.option(fc.string())), tags: fc.array(fc.string()) }),
    );
    fc.assert(
      fc.property(shaped, (records) => void expect(roundTrip(records)).toStrictEqual(records)),
      runs,
    );
    const maps = Array.from({ length: 300 }, (_, i) => JSON.parse(`{"k${i}": ${i}, "__proto__": 1}`));
    const all = [...maps, Object.assign({}, ...maps.map((_, i) => ({ [i]: i })))];
    expect(JSON.stringify(roundTrip(all))).toBe(JSON.stringify(all));
  });

  test("a match keeps its groups, and a cycle is an error that names the setting", () => {
    expect(roundTrip(["ab".match(/(?<last>b)/)])[0].groups.last).toBe("b");
    const ring = [];
    ring.push(ring);
    expect(() => roundTrip([ring])).toThrow("rdd.limit.depth");
  });
});

describe("equality", () => {
  test("a copy is equal, and hashes alike", () => {
    fc.assert(
      fc.property(record, (value) => {
        for (const twin of [copy(value), roundTrip([value])[0]]) {
          expect([equal(value, twin), valueHash(twin), jvmHash(twin)]).toEqual([
            true,
            valueHash(value),
            jvmHash(value),
          ]);
        }
      }),
      runs,
    );
  });

  test.each([
    [NaN, NaN],
    [0, -0],
    [
      [-0, "a"],
      [0, "a"],
    ],
    [
      { a: 1, b: 2 },
      { b: 2, a: 1 },
    ],
    [new Set([[1], [2]]), new Set([[2], [1]])],
    [Buffer.from([1]), new Uint8Array([1])],
  ])("%o equals %o", (a, b) =>
    expect([equal(a, b), valueHash(a), jvmHash(a)]).toEqual([true, valueHash(b), jvmHash(b)]),
  );

  test.each([
    [1, "1"],
    [1, 1n],
    [NaN, null],
    [null, undefined],
    [{ x: 1 }, new Point(1)],
    [{ a: undefined }, { b: undefined }],
    [[], {}],
    [new Date(1), new Date(2)],
  ])("%o differs from %o", (a, b) => expect([equal(a, b), equal(b, a)]).toEqual([false, false]));
});

test("a KeyIndex numbers keys as a Map would, across its change of layout", () => {
  const keys = Array.from(
    { length: 60_000 },
    (_, i) => [(i * 7919) % 9001, -i % 50, `k${i % 700}`, (i % 90) + 0.5, 2 ** 22 + (i % 9)][i % 7] ?? i,
  );
  const [index, model] = [new KeyIndex(), new Map()];
  for (const key of keys) if (!model.has(key)) model.set(key, model.size);
  expect(keys.map((key) => index.intern(key))).toEqual(keys.map((key) => model.get(key)));
  expect(keys.map((key) => index.find(key))).toEqual(keys.map((key) => model.get(key)));
  expect([...index.hashes()]).toEqual([...model.keys()].map((key) => valueHash(key)));
  expect(index.find(4_000_000)).toBe(-1);
});

test("a KeyIndex tells any keys apart as `equal` does, and gives back the first of each", () => {
  class Tuple extends Array {}
  const text = fc.string({ unit: fc.constantFrom("a", "\0", "ÿ", "\u0100", "\ud83d", "aaaa"), maxLength: 5 });
  const field = fc.oneof(text, fc.constantFrom(0, 1, -1, 0.5, NaN, 2 ** 31, -(2 ** 31), Infinity, "1"));
  const tuple = fc.array(fc.oneof({ weight: 9, arbitrary: field }, fc.constantFrom(-0, null, [1])), { maxLength: 3 });
  const key = fc.oneof(
    field,
    tuple,
    record,
    tuple.map((fields) => Tuple.from(fields)),
    fc.array(field),
  );
  fc.assert(
    fc.property(fc.array(key, { maxLength: 120, size: "max" }), (given) => {
      const keys = given.filter((one) => !Object.is(one, -0));
      const firsts = keys.filter((one, i) => keys.findIndex((other) => equal(one, other)) === i);
      const numbers = keys.map((one) => firsts.findIndex((other) => equal(one, other)));
      const index = new KeyIndex();
      expect(keys.map((one) => index.intern(one))).toEqual(numbers);
      expect(keys.map((one) => index.find(one))).toEqual(numbers);
      expect([index.find(["absent"]), index.find({ absent: 1 }), index.find("absent!")]).toEqual([-1, -1, -1]);
      expect([...index.hashes()]).toEqual(firsts.map((one) => valueHash(one)));
      const backwards = Uint32Array.from(firsts.keys()).reverse();
      expect([...index.keys(backwards)].flat()).toStrictEqual(firsts.toReversed());
    }),
    runs,
  );
});

test("a KeyIndex keeps apart keys of one hash, and reads long keys in small batches", () => {
  const twins = ["costarring", "liquid", valueHash("liquid")];
  expect(new Set(twins.map((key) => valueHash(key))).size).toBe(1);
  const keys = [...twins, ...Array.from({ length: 40 }, (_, i) => `${i % 2 ? "中" : "a"}${i}`.repeat(9000))];
  const index = new KeyIndex();
  expect([...keys, ...keys].map((key) => index.intern(key))).toEqual([...keys.keys(), ...keys.keys()]);
  const batches = [...index.keys(Uint32Array.from(keys.keys()))];
  expect(batches.flat()).toEqual(keys);
  expect(batches.length).toBeGreaterThan(10);
});

describe("order", () => {
  test("null first, NaN last, strings by code unit, arrays by element", () => {
    for (const ordered of [
      [null, -Infinity, -1, 2n, 2.5, Infinity, NaN],
      ["", "Z", "a", "😀", "\uff5e"],
      [[], [1], [1, "a"], [1, "b"], [2]],
    ]) {
      expect(ordered.toReversed().sort(compare)).toEqual(ordered);
    }
    expect(() => compare({}, {})).toThrow("no natural order");
  });

  const words = (units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 12 });
  test.each([
    ["integers", fc.integer({ min: -50, max: 50 })],
    ["doubles", fc.oneof(fc.double(), fc.constantFrom(0, -0, NaN, 1, 1 + 2 ** -40, -1 - 2 ** -40, -1))],
    ["narrow strings", words(["a", "\0", "ÿ", "aaaaaaaa"])],
    ["wide strings", words(["a", "\0", "中", "😀", "aaaa"])],
    ["dates", fc.date()],
    ["tuples", fc.tuple(fc.constantFrom(1, 1n, 2, null, NaN), words("ab"), fc.boolean())],
    ["mixed keys", fc.oneof(fc.nat(9), words("ab"), fc.array(fc.nat(2)), fc.constantFrom(null, undefined))],
  ])("the radix sort of %s is the stable sort by compare", (_name, key) => {
    fc.assert(
      fc.property(fc.array(key, { maxLength: 400, size: "max" }), fc.boolean(), (keys, ascending) => {
        const expected = keys.map((_, i) => i).sort((a, b) => (ascending ? 1 : -1) * compare(keys[a], keys[b]));
        expect([...sortedOrder(keys, ascending)]).toEqual(expected);
      }),
      { ...runs, numRuns: rounds(60) },
    );
  });
});

test.each([
  ["a,b", "a,b"],
  [["a", [1, null, 2n]], "(a,(1,null,2))"],
  [{ id: 9007199254740993n, tags: ["x"] }, '{"id":9007199254740993,"tags":["x"]}'],
  [{ toString: () => "own" }, "own"],
  [new Point(1), '{"x":1}'],
  [new Date(0), "1970-01-01T00:00:00.000Z"],
])("%o is written as %s", (value, text) => expect(toText(value)).toBe(text));

// A callback may catch an error from its partition's iterator. It must never lose the other records in silence.
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { folderWith, sharedContext } from "../support.js";

const sc = sharedContext();
const numbers = () => sc.range(0, 6, 1, 1);
const TEXT = "0\n1\n2\n3\n4\n5\n";

function parse(n) {
  if (Number(n) === 2) throw new Error("bad record");
  return Number(n);
}

function* skipErrors(records) {
  for (;;) {
    try {
      const next = records.next();
      if (next.done) return;
      yield next.value;
    } catch {}
  }
}

function* parseAll(records) {
  for (const n of records) yield parse(n);
}

test.each([
  ["map", () => numbers().map(parse)],
  ["filter", () => numbers().filter((n) => parse(n) >= 0)],
  ["flatMap", () => numbers().flatMap((n) => [parse(n)])],
  [
    "a step after flatMap",
    () =>
      sc
        .parallelize(["0 1 2 3", "4 5"], 1)
        .flatMap((line) => line.split(" "))
        .map(parse),
  ],
  [
    "a step after a sort",
    () =>
      numbers()
        .sortBy((n) => n)
        .map(parse),
  ],
  ["a step after the cache", () => numbers().cache().map(parse)],
  ["a step after a file", () => sc.textFile(folderWith({ "a.txt": TEXT }), 1).map(parse)],
  ["a step after a compressed file", () => sc.textFile(folderWith({ "a.gz": gzipSync(TEXT) })).map(parse)],
  ["the iterator's map", () => numbers().mapPartitions((it) => it.map(parse))],
  [
    "the iterator's other helpers",
    () =>
      numbers().mapPartitions((it) =>
        it
          .flatMap((n) => [parse(n)])
          .drop(0)
          .take(5),
      ),
  ],
  [
    "a step after those",
    () =>
      numbers()
        .mapPartitions((it) => it.map(parse))
        .map(Number),
  ],
])("it goes on after an error in %s", async (_name, make) => {
  expect(await make().mapPartitions(skipErrors).collect()).toEqual([0, 1, 3, 4, 5]);
});

test.each([
  ["a generator", () => numbers().mapPartitions(parseAll)],
  ["a generator before a step", () => numbers().mapPartitions(parseAll).map(Number)],
  ["zip", () => numbers().map(parse).zip(numbers())],
  ["cartesian", () => numbers().map(parse).cartesian(numbers())],
  ["mapAsync", () => numbers().mapAsync(async (n) => parse(n))],
  ["a long run of steps", () => Array.from({ length: 40 }).reduce((rdd) => rdd.map(Number), numbers().map(parse))],
])("reading on after an error that ended %s fails the job", async (_name, make) => {
  await expect(make().mapPartitions(skipErrors).collect()).rejects.toThrow("bad record");
});

test("a reader that stops at the error keeps what it has", async () => {
  const before = (records) => {
    const kept = [];
    try {
      for (const record of records) kept.push(record);
    } catch {}
    return kept;
  };
  expect(await numbers().mapPartitions(parseAll).mapPartitions(before).collect()).toEqual([0, 1]);
});

test("an error that is not caught names its operation and its record", async () => {
  const parsed = numbers().map(parse);
  await expect(parsed.mapPartitions((it) => it).count()).rejects.toThrow(/map failed[\s\S]*\b2\b/);
});

import { expect, test } from "vitest";
import { sharedContext, testContext } from "../support.js";

const sc = sharedContext();
const numbers = (context = sc) => context.range(1, 4, 1, 3);

async function read(iterator, afterEach = () => {}) {
  const records = [];
  for await (const record of iterator) {
    records.push(record);
    await afterEach();
  }
  return records;
}

test.each([
  ["a step", (scale) => numbers().map(scale)],
  [
    "a step after a sort",
    (scale) =>
      numbers()
        .sortBy((n) => n)
        .map(scale),
  ],
  ["a cached step", (scale) => numbers().map(scale).cache()],
  ["the sides of a union", (scale) => sc.union([1, 2, 3].map((n) => sc.parallelize([n], 1).map(scale)))],
  ["a checkpointed step", (scale) => numbers().map(scale).localCheckpoint()],
])("the captures of %s are read once, at the call", async (_name, build) => {
  let factor = 1;
  const offsets = [0];
  const iterator = build((n) => n * factor + offsets[0]).toLocalIterator();
  const change = () => (offsets[0] = factor *= 10);
  change();
  expect(await read(iterator, change)).toEqual([1, 2, 3]);
});

test("an action inside the loop reads them afresh", async () => {
  let factor = 1;
  const scaled = numbers().map((n) => n * factor);
  const sums = [];
  const records = await read(scaled.toLocalIterator(), async () => {
    factor++;
    sums.push(await scaled.sum());
  });
  expect({ records, sums }).toEqual({ records: [1, 2, 3], sums: [12, 18, 24] });
});

test("a partition is computed only when it is reached", async () => {
  const calls = sc.longAccumulator();
  const counted = numbers().map((n) => calls.add(1) ?? n);
  for await (const n of counted.toLocalIterator()) if (n === 2) break;
  expect(calls.value).toBe(2);
});

test("stop does not wait for an iterator that is paused", async () => {
  const own = testContext();
  const iterator = numbers(own).toLocalIterator();
  await iterator.next();
  await own.stop();
  await expect(iterator.next()).rejects.toThrow("after the SparkContext had stopped");
});

test("a capture that cannot travel fails the first read", async () => {
  const other = numbers();
  const refused = numbers().map(() => other.count());
  await expect(refused.toLocalIterator().next()).rejects.toThrow(/RDD/);
});

// An async generator gives a chunk for each record, which must not become a batch for each.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { BatchJoiner, unjoin } from "../../src/task/batch-joiner.js";
import { runJob, sampled, sharedContext } from "../support.js";

const sc = sharedContext();
const small = sharedContext("local[2]", { "rdd.memory": "1m" });

function joined(batches) {
  const encoded = [];
  const joiner = new BatchJoiner((records, ends) => encoded.push({ records, ends }));
  for (const batch of batches) joiner.add(batch);
  joiner.flush();
  return encoded;
}

test("tiny batches are joined in order, can be parted again, and large records do not wait", () => {
  const ones = Array.from({ length: 70 }, (_, n) => [n]);
  expect(joined(ones).map(({ records }) => records.length)).toEqual([1, 32, 32, 5]);
  const large = "x".repeat(10_000);
  const encoded = joined([[0], [1, 2], [3], [large], [4]]);
  expect(encoded.map(({ records }) => records)).toEqual([[0], [1, 2, 3], [large], [4]]);
  expect([...unjoin(encoded[1].records, encoded[1].ends)]).toEqual([[1, 2], [3]]);
});

test.each(
  sampled([
    ["an async generator", "ids.mapPartitions(async function* (it) { for (const id of it) yield row(id); })"],
    ["steps after one", "ids.mapPartitions(async function* (it) { yield* it; }).flatMap((id) => [row(id)])"],
    ["a stream", "ids.mapPartitions((it) => Readable.from(it.map(row)))"],
    ["mapAsync", "ids.mapAsync(async (id) => row(id), { concurrency: 1 })"],
  ]),
)("the records of %s take about as few bytes as a generator's", async (_name, source) => {
  const { cwd, stderr } = await runJob(
    `import { Readable } from "node:stream";
    const ids = sc.range(0, 40_000, 1, 1), row = (id) => ({ id, name: "n" + id });
    for (const rows of [ids.map(row), ${source}]) await rows.persist(lib.StorageLevel.MEMORY_AND_DISK).count();
    for (const rows of [ids.map(row), ${source}]) await rows.mapAsync(async (x) => x).mapPartitions((it) => it).count();`,
    ["--quiet", "--memory", "1m", "--report", "run.json"],
  );
  expect(stderr).toBe("");
  const { jobs } = JSON.parse(readFileSync(join(cwd, "run.json"), "utf8"));
  const spilled = jobs.map(({ stages }) => stages[0].tasks[0].spilledBytes);
  expect(Math.min(...spilled)).toBeGreaterThan(0);
  // A batch for each record would take over 50 bytes for each.
  expect(Math.max(...spilled)).toBeLessThan(40_000 * 20);
});

class Counter {
  #count = 0;
  set(n) {
    this.#count = n;
  }
  get count() {
    return this.#count;
  }
}

describe.each([
  ["an object", () => ({ n: 0 }), (x, n) => (x.n = n), (x) => x.n],
  ["a nested array", () => ({ in: [[0]] }), (x, n) => (x.in[0][0] = n), (x) => x.in[0][0]],
  ["a Map", () => new Map([["k", {}]]), (x, n) => (x.get("k").n = n), (x) => x.get("k").n],
  ["a Date", () => new Date(0), (x, n) => x.setTime(n), (x) => x.getTime()],
  ["a Buffer", () => Buffer.alloc(4), (x, n) => x.writeInt32LE(n), (x) => x.readInt32LE()],
  ["a typed array", () => ["k", new Float64Array(1)], (x, n) => (x[1][0] = n), (x) => x[1][0]],
  ["a large array", () => Array(2000).fill(0), (x, n) => (x[0] = n), (x) => x[0]],
  ["private fields", () => new Counter(), (x, n) => x.set(n), (x) => x.count],
])("%s that is changed and yielded again", (_name, make, write, read) => {
  const expected = Array.from({ length: 100 }, (_, n) => n);
  const reused = () =>
    sc.range(0, 100, 1, 1).mapPartitions(async function* (numbers) {
      const record = make();
      for (const n of numbers) {
        write(record, n);
        yield record;
      }
    });

  test("is kept as it was each time", async () => {
    expect(await reused().cache().map(read).collect()).toEqual(expected);
    expect((await reused().collect()).map(read)).toEqual(expected);
  });
});

test("a step after the cache may still give one changed object each time", async () => {
  const numbers = sc.range(0, 100, 1, 1).mapPartitions(async function* (it) {
    yield* it;
  });
  const box = { n: 0 };
  const boxes = await numbers
    .cache()
    .map((n) => Object.assign(box, { n }))
    .collect();
  expect(boxes).toEqual(Array.from({ length: 100 }, (_, n) => ({ n })));
});

test("take reads no further than it must, and closes the generator", async () => {
  const [made, closed] = [sc.longAccumulator(), sc.longAccumulator()];
  const endless = sc.range(0, 1, 1, 1).mapPartitions(async function* () {
    try {
      for (let n = 0; ; n++) yield made.add(1) ?? n;
    } finally {
      closed.add(1);
    }
  });
  expect([await endless.take(3), made.value, closed.value]).toEqual([[0, 1, 2], 3, 1]);
});

test("a record that cannot be kept fails the job", async () => {
  const records = sc.range(0, 1, 1, 1).mapPartitions(async function* () {
    yield* [{ fine: 1 }, { weak: new WeakMap() }];
  });
  await expect(records.cache().count()).rejects.toThrow("A record holds a WeakMap");
});

test("a buffer that spills keeps the order", async () => {
  const numbers = small.range(0, 50_000, 1, 1).mapPartitions(async function* (it) {
    yield* it;
  });
  expect(await numbers.mapPartitions((it) => [it.filter((n, i) => n === i).toArray().length]).first()).toBe(50_000);
});

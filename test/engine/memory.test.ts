import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { StorageLevel } from "rddjs";
import { describe, expect, test } from "vitest";
import { Workspace } from "../../src/shuffle/workspace.js";
import { Batcher } from "../../src/task/batcher.js";
import { folderWith, fullTest, runJob, sampled, sharedContext, testContext } from "../support.js";

const small = sharedContext("local[2]", { "rdd.memory": "2m" });
const large = sharedContext();
const rows = (sc) => sc.range(0, 60_000, 1, 3).map((n) => [`key ${(n * 7919) % 20_011}`, n]);

test.each(
  sampled(
    [
      ["reduceByKey", (rdd) => rdd.reduceByKey((a, b) => a + b, 2)],
      ["groupByKey", (rdd) => rdd.groupByKey(1)],
      ["join", (rdd) => rdd.join(rdd, 2)],
      ["distinct", (rdd) => rdd.keys().distinct(1)],
      ["sortByKey", (rdd) => rdd.sortByKey(false, 2)],
      ["an iterator over an asynchronous source", (rdd) => rdd.mapAsync(async (x) => x).mapPartitions((it) => it)],
    ],
    2,
  ),
)("%s gives the same records in the same order past its budget", async (_name, operate) => {
  const digest = (sc) =>
    operate(rows(sc))
      .mapPartitions((it) => [
        it.reduce((hash, x) => (Math.imul(hash, 31) + Number(String(x).replace(/\D/g, "") % 1e6)) | 0, 0),
      ])
      .collect();
  expect(await digest(small)).toEqual(await digest(large));
});

test("the report shows what spilled", async () => {
  const { cwd, stderr } = await runJob("await sc.range(0, 1e5, 1, 1).sortBy((n) => -n).count();", [
    "--memory",
    "1m",
    "--report",
    "run.json",
  ]);
  const { tasks } = JSON.parse(readFileSync(join(cwd, "run.json"), "utf8")).jobs[0].stages[1];
  expect(tasks[0].spilledBytes).toBeGreaterThan(400_000);
  expect(stderr).toContain("Spilled");
});

describe("large records after small ones", () => {
  const UNEVEN = `const text = (n) => Buffer.alloc(n < 20_000 ? 10 : 100_000, n + " ").toString("latin1");
    const pairs = sc.range(0, 20_060, 1, 1).map((n) => [n, { body: [text(n)] }]);`;

  test.each(
    sampled([
      "sortByKey(true, 1)",
      "groupByKey(1)",
      "reduceByKey((a) => a, 1)",
      "mapAsync(async (x) => x).mapPartitions((records) => records)",
    ]),
  )("spill in %s", async (operation) => {
    const args = ["--quiet", "--memory", "4m", "--report", "run.json"];
    const { cwd, stdout } = await runJob(`${UNEVEN} console.log(await pairs.${operation}.count());`, args);
    const { jobs } = JSON.parse(readFileSync(join(cwd, "run.json"), "utf8"));
    expect(stdout).toBe("20060\n");
    expect(jobs.at(-1).stages.at(-1).tasks[0].spilledBytes).toBeGreaterThan(4_500_000);
  });

  test("make small batches", () => {
    const batcher = new Batcher(new Workspace({ task: 1 << 20 }, Infinity, {}, () => "").meter());
    const records = Array.from({ length: 9000 }, (_, n) => ({ body: "x".repeat(n < 8900 ? 1 : 100_000) }));
    const batches = [...batcher.push(records)];
    expect(batches.flat()).toEqual(records);
    expect(Math.max(...batches.map((batch) => JSON.stringify(batch).length))).toBeLessThan(400_000);
  });

  test("do not make a small group too large", async () => {
    const spilling = testContext("local", { "rdd.memory": "64m", "rdd.spill.records": 1000 });
    const pairs = spilling
      .range(0, 5000, 1, 1)
      .map((n) => (n === 0 ? ["big", "x".repeat(200_000)] : [n % 2 ? "hot" : n, "s"]));
    expect(
      await pairs
        .groupByKey(1)
        .mapValues((all) => all.length)
        .lookup("hot"),
    ).toEqual([2500]);
  });
});

fullTest("slices are freed of their sources", async () => {
  const sc = testContext("local", { "rdd.memory": "8m" });
  // With their sources the records that are kept would take 800 MB, which is past the thread's heap.
  const slices = sc
    .range(0, 8000, 1, 1)
    .map((n) => [n >> 1, { line: Buffer.alloc(200_000, `${n} `).toString("latin1").slice(0, 20) }]);
  expect(await slices.reduceByKey((_a, b) => b, 1).lookup(3)).toEqual([{ line: "7 ".repeat(10) }]);
});

test("subtractByKey does not hold the values of the keys that it removes by", async () => {
  const others = small.range(0, 3000, 1, 1).map((n) => [1, String(n).padEnd(2000)]);
  expect(
    await small
      .parallelize(
        [
          [1, "a"],
          [2, "b"],
        ],
        1,
      )
      .subtractByKey(others)
      .collect(),
  ).toEqual([[2, "b"]]);
});

test("the driver merges each partition's result before the last task has run", async () => {
  const sc = testContext("local");
  const log = join(folderWith(), "log");
  const note = (word, total) => appendFileSync(log, word) ?? total;
  await sc.range(0, 3, 1, 3).aggregate(
    0,
    (total) => note("t", total),
    (total) => note("m", total),
  );
  expect(readFileSync(log, "utf8")).toBe("tmtmtm");
});

fullTest("a loop of local checkpoints frees those that nothing refers to", async () => {
  const { stdout } = await runJob(
    `import { readdirSync } from "node:fs";
    let state = sc.range(0, 10, 1, 1).map((n) => String(n).padEnd(150_000));
    for (let round = 0; round < 20; round++) await (state = state.map((x) => x).localCheckpoint()).count();
    const kept = readdirSync("scratch", { recursive: true }).filter((name) => /rdd-\\d+$/.test(name));
    console.log(kept.length < 6, await state.map((x) => x.length).sum());`,
    ["--quiet", "--memory", "1m", "--conf", "spark.local.dir=scratch"],
  );
  expect(stdout).toBe("true 1500000\n");
});

describe("a cache that is too small", () => {
  function persisted(sc, level, count) {
    const calls = sc.longAccumulator();
    return [
      sc
        .range(0, count, 1, 8)
        .map((n) => String(calls.add(1) ?? n).padEnd(100))
        .persist(level),
      calls,
    ];
  }

  test("keeps what fits, and computes the rest again", async () => {
    const [rdd, calls] = persisted(small, StorageLevel.MEMORY_ONLY, 16_000);
    expect([await rdd.count(), await rdd.map(Number).sum()]).toEqual([16_000, 8000 * 15_999]);
    expect(calls.value).toBeGreaterThan(16_000);
    expect(calls.value).toBeLessThan(32_000);
  });

  test("evicts another RDD, to disk if its level says so", async () => {
    const sc = testContext("local", { "rdd.memory": "2m" });
    const kept = [StorageLevel.MEMORY_AND_DISK, StorageLevel.MEMORY_ONLY, StorageLevel.MEMORY_ONLY].map((level) =>
      persisted(sc, level, 8000),
    );
    for (const [rdd] of [...kept, ...kept.toReversed()]) expect(await rdd.map(Number).sum()).toBe(4000 * 7999);
    expect(kept.map(([, calls]) => calls.value)).toEqual([8000, 16_000, 8000]);
  });
});

describe("what cannot spill", () => {
  test("names the cause and the way out", async () => {
    const many = small.range(0, 1e6, 1, 4);
    await expect(many.collect()).rejects.toThrow(/result of collect.*cannot spill[\s\S]*toLocalIterator/);
    await expect(many.groupBy(() => "hot").count()).rejects.toThrow(/the key "hot".*cannot spill[\s\S]*reduceByKey/);
    await expect(many.coalesce(1).glom().count()).rejects.toThrow(/glom failed.*cannot spill[\s\S]*mapPartitions/);
  });

  fullTest("a callback that fills the heap costs its thread, not the process", async () => {
    const hoard = small.parallelize([1], 1).map(() => {
      const held = [];
      for (;;) held.push(new Array(100_000).fill(0.5));
    });
    await expect(hoard.count()).rejects.toThrow(/ran out of memory[\s\S]*--memory/);
    expect(await small.range(0, 4).count()).toBe(4);
  });

  fullTest.each([
    ["64m", "const all = [];\nfor (let n = 0; ; n++) all.push(n + 0.5);", "ran out of memory|Invalid array length"],
    [
      "64m",
      "const all = new Map();\nfor (let n = 0; ; n++) all.set(n, new Array(3e7).fill(0.5));",
      "ran out of memory",
    ],
    ["4g", "const all = [];\nfor (;;) all.push(1);", "Invalid array length"],
  ])("with %s, one large allocation fails the task at its line: %s", async (memory, body, words) => {
    const { status, stderr } = await runJob(`await sc.range(0, 1).foreach(() => { ${body} });`, [
      "--quiet",
      "--memory",
      memory,
    ]);
    expect(status).toBe(1);
    expect(stderr).toMatch(new RegExp(`(${words})[\\s\\S]*at job\\.ts:2:`));
  });
});

test("each limit refuses, and names its setting", async () => {
  expect(() => large.range(0, 1, 1, 1e9)).toThrow("rdd.limit.partitions");
  const wide = large.range(0, 1, 1, 2000);
  await expect(wide.cartesian(wide).count()).rejects.toThrow("rdd.limit.partitions");
  expect(() => testContext("local[100000]")).toThrow("rdd.limit.threads");
  const strict = testContext("local", { "rdd.limit.lineBytes": 10 });
  await expect(strict.textFile(folderWith({ "a.txt": `short\n${"x".repeat(11)}\n` })).count()).rejects.toThrow(
    /byte 6 of .*a\.txt[\s\S]*rdd\.limit\.lineBytes/,
  );
  const nested = (depth) =>
    large
      .parallelize([depth])
      .map((n) => JSON.parse("[".repeat(n) + "]".repeat(n)))
      .repartition(1)
      .count();
  expect(await nested(900)).toBe(1);
  await expect(nested(1100)).rejects.toThrow("rdd.limit.depth");
});

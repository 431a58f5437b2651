// What Spark does not do twice, or at all.
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { collectGarbage } from "../../src/platform/collect-garbage.js";
import { folderWith, runJob, sharedContext, testContext, until } from "../support.js";

const sc = sharedContext();

async function reportOf(body) {
  const { cwd, stderr } = await runJob(body, ["--quiet", "--report", "run.json"]);
  expect(stderr).toBe("");
  return (await import(join(cwd, "run.json"))).default;
}

function counting(rdd) {
  const calls = sc.longAccumulator();
  return [rdd.filter(() => !calls.add(1)), calls];
}

test("partitioned data is not shuffled again, and a finished shuffle is reused", async () => {
  const { jobs } = await reportOf(`
    const placed = sc.range(0, 9).keyBy((n) => n % 3).partitionBy(new lib.HashPartitioner(2));
    await placed.reduceByKey((a, b) => a + b).join(placed.mapValues(String)).groupByKey().count();
    await placed.count();`);
  expect(jobs.map(({ stages, skippedStages }) => [stages.length, skippedStages.length])).toEqual([
    [2, 0],
    [1, 1],
  ]);
});

test("a cached partition's tasks go to where it is", async () => {
  const { jobs } = await reportOf("const kept = sc.range(0, 9, 1, 6).cache(); await kept.count(); await kept.count();");
  const [first, second] = jobs.map(({ stages }) => stages[0].tasks);
  expect(second.map(({ worker, cacheHits }) => [worker, cacheHits])).toEqual(first.map(({ worker }) => [worker, 1]));
});

test("take and first stop inside a partition", async () => {
  const [numbers, calls] = counting(sc.range(0, 1e15, 1, 4));
  expect([await numbers.take(3), await numbers.mapPartitions((it) => it.map(String)).first(), calls.value]).toEqual([
    [0, 1, 2],
    "0",
    4,
  ]);
  const endless = sc.parallelize([1], 1).flatMap(function* () {
    for (;;) yield 1;
  });
  expect(await endless.take(2)).toEqual([1, 1]);
  const [lines, read] = counting(sc.textFile(folderWith({ "a.gz": gzipSync("a\n".repeat(1e5)) })));
  expect([await lines.mapPartitions((it) => it).first(), read.value]).toEqual(["a", 1]);
});

test("actions started together share one computation of a cache and of a shuffle", async () => {
  const [numbers, calls] = counting(sc.range(0, 30, 1, 3));
  const kept = numbers.cache();
  expect(await Promise.all([kept.count(), kept.sum(), kept.cartesian(kept).count()])).toEqual([30, 435, 900]);
  const [others, shuffled] = counting(sc.range(0, 30, 1, 3));
  const dealt = others.repartition(2);
  expect([await Promise.all([dealt.count(), dealt.max()]), calls.value, shuffled.value]).toEqual([[30, 29], 30, 30]);
});

test("actions started together run together", async () => {
  const folder = folderWith();
  const meet = (mine, theirs) =>
    sc
      .parallelize([0], 1)
      .map(() => {
        writeFileSync(join(folder, mine), "");
        while (!existsSync(join(folder, theirs)));
        return mine;
      })
      .first();
  expect(await Promise.all([meet("a", "b"), meet("b", "a")])).toEqual(["a", "b"]);
});

test("a callback that changes a cached record does not change the cache", async () => {
  const kept = sc
    .parallelize(
      [
        ["k", [1]],
        ["k", [2]],
      ],
      1,
    )
    .cache();
  const merge = () => kept.reduceByKey((a, b) => Object.assign(a, { 0: a[0] + b[0] })).collect();
  expect([await merge(), await merge()]).toEqual([[["k", [3]]], [["k", [3]]]]);
});

test("a broadcast is unpacked once on each worker, and a capture once in each task", async () => {
  const shared = sc.broadcast({ visits: 0 });
  const captured = { visits: 0 };
  const visit = (holder) => holder.visits++;
  const firsts = () =>
    sc
      .range(0, 6, 1, 6)
      .map(() => [visit(shared.value), visit(captured)])
      .collect();
  const seen = [...(await firsts()), ...(await firsts())];
  expect(seen.filter(([broadcast]) => broadcast === 0).length).toBeLessThanOrEqual(2);
  expect(seen.map(([, capture]) => capture)).toEqual(Array(12).fill(0));
});

test("a checkpoint cuts the lineage, and keeps class instances", async () => {
  class Tagged {
    tag = "kept";
  }
  await sc.setCheckpointDir(folderWith());
  const kept = sc
    .range(0, 2, 1, 12)
    .repartition(11)
    .map(() => new Tagged())
    .checkpoint();
  const before = await kept.glom().collect();
  expect([kept.isCheckpointed(), await kept.dependencies()]).toEqual([true, []]);
  expect(
    await kept
      .repartition(1)
      .map((x) => x.constructor.name)
      .collect(),
  ).toEqual(["Tagged", "Tagged"]);
  expect(await kept.glom().collect()).toStrictEqual(before);
});

test("a shuffle's files go when its RDD does, and the scratch folder at stop", async () => {
  const scratch = folderWith();
  const own = testContext("local", { "spark.local.dir": scratch });
  const files = () => readdirSync(scratch, { recursive: true }).filter((name) => name.includes("shuffle"));
  const holder = { rdd: own.range(0, 9).repartition(2) };
  await holder.rdd.count();
  collectGarbage();
  expect(files()).toHaveLength(1);
  holder.rdd = undefined;
  await until(() => !collectGarbage() && files().length === 0);
  await own.stop();
  expect(readdirSync(scratch)).toEqual([]);
});

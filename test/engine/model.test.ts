// Random chains of operators, against the same chain on a plain array.
import fc from "fast-check";
import { HashPartitioner, StorageLevel } from "rddjs";
import { expect, test } from "vitest";
import { oddNumber, oddText } from "../awkward.js";
import { rounds, sharedContext } from "../support.js";

const id = (value) => JSON.stringify(value);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const valuesOf = (pairs, key) => pairs.filter(([k]) => id(k) === id(key)).map(([, v]) => v);
const unique = (items) => [...new Map(items.map((item) => [id(item), item])).values()];
const byKey = (pairs, f) => unique(pairs.map(([k]) => k)).map((k) => [k, f(valuesOf(pairs, k), k)]);
const orNull = (values, isOptional) => (values.length === 0 && isOptional ? [null] : values);
const mix = ([a, b]) => 3 * (a ?? -1) + (b ?? -2);

function joined(left, right, keepsLeft, keepsRight) {
  return unique([...left, ...right].map(([k]) => k)).flatMap((k) =>
    orNull(valuesOf(left, k), keepsRight).flatMap((a) =>
      orNull(valuesOf(right, k), keepsLeft).map((b) => [k, mix([a, b])]),
    ),
  );
}

const same = (pairs) => pairs;
const joining = (name, keepsLeft, keepsRight) => [
  (r, n, o) => r[name](o, n).mapValues(mix),
  (a, o) => joined(a, o, keepsLeft, keepsRight),
];

/** Each keeps pairs of a key and a whole number: on an RDD with a count and another RDD, and on arrays. */
const OPERATORS = {
  map: [(r) => r.map(([k, v]) => [[id(k).length, v % 2], v]), (a) => a.map(([k, v]) => [[id(k).length, v % 2], v])],
  filter: [(r) => r.filter(([, v]) => v % 3), (a) => a.filter(([, v]) => v % 3)],
  flatMapValues: [
    (r) => r.flatMapValues((v) => new Set([v % 2, v])),
    (a) => a.flatMap(([k, v]) => unique([v % 2, v]).map((x) => [k, x])),
  ],
  mapPartitions: [
    (r) => r.mapPartitions((it) => it.map(([k, v]) => [k, v + 1]), true),
    (a) => a.map(([k, v]) => [k, v + 1]),
  ],
  mapAsync: [(r, n) => r.mapAsync(async (pair) => pair, { concurrency: n }), same],
  glom: [(r) => r.glom().flatMap((part) => part), same],
  zipWithIndex: [(r) => r.zipWithIndex().keys(), same],
  zip: [(r) => r.zip(r.values()).map(([[k], v]) => [k, v]), same],
  cache: [(r, n) => r.map(same).persist(n % 2 ? StorageLevel.DISK_ONLY : StorageLevel.MEMORY_ONLY), same],
  localCheckpoint: [(r) => r.mapValues(same).localCheckpoint(), same],
  coalesce: [(r, n) => r.coalesce(n), same],
  repartition: [(r, n) => r.repartition(n), same],
  partitionBy: [(r, n) => r.partitionBy(new HashPartitioner(n)), same],
  customPartitioner: [(r, n) => r.partitionBy({ numPartitions: n, getPartition: (k) => id(k).length % n }), same],
  sortByKey: [(r, n) => r.sortByKey(n % 2 === 0, n), same],
  distinct: [(r) => r.distinct(), unique],
  reduceByKey: [(r) => r.reduceByKey((a, b) => a + b), (a) => byKey(a, sum)],
  aggregateByKey: [
    (r, n) =>
      r
        .aggregateByKey(
          [],
          (s, v) => [...s, v],
          (s, t) => s.concat(t),
          n,
        )
        .mapValues(sum),
    (a) => byKey(a, sum),
  ],
  topByKey: [
    (r, n) => r.topByKey(2, n % 2 ? undefined : (a, b) => a - b).mapValues(([a, b]) => mix([a, b])),
    (a) => byKey(a, (vs) => mix(vs.toSorted((x, y) => y - x))),
  ],
  countApproxDistinctByKey: [(r, n) => r.countApproxDistinctByKey(0.01, n), (a) => byKey(a, (vs) => unique(vs).length)],
  combineByKeyAfterShuffle: [
    (r, n) =>
      r.combineByKey(
        same,
        (a, b) => a + b,
        (a, b) => a + b,
        n,
        false,
      ),
    (a) => byKey(a, sum),
  ],
  collect: [(r) => r.collect((pair) => (pair[1] % 2 ? pair : undefined)), (a) => a.filter(([, v]) => v % 2)],
  sliding: [
    (r, n) =>
      r
        .union(r.context.parallelize(new Array(n - 1).fill(["end", 0]), 2))
        .sliding(n)
        .map(([first]) => first),
    same,
  ],
  groupByKey: [(r, n) => r.groupByKey(n).mapValues((vs) => vs.length), (a) => byKey(a, (vs) => vs.length)],
  union: [(r, _n, o) => r.union(o), (a, o) => [...a, ...o]],
  intersection: [(r, _n, o) => r.intersection(o), (a, o) => unique(a).filter((x) => o.map(id).includes(id(x)))],
  subtract: [(r, _n, o) => r.subtract(o), (a, o) => a.filter((x) => !o.map(id).includes(id(x)))],
  subtractByKey: [(r, _n, o) => r.subtractByKey(o), (a, o) => a.filter(([k]) => valuesOf(o, k).length === 0)],
  cartesian: [
    (r, _n, o) => r.cartesian(o.coalesce(1)).map(([[k], [, v]]) => [k, v]),
    (a, o) => a.flatMap(([k]) => o.map(([, v]) => [k, v])),
  ],
  join: joining("join", false, false),
  leftOuterJoin: joining("leftOuterJoin", true, false),
  rightOuterJoin: joining("rightOuterJoin", false, true),
  fullOuterJoin: joining("fullOuterJoin", true, true),
};

/** The usual ones repeat. The model tells keys apart by their JSON, in which `NaN` and the infinities are `null`. */
const key = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom("Aa", "BB", "__proto__", "", 0, 1, "1", -7, 2.5, null, [1, "a"]) },
  oddText,
  oddNumber.filter((n) => Number.isFinite(n) && !Object.is(n, -0)),
);
const pairs = (maxLength) => fc.array(fc.tuple(key, fc.nat(5)), { maxLength, size: "max" });
const count = fc.integer({ min: 1, max: 5 });
const chains = fc.record({
  input: pairs(40),
  other: pairs(5),
  slices: count,
  steps: fc.array(fc.tuple(fc.constantFrom(...Object.keys(OPERATORS)), count), { minLength: 1, maxLength: 5 }),
});

function build(sc, { input, other, slices, steps }) {
  return steps.reduce(
    (rdd, [name, n]) => OPERATORS[name][0](rdd, n, sc.parallelize(other, 2)),
    sc.parallelize(input, slices),
  );
}

const contexts = [
  sharedContext("local"),
  sharedContext("local[3]"),
  sharedContext("local[2]", { "rdd.spill.records": 3 }),
  sharedContext("local[2]", { "rdd.optimize": false }),
  sharedContext("local[2]", { "rdd.optimize": "always" }),
];

test("a chain gives the model's records, in the same partitions and order on any threads, spilling or not", async () => {
  await fc.assert(
    fc.asyncProperty(chains, async (chain) => {
      const expected = chain.steps.reduce((array, [name]) => OPERATORS[name][1](array, chain.other), chain.input);
      const rdds = contexts.map((sc) => build(sc, chain));
      const [first, ...others] = await Promise.all(rdds.map((rdd) => rdd.glom().collect()));
      expect(first.flat().map(id).sort()).toEqual(expected.map(id).sort());
      for (const partitions of others) expect(partitions).toEqual(first);
      // Again, now from whatever was cached, checkpointed or shuffled.
      expect(await rdds[2].collect()).toEqual(first.flat());
    }),
    { seed: 2026, numRuns: rounds(150) },
  );
});

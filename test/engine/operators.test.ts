import { join } from "node:path";
import { HashPartitioner, OneToOneDependency, RangePartitioner, RDD, ShuffleDependency, TaskContext } from "rddjs";
import { describe, expect, test } from "vitest";
import { folderWith, sampled, sharedContext } from "../support.js";

const sc = sharedContext();
const node = (script) => [process.execPath, "-e", script];

describe("keys and zeros", () => {
  test("keys are compared by value, and words that objects have are ordinary", async () => {
    const keys = [
      [1, "a"],
      [1, "a"],
      NaN,
      NaN,
      null,
      "__proto__",
      "hasOwnProperty",
      { a: 1, b: 2 },
      { b: 2, a: 1 },
      0,
      -0,
      0n,
    ];
    const counts = await sc.parallelize(keys, 3).countByValue();
    expect([
      counts.size,
      ...[[1, "a"], NaN, null, "__proto__", { a: 1, b: 2 }, 0, 0n].map((key) => counts.get(key)),
    ]).toEqual([8, 2, 2, 1, 1, 2, 2, 1]);
  });

  test("each key gets a fresh zero, of its class", async () => {
    class Bag {
      items = [];
      put(item) {
        this.items.push(item);
        return this;
      }
    }
    const bags = sc
      .parallelize(
        [
          [1, "a"],
          [2, "b"],
          [1, "c"],
        ],
        1,
      )
      .aggregateByKey(
        new Bag(),
        (bag, x) => bag.put(x),
        (a) => a,
      );
    expect(await bags.mapValues((bag) => bag.items).collect()).toEqual([
      [1, ["a", "c"]],
      [2, ["b"]],
    ]);
  });

  test.each([0, "", null, undefined, false])("the one record %o is seen among empty partitions", async (value) => {
    const rdd = sc.parallelize([value], 8);
    const results = [
      rdd.reduce((a) => a),
      rdd.first(),
      rdd.take(3),
      rdd.sortBy((x) => x).collect(),
      rdd.max(),
      rdd.isEmpty(),
    ];
    expect(await Promise.all(results)).toEqual([value, value, [value], [value], value, false]);
  });

  test("keys that all collide in the JVM's hash stay apart", async () => {
    const colliding = sc
      .range(0, 2 ** 15)
      .map((n) => [n.toString(2).padStart(15, "0").replaceAll("0", "Aa").replaceAll("1", "BB"), n]);
    expect(
      await colliding
        .join(colliding)
        .filter(([, [a, b]]) => a === b)
        .count(),
    ).toBe(2 ** 15);
  });
});

describe("mistakes", () => {
  test("a record that is not a pair names the operation, the record and the line", async () => {
    for (const name of ["groupByKey", "keys", "sortByKey"]) {
      await expect(sc.parallelize(["ab"], 1)[name]().collect()).rejects.toThrow(
        new RegExp(`${name} failed.*"ab"\\s+in test/engine/operators.test.ts:\\d+`),
      );
    }
    await expect(sc.parallelize([[1, 2, 3]]).collectAsMap()).rejects.toThrow("[ 1, 2, 3 ]");
    await expect(sc.parallelize(["1"]).sum()).rejects.toThrow('needs numbers, but met the record "1"');
  });

  test("a promise where a value was meant names mapAsync or await", async () => {
    const rdd = sc.parallelize([1, 2], 1);
    expect(() => rdd.map(async (x) => x)).toThrow("mapAsync");
    for (const name of ["map", "filter", "flatMap", "keyBy"])
      await expect(rdd[name]((x) => Promise.resolve([x])).count()).rejects.toThrow("mapAsync");
    const unawaited = rdd.mapPartitions((it) => it.map(async (x) => x));
    await expect(unawaited.saveAsTextFile(join(folderWith(), "out"))).rejects.toThrow("mapAsync");
    await expect(rdd.reduce((a) => Promise.resolve(a))).rejects.toThrow("mapAsync");
    for (const misuse of [
      () => rdd.collect().forEach(String),
      () => rdd.collect().length,
      () => [...rdd.take(1)],
      () => rdd.count() + 1,
    ])
      expect(misuse).toThrow("await");
    expect(() => rdd.repartition(rdd.count())).toThrow("await");
  });

  test("arguments are checked at the call", () => {
    const rdd = sc.parallelize([[1, 1]]);
    expect(() => rdd.sortByKey(2)).toThrow("ascending to be true or false");
    expect(() => rdd.groupByKey("2")).toThrow("a number of partitions or a partitioner");
    expect(() => rdd.join([[1, 1]])).toThrow("sc.parallelize");
    expect(() => rdd.pipe("grep 'a b'")).toThrow("No shell");
    expect(() => sc.textFile(undefined)).toThrow("needs a path");
  });
});

describe("lineages built in a loop", () => {
  const repeat = (times, start, step) => Array.from({ length: times }).reduce(step, start);
  test.each(
    sampled(
      [
        ["maps", 5000, (rdd) => rdd.map((x) => x + 1)],
        ["mapPartitions", 3000, (rdd) => rdd.mapPartitions((it) => it.map((x) => x + 1))],
        ["unions", 2000, (rdd) => rdd.union(sc.parallelize([1], 1))],
        ["shuffles", 300, (rdd) => rdd.repartition(1).map((x) => x + 1)],
        ["zips", 2000, (rdd) => rdd.zip(sc.parallelize([1], 1)).map(([a, b]) => a + b)],
      ],
      2,
    ),
  )("of %s run", async (_name, times, step) => {
    const rdd = repeat(times, sc.parallelize([0], 1), step);
    expect(await rdd.sum()).toBe(times);
    expect((await rdd.toDebugString()).split("\n").length).toBeGreaterThan(times);
  });
});

describe("partition iterators", () => {
  test("have the standard helpers, and can be read on after a break", async () => {
    const results = await sc
      .range(0, 20, 1, 1)
      .mapPartitions((it) => {
        const [first] = it;
        return [
          [
            first,
            it.take(2).toArray(),
            it.find((x) => x > 4),
            it.some((x) => x === 7),
            it.every((x) => x < 9),
            it
              .drop(7)
              .flatMap((x, i) => [x, i])
              .reduce((a, b) => a + b),
          ],
        ];
      })
      .first();
    expect(results).toEqual([0, [1, 2], 5, true, false, 17 + 18 + 19 + 0 + 1 + 2]);
  });

  test("may give a generator, an async generator or a promise, and follow one another", async () => {
    const chained = sc
      .range(0, 3, 1, 1)
      .mapPartitions(async function* (it) {
        for (const x of it) yield await (x + 1);
      })
      .mapPartitions(function* (it) {
        for (const x of it) yield x * 2;
      })
      .mapPartitions(async (it) => new Set(it));
    expect(await chained.collect()).toEqual([2, 4, 6]);
    await expect(
      sc
        .range(0, 1)
        .mapPartitions(() => {})
        .count(),
    ).rejects.toThrow("gave undefined");
  });
});

test("mapAsync keeps the order, and its limit on calls in flight", async () => {
  const state = { running: 0, most: 0 };
  const results = await sc
    .range(0, 40, 1, 1)
    .mapAsync(
      async (x) => {
        state.most = Math.max(state.most, ++state.running);
        await new Promise((resolve) => setTimeout(resolve, (x * 7) % 5));
        state.running--;
        return [x, state.most];
      },
      { concurrency: 3 },
    )
    .collect();
  expect([results.map(([x]) => x), results.at(-1)[1]]).toEqual([[...Array(40).keys()], 3]);
  await expect(
    sc
      .range(0, 9)
      .mapAsync(() => Promise.reject(new Error("refused")))
      .count(),
  ).rejects.toThrow(/mapAsync failed.*refused/);
});

describe("pipe", () => {
  test("streams far more than a pipe holds, both ways", async () => {
    const echoed = sc
      .range(0, 200_000, 1, 1)
      .map((n) => `中${n}`)
      .pipe(node("process.stdin.pipe(process.stdout)"));
    expect(await echoed.map((line) => Number(line.slice(1))).sum()).toBe((200_000 * 199_999) / 2);
  });

  test("shows its arguments to no shell, and lets the program stop reading", async () => {
    const command = [...node("console.log(process.argv[1], process.env.WORD)"), "$HOME; `x` | y"];
    expect(await sc.range(0, 100_000, 1, 1).pipe(command, { WORD: "w" }).collect()).toEqual(["$HOME; `x` | y w"]);
  });

  test("fails when the program does, is missing, or its input fails", async () => {
    const one = sc.parallelize([1], 1);
    await expect(one.pipe(node("console.log(1); process.exit(3)")).count()).rejects.toThrow("exited with status 3");
    await expect(one.pipe(["no-such-program"]).count()).rejects.toThrow("cannot start no-such-program");
    await expect(one.pipe(["no-such-program"], {}, () => JSON.parse("{")).count()).rejects.toThrow("SyntaxError");
    await expect(
      one
        .map(() => JSON.parse("{"))
        .pipe(node("process.stdin.resume()"))
        .count(),
    ).rejects.toThrow(/map failed.*SyntaxError/);
  });
});

test("a subclass reads its parent, with partitions and fields of its own", async () => {
  class Part {
    constructor(
      readonly index,
      readonly bonus,
    ) {}
  }
  class Boosted extends RDD {
    constructor(readonly parent) {
      super(sc, [new OneToOneDependency(parent)]);
    }
    async getPartitions() {
      this.count = await this.parent.getNumPartitions();
      return Array.from({ length: this.count }, (_, i) => new Part(i, i * 100));
    }
    compute(part, context) {
      context.addTaskCompletionListener(() => closed.add(1));
      return this.parent
        .iterator(part, context)
        .map((x) => x + part.bonus + this.count + TaskContext.get().partitionId());
    }
  }
  const closed = sc.longAccumulator();
  expect(await new Boosted(new Boosted(sc.parallelize([1, 2], 2))).collect()).toEqual([5, 208]);
  expect(closed.value).toBe(4);
});

test("an RDD tells its dependencies and lineage", async () => {
  const lines = sc.textFile(join(folderWith({ "a.txt": "a\nb\n" }), "a.txt"), 2);
  const pairs = lines.keyBy(String);
  const grouped = pairs.groupByKey(3).cache();
  expect((await grouped.join(pairs).dependencies()).map((d) => d.constructor)).toEqual([
    OneToOneDependency,
    ShuffleDependency,
  ]);
  expect((await pairs.dependencies())[0].rdd).toBe(lines);
  expect((await lines.coalesce(1).dependencies())[0].getParents(0)).toEqual([0, 1]);
  expect((await grouped.toDebugString()).replace(/\[\d+\]| at test\S+/g, "")).toBe(
    "(3) RDD at groupByKey [cached]\n +-(2) RDD at keyBy []\n    |  RDD at textFile []",
  );
});

test("a RangePartitioner can be asked itself, once it is ready", async () => {
  const partitioner = new RangePartitioner(2, sc.range(0, 10).keyBy(Number));
  expect(() => partitioner.getPartition(1)).toThrow("ready()");
  await partitioner.ready();
  const hash = new HashPartitioner(3);
  expect(
    await sc
      .parallelize([4, 5])
      .map((k) => [partitioner.getPartition(k), hash.getPartition(k)])
      .collect(),
  ).toEqual([
    [0, 1],
    [1, 2],
  ]);
});

test("a large sort is ordered and balanced, even from skewed input", async () => {
  const skewed = sc
    .range(0, 100_000, 1, 1)
    .union(sc.range(0, 90, 1, 9))
    .sortBy((n) => (n * 7919) % 100_003, true, 4);
  const parts = await skewed
    .map((n) => (n * 7919) % 100_003)
    .glom()
    .collect();
  expect(parts.flat()).toEqual(parts.flat().sort((a, b) => a - b));
  expect(parts.map(({ length }) => length > 10_000)).toEqual([true, true, true, true]);
});

test("sampling with replacement has the right size and repeats records", async () => {
  const sample = await sc.range(0, 5000).sample(true, 2, 1).collect();
  expect(Math.abs(sample.length - 10_000)).toBeLessThan(400);
  expect(new Set(sample).size / 5000).toBeCloseTo(1 - Math.exp(-2), 1);
  expect(await sc.range(0, 3).takeSample(true, 50, 1)).toHaveLength(50);
});

// What the fuzzer's small inputs never reach: the default threshold, large tables, real spills and long lines.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { HashPartitioner } from "rddjs";
import { expect, test } from "vitest";
import { folderWith, fullTest, IS_FULL, JOB_PREAMBLE, RDD_BIN, readParts, sampled, sharedContext } from "../support.js";

const plain = sharedContext("local[2]", { "rdd.optimize": false });
const compiled = sharedContext("local[2]");
const cramped = sharedContext("local[2]", { "rdd.memory": "4m" });

const COUNT = 90_000;
const lineOf = (i) => `${"键k".repeat(i % 6)}${(i * 7919) % 30_011},${(i * 31) % 50_021},${i % 89}`;
const LINES = Array.from({ length: COUNT }, (_, i) => lineOf(i));

/** Runs a job on each context, and compares the part files. */
async function expectSame(lines, build) {
  const folder = folderWith({ "in.txt": lines.join("\n") });
  const outputs = [];
  for (const [i, sc] of [plain, compiled, cramped].entries()) {
    await build(sc.textFile(join(folder, "in.txt"), 2).map((line) => line.split(","))).saveAsTextFile(
      join(folder, `${i}`),
    );
    outputs.push(readParts(join(folder, `${i}`)).map((part) => part.join("\n")));
  }
  expect(outputs[0].join("").length).toBeGreaterThan(1000);
  // A failed `toEqual` would take minutes to show the difference.
  expect(outputs.map((parts) => parts.every((part, i) => part === outputs[0][i]))).toEqual([true, true, true]);
}

const add = (a, b) => a + b;
const topThree = (numbers) => numbers.sort((a, b) => b - a).slice(0, 3);

test.each(
  sampled(
    [
      ["texts", (rows) => rows.map(([word, , n]) => [word, +n]).reduceByKey(add)],
      [
        "whole numbers, small and large",
        (rows) => rows.map(([, id, n]) => [id * (n % 2 ? 1 : 1e6), 1]).reduceByKey(add),
      ],
      [
        "tuples",
        (rows) =>
          rows.map(([word, id, n]) => [[word, n % 3], { id: +id, word }]).reduceByKey((a, b) => (a.id >= b.id ? a : b)),
      ],
      [
        "groups",
        (rows) =>
          rows
            .groupBy(([, , n]) => n, 3)
            .mapValues((group) =>
              group
                .map(([word]) => word)
                .sort()
                .slice(-50),
            ),
      ],
      [
        "outer joins",
        (rows) => rows.keyBy((row) => row[1]).fullOuterJoin(rows.map(([word, id]) => [`${id * 2}`, word])),
      ],
      ["a sort with ties", (rows) => rows.sortBy(([word, , n]) => [n % 4, word.slice(0, 3)], false, 1)],
      [
        "many partitions",
        (rows) =>
          rows
            .keyBy((row) => row[0])
            .partitionBy(new HashPartitioner(300))
            .coalesce(2),
      ],
      [
        "totals that grow",
        (rows) =>
          rows
            .map(([word, id]) => [word.slice(-3), +id])
            .aggregateByKey(
              [],
              (best, id) => topThree([...best, id]),
              (a, b) => topThree(a.concat(b)),
            ),
      ],
      [
        "totals that outgrow a row",
        (rows) => rows.map(([, id, n]) => [n, [+id]]).reduceByKey((a, b) => (a.push(...b) ? a : b)),
      ],
      ["keys that hardly repeat", (rows) => rows.map(([word, id, n]) => (+id < 20 ? n : `${word} ${id}`)).distinct()],
      [
        "objects",
        (rows) => rows.map(([word, id, n, none]) => ({ word: `"${word}\t`, share: id / n, none, all: [+n, null] })),
      ],
      [
        "lookups",
        (rows) => {
          const table = new Map(
            LINES.slice(0, 5000).map((line, i) => [line.split(",")[0], { i, tags: [...line.slice(0, i % 4)] }]),
          );
          return rows.flatMap(([word, id]) => table.get(word)?.tags.map((tag) => tag + id) ?? []);
        },
      ],
      ["a cache", (rows) => ((cached) => cached.union(cached.map((row) => row.length)))(rows.cache())],
    ],
    2,
  ),
)("%s come out as on the plain path, with room and without", (_name, build) => expectSame(LINES, build));

fullTest.each([
  ["a key of another type", ([word, , n], i) => [i ? +n : word, 1]],
  ["a value of another type", ([word, , n], i) => [word, i ? undefined : +n]],
  ["-0 and NaN", ([, id], i) => [i ? [-0, NaN][id % 2] : id - 0.5, 1]],
  ["half of a surrogate pair", ([word], i) => [i ? "😀".slice(0, 1) + word : word, 1]],
  ["a longer vector", ([word, id, n], i) => [word, (i ? [id, n, n] : [id, n]).map(Number)]],
])("%s, late in a large table, loses nothing", (_name, toPair) => {
  const lines = LINES.map((line, i) => (i % (COUNT / 2) > COUNT / 2 - 500 && i % 100 === 0 ? `${line},late` : line));
  return expectSame(lines, (rows) => {
    const pairs = rows.map((row) => toPair(row, row.length > 3));
    return pairs.reduceByKey((first) => first).union(pairs.groupByKey());
  });
});

test("lines too long for the scratch area, and for the heap, take their turn", () => {
  const lines = LINES.with(20_000, ",x".repeat(400_000)).with(70_000, "y".repeat(3 << 20));
  return expectSame(lines, (rows) => rows.map((row) => `${row.length} ${row[0].length} ${row.at(-1).slice(-5)}`));
});

test("an error in a late record names the user's line and the record", async () => {
  const folder = folderWith({ "in.txt": LINES.with(80_000, "short").join("\n") });
  const lengths = (sc) =>
    sc
      .textFile(folder, 2)
      .map((line) => line.split(",")[2].length)
      .sum();
  const [expected, got] = await Promise.all([plain, compiled].map((sc) => lengths(sc).catch((error) => error.message)));
  expect(expected).toMatch(/reading 'length'.*just read "short".*large\.test\.ts:\d+/s);
  expect(got).toBe(expected);
});

test("a captured set that a rare branch changes is seen to change", async () => {
  const folder = folderWith({ "in.txt": LINES.with(60_000, "7,7,7,ban").join("\n") });
  const count = (sc) => {
    const banned = new Set(["3"]);
    const rows = sc.textFile(folder, 1).map((line) => line.split(","));
    const notes = { ban: undefined };
    return rows
      .filter((row) =>
        row[3] && (notes.ban === undefined || notes.ban.trim()) ? banned.add(row[2]) : !banned.has(row[2]),
      )
      .count();
  };
  const expected = await count(plain);
  expect(expected).toBeLessThan(LINES.filter((line) => !line.endsWith(",3")).length - 300);
  expect(await count(compiled)).toBe(expected);
});

fullTest("a table is counted alike in any order, with room and without", async () => {
  const folder = folderWith({ "in.txt": LINES.join("\n") });
  for (const sc of [compiled, cramped]) {
    const pairs = sc.textFile(folder, 2).map((line) => [line.split(",")[0], 1]);
    const keys = pairs.reduceByKey(add);
    expect(await keys.count()).toBe(new Set(LINES.map((line) => line.split(",")[0])).size);
    expect(await pairs.join(keys).count()).toBe(COUNT);
  }
});

test.runIf(IS_FULL && process.platform === "linux")(
  "without address space for its memory, a job runs on the plain path",
  () => {
    const cwd = folderWith({ "in.txt": LINES.join("\n") });
    writeFileSync(
      join(cwd, "job.ts"),
      `${JOB_PREAMBLE} console.log(await sc.textFile("in.txt").map((line) => line.slice(-2)).distinct().count());`,
    );
    const command = `ulimit -v 9000000; exec "$0" "$1" run job.ts --master local --quiet --conf rdd.optimize=always --conf rdd.optimize.print=true`;
    const { stdout, stderr } = spawnSync("sh", ["-c", command, process.execPath, RDD_BIN], {
      cwd,
      encoding: "utf8",
      timeout: 100_000,
    });
    expect([stdout, stderr]).toEqual(["89\n", ""]);
  },
);

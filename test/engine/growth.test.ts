// What a table does to follow the size of values that grow.
import { describe, expect, test } from "vitest";
import { PartialCombiner } from "../../src/shuffle/combiner.js";
import { Workspace } from "../../src/shuffle/workspace.js";
import { measure } from "../../src/values/size.js";
import { sampled, sharedContext } from "../support.js";

const put = (seen, word) => Object.assign(seen, { [word]: 1 });
const hot = () => "hot";

/** Each has the key of the nth record, a zero, and a function that merges the nth record in. */
const GROWING = {
  "an object": [hot, () => ({}), (seen, n) => put(seen, `w${n}`)],
  "an object of integer keys": [hot, () => ({}), (seen, n) => put(seen, n * 977)],
  "an object inside another": [hot, () => ({ seen: {} }), ({ seen }, n) => ({ seen: put(seen, `w${n}`) })],
  "twenty objects": [(n) => n % 20, () => ({}), (seen, n) => put(seen, `w${n}`)],
  "a hot object among small ones": [(n) => (n % 3 ? "hot" : n), () => ({}), (seen, n) => put(seen, `w${n}`)],
  "a joined string": [hot, () => "", (text, n) => `${text},word number ${n}`],
  "a joined string in a pair": [hot, () => [0, ""], ([count, text], n) => [count + 1, `${text},word number ${n}`]],
  "a string that grows by far more than arrives": [hot, () => "", (text, n) => text + String(n).padEnd(500)],
  "a few lists that grow after many that do not": [
    (n) => (n < 3000 ? n : n % 50),
    () => [],
    (list, n) => list.push("x".repeat(n < 3000 ? 1 : 100)) && list,
  ],
  "every other key's list": [(n) => n % 64, () => [], (list, n) => (n % 2 ? list.push("x".repeat(200)) && list : list)],
};

/** Updates a table as the fused loop does. Gives the effort of measuring, and each eviction's record and size. */
function fill([keyOf, zero, merge], records, share) {
  const workspace = new Workspace({ task: share }, Infinity, {}, () => "");
  const evicted = new Map();
  let n = 0;
  const table = new PartialCombiner(workspace, 0, (pairs) => {
    for (const [, value] of pairs) evicted.set(n, (evicted.get(n) ?? 0) + measure(value, 1 << 30).bytes);
  });
  for (const { meter } = table; n < records; n++) {
    const number = table.index.intern(keyOf(n));
    if (number === table.values.length) table.values[number] = table.admitFirst(keyOf(n), merge(zero(), n));
    else {
      if (--table.skips === 0) {
        table.admitUpdate(number, n, 0);
        table.skips = table.stride;
      }
      table.values[number] = merge(table.values[number], n);
    }
    if (meter.left <= 0) table.check();
  }
  return { steps: table.growth.effort, evicted: [...evicted] };
}

describe.each(sampled(Object.entries(GROWING), 3))("%s", (_name, growing) => {
  test("is measured in steps that are linear in the records", () => {
    for (const records of [20_000, 80_000]) expect(fill(growing, records, 64 << 20).steps).toBeLessThan(50 * records);
  });

  test("leaves memory near the budget, at the same records in every run", () => {
    const share = 1 << 20;
    const { evicted } = fill(growing, 120_000, share);
    expect(evicted.length).toBeGreaterThan(0);
    for (const [, bytes] of evicted) expect(bytes).toBeLessThan(1.5 * share);
    expect(evicted.at(0)[1]).toBeGreaterThan(share / 3);
    expect(fill(growing, 120_000, share).evicted).toEqual(evicted);
  });
});

describe("past the budget", () => {
  const sc = sharedContext("local[2]", { "rdd.memory": "2m" });
  const words = sc.range(0, 60_000, 1, 2).map((n) => [n % 3, `w${n}`]);

  test("objects are combined whole", async () => {
    const sizes = words.aggregateByKey({}, put, Object.assign).map(([, seen]) => Object.keys(seen).length);
    expect(await sizes.collect()).toEqual([20_000, 20_000, 20_000]);
  });

  test("strings are joined in order", async () => {
    const joined = await words.reduceByKey((a, b) => `${a},${b}`).lookup(0);
    expect(joined).toEqual([Array.from({ length: 20_000 }, (_, i) => `w${i * 3}`).join(",")]);
  });
});

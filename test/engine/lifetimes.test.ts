import { perWorker } from "rddjs";
import { describe, expect, test } from "vitest";
import { strictContext } from "../packages/kit.js";
import { folderWith, JOB_PREAMBLE, rdd } from "../support.js";

const { sc, inTasks, takeWarnings } = strictContext();

describe("values that outlive a task", () => {
  test("count in every task, through perWorker or a broadcast", async () => {
    const [parsed, hits] = [sc.longAccumulator(), sc.collectionAccumulator()];
    const parser = perWorker(() => ({ parsed, parse: (x) => parsed.add(1) ?? x }));
    const rules = sc.broadcast([(x) => hits.add(x)]);
    const checked = sc.range(0, 8, 1, 8).map((x) => [rules.value[0](parser.value.parse(x)), parsed.add(1)]);
    await checked.count();
    await checked.count();
    expect([parsed.value, hits.value.join("")]).toEqual([32, "0123456701234567"]);
  });

  test("leave classes as the action read them", async () => {
    let rate = 1;
    class Item {
      static tax = 0;
      constructor(readonly cost) {}
      price() {
        return this.cost * rate + Item.tax + LATER;
      }
    }
    const items = sc.broadcast([new Item(10)]);
    expect(await inTasks(() => items.value[0] instanceof Item)).toBe(true);
    const LATER = 100;
    rate = 2;
    Item.tax = 3;
    expect(await inTasks(() => [items.value[0].price(), items.value[0] instanceof Item])).toEqual([123, true]);
  });

  test("a checkpoint no longer needs the broadcasts of its lineage", async () => {
    const factor = sc.broadcast(3);
    class Scaled {
      constructor(readonly n) {}
    }
    function scale(x) {
      return new Scaled(x * factor.value);
    }
    const scaled = sc.range(0, 3).map(scale).localCheckpoint();
    await scaled.count();
    factor.destroy();
    expect(await scaled.collect()).toStrictEqual([0, 3, 6].map((n) => new Scaled(n)));
  });
});

describe("a task's own copy", () => {
  test("of a class or function has nothing of the last task's", async () => {
    class Scale {
      size() {
        return 1;
      }
    }
    function helper() {}
    const spoil = () => {
      const before = [Scale.memo, new Scale().size(), Scale.prototype.extra, helper.calls];
      Object.assign(Scale, { memo: 1 });
      Object.assign(Scale.prototype, { size: () => 2, extra: 1 });
      helper.calls = 1;
      return before;
    };
    expect(await inTasks(spoil)).toEqual([undefined, 1, undefined, undefined]);
  });

  test("is freed when it ends", async () => {
    const job = `${JOB_PREAMBLE} let total = 0;
      for (let round = 0; round < 120; round++) {
        let table;
        total += await sc.range(0, 2, 1, 1).map(function (x) { table ??= new Array(1e6).fill(0.5); return table[x]; }).sum();
      }
      console.log(total);`;
    const args = ["run", "job.ts", "--master", "local[1]", "--memory", "64m", "--quiet"];
    expect((await rdd(args, { cwd: folderWith({ "job.ts": job }) })).stdout).toBe("120\n");
  });

  test("of a function that was reassigned calls its replacement", async () => {
    // biome-ignore lint/suspicious/noFunctionAssign: the case under test
    function size(n) {
      return n === 0 ? 0 : 1 + size(n - 1);
    }
    const inner = size;
    size = (n) => 2 * inner(n);
    expect(await inTasks(() => size(3))).toBe(14);
  });

  test("of a zero or a record cannot be seen by a closure over the original, and the user is told", async () => {
    class Total {
      sum = 0;
      add = (x) => Object.assign(this, { sum: this.sum + x });
    }
    await sc
      .parallelize([["a", 1]])
      .aggregateByKey(
        new Total(),
        (total, x) => total.add(x),
        (a) => a,
      )
      .count();
    expect(takeWarnings()).toContain("`add` of a zero value is a closure over the original");
    await sc.parallelize([new Total()]).count();
    expect(takeWarnings()).toContain("`add` of a record is a closure over the original");
  });
});

describe("a large table", () => {
  const entries = () => Array.from({ length: 300 }, (_, i) => [i, { tags: [`t${i}`] }]);

  test.each([
    ["through a lookup", (table) => (n) => table.get(n).tags.push("x")],
    [
      "through a variable",
      (table) => (n) => {
        const row = table.get(n) ?? {};
        row.tags[row.tags.length] = "x";
        return row.tags.length;
      },
    ],
    [
      "through a pattern",
      (table) => (n) => {
        const { tags } = table.get(n);
        return tags.push("x");
      },
    ],
    ["in a helper", (table) => (n) => ((row) => row.tags.push("x"))(table.get(n))],
    ["in a loop", (table) => () => [...table.values()].map((row) => row.tags.push("x"))[0]],
    ["by its own method", (table) => (n) => table.set(-table.size, n).size - 299],
    [
      "under a second name",
      (table) =>
        (
          (holder) => (n) =>
            table.has(n) && holder.table.get(n).tags.push("x")
        )({ table }),
    ],
  ])("that a task changes %s is each task's own", async (_way, callbackOver) => {
    expect(await inTasks(callbackOver(new Map(entries())))).toBe(2);
    takeWarnings();
  });

  test("that tasks only read is unpacked once on a thread, and afresh for the next action", async () => {
    const table = new Map(entries());
    // Only the identity of what it holds shows whether it was unpacked again, and holding that would be a way to change it.
    const fills = perWorker(() => {
      const { set } = Map.prototype;
      const counter = { count: 0 };
      Map.prototype.set = function (key, value) {
        if (key === 299 && value?.tags) counter.count++;
        return set.call(this, key, value);
      };
      return counter;
    });
    const tasks = sc.range(0, 20, 1, 20);
    await tasks.foreach(() => fills.value);
    const read = tasks.map((n) => [table.get(n)?.tags[0].toUpperCase(), fills.value.count]);
    expect(await read.values().max()).toBe(1);
    table.get(0).tags[0] = "new";
    expect(await read.keys().first()).toBe("NEW");
  });

  test("whose rows another table shares keeps them shared", async () => {
    const rows = Array.from({ length: 900 }, (_, id) => ({ id }));
    const [thirds, halves] = [3, 2].map((n) =>
      Array.from({ length: n }, (_, k) => rows.filter(({ id }) => id % n === k)),
    );
    expect(await inTasks(() => thirds[1][0] === halves[1][0])).toBe(true);
  });
});

import { createHash } from "node:crypto";
import { EventEmitter } from "node:events";
import { Socket } from "node:net";
import path, { basename } from "node:path";
import { threadId } from "node:worker_threads";
import { perWorker } from "rddjs";
import { describe, expect, test } from "vitest";
import { parse, Scalar } from "yaml";
import { runJob, sharedContext } from "../support.js";

const sc = sharedContext();
/** What `f` gives in a task. */
const inTask = async (f) => (await sc.parallelize([2], 1).map(f).collect())[0];

describe("functions", () => {
  test("hoisted, recursive and mutually recursive", async () => {
    expect(await inTask((x) => [factorial(x + 3), isEven(x + 5)])).toEqual([120, false]);
    function factorial(n) {
      return n <= 1 ? 1 : n * factorial(n - 1);
    }
    function isEven(n) {
      return n === 0 || isOdd(n - 1);
    }
    function isOdd(n) {
      return n !== 0 && isEven(n - 1);
    }
  });

  test("closures of one factory keep their own variables, and their names", async () => {
    const adder =
      (n) =>
      (x, extra = n * 10) =>
        x + n + extra;
    const [one, five] = [adder(1), adder(5)];
    const named = () => 0;
    expect(named.name).toBe("named");
    expect(await inTask((x) => [one(x), five(x), named.name])).toEqual([13, 57, "named"]);
  });

  test("a let that two functions share stays shared, and each task starts from the driver's value", async () => {
    const counter = () => {
      let n = 10;
      return { next: () => ++n, peek: () => ({ n }) };
    };
    const [a, b] = [counter(), counter()];
    const seen = await sc
      .parallelize([1, 2], 2)
      .map(() => [a.next(), a.next(), a.peek().n, b.peek().n])
      .collect();
    expect(seen).toEqual([
      [11, 12, 12, 10],
      [11, 12, 12, 10],
    ]);
    expect(a.peek()).toEqual({ n: 10 });
  });

  test("captures are read when the action starts, for every stage", async () => {
    let factor = 2;
    const scaled = sc
      .parallelize([1, 2])
      .repartition(1)
      .map((x) => x * factor);
    factor = 10;
    const pending = scaled.collect();
    factor = 100;
    expect(await pending).toEqual([10, 20]);
    expect(await scaled.collect()).toEqual([100, 200]);
  });

  test("a name that is not set yet fails only if it is read", async () => {
    const f = (x) => (x > 5 ? later : x);
    expect(await inTask(f)).toBe(2);
    await expect(inTask((x) => f(x * 10))).rejects.toThrow("Cannot access 'later' before initialization");
    const later = 1;
  });

  test("object methods, accessors, computed keys, generators and bound functions", async () => {
    const key = "twice";
    const tool = {
      base: 7,
      get next() {
        return this.base + 1;
      },
      [key](x) {
        return 2 * x + this.base;
      },
      *[Symbol.iterator]() {
        yield key;
      },
    };
    expect(await inTask((x) => [tool.next, tool.twice(x), ...tool])).toEqual([8, 11, "twice"]);
    expect(await inTask(tool.twice.bind({ base: 100 }))).toBe(104);
  });

  test("built-ins, Node's modules and packages travel by name", async () => {
    const { max } = Math;
    const { extname } = path;
    expect(await inTask(String)).toBe("2");
    expect(await inTask((x) => [max(x, 9), extname("a.b"), basename("/a/b"), parse("[1]")])).toEqual([
      9,
      ".b",
      "b",
      [1],
    ]);
    expect(await inTask(() => createHash("md5").update("").digest("hex"))).toBe("d41d8cd98f00b204e9800998ecf8427e");
    expect(await inTask((x) => new Scalar(x))).toBeInstanceOf(Scalar);
  });

  test("a callback gets only the record, and may use arguments, import.meta and import()", async () => {
    function outer() {
      // biome-ignore lint/complexity/noArguments: that is what is tested
      return (...given) => [given.length, arguments[0], import.meta.url];
    }
    expect(await inTask(outer("a"))).toEqual([1, "a", import.meta.url]);
    const imported = sc.parallelize(["a: 1"]).mapAsync(async (text) => (await import("yaml")).parse(text));
    expect(await imported.collect()).toEqual([{ a: 1 }]);
  });
});

describe("values", () => {
  test("identity and cycles survive", async () => {
    const shared = { name: "shared" };
    const ring = { left: shared, right: shared, index: new Map([[shared, new Set([1n])]]) };
    ring.self = ring;
    expect(await inTask(() => [ring.left === ring.right, ring.self === ring, ring.index.get(shared).has(1n)])).toEqual([
      true,
      true,
      true,
    ]);
  });

  test("every kind arrives as it was", async () => {
    const all = [
      -0,
      NaN,
      undefined,
      new Date(5),
      /a+/gi,
      Buffer.from("b"),
      new Float32Array([1.5]),
      [0.5, -0],
      new URL("file:///a"),
      JSON.parse('{"__proto__":1}'),
    ];
    expect(await inTask(() => all)).toStrictEqual(all);
  });

  test("large tables arrive whole, and keep what they share with one another", async () => {
    class Row {
      constructor(readonly id) {}
    }
    const rows = () =>
      Array.from({ length: 300 }, (_, i) => (i % 2 ? new Row(i) : { id: i, at: [new Date(i), new Set([0.5])] }));
    const alone = [
      rows(),
      new Map(rows().entries()),
      { ...rows() },
      [
        ...rows(),
        {
          get id() {
            return "got";
          },
        },
      ],
    ];
    expect(await inTask(() => alone)).toStrictEqual(alone);
    const list = rows();
    const deep = { holder: { first: list[0], index: new Map(list.entries()) } };
    const repeated = Array(300).fill({});
    const sharing = () => [
      deep.holder.first === list[0],
      deep.holder.index.get(7) === list[7],
      repeated[0] === repeated[1],
    ];
    expect(await inTask(sharing)).toEqual([true, true, true]);
  });

  test("a long linked list costs no stack", async () => {
    let list = null;
    for (let i = 0; i < 100_000; i++) list = { next: list };
    const length = (node) => {
      let count = 0;
      for (let at = node; at; at = at.next) count++;
      return count;
    };
    expect(await inTask(() => length(list))).toBe(100_000);
  });

  test("enums", async () => {
    enum Level {
      Low,
      High = 5,
    }
    expect(await inTask(() => [Level.High, Level[0]])).toEqual([5, "Low"]);
  });
});

describe("classes", () => {
  test("every export of rddjs is the worker's own, and so is the class of a store's format", async () => {
    const { stdout, stderr } = await runJob(`
      const types = Object.entries(lib).filter(([name]) => name !== "SparkContext");
      const formats = [
        new lib.HBaseInputFormat("t"), new lib.HBaseOutputFormat("t"),
        new lib.CassandraInputFormat("k", "t"), new lib.CassandraOutputFormat("k", "t"),
      ];
      console.log(JSON.stringify(await sc.parallelize([1], 1).mapAsync(async () => {
        const own = await import("rddjs");
        return [
          types.filter(([name, type]) => own[name] !== type).map(([name]) => name),
          formats.map((format) => format instanceof own[format.constructor.name] && format.table),
        ];
      }).first()));`);
    expect({ stdout, stderr }).toEqual({ stdout: '[[],["t","t","t","t"]]\n', stderr: "" });
  });

  test("inheritance, parameter properties, and static state that is not initialised again", async () => {
    let initialised = 0;
    class Shape {
      static unit = `cm${++initialised}`;
      static made = 0;
      constructor(readonly size) {
        Shape.made++;
      }
      describe() {
        return `${this.size}${Shape.unit}`;
      }
    }
    class Square extends Shape {
      describe() {
        return `square ${super.describe()}`;
      }
      static of(size) {
        return new Square(size);
      }
    }
    const given = new Square(3);
    expect(
      await inTask((x) => [given.describe(), given instanceof Shape, new Square(x).describe(), Shape.made]),
    ).toEqual(["square 3cm1", true, "square 2cm1", 2]);
    expect(await inTask(Square.of)).toStrictEqual(new Square(2));
  });

  test("two classes of one name are told apart, through a shuffle and a cache", async () => {
    const make = (tag) =>
      class Box {
        tag() {
          return tag;
        }
      };
    const [A, B] = [make("a"), make("b")];
    const boxes = sc
      .parallelize([0, 1], 2)
      .map((i) => new [A, B][i]())
      .repartition(1)
      .cache();
    expect(await boxes.map((box) => box.tag()).collect()).toEqual(["a", "b"]);
    expect(await boxes.map((box) => box instanceof A).collect()).toEqual([true, false]);
  });

  test("private members, in captures and in records, without running a constructor", async () => {
    let made = 0;
    class Account {
      #balance;
      static #fee = 1;
      constructor({ opening }) {
        this.#balance = opening;
        made++;
      }
      #net() {
        return this.#balance - Account.#fee;
      }
      get net() {
        return this.#net();
      }
      scaled(rdd) {
        return rdd.map((x) => x * this.#net() + this.#balance);
      }
    }
    class Named extends Account {
      constructor(name) {
        super({ opening: name.length });
      }
    }
    class Vip extends Named {
      #level = 3;
      get level() {
        return this.#level;
      }
    }
    expect(await new Account({ opening: 11 }).scaled(sc.parallelize([2])).collect()).toEqual([31]);
    const vips = await sc
      .parallelize(["ab", "cd", "efg"], 3)
      .map((name) => new Vip(name))
      .distinct(1)
      .sortBy((vip) => vip.net)
      .collect();
    expect(vips.map((vip) => [vip instanceof Vip, vip.net, vip.level])).toEqual([
      [true, 1, 3],
      [true, 2, 3],
    ]);
    expect(made).toBe(1);
  });

  test("this in arrows, in an object that also holds the context", async () => {
    class Pipeline {
      factor = 4;
      scale = (x) => x * this.factor;
      constructor(readonly context) {}
      run() {
        return this.context
          .parallelize([1])
          .map(this.scale)
          .map((x) => x + this.factor)
          .collect();
      }
      misuse() {
        return this.context
          .parallelize([1])
          .map(() => this.context.range(0, 1))
          .collect();
      }
    }
    expect(await new Pipeline(sc).run()).toEqual([8]);
    await expect(new Pipeline(sc).misuse()).rejects.toThrow(/A task called \w+ on the SparkContext/);
  });

  test("constructor functions, and subclasses of built-ins", async () => {
    function Old(n) {
      this.n = n;
    }
    Old.prototype.double = function () {
      return this.n * 2;
    };
    class Tally extends Map {
      total() {
        return [...this.values()].reduce((a, b) => a + b);
      }
    }
    class Refusal extends Error {
      code = 7;
    }
    class Bus extends EventEmitter {}
    const [tally, bus] = [new Tally([["a", 2]]), new Bus()];
    const [old, total, refusal, heard] = await inTask((x) => [
      new Old(x),
      tally.total(),
      new Refusal("no"),
      bus.emit("x"),
    ]);
    expect([old.double(), total, refusal instanceof Refusal, refusal.message, refusal.code, heard]).toEqual([
      4,
      2,
      true,
      "no",
      7,
      false,
    ]);
  });
});

describe("what cannot travel", () => {
  test("is named by its path, with the line and perWorker", async () => {
    const settings = { db: new Socket() };
    await expect(inTask(() => settings.db.readyState)).rejects.toThrow(
      /`settings\.db`, which is a Socket[\s\S]*captures\.test\.ts:\d+[\s\S]*perWorker/,
    );
    const tools = [[1].values()];
    await expect(inTask(() => tools[0].next())).rejects.toThrow("`tools[0]`, which is an iterator");
    const pending = sc.parallelize([1]).collect();
    await expect(inTask(() => pending)).rejects.toThrow("await it");
  });

  test("an RDD or the context is refused before any task", async () => {
    const ran = sc.longAccumulator();
    const b = sc.parallelize([1]);
    const counted = sc
      .parallelize([1])
      .map((x) => [ran.add(1), x])
      .groupByKey();
    await expect(counted.map(() => b.count()).collect()).rejects.toThrow("uses `b`, which is an RDD");
    await expect(counted.map(() => [1].map(() => sc.range(0, 1))).collect()).rejects.toThrow(
      "uses `sc`, which is the SparkContext",
    );
    expect(ran.value).toBe(0);
  });

  test("perWorker makes it once on each thread", async () => {
    const tool = perWorker(() => ({ collator: new Intl.Collator("de"), id: `${threadId} ${Math.random()}` }));
    const seen = await sc
      .range(0, 12, 1, 12)
      .map(() => [tool.value.id, tool.value.collator.compare("ä", "z")])
      .collect();
    expect(new Set(seen.map(([id]) => id)).size).toBeLessThanOrEqual(2);
    expect(seen.every(([, order]) => order < 0)).toBe(true);
  });

  test("a record that cannot be stored names its operation", async () => {
    await expect(
      sc
        .parallelize([1])
        .map((x) => () => x)
        .repartition(1)
        .count(),
    ).rejects.toThrow(/repartition failed.*holds a function/);
    await expect(inTask(() => new WeakMap())).rejects.toThrow("holds a WeakMap");
    await expect(inTask(() => [1].values())).rejects.toThrow("iterator");
  });
});

// Awkward values by every route. Each comes back whole, or the user is told which part cannot travel.
import { join } from "node:path";
import { inspect } from "node:util";
import fc from "fast-check";
import { StorageLevel } from "rddjs";
import { describe, expect, test } from "vitest";
import { oddPrimitive } from "../awkward.js";
import { collectWarnings, folderWith, rounds, sharedContext, testContext } from "../support.js";

const sc = sharedContext("local[2]", { "rdd.spill.records": "7" });

const OWN = Symbol("own");

class Point {
  constructor(readonly x) {}
}

class Vault {
  #secret;
  constructor(secret) {
    this.#secret = secret;
  }
  [inspect.custom]() {
    return { vault: this.#secret };
  }
}

class Row extends Array {}

const LIVE = Object.getOwnPropertyDescriptors({
  get twice() {
    return [this.x, this.x];
  },
});

/** Each wraps a value in one awkward way. */
const WRAPPERS = {
  array: (x) => [x, 1],
  object: (x) => ({ x }),
  holes: (x) => Object.assign([], { 2: x, 5: 1 }),
  trailingHoles: (x) => Object.assign([x], { length: 4 }),
  longWithName: (x) => Object.assign(new Array(40).fill(0), { x }),
  named: (x) => Object.assign([1], { columns: x }),
  match: (x) => Object.assign("a1".match(/(?<digit>\d)/), { 1: x }),
  subclass: (x) => Row.of(x),
  bare: (x) => Object.assign(Object.create(null), { x }),
  proto: (x) => ({ ["__proto__"]: x }),
  hidden: (x) => Object.defineProperty({ a: 1 }, "x", { value: x }),
  registered: (x) => ({ [Symbol.for("key")]: x }),
  symbol: (x) => ({ [OWN]: x, OWN }),
  getter: (x) => Object.defineProperties({ x }, LIVE),
  instance: (x) => new Point(x),
  private: (x) => new Vault(x),
  map: (x) => Object.assign(new Map([[x, x]]), { size2: 1 }),
  set: (x) => new Set([x]),
  date: (x) => Object.assign(new Date(5), { x }),
  regex: (x) => Object.assign(/a/gu, { lastIndex: 1, x }),
  bytes: (x) => Object.assign(Float32Array.of(1.5), { x }),
  error: (x) => Object.assign(new RangeError("no", { cause: x }), { stack: "here", code: 1 }),
};
/** An object file holds no code, and nothing that only this run knows. */
const NOT_IN_FILES = { symbol: /symbol|Symbol\(own\)/, getter: /getter `twice`/ };

const leaf = fc.oneof(oddPrimitive, fc.string({ unit: "binary" }), fc.double(), fc.uint8Array({ maxLength: 3 }));
const recipesOf = (names) =>
  fc.array(fc.tuple(leaf, fc.array(fc.constantFrom(...names), { maxLength: 3 })), { minLength: 20, maxLength: 60 });
const build = ([seed, names]) => names.reduce((value, name) => WRAPPERS[name](value), seed);
const show = (value) =>
  inspect(value, { showHidden: true, depth: null, getters: true, maxArrayLength: null, breakLength: Infinity });

const keyed = (context, recipes) =>
  context
    .parallelize(
      recipes.map((recipe, i) => [i, recipe]),
      2,
    )
    .mapValues(build);

/** Each gives what `show` makes of the values at the far end. */
const ROUTES = {
  capture(context, recipes) {
    const values = recipes.map(build);
    return context
      .parallelize([0], 1)
      .flatMap(() => values.map(show))
      .collect();
  },
  "large capture"(context, recipes) {
    const values = [...recipes.map(build), ...new Array(300).fill(0)];
    return context
      .parallelize([recipes.length], 1)
      .flatMap((n) => values.slice(0, n).map(show))
      .collect();
  },
  broadcast(context, recipes) {
    const values = context.broadcast(recipes.map(build));
    return context
      .parallelize([0], 1)
      .flatMap(() => values.value.map(show))
      .collect();
  },
  zero: (context, recipes) =>
    context
      .parallelize([[0, 0]], 1)
      .aggregateByKey(
        recipes.map(build),
        (zero) => zero,
        (zero) => zero,
      )
      .values()
      .flatMap((zero) => zero.map(show))
      .collect(),
  parallelize: (context, recipes) => context.parallelize(recipes.map(build), 2).map(show).collect(),
  shuffle: (context, recipes) => keyed(context, recipes).repartition(3).mapValues(show).sortByKey().values().collect(),
  spill: (context, recipes) =>
    keyed(context, recipes)
      .groupByKey(1)
      .mapValues(([value]) => show(value))
      .sortByKey()
      .values()
      .collect(),
  async cache(context, recipes) {
    const cached = keyed(context, recipes).values().persist(StorageLevel.MEMORY_AND_DISK);
    await cached.count();
    return cached.map(show).collect();
  },
  async "object file"(context, recipes) {
    const path = join(folderWith(), "out");
    await keyed(context, recipes).values().saveAsObjectFile(path);
    return context.objectFile(path).map(show).collect();
  },
  collect: async (context, recipes) => (await keyed(context, recipes).values().collect()).map(show),
};

describe.each(Object.entries(ROUTES))("by %s", (route, send) => {
  const lost = route === "object file" ? NOT_IN_FILES : {};

  test("awkward values come back whole, without a word", async () => {
    const warnings = collectWarnings();
    const recipes = recipesOf(Object.keys(WRAPPERS).filter((name) => !(name in lost)));
    await fc.assert(
      fc.asyncProperty(recipes, async (some) => {
        expect(await send(sc, some)).toEqual(some.map(build).map(show));
      }),
      { seed: 13, numRuns: rounds(8), endOnFailure: true },
    );
    expect(warnings).toEqual([]);
  });

  for (const [name, word] of Object.entries(lost)) {
    test(`a ${name} is named`, async () => {
      const warnings = collectWarnings();
      const error = await send(sc, [[1, [name]]]).then(() => "", String);
      expect(error + warnings.join()).toMatch(word);
    });
  }
});

describe("a part that cannot travel is named", () => {
  test.each([
    [
      "a getter that a task made",
      (x) => ({
        get live() {
          return x;
        },
      }),
      /getter `live` becomes the value/,
    ],
    ["a symbol that a task made", (x) => ({ x, [Symbol("mine")]: x }), /loses the property under the symbol mine/],
    [
      "a hidden function",
      (x) => Object.defineProperty({ x }, "f", { value: () => x }),
      /loses the non-enumerable property `f`/,
    ],
    ["what is inherited from an object", (x) => Object.create({ x }), /loses what it inherits/],
    ["views of one buffer", () => ((a) => ({ a, b: new Int32Array(a.buffer) }))(new Float32Array(1)), /share a buffer/],
  ])("%s, in a record", async (_part, make, word) => {
    const warnings = collectWarnings();
    await sc.parallelize([1], 1).map(make).collect();
    expect(warnings.join()).toMatch(word);
  });

  test("an array's named property that holds a promise, in a capture", async () => {
    const warnings = collectWarnings();
    const rows = Object.assign([1, 2], { done: Promise.resolve() });
    expect(
      await testContext("local")
        .parallelize([1])
        .map((i) => rows[i])
        .collect(),
    ).toEqual([2]);
    expect(warnings.join()).toMatch(/`rows\.done`, which is a promise.*lack the property `done`/);
  });
});

test("views that share a buffer go on sharing it in a capture, a broadcast and a zero", async () => {
  const floats = new Float32Array(2);
  const views = { floats, bits: new Int32Array(floats.buffer, 4) };
  const shared = sc.broadcast(views);
  const bitsOf = ({ floats, bits }) => floats.fill(1) && bits[0];
  const one = sc.parallelize([[0, 0]], 1);
  expect(await one.map(() => [bitsOf(views), bitsOf(shared.value)]).first()).toEqual([1065353216, 1065353216]);
  expect(
    await one
      .aggregateByKey(views, bitsOf, (a) => a)
      .values()
      .first(),
  ).toBe(1065353216);
});

test("keys that differ only under a symbol differ, and an array's names do not count", async () => {
  const numbers = sc.parallelize([1, 2, 1], 2);
  expect(
    await numbers
      .map((n) => ({ [OWN]: n }))
      .distinct()
      .count(),
  ).toBe(2);
  expect(
    await numbers
      .map((n) => Object.assign([0], { n }))
      .distinct()
      .count(),
  ).toBe(1);
});

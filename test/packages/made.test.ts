import { createHash } from "node:crypto";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { promisify } from "node:util";
import { gunzipSync, gzip } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { folderWith } from "../support.js";
import { strictContext, tool } from "./kit.js";

const { sc, inTasks, takeWarnings } = strictContext();

const MAKERS = `let base = 0;
  export const rebase = (n) => { base = n; };
  export const adder = () => { const own = base; return (n) => n + own; };
  export const counter = () => { let n = 0; return { next: () => ++n, async skip() { await 0; n += 10; } }; };
  export const memoize = (f) => { const all = new Map(); return (x) => all.get(x) ?? all.set(x, f(x)).get(x); };
  export const index = (items, keyOf) => { const all = new Map(items.map((x) => [keyOf(x), x])); return (k) => all.get(k); };
  export const pair = () => { let n = 0; return [() => n, (m) => { n = m; }]; };
  export const stamp = () => ({ at: Math.random(), read() { return this.at; } });
  export const lucky = () => { const n = Math.random(); return new (class { #n = n; toString() { return String(this.#n); } })(); };
  export class Bag { #items = []; add(x) { this.#items.push(x); return this; } get text() { return this.#items.join(); } }`;

describe("what the platform made can be captured", () => {
  test("Intl objects, their bound functions, coders and wrappers", async () => {
    const numbers = new Intl.NumberFormat("de-DE");
    const { compare } = new Intl.Collator("de");
    const list = new Intl.ListFormat("en");
    const day = new Intl.DateTimeFormat("en-GB", { timeZone: "UTC" }).format;
    const decoder = new TextDecoder("latin1");
    const zip = promisify(gzip);
    expect(
      await inTasks(() => [
        numbers.format(1234.5),
        compare("ä", "z"),
        list.format(["a", "b"]),
        day(0),
        decoder.decode(Uint8Array.of(233)),
      ]),
    ).toEqual(["1.234,5", -1, "a and b", "01/01/1970", "é"]);
    const unzipped = sc.parallelize(["a"]).mapAsync(async (text) => String(gunzipSync(await zip(text))));
    expect(await unzipped.collect()).toEqual(["a"]);
  });

  test("a hash that was started, a WeakMap and a Proxy", async () => {
    const salted = createHash("md5").update("salt");
    const key = {};
    const notes = new WeakMap();
    notes.set(key, "noted");
    const counts = new Proxy({ a: 1 }, { get: (target, name) => target[name] ?? 0 });
    counts.b = 2;
    expect(await inTasks(() => [salted.copy().digest("hex"), notes.get(key), counts.b, counts.c])).toEqual([
      createHash("md5").update("salt").digest("hex"),
      "noted",
      2,
      0,
    ]);
  });
});

describe("what a package made can be captured", () => {
  test("as the driver left it, and each task has its own", async () => {
    const lib = await import(tool(MAKERS));
    const count = lib.counter();
    count.next();
    const bag = new lib.Bag().add("a");
    for (const item of "bc") bag.add(item);
    expect(await inTasks(() => [count.next(), bag.add("d").text])).toEqual([2, "a,b,c,d"]);
  });

  test("around the job's own functions, which may call it in turn", async () => {
    const { memoize } = await import(tool(MAKERS));
    const fibonacci = memoize((n) => (n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2)));
    expect(fibonacci(10)).toBe(55);
    expect(await inTasks(() => fibonacci(50))).toBe(12_586_269_025);
  });

  test("without doing again what those functions did to their captures", async () => {
    const { index } = await import(tool(MAKERS));
    const visits = sc.longAccumulator();
    const seen: number[] = [];
    let calls = 0;
    const find = index([1, 2], (n) => {
      visits.add(1);
      seen.push(n);
      return `k${n + calls++ * 0}`;
    });
    expect(await inTasks(() => [find("k2"), seen, calls])).toEqual([2, [1, 2], 2]);
    expect(visits.value).toBe(2);
  });

  test("after more questions than are noted", async () => {
    const { memoize } = await import(tool(MAKERS));
    const parity = memoize((n) => ({ isEven: n % 2 === 0 }));
    for (let i = 0; i < 6000; i++) parity(i % 10);
    expect(await inTasks((n) => parity(n))).toEqual({ isEven: true });
  });

  test("under the settings of its time", async () => {
    const lib = await import(tool(MAKERS));
    lib.rebase(10);
    const addTen = lib.adder();
    lib.rebase(20);
    expect(await inTasks((n) => [addTen(n), lib.adder()(n)])).toEqual([12, 22]);
  });

  test("and still each task's own when a later setting makes no difference", async () => {
    const lib = await import(tool(MAKERS));
    const count = lib.counter();
    lib.rebase(20);
    expect(await inTasks(() => count.next())).toBe(1);
  });

  test("taken apart by a pattern, extended by a class, or broadcast", async () => {
    const lib = await import(tool(MAKERS));
    const [get, set] = lib.pair();
    class Named extends lib.Bag {
      constructor(name) {
        super();
        this.add(name);
      }
    }
    const named = new Named("first").add("second");
    const shared = sc.broadcast({ square: lib.memoize((n) => n * n) });
    expect(await inTasks((n) => [set(n), get(), named.text, named instanceof Named, shared.value.square(3)])).toEqual([
      undefined,
      2,
      "first,second",
      true,
      9,
    ]);
  });

  test("with the driver's random number where it shows, and a warning where it cannot be put in", async () => {
    const lib = await import(tool(MAKERS));
    const stamp = lib.stamp();
    expect(await inTasks(() => stamp.read())).toBe(stamp.at);
    let key = "first";
    const find = lib.index([1], () => key);
    key = "second";
    await inTasks(() => find("first"));
    expect(takeWarnings()).toMatch(/`find`.*differs/);
    const lucky = lib.lucky();
    await inTasks(() => typeof lucky);
    expect(takeWarnings()).toMatch(/`lucky`.*tool made at .*made\.test\.ts:\d+.*differs.*perWorker/);
  });
});

describe("what cannot be made again is refused by its path", () => {
  test("a connected socket, and a client that holds one", async () => {
    let connections = 0;
    const server = createServer((socket) => connections++ && socket.end()).listen(0, "127.0.0.1");
    await once(server, "listening");
    const lib = await import(
      tool(`import { Socket } from "node:net"; export class Client { link = new Socket(); ask = () => 1; }`)
    );
    const app = { socket: connect(server.address().port, "127.0.0.1") };
    onTestFinished(() => {
      app.socket.destroy();
      server.close();
    });
    await once(server, "connection");
    await expect(inTasks(() => app.socket.readyState)).rejects.toThrow(/`app\.socket`, which is a Socket.*perWorker/s);
    const stores = [new lib.Client()];
    await expect(inTasks(() => stores[0].ask())).rejects.toThrow(/`stores\[0\]`, which is a Client.*perWorker/s);
    expect(connections).toBe(1);
  });

  test("an open file, a value that was changed asynchronously, and one that was changed too often", async () => {
    const lib = await import(
      tool(`${MAKERS} import fs from "node:fs";
        export const log = (path) => { const fd = fs.openSync(path, "a"); return { close: () => fs.closeSync(fd) }; };`)
    );
    const log = lib.log(join(folderWith(), "log"));
    await expect(inTasks(() => typeof log)).rejects.toThrow(/`log`.*touches something outside/);
    log.close();
    const count = lib.counter();
    await count.skip();
    await expect(inTasks(() => count.next())).rejects.toThrow(/`count`.*differs.*has asynchronous work.*perWorker/s);
    const bag = new lib.Bag();
    for (let i = 0; i < 6000; i++) bag.add(i);
    await expect(inTasks(() => bag.text)).rejects.toThrow(/`bag`.*made too often/);
    const often = lib.counter();
    for (let i = 0; i < 6000; i++) often.next();
    await expect(inTasks(() => often.next())).rejects.toThrow(/`often`.*made too often/);
  });
});

describe("a package's values are records and keys", () => {
  const VALUES = `const P = { plus(o) { return new Big(this.n + o.n); } };
    export function Big(n) { this.n = n; this.constructor = Big; } Big.prototype = P;
    class Locale { label(t) { return "en " + t; } }
    export class Time { constructor(t) { this.t = t; this.locale = new Locale(); } text() { return this.locale.label(this.t); } }
    const days = new WeakMap();
    export class Day { constructor(n) { days.set(this, n); } static from(text) { return new Day(+text); }
      static compare(a, b) { return a.n - b.n; } get n() { return days.get(this); } toJSON() { return String(this.n); } }
    export class Secret { constructor(n) { days.set(this, n); } get n() { return days.get(this); } }
    export class Unit { static METRE = new Unit(); }
    export const kind = (name) => class { constructor(n) { this.n = n; } text() { return this.n + name; } };
    export class Phone { constructor(n) { this.dial = () => n; } }`;

  test("with a prototype that no class has, a class that is not exported, hidden state, or a class that was made", async () => {
    const { Big, Time, Day, Unit, kind } = await import(tool(VALUES));
    const Kilos = kind("kg");
    const rows = sc
      .parallelize([2, 1, 2], 3)
      .map((n) => [new Day(n), { big: new Big(n), time: new Time(n), kilos: new Kilos(n), unit: Unit.METRE }])
      .cache()
      .reduceByKey((a, b) => ({ ...a, big: a.big.plus(b.big) }))
      .sortByKey();
    const show = ([day, { big, time, kilos, unit }]) => [
      day.n,
      big.plus(big).n,
      time.text(),
      kilos.text(),
      unit === Unit.METRE,
    ];
    const expected = [
      [1, 2, "en 1", "1kg", true],
      [2, 8, "en 2", "2kg", true],
    ];
    expect(await rows.map(show).collect()).toEqual(expected);
    expect((await rows.collect()).map(show)).toEqual(expected);
    expect(
      await sc
        .parallelize(await rows.collect())
        .map(show)
        .collect(),
    ).toEqual(expected);
    await rows.localCheckpoint().count();
    expect((await rows.collect()).map(show)).toEqual(expected);
  });

  test("a package's constant stays itself in a zero and from an async generator", async () => {
    const { Unit } = await import(tool(VALUES));
    const zero = { unit: Unit.METRE };
    expect((await sc.parallelize([1]).fold(zero, (a) => a)).unit).toBe(Unit.METRE);
    const units = sc.range(0, 3, 1, 1).mapPartitions(async function* (items) {
      for (const _ of items) yield Unit.METRE;
    });
    expect((await units.collect()).map((unit) => unit === Unit.METRE)).toEqual([true, true, true]);
  });

  test("or the user is told which class cannot be", async () => {
    const { Secret, Phone } = await import(tool(VALUES));
    await expect(inTasks((n) => new Phone(n))).rejects.toThrow("a function (in the field `dial` of Phone)");
    await expect(async () => sc.parallelize([1]).fold(new Secret(1), (a) => a)).rejects.toThrow(
      "zero value holds an instance of Secret",
    );
    await inTasks((n) => new Secret(n));
    expect(takeWarnings()).toContain("a Secret, which keeps state that no property shows");
  });
});

import fs from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { inspect } from "node:util";
import * as threads from "node:worker_threads";
import { isMainThread, threadId } from "node:worker_threads";
import { perWorker } from "rddjs";
import { describe, expect, onTestFinished, test } from "vitest";
import { folderWith, runJob } from "../support.js";
import { strictContext, tool } from "./kit.js";

const { sc, inTasks, takeWarnings } = strictContext();

const SCALER = `let by = 1; let kept = { by: 1 };
  export const set = (n) => { by = n; };
  export const swap = (n) => { const old = by; by = n; return old; };
  export const keep = (options) => { kept = options; };
  export const read = (options) => { by = options.by; };
  export const scale = (n) => n * by * kept.by;
  export const settings = { set by(n) { by = n; }, plus: 0, deep: { er: { still: { minus: 0 } } } };
  export const shift = (n) => n + settings.plus - settings.deep.er.still.minus;`;

describe("what the job did to a package holds in tasks", () => {
  test("a call, in a helper, a loop or a condition, whether or not its result is used", async () => {
    const lib = await import(tool(SCALER));
    const configure = (target, n) => target.set(n);
    for (const n of [5, 3]) if (n < 4) configure(lib, n);
    expect(await inTasks((n) => lib.scale(n))).toBe(6);
    expect(lib.swap(10)).toBe(3);
    expect(await inTasks((n) => lib.scale(n))).toBe(20);
    lib?.set(1);
    expect(await inTasks(lib.scale)).toBe(2);
  });

  test("an assignment, through a setter, at any depth, and in every spelling", async () => {
    const { settings, scale, shift } = await import(tool(SCALER));
    settings.by = 4;
    settings.plus += 2;
    settings.plus++;
    Object.assign(settings.deep.er.still, { minus: 10 });
    expect(await inTasks((n) => [scale(n), shift(n)])).toEqual([8, -5]);
    delete settings.plus;
    expect(await inTasks((n) => shift(n))).toBeNaN();
  });

  test("an argument that the job changes afterwards, whether the package kept it or read it", async () => {
    const lib = await import(tool(SCALER));
    const [kept, read] = [{ by: 2 }, { by: 3 }];
    lib.keep(kept);
    lib.read(read);
    kept.by = 5;
    read.by = 100;
    expect(await inTasks((n) => lib.scale(n))).toBe(30);
    kept.by = 2;
    expect(await inTasks((n) => lib.scale(n))).toBe(12);
  });

  test("a helper that the package holds has each action's captures, and counts once", async () => {
    const lib = await import(
      tool("let f; export const use = (g) => { f = g; g(0); }; export const run = (n) => f(n);")
    );
    const calls = sc.longAccumulator();
    let rate = 2;
    lib.use((n) => {
      calls.add(1);
      return n * rate;
    });
    expect(await inTasks((n) => lib.run(n))).toBe(4);
    rate = 3;
    expect(await inTasks((n) => lib.run(n))).toBe(6);
    expect(calls.value).toBe(9);
  });

  test("a step inside another is taken once", async () => {
    const lib = await import(
      tool(
        "const all = []; export const add = (n) => { all.push(n); }, each = (xs, f) => xs.forEach(f), list = () => all.join();",
      )
    );
    lib.each([1, 2], (n) => lib.add(n));
    expect(await inTasks(() => lib.list())).toBe("1,2");
  });

  test("a plugin that is given the package, and an asynchronous call that finishes at once", async () => {
    const lib = await import(tool(`${SCALER} export async function init(n) { set(n); }`));
    const plugin = await import(tool("export const install = (host) => { host.keep({ by: 7 }); };"));
    plugin.install(lib);
    await lib.init(3);
    expect(await inTasks((n) => lib.scale(n))).toBe(42);
  });

  test("parsed options travel as data, and the job's own object stays its own", async () => {
    const { program } = await import(
      tool(
        "export const program = { values: {}, parse([k, v]) { this.values[k] = +v; }, opts() { return this.values; } };",
      )
    );
    program.parse(["min", "2"]);
    const options = program.opts();
    const mine = { rate: 3 };
    program.extra = mine;
    expect(await inTasks(() => [options.min, program.opts().min, mine.rate, program.extra.rate])).toEqual([2, 2, 3, 3]);
  });

  test("by way of forEach, bind, Reflect.apply or a pattern", async () => {
    const lib = await import(tool(SCALER));
    const scaled = () => inTasks((n) => lib.scale(n));
    [2, 3].forEach(lib.set);
    expect(await scaled()).toBe(6);
    const setFour = lib.set.bind(null, 4);
    setFour();
    expect(await scaled()).toBe(8);
    Reflect.apply(lib.set, null, [5]);
    expect(await scaled()).toBe(10);
    [lib.settings.by] = [6];
    expect(await scaled()).toBe(12);
  });

  test("by a method of an instance, and by a deletion between actions", async () => {
    const lib = await import(tool(`${SCALER} export class Tool { register(n) { by = n; } }`));
    const instance = new lib.Tool();
    instance.register(3);
    lib.settings.deep.er.extra = 1;
    const seen = () => inTasks((n) => [lib.scale(n), Object.keys(lib.settings.deep.er)]);
    expect(await seen()).toEqual([6, ["still", "extra"]]);
    delete lib.settings.deep.er.extra;
    expect(await seen()).toEqual([6, ["still"]]);
  });

  test("through a namespace of CommonJS or of the job's own, and through decorators under a polyfill", async () => {
    const { stdout, stderr } = await runJob(
      `import "meta"; import * as lib2 from "tool"; import * as own from "./own"; import { Row } from "./row";
      lib2.set(3); own.add(1);
      console.log(await sc.parallelize([2], 1).map((n) => [lib2.scale(n), Reflect.getNote(Row.prototype, "name")]).first());`,
      ["--quiet"],
      {
        "tsconfig.json": '{ "compilerOptions": { "experimentalDecorators": true } }',
        "own.ts": 'export { add } from "tool";',
        "row.ts": `const column = (name) => (target, key) => { Reflect.defineNote(target, key, name); };
          export class Row { @column("user_name") name = ""; }`,
        "node_modules/tool/index.js":
          "let k = 1, c = 0; Object.assign(exports, { set(n) { k = n; }, add(n) { c += n; }, scale: (n) => n * k + c });",
        "node_modules/meta/index.js": `const all = new WeakMap();
          Reflect.defineNote = (target, key, note) => { all.set(target, { [key]: note }); };
          Reflect.getNote = (target, key) => all.get(target)?.[key];`,
      },
    );
    expect(stdout + stderr).toBe("[ 7, 'user_name' ]\n");
  });

  test.each(['import "meta";', 'import * as meta from "meta"; String(typeof meta);', 'import "./meta.cjs";'])(
    "a polyfill that sets up another package for a file below %s",
    async (polyfill) => {
      const { stdout, stderr } = await runJob(
        `${polyfill} import { Row } from "./row"; import { isMarked } from "marks";
        console.log(await sc.parallelize([2], 1).map(() => isMarked(Row)).first());`,
        ["--quiet"],
        {
          "tsconfig.json": '{ "compilerOptions": { "experimentalDecorators": true } }',
          "meta.cjs": 'require("meta");',
          "row.ts": 'import { marked } from "marks"; @marked() export class Row {}',
          "node_modules/meta/index.js":
            "Reflect.decorate = (all, type) => { for (const one of all) one(type); return type; };",
          "node_modules/marks/index.js":
            "const all = new WeakSet(); exports.marked = () => (type) => { all.add(type); }; exports.isMarked = (type) => all.has(type);",
        },
      );
      expect(stdout + stderr).toBe("true\n");
    },
  );

  test("packages run in the driver's order, whichever of the job's files imports them", async () => {
    const { stdout, stderr } = await runJob(
      `import "meta"; import "lang/de.js"; import { need } from "./own"; import lang from "lang";
      console.log(await sc.parallelize([2], 1).map(() => [need(), lang.now(), config.rate]).first());`,
      ["--quiet"],
      {
        "own.ts": 'import "lang/fr.js"; export { need } from "needy"; globalThis.config = { rate: 3 };',
        "node_modules/meta/index.js": "Reflect.getNote = () => 1;",
        "node_modules/needy/index.js": "const { getNote } = Reflect; exports.need = () => getNote();",
        "node_modules/lang/index.js": "let config; exports.use = (to) => { config = to; }; exports.now = () => config;",
        "node_modules/lang/de.js": 'require("./index.js").use("de");',
        "node_modules/lang/fr.js": 'require("./index.js").use("fr");',
      },
    );
    expect(stdout + stderr).toBe("[ 1, 'fr', 3 ]\n");
  });

  test("what require gave, on the driver and in a callback", async () => {
    const path = fileURLToPath(
      tool("let k = 1; exports.set = (n) => { k = n; }; exports.scale = (n) => n * k;", "index.js"),
    );
    const require = createRequire(path);
    const { set, scale } = require("./index.js");
    set(4);
    expect(await inTasks((n) => [scale(n), require("./index.js").scale(n)])).toEqual([8, 8]);
  });

  test("a setting of Node's own", async () => {
    const { depth } = inspect.defaultOptions;
    onTestFinished(() => {
      inspect.defaultOptions.depth = depth;
    });
    inspect.defaultOptions.depth = 0;
    expect(await inTasks(() => inspect({ a: { b: 1 } }))).toBe("{ a: [Object] }");
  });

  test("imports for their effect, polyfills, globals, own files and the time zone, with nothing printed twice", async () => {
    const { stdout, stderr } = await runJob(
      `import month from "months"; import "months/de.js"; import "french"; import "shim"; import "unrelated";
      import config from "./config.cjs"; import { set } from "./rate";
      month.greet(); config.rate = 3; set(5); globalThis.UNIT = { name: "kg" };
      BigInt.prototype.toJSON = function () { return \`\${this}n\`; };
      const hour = sc.parallelize([0, 0], 2).map((t) => new Date(t).getHours());
      process.env.TZ = "UTC"; const before = await hour.collect(); process.env.TZ = "Asia/Tokyo";
      console.log(JSON.stringify([before, await hour.collect(), await sc.parallelize([0, 0], 2).mapAsync(async (m) => [
        month(m, "de"), month(m, "fr"), new Shim().name, config.rate, (await import("./rate")).scale(2), UNIT.name, JSON.stringify(1n),
        import.meta.main, import.meta.resolve("./a.txt").split("/").pop(), import.meta.resolve("months").split("/").pop(),
      ].join()).distinct().collect()]));`,
      ["--quiet"],
      {
        "config.cjs": "module.exports = { rate: 1 };",
        "rate.ts": "let k = 1; export const set = (r) => { k = r; }; export const scale = (n) => n * k;",
        "node_modules/months/index.js": `console.log("loaded"); const f = (m, l) => (f.all[l] ?? f.all.en)[m];
          f.all = { en: ["January"] }; f.greet = () => { console.log("hello"); }; module.exports = f;`,
        "node_modules/months/de.js": 'require("./index.js").all.de = ["Januar"];',
        "node_modules/french/index.js": 'require("months").all.fr = ["janvier"];',
        "node_modules/shim/index.js": 'globalThis.Shim = class { name = "shim"; };',
        "node_modules/unrelated/index.js": 'require("fs").writeSync(1, "once\\n");',
      },
    );
    expect(stderr).toBe("");
    expect(stdout).toBe(
      'loaded\nonce\nhello\n[[0,0],[9,9],["Januar,janvier,shim,3,10,kg,\\"1n\\",true,a.txt,index.js"]]\n',
    );
  });

  test("Node's names for a thread are the task's own", async () => {
    expect(await inTasks(() => [threadId > 0, isMainThread, threads.threadId > 0])).toEqual([true, false, true]);
  });
});

describe("nothing that touches the outside happens twice", () => {
  const WAYS = {
    "a write": "fs.appendFileSync(path, 'x')",
    "a write through a function that was taken at import": "appendFileSync(path, 'x')",
    "a write to a descriptor": "const fd = fs.openSync(path, 'a'); fs.writeSync(fd, 'x'); fs.closeSync(fd)",
    "an asynchronous write": "return fs.promises.appendFile(path, 'x')",
    "a write after an await": "return (async () => { await 0; fs.appendFileSync(path, 'x'); })()",
    "a write that nobody waits for":
      "Promise.resolve().then(() => fs.appendFileSync(path, 'x')); return Promise.resolve()",
    "a write on the next tick": "process.nextTick(() => fs.appendFileSync(path, 'x'))",
    "a write on a timer": "return new Promise((done) => setTimeout(() => done(fs.appendFileSync(path, 'x'))))",
    "a stream": "return new Promise((done) => fs.createWriteStream(path, { flags: 'a' }).end('x', done))",
    "a process": "execFileSync(process.execPath, ['-e', 'fs.appendFileSync(process.argv[1], `x`)', path])",
  };

  test.each(Object.entries(WAYS))("%s", async (_way, code) => {
    const path = join(folderWith(), "log");
    const lib = await import(
      tool(`import fs, { appendFileSync } from "node:fs"; import { execFileSync } from "node:child_process";
        export const note = (path) => { ${code}; }; export const double = (n) => n * 2;`)
    );
    await lib.note(path);
    expect(await inTasks((n) => lib.double(n))).toBe(4);
    await new Promise((resolve) => setTimeout(resolve, 30));
    expect(fs.readFileSync(path, "utf8")).toBe("x");
  });

  test("nor does what the job's own function does inside a package's call", async () => {
    const path = join(folderWith(), "log");
    const lib = await import(tool(`${SCALER} export const call = (f) => { f(); };`));
    lib.call(() => {
      fs.appendFileSync(path, "x");
      lib.set(3);
    });
    expect(await inTasks((n) => lib.scale(n))).toBe(6);
    expect(fs.readFileSync(path, "utf8")).toBe("x");
  });
});

describe("where the set-up cannot be kept, the user is told", () => {
  const LATE = `${SCALER} export async function load(n) { await 0; by = n; }`;

  test("with the package, the line and perWorker", async () => {
    const lib = await import(tool(LATE));
    await lib.load(3);
    await inTasks((n) => lib.scale(n));
    expect(takeWarnings()).toMatch(/tool .*`by` differs.*setup\.test\.ts:\d+ has asynchronous work.*perWorker/);
  });

  test("and perWorker does mend it", async () => {
    const lib = await import(tool(LATE));
    const ready = perWorker(() => lib.load(3));
    await ready.value;
    const scaled = sc.parallelize([1, 2], 2).mapAsync((n) => ready.value.then(() => lib.scale(n)));
    expect(await scaled.collect()).toEqual([3, 6]);
  });

  test("a CommonJS file that cannot be run again, and a built-in that the job replaced", async () => {
    const { cwd, stdout, stderr } = await runJob(
      `import { scale } from "tool"; import { name } from "./quiet.cjs"; import "./loud.cjs"; Math.random = () => 4;
      console.log(name, await sc.parallelize([1, 2], 2).map((n) => scale(n) + Math.floor(Math.random())).collect());`,
      ["--quiet"],
      {
        "node_modules/tool/index.js": "let k = 1; exports.set = (n) => { k = n; }; exports.scale = (n) => n * k;",
        "quiet.cjs": 'require("tool").set(3); exports.name = "quiet";',
        "loud.cjs": 'require("tool"); require("fs").appendFileSync("log", "x");',
      },
    );
    expect([stdout, fs.readFileSync(join(cwd, "log"), "utf8")]).toEqual(["quiet [ 3, 6 ]\n", "x"]);
    expect(stderr).toMatch(/replaced `Math\.random`.*loud\.cjs touches something outside/s);
  });

  test("a function that a promise called, and a file that has changed", async () => {
    const path = join(folderWith({ rate: "3" }), "rate");
    const lent = await import(tool(SCALER));
    await Promise.resolve(3).then(lent.set);
    await inTasks((n) => lent.scale(n));
    expect(takeWarnings()).toMatch(/`by` differs.*goes through other code/);
    const lib = await import(
      tool(`${SCALER} import fs from "node:fs"; export function load(path) { by = +fs.readFileSync(path); }`)
    );
    lib.load(path);
    expect(await inTasks((n) => lib.scale(n))).toBe(6);
    lib.set(1);
    lib.load(path);
    fs.writeFileSync(path, "4");
    await inTasks((n) => lib.scale(n));
    expect(takeWarnings()).toMatch(/`by` differs.*read a file that has changed/);
  });

  test("a CommonJS file that a callback uses, whose second run touches the outside or comes to other values", async () => {
    const { stderr } = await runJob(
      `import { tag } from "./run.cjs"; await sc.parallelize([1], 1).map((n) => tag(n)).collect();`,
      ["--quiet"],
      { "run.cjs": 'require("fs").appendFileSync("log", "x"); const id = Math.random(); exports.tag = (n) => id + n;' },
    );
    expect(stderr).toMatch(/uses run\.cjs, which touches something outside.*run\.cjs .*`tag\.id` differs/s);
  });

  test("an argument that cannot travel", async () => {
    const lib = await import(tool(SCALER));
    lib.read({ by: 3, done: Promise.resolve() });
    await inTasks((n) => lib.scale(n));
    expect(takeWarnings()).toMatch(/`by` differs.*has an argument that cannot travel/);
  });

  test("a loop with more settings than are noted, while one of questions stays quiet", async () => {
    const lib = await import(tool(SCALER));
    let total = 0;
    for (let i = 0; i < 20_000; i++) total += lib.scale(i);
    expect([total, await inTasks((n) => lib.scale(n))]).toEqual([199_990_000, 2]);
    expect(takeWarnings()).toBe("");
    for (let i = 0; i < 20_000; i++) lib.set(i);
    await inTasks((n) => lib.scale(n));
    expect(takeWarnings()).toMatch(/`by` differs.*made too often/);
  });
});

describe("the notes change nothing on the driver", () => {
  test("a function's text is as it was written", () => {
    const lengths = (page) => page.items.map((item) => item.text.trim().length);
    expect(new Function(`return ${lengths}`)()({ items: [{ text: " a " }] })).toEqual([1]);
  });

  test("errors quote the user's code, and each part is evaluated once, in order", () => {
    const seen: string[] = [];
    const see = (name, value) => seen.push(name) && value;
    const call = (it) => it.inner.get(see("a", 1), ...see("b", [2])).missing();
    const it = {
      get inner() {
        return see("inner", { get: (...args) => see(args.join(), {}) });
      },
    };
    expect(() => call(it)).toThrow("it.inner.get(...).missing is not a function");
    expect(seen).toEqual(["inner", "a", "b", "1,2"]);
    expect(() => ((x) => x.nothing(1))({})).toThrow("x.nothing is not a function");
  });
});

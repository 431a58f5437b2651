import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, ROOT, rdd, runJob, sampled, startNode } from "../support.js";

test("a job imports its own files in every spelling, and no top level runs again in a worker", async () => {
  const { stdout, stderr } = await runJob(
    `import { a, type Unused } from "./util"; import { b, next, calls } from "./util.js"; import * as util from "./util.ts";
     import data from "./data.json"; import legacy from "./legacy.js"; import { deep } from "./lib";
     import twice, { Money } from "pkg";
     const price = new Money(5);
     console.log(await sc.parallelize([1], 1).map((x) => [a(x), b, util.a(x), data.n, legacy.k, deep(), twice(price.cents), next(), calls].join()).collect());`,
    ["--quiet"],
    {
      "util.ts": `import { Socket } from "node:net"; console.log("util ran"); export interface Unused {} export const socket = new Socket();
        namespace Inner { export const k = 10; } export const a = (x: number) => x + Inner.k; export const b = "b";
        export let calls = 0; export function next() { return ++calls; }`,
      "data.json": '{ "n": 3 }',
      "legacy.js": "module.exports = { k: 4 };",
      "lib/index.mts": "export { default as deep } from './deep.mjs';",
      "lib/deep.mjs": "export default function () { return 'deep'; }",
      "node_modules/pkg/package.json": '{ "main": "main.js" }',
      "node_modules/pkg/main.js":
        "const two = 2; module.exports = (x) => x * two; module.exports.Money = class { constructor(c) { this.cents = c; } };",
    },
  );
  expect(stdout + stderr).toBe("util ran\n[ '11,b,11,3,4,deep,10,1,1' ]\n");
});

test("decorators and using, which Node 20 lacks", async () => {
  const { stdout, stderr } = await runJob(`
    const doubled = (method) => function (x) { return 2 * method.call(this, x); };
    class Tool { @doubled work(x: number) { return x + 1; } }
    const tool = new Tool();
    { using _ = { [Symbol.dispose]() { console.log("closed"); } };
      console.log(await sc.parallelize([1]).map((x) => tool.work(x)).collect()); }`);
  expect(stdout + stderr).toBe("[ 4 ]\nclosed\n");
});

test.each(sampled(["job.js", "job.mjs", "job.mts"]))("%s is a module too, with a shebang and CRLF", async (name) => {
  const source =
    '#!/usr/bin/env node\r\nimport { SparkContext } from "rddjs";\r\nconst k = 2\r\nconsole.log(await new SparkContext().range(0, 3).map((x) => x * k).sum())';
  expect((await rdd(["run", name, "--quiet"], { cwd: folderWith({ [name]: source }) })).stdout).toBe("6\n");
});

test("stack traces point at the TypeScript line, on the driver and from a task", async () => {
  const { stdout } = await runJob(`interface Padding {
      a: number;
    }
    function check(n: number): number {
      if (n > 0) throw new RangeError("too big");
      return n;
    }
    try { [1].map((n) => [() => n, check(n)]); } catch (error) { console.log(error.stack.match(/job.ts:\\d+/g).slice(0, 2).join()); }
    await sc.parallelize([1])
      .map((n) => n)
      .map((n) => Number("0") + check(n))
      .collect()
      .catch(({ cause }) => console.log(cause instanceof RangeError, cause.stack.match(/job.ts:\\d+/g).join()));`);
  expect(stdout).toBe("job.ts:5,job.ts:8\ntrue job.ts:5,job.ts:11\n");
});

test("a change that the driver cannot see gets a warning, and a private one does not", async () => {
  const { stderr } = await runJob(`
    let n = 0; const seen = []; const memo = new Map(); let calls = 0; const total = sc.longAccumulator();
    await sc.parallelize([1]).foreach((x) => { n += x; seen.push(x); memo.set(x, memo.get(x)); calls++; total.add(x); });
    console.log(n, seen, total.value);`);
  expect(stderr.match(/changes `\w+`/g)).toEqual(["changes `n`", "changes `seen`"]);
  expect(stderr).toMatch(/job\.ts:4 will not see.*accumulator/);
});

test("as a library: rddjs/register lets callbacks capture, and without it the error says so", async () => {
  const cwd = folderWith({
    "main.mjs": `import { SparkContext } from "rddjs";
      const sc = new SparkContext("local"); const k = 3;
      console.log(await sc.parallelize([["a", 1], ["a", 2]]).reduceByKey((a, b) => Math.max(a, b)).collectAsMap());
      console.log(await sc.parallelize([1]).map((x) => x * k).collect().catch((error) => error.message));`,
  });
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(ROOT, join(cwd, "node_modules", "rddjs"), "junction");
  expect((await startNode(["--import", "rddjs/register", "main.mjs"], { cwd }).ended).stdout).toBe(
    "Map(1) { 'a' => 2 }\n[ 3 ]\n",
  );
  expect((await startNode(["main.mjs"], { cwd }).ended).stdout).toMatch(
    /^Map\(1\) \{ 'a' => 2 \}\n.*captures `k`[\s\S]*--import rddjs\/register/,
  );
});

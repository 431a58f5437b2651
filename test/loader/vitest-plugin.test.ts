import { expect, test } from "vitest";
import { linkPackages, runVitest } from "../project.js";
import { folderWith } from "../support.js";

const CONFIG = `import rddjs from "rddjs/vitest";
  export default { plugins: [rddjs()], resolve: { alias: { "@": import.meta.dirname + "/lib" } } };`;

const TESTS = `import { SparkContext } from "rddjs";
  import { afterAll, expect, test, vi } from "vitest";
  import * as path from "node:path";
  import moment from "moment";
  import { DateTime, Settings } from "luxon";
  import { Acc, Color, scale, triple } from "@/tools";
  import * as tools from "./lib/tools.js";
  import { offset } from "./lib/offset";
  import data from "./lib/data.json";
  const { base } = vi.hoisted(() => ({ base: 5 }));
  vi.mock(import("./lib/offset"), () => ({ offset: () => base }));
  Settings.defaultZone = "Asia/Tokyo";
  const sc = new SparkContext("local", "test");
  afterAll(() => sc.stop());
  const [acc, day] = [new Acc(), moment.utc(0)];
  test.each([
    ["an alias and an enum", (x) => triple(x) + Color.Green, 7],
    ["a namespace", (x) => tools.triple(x) + path.basename("a/b"), "6b"],
    ["a private field", (x) => acc.add(x), 3],
    ["methods", (x) => scale.twice(x) + scale.ab(x), 9],
    ["a mock", (x) => x + offset(), 7],
    ["JSON", (x) => x + data.n, 9],
    ["a package's value", (x) => day.clone().add(x, "years").year(), 1972],
    ["a package's setting", (x) => DateTime.fromMillis(x).hour, 9],
  ])("%s", async (_, f, result) => expect(await sc.parallelize([2]).map(f).first()).toBe(result));
  test("lines", async () => {
    interface Dropped {}
    const failing = sc.parallelize([2])
      .map((x: any) => x.no.field);
    expect(String(failing)).toContain("a.test.ts:29");
    await expect(failing.count()).rejects.toThrow("a.test.ts:29");
  });
  test("fake timers", async () => {
    vi.useFakeTimers();
    expect(await sc.range(0, 3).map((n) => n + base).sum()).toBe(18);
    vi.useRealTimers();
  });`;

test("with the plugin, tests capture what they like, and keep Vite's aliases and mocks", async () => {
  const cwd = folderWith({
    "vitest.config.mts": CONFIG,
    "a.test.ts": TESTS,
    "lib/data.json": '{ "n": 7 }',
    "lib/offset.ts": "export const offset = () => 100;",
    "lib/tools.ts": `export enum Color { Red, Green }
      const rate = 3;
      export function triple(x: number) { return x * rate; }
      export class Acc { #n = 1; add(x: number) { return this.#n + x; } }
      export const scale = { k: 2, twice(x: number) { return x * this.k; }, ["a" + "b"](x: number) { return x + rate; } };`,
  });
  linkPackages(cwd, "moment", "luxon");
  expect(await runVitest(cwd)).toMatchObject({ stderr: "", summary: "10 passed (10)" });
});

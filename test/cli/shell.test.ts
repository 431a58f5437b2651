import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { complete } from "../../src/cli/shell/complete.js";
import { folderWith, POSE_AS_TERMINAL, RDD_BIN, ROOT, rdd, startNode, until } from "../support.js";

function shell(input, files = {}) {
  return rdd(["shell", "--master", "local[2]"], { input, cwd: folderWith(files) });
}

async function answers(input, files?) {
  const { status, stdout, stderr } = await shell(input, files);
  expect([status, stderr]).toEqual([0, ""]);
  return stdout.split("\n").slice(0, -1);
}

test("callbacks capture earlier lines, and a name declared again changes no earlier RDD", async () => {
  const input = `
    const factor: number = 2
    let offset = 1
    const scaled = sc.parallelize([1, 2]).map((n) => n * factor + offset)
    await scaled.collect()
    const factor = 10
    void (offset = 5)
    await scaled.map((n) => ({ n, factor })).collect()
    function outer(n) { return inner(n) + 1 }
    function inner(n) { return this ?? n * 100 }
    scaled.map(outer).collect()`;
  expect(await answers(input)).toEqual(["[ 3, 5 ]", "[ { n: 7, factor: 10 }, { n: 9, factor: 10 } ]", "[ 701, 901 ]"]);
});

test("classes, enums, types and imports carry over", async () => {
  const input = `
    import { basename } from "node:path"
    import * as util from "./util"
    import shout from "shout"
    interface Named { name: string }
    enum Size { Small, Large }
    class Point implements Named { #x; name = "p"; constructor(x: number) { this.#x = x } get x() { return this.#x } }
    const unchanged = (method) => method
    class Far extends Point { @unchanged near() {} }
    type Side =
      | "left"
      | "right"
    const points = await sc.parallelize([3]).map((n) => new Far(util.twice(n) + Size.Large)).repartition(2).collect()
    ;[points[0] instanceof Point, points[0].x]
    await sc.parallelize(["/a/b"]).map((path) => shout(basename(path))).first()
    import { StorageLevel } from "rddjs"
    await sc.range(0, 4).keyBy((n) => n).partitionBy(new HashPartitioner(3)).persist(StorageLevel.DISK_ONLY).count()`;
  const files = {
    "util.ts": "export const twice = (n: number) => 2 * n;",
    "node_modules/shout/index.js": "module.exports = (text) => text.toUpperCase();",
  };
  expect(await answers(input, files)).toEqual(["[ true, 7 ]", "'B'", "4"]);
});

test("an entry may take several lines", async () => {
  const input = [
    ...["const sums = sc.range(0, 4)", "  // A comment", "  .map((n) => {", "    return n + 1;", "  })", "sums"],
    ...["const text = `a", "", "b`", "text", "/* one", "two */", "{ b: 2 }"],
    ...["if (false) console.log(1)", "else console.log(2)", "try { null.x }", "catch { console.log(3) }"],
    ...["1 +", "2", "_ * 2", "const process = 5, Map = 6; await sums.sum() + process + Map", ".exit", "7"],
  ];
  expect(await answers(input.join("\r\n"))).toEqual([
    "RDD[1] at map at <shell>.ts:3",
    ...["'a\\n\\nb'", "{ b: 2 }", "2", "3", "3", "6", "21"],
  ]);
});

test("an error names its line, and ends nothing", async () => {
  const input = `const kept = 1
    const kept = missing
    const = 2
    kept = 3
    sc.range(0, 1).map(() => {
      throw new Error("in a task")
    }).count()
    void Promise.reject(new Error("unheard"))
    await new Promise(() => {})
    let total = 0
    await sc.range(0, 3).foreach((n) => { total += n })
    await sc.range(0, 3).map((n) => n + kept).sum()
    const open = [`;
  const { status, stdout, stderr } = await shell(input);
  expect([status, stdout]).toEqual([1, "6\n"]);
  expect(stderr).toMatch(/missing is not defined\n {2}at <shell>.ts:2:/);
  expect(stderr).toMatch(/SyntaxError.*\n {2}at <shell>.ts:3:/);
  expect(stderr).toContain('6 | throw new Error("in a task")');
  for (const text of ["kept is a constant", "unheard", "ever settle", "changes `total`", "<shell>.ts:13"])
    expect(stderr).toContain(text);
  expect(stderr).not.toContain("node_modules");
});

test("piped input stops at Ctrl-C", async () => {
  const input = 'await sc.range(0, 1).foreach(() => { console.log("started"); for (;;); })\n"not reached"';
  const { child, output, ended } = startNode([RDD_BIN, "shell"], { input });
  await until(() => output.stdout !== "");
  child.kill("SIGINT");
  expect(await ended).toMatchObject({ status: 130, stdout: "started\n" });
});

test("at a terminal it completes, cancels an action, and keeps history", async () => {
  const cwd = folderWith({ "pose.cjs": POSE_AS_TERMINAL, history: "40 + 2\n" });
  const { child, output, ended } = startNode(["--require", "./pose.cjs", RDD_BIN, "shell"], {
    cwd,
    env: { RDD_HISTORY: "history", NO_COLOR: "1", TERM: "xterm" },
    input: null,
  });
  const type = async (keys, awaited) => {
    const before = output.stdout.length;
    child.stdin.write(keys);
    await until(() => awaited.test(output.stdout.slice(before)));
  };
  await until(() => output.stdout.includes("rdd> "));
  await type("\x1b[A\r", /42\n.*rdd> /);
  await type("sc.paral\t", /lelize/);
  await type("([1, 2], 1).map((n) => n + 1)\r", /RDD\[1\].*\n.*rdd> /);
  await type('.foreach(() => { console.log("started"); for (;;); })\r', /^started/m);
  child.kill("SIGINT");
  await until(() => output.stderr.includes("Cancelled"));
  await type(".sum()\r", /^5\n.*rdd> /m);
  await type('console.log("looping"); for (;;);\r', /^looping/m);
  child.kill("SIGINT");
  await until(() => output.stderr.split("Cancelled").length > 2);
  await type("_ + 1\r", /^6\n.*rdd> /m);
  child.stdin.end("\x04");
  expect((await ended).status).toBe(0);
  expect(readFileSync(join(cwd, "history"), "utf8")).toMatch(
    /^40 \+ 2\nsc.parallelize\(.*\n.*\n.sum\(\)\n.*\n_ \+ 1\n$/,
  );
});

test("a misspelt name in a callback is not defined, and one that is declared later is found", async () => {
  const input = `await sc.parallelize([1], 1).map((n) => n * rat).collect()
    const f = (n) => n + later
    await sc.parallelize([1], 1).map(f).collect()
    await sc.parallelize([1], 1).foreach((n) => { totl = n; })
    await sc.parallelize([1], 1).map((n) => n + early).collect(); const early = 1
    const later = 4
    await sc.parallelize([1], 1).map(f).collect()`;
  const { stdout, stderr } = await rdd(["shell"], { input });
  expect(stderr.match(/(?<=ReferenceError: ).*/g)).toEqual([
    "rat is not defined",
    "later is not defined",
    "totl is not defined",
    "Cannot access 'early' before initialization",
  ]);
  expect(stdout).toBe("[ 5 ]\n");
});

test("completion follows names and members, and calls nothing", () => {
  const bindings = new Map([["point", { get: () => ({ place: { x: 1, xs: [] } }) }]]);
  const found = (line) => complete(line, bindings, { map() {}, mapValues() {} });
  expect(found("1 + poi")).toEqual([["point"], "poi"]);
  expect(found("f(point.place.x")).toEqual([["x", "xs"], "x"]);
  expect(found("Math.flo")).toEqual([["floor"], "flo"]);
  expect(found("process.exit(1).mapV")).toEqual([["mapValues"], "mapV"]);
  expect(found("missing.a.b")).toEqual([[], "b"]);
});

test("the manual's session gives what it shows", async () => {
  const manual = readFileSync(join(ROOT, "docs", "shell.md"), "utf8");
  const lines = /^rdd> .*?(?=\n```)/ms.exec(manual)[0].split("\n");
  const isTyped = (line) => /^(rdd|\.\.\.)> /.test(line);
  const input = lines.flatMap((line) => (isTyped(line) ? line.slice(5) : [])).join("\n");
  expect(await answers(input)).toEqual(lines.filter((line) => !isTyped(line)));
});

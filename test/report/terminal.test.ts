// What a run prints on stderr: plans, tables and progress.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { showProgress } from "../../src/report/progress.js";
import { folderWith, JOB_PREAMBLE, RDD_BIN, ROOT, rdd, runJob, startNode } from "../support.js";

test("--explain prints each action's stages before it runs", async () => {
  const body = `
    const counts = sc.parallelize(["a b"], 2)
      .flatMap((line) => line.split(")")).map((word) => [word, 1]).cache()
      .reduceByKey((a, b) => a + b, 3);
    await counts.foreachPartition(() => console.error("task"));
    await counts.count();`;
  const { stdout, stderr } = await runJob(body, ["--quiet", "--explain"]);
  expect(stdout).toBe("");
  expect(stderr).toBe(`Plan of job 0: foreachPartition at job.ts:5
  Stage 0: 2 partitions
    parallelize(["a b"], 2)                        job.ts:2
  ┌ flatMap((line) => line.split(")"))             job.ts:3  fused
  └ map((word) => [word, 1])                       job.ts:3  cached
    reduceByKey((a, b) => a + b, 3)                job.ts:4  combine, shuffle hash(3)
  Stage 1: 3 partitions, after stage 0
    reduceByKey((a, b) => a + b, 3)                job.ts:4  hash(3)
    foreachPartition(() => console.error("task"))  job.ts:5  action
task
task
task
Callbacks of job 0
  Stage 0
    flatMap((line) => line.split(")"))             job.ts:3  compiled
    map((word) => [word, 1])                       job.ts:3  compiled
    reduceByKey((a, b) => a + b, 3)                job.ts:4  compiled
  Stage 1
    reduceByKey((a, b) => a + b, 3)                job.ts:4  compiled
    foreachPartition(() => console.error("task"))  job.ts:5  as written
      because it is called for its effects
Plan of job 1: count at job.ts:6
  Stage 2: skipped, as the shuffle of reduceByKey is already written
  Stage 3: 3 partitions, after stage 2
    reduceByKey((a, b) => a + b, 3)  job.ts:4  hash(3)
    count()                          job.ts:6  action
Callbacks of job 1
  Stage 3
    reduceByKey((a, b) => a + b, 3)  job.ts:4  compiled
`);
});

test("the manual's plan is what --explain prints", async () => {
  const manual = readFileSync(join(ROOT, "docs", "watching.md"), "utf8");
  const [, command, plan] = /^\$ rdd (run .*--explain.*)\n([^`]*)/m.exec(manual);
  const copy = (path) => [path, readFileSync(join(ROOT, path))];
  const cwd = folderWith(Object.fromEntries(["jobs/wordcount.ts", "datas/words.txt"].map(copy)));
  expect((await rdd([...command.split(" "), "--master", "local[2]"], { cwd })).stderr).toBe(plan);
});

test("plans, tables and advice fit 80 columns", async () => {
  const name = "a/rather/long/path/to/the/input/of/the/job.txt";
  const body = `await sc.textFile("${name}").map((line) => line.trim()).filter((line) => line !== "").map((line) => line)
    .flatMap((line) => [line]).map((line) => [0, line]).groupByKey(3).saveAsTextFile("out");`;
  const cwd = folderWith({ "job.ts": JOB_PREAMBLE + body, [name]: "some line\n".repeat(100_000) });
  const { stderr } = await rdd(["run", "job.ts", "--explain", "--master", "local[2]"], { cwd, env: { COLUMNS: "80" } });
  expect(stderr).toContain(`Reads ${name}`);
  expect(stderr).toContain("advice:");
  expect(stderr.split("\n").filter((line) => line.length > 80)).toEqual([]);
});

test("a quiet run loads no report, and a plain one no page", async () => {
  const spy = `import { appendFileSync } from "node:fs";
    export function load(url, context, next) { appendFileSync("loaded", url + "\\n"); return next(url, context); }`;
  const register = 'import { register } from "node:module"; register("./spy.mjs", import.meta.url);';
  const sourcesLoaded = async (...options) => {
    const job = `${JOB_PREAMBLE} await sc.range(0, 1).count();`;
    const cwd = folderWith({ "job.ts": job, "spy.mjs": spy, "register.mjs": register });
    await startNode(["--import", "./register.mjs", RDD_BIN, "run", "job.ts", ...options], { cwd }).ended;
    const chunks = readFileSync(join(cwd, "loaded"), "utf8").match(/^file:.*\/dist\/.*$/gm);
    return chunks.flatMap((url) => readFileSync(new URL(url), "utf8").match(/(?<=^\/\/ )src\/.*/gm) ?? []);
  };
  const [quiet, plain] = await Promise.all([sourcesLoaded("--quiet"), sourcesLoaded()]);
  expect(quiet).toContain("src/cli/run.ts");
  expect(quiet.filter((path) => /report\/|shell\/|init\//.test(path))).toEqual([]);
  expect(plain).toContain("src/report/progress.ts");
  expect(plain.filter((path) => /web\/|explain|shell\/|init\//.test(path))).toEqual([]);
});

describe("progress", () => {
  beforeEach(() => {
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval", "performance"] });
    vi.stubEnv("CI", "").stubEnv("TERM", "xterm").stubEnv("NO_COLOR", "1");
  });
  afterEach(() => void vi.useRealTimers().unstubAllEnvs());

  /** Two streams into one screen, which knows the few codes that progress may use. */
  function watch(isTTY, columns = 80) {
    let [lines, row, column] = [[""], 0, 0];
    const write = (text) => {
      for (const token of String(text)
        .replaceAll("\x1b", "§")
        .match(/§\[\d*[AJ]|[\s\S]/g)) {
        if (token === "\n") [row, column] = [row + 1, 0];
        else if (token === "\r") column = 0;
        else if (token === "§[J") lines = [...lines.slice(0, row), lines[row].slice(0, column)];
        else if (token.length > 1) row -= Number(token.slice(2, -1));
        else lines[row] = lines[row].slice(0, column) + token + lines[row].slice(++column);
        lines[row] ??= "";
      }
    };
    const [stderr, stdout] = [2, 1].map((fd) => ({ isTTY, columns, fd, write }));
    const { listen } = showProgress(stderr, stdout);
    const emit = (event) => listen(event, performance.now());
    return {
      stdout,
      screen: () => lines,
      start: (id, split?) =>
        emit({
          type: "stageStart",
          stage: { id, operation: "count" },
          tasks: [0, 1, 2, 3].map((partition) => ({ partition, split })),
        }),
      finishTask: (stageId) => emit({ type: "taskEnd", stageId, partition: 0, metrics: { recordsIn: 3000 } }),
      end: (stageId) => emit({ type: "stageEnd", stageId }),
    };
  }

  test("has a bar for each running stage, under the job's output, and leaves nothing behind", () => {
    const { stdout, screen, start, finishTask, end } = watch(true);
    start(0);
    start(1, { length: 2 << 20 });
    vi.advanceTimersByTime(250);
    expect(screen()).toEqual([""]);
    vi.advanceTimersByTime(750);
    finishTask(0);
    finishTask(1);
    stdout.write("first\n");
    vi.advanceTimersByTime(1000);
    expect(screen()).toEqual([
      "first",
      "Stage 0 count ███░░░░░░░░░░░ 25%, 1/4 tasks, 3k records/s, 2.0 s left",
      "Stage 1 count ███░░░░░░░░░░░ 25%, 1/4 tasks, 2.0 MiB/s, 2.0 s left",
    ]);
    stdout.write("half a ");
    vi.advanceTimersByTime(1000);
    stdout.write(Buffer.from("line\n"));
    vi.advanceTimersByTime(1000);
    expect(screen()).toHaveLength(4);
    end(0);
    end(1);
    expect(screen()).toEqual(["first", "half a line", ""]);
  });

  test.each([10, 40, 70])("never wraps at %i columns", (columns) => {
    const { screen, start, finishTask } = watch(true, columns);
    start(0);
    finishTask(0);
    vi.advanceTimersByTime(1000);
    expect(screen()[0]).toMatch(/^Stage/);
    expect(screen()[0].length).toBeLessThan(columns);
  });

  test.each([
    ["a pipe", false, ""],
    ["CI", true, "true"],
  ])("is an occasional plain line in %s", (_, isTTY, ci) => {
    vi.stubEnv("CI", ci);
    const { screen, start } = watch(isTTY);
    start(0);
    vi.advanceTimersByTime(30_000);
    expect(screen()).toEqual(["Stage 0 count: 0/4 tasks, 5.0 s so far", "Stage 0 count: 0/4 tasks, 20.0 s so far", ""]);
  });
});

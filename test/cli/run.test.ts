import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { folderWith, JOB_PREAMBLE, ROOT, rdd, readParts, runJob, sampled } from "../support.js";

const WORDCOUNT = join(ROOT, "jobs", "wordcount.ts");

test("options stand before or after the job, and -- ends them", async () => {
  const cwd = folderWith({
    "job.ts": `${JOB_PREAMBLE} console.log(sc.master, process.argv.slice(2), await sc.range(0, 1).map(() => process.argv[2]).first());`,
  });
  const { stdout, stderr } = await rdd(
    ["run", "--quiet", "job.ts", "a", "--master", "local[3]", "-5", "--", "--quiet"],
    { cwd },
  );
  expect(stdout + stderr).toBe("local[3] [ 'a', '-5', '--quiet' ] a\n");
});

test("the command line beats the job, which beats rdd.yaml", async () => {
  const cwd = folderWith({
    "rdd.yaml":
      "master: local[5]\nappName: file\nconf:\n  spark.a: file\n  spark.b: file\nspark:\n  default:\n    parallelism: 7\n",
    "job.ts": `import { SparkConf, SparkContext } from "rddjs";
      const sc = new SparkContext(new SparkConf().setMaster("local[2]").set("spark.a", "job").set("spark.b", "job"));
      console.log(sc.master, sc.appName, sc.defaultParallelism, sc.getConf().get("spark.a"), sc.getConf().get("spark.b"));`,
  });
  expect((await rdd(["run", "job.ts", "--master", "local", "--conf", "spark.a=x=y"], { cwd })).stdout).toBe(
    "local file 7 x=y job\n",
  );
});

test("the report has the contract's shape, as JSON and as YAML, and the tables go to stderr", async () => {
  const cwd = folderWith({ "1.txt": "Hello World\r\nHello Scala" });
  const run = (report) =>
    rdd(["run", WORDCOUNT, "1.txt", "out", "--master", "local[2]", "--overwrite", "--report", report], { cwd });
  const { stdout, stderr } = await run("run.json");
  await run("reports/run.yaml");
  for (const report of [
    JSON.parse(readFileSync(join(cwd, "run.json"), "utf8")),
    parse(readFileSync(join(cwd, "reports/run.yaml"), "utf8")),
  ]) {
    expect(report).toMatchObject({
      app: "WordCount",
      master: "local[2]",
      jobs: [{ id: 0, action: "saveAsTextFile", status: "succeeded" }],
    });
    const [map, reduce] = report.jobs[0].stages;
    expect(report.jobs[0].site).toMatch(/wordcount\.ts:\d+$/);
    expect(map.tasks[0]).toMatchObject({
      partition: 0,
      attempts: 1,
      split: { path: "1.txt", start: 0, length: 12 },
      recordsIn: 1,
      recordsOut: 2,
      shuffleReadBytes: 0,
      spilledBytes: 0,
    });
    expect(reduce.tasks.map((task) => task.output)).toEqual(["out/part-00000", "out/part-00001"]);
    expect(reduce.tasks[0].shuffleReadBytes).toBe(map.tasks[0].shuffleWriteBytes + map.tasks[1].shuffleWriteBytes);
  }
  expect(stdout).toBe("");
  expect(stderr).toMatch(/1\.txt \[12, 24\)[\s\S]*part-00001/);
});

test("a long table is summarised, and preferred locations are shown", async () => {
  const { stderr } = await runJob(
    'await sc.range(0, 500, 1, 500).count(); await sc.makeRDDWithLocations([[1, ["host9"]]]).count();',
    [],
  );
  expect(stderr.split("\n").length).toBeLessThan(50);
  expect(stderr).toMatch(/500 tasks[\s\S]*host9/);
});

test("a job that forgets await and stop still finishes", async () => {
  const { cwd, status } = await runJob(
    'sc.range(0, 2, 1, 1).saveAsTextFile("a"); const other = new lib.SparkContext(); other.range(0, 1, 1, 1).saveAsTextFile("b"); other.stop();',
  );
  expect([status, readParts(join(cwd, "a")), readParts(join(cwd, "b"))]).toEqual([0, [["0", "1"]], [["0"]]]);
});

test("what tasks print arrives in whole lines, before the action ends, even from a task that fails", async () => {
  const { stdout } = await runJob(`
    await sc.range(0, 20000, 1, 4).foreach((n) => { process.stdout.write("line "); console.log(n); });
    console.log("done");
    await sc.range(0, 1).foreach(() => { console.log("last words"); throw 1; });`);
  const lines = stdout.split("\n");
  expect(lines.splice(-3)).toEqual(["done", "last words", ""]);
  expect(lines.sort()).toEqual(Array.from({ length: 20000 }, (_, n) => `line ${n}`).sort());
});

describe("bad input gets the value, the place, the fix and the status", () => {
  test.each(
    sampled(
      [
        [["run", "nope.ts"], /nope\.ts does not exist/],
        [["run", WORDCOUNT, "--master", "locl"], /"locl"[\s\S]*local\[4\]/],
        [["run", WORDCOUNT, "--mastr", "local"], /--mastr[\s\S]*--master/],
        [["run", WORDCOUNT, "--conf", "rdd.memroy=1g"], /rdd\.memroy[\s\S]*did you mean rdd\.memory/],
        [["run", WORDCOUNT, "--memory", "lots"], /"lots"[\s\S]*512m/],
        [["run", WORDCOUNT, "--report", "run.txt"], /run\.txt[\s\S]*\.json/],
        [["run", WORDCOUNT, "--config", "typo.yaml"], /mastr[\s\S]*typo\.yaml:2[\s\S]*did you mean master/],
        [["run", WORDCOUNT, "--config", "broken.yaml"], /not valid YAML[\s\S]*broken\.yaml:\d/],
        [["splits"], /a path or --list/],
        [["splits", "--list", "1", "--min", "x"], /--min cannot be "x"/],
        [["frobnicate"], /frobnicate/],
      ],
      3,
    ),
  )("%j", async (args, message) => {
    const cwd = folderWith({ "typo.yaml": "memory: 1g\nmastr: local\n", "broken.yaml": "a: [\n" });
    const { status, stdout, stderr } = await rdd(args, { cwd });
    expect([status, stdout]).toEqual([2, ""]);
    expect(stderr).toMatch(message);
    expect(stderr).toContain("fix:");
  });

  test.each(
    sampled(
      [
        ["a syntax error", "\nconst 中 = ;", /SyntaxError[\s\S]*job\.ts:2:11/],
        ["a missing import", '\nimport "./gone";', /job\.ts imports gone, which does not exist/],
        ["a missing export", '\nimport { Sparkcontext } from "rddjs"; Sparkcontext;', /Sparkcontext/],
        [
          "a missing input",
          '\nawait sc.textFile("gone.txt").saveAsTextFile("out");',
          /gone\.txt does not exist\s+at job\.ts:2/,
        ],
        [
          "an existing output",
          '\nawait sc.range(0, 1).saveAsTextFile(".");',
          /already exists\s+at job\.ts:2[\s\S]*--overwrite/,
        ],
        [
          "a throwing callback",
          '\nawait sc.range(0, 9).map((n) =>\nn.a.b).saveAsTextFile("out");',
          /map failed in partition \d: TypeError[\s\S]*job\.ts:3/,
        ],
        [
          "a thrown string",
          '\nawait sc.range(0, 9).filter(() => { throw "odd\\x1b[2J"; })\n.count();',
          /filter failed.*odd\\x1b\[2J[\s\S]*job\.ts:2/,
        ],
        [
          "a failure that nobody awaits",
          '\nsc.range(0, 1).map(() => JSON.parse("{")).count();',
          /SyntaxError[\s\S]*job\.ts:2/,
        ],
        ["an error on the driver", "\n\nnull.x;", /TypeError[\s\S]*job\.ts:3/],
        [
          "an action after stop",
          "await sc.stop();\nawait sc.range(0, 1).count();",
          /after the SparkContext had stopped\s+at job\.ts:2/,
        ],
      ],
      6,
    ),
  )("%s", async (_name, body, message) => {
    const { cwd, status, stderr } = await runJob(body, ["--report", "run.json"]);
    expect([status, readdirSync(cwd).sort()]).toEqual([1, ["job.ts", "run.json"]]);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/node:internal|dist[\\/]|rdd-code|node_modules/);
    expect(existsSync(join(cwd, "out"))).toBe(false);
  });
});

test("a job or settings in UTF-16 are read, and in a code page are refused unless only comments are", async () => {
  const job = `${JOB_PREAMBLE} // café\nconsole.log(sc.appName);`;
  const run = (files) =>
    rdd(["run", "job.ts"], { cwd: folderWith({ "job.ts": Buffer.from(job, "latin1"), ...files }) });
  expect((await run({ "rdd.yaml": Buffer.from("\ufeffappName: café\rmaster: local", "utf16le") })).stdout).toBe(
    "café\n",
  );
  expect((await run({ "rdd.yaml": Buffer.from("# é\nappName: café", "latin1") })).stderr).toMatch(
    /UTF-8\s+at rdd\.yaml:2/,
  );
  expect((await run({ "job.ts": Buffer.from(`${job}\nconsole.log("é");`, "latin1") })).stderr).toMatch(
    /UTF-8\s+at job\.ts:3/,
  );
});

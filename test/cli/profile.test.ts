import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, JOB_PREAMBLE, POSE_AS_TERMINAL, runJob, startRdd } from "../support.js";

const SPIN = "export function spin(ms) { for (const end = performance.now() + ms; performance.now() < end; ); }";

async function profile(body, args = [], files = {}) {
  const run = await runJob(body, ["--quiet", "--profile", "--report", "run.json", ...args], files);
  const rows = JSON.parse(readFileSync(join(run.cwd, "run.json"), "utf8")).profile;
  return { ...run, rows, row: (site) => rows.find((row) => row.site === site) };
}

test("each callback has a row with its line, and the slow one is on top, however it is called", async () => {
  const body = `import { slow, spin } from "./slow.ts";
    await sc.range(0, 40, 1, 1)
      .map((n) => n + 1)
      .map(slow)
      .mapPartitions(function* (ns) { for (const n of ns) { spin(3); yield [n % 2, n]; } })
      .reduceByKey((a, b) => a + b, 1)
      .saveAsTextFile("out");`;
  const files = { "slow.ts": `${SPIN}\nexport const slow = (n) => (spin(15), n);` };
  const { rows, row, stderr, stdout } = await profile(body, [], files);
  expect(rows[0]).toMatchObject({ name: "map", site: "job.ts:4", function: "slow at slow.ts:2", compiled: false });
  expect(row("job.ts:5").percent).toBeGreaterThan(row("job.ts:3").percent);
  expect(row("job.ts:6").name).toBe("reduceByKey");
  expect(rows.map(({ name }) => name)).toEqual(expect.arrayContaining(["reading", "shuffling", "writing"]));
  expect(rows.reduce((sum, { percent }) => sum + percent, 0)).toBeCloseTo(100, -0.5);
  expect(stderr).toMatch(/│ +\d+\.\d% │ .* │ map +│ job\.ts:4 +│ as written │/);
  expect(stdout).toBe("");
});

test("compiled callbacks are told apart within their one loop, and give the same result", async () => {
  const body = `console.log(await sc.range(0, 200000, 1, 1)
    .map((n) => n + 1)
    .map((n) => { let x = n; for (let i = 0; i < 600; i++) x = (x * 31 + i) % 1009; return x < 0 ? 0 : n; })
    .reduce((a, b) => a + b));`;
  const { rows, row, stdout } = await profile(body);
  expect(stdout).toBe("20000100000\n");
  expect(rows.find(({ site }) => site)).toMatchObject({ site: "job.ts:3", compiled: true });
  expect([row("job.ts:2").compiled, row("job.ts:4").compiled]).toEqual([true, true]);
});

test("progress moves while the only task runs", async () => {
  const job = `${JOB_PREAMBLE} import { existsSync } from "node:fs";
    await sc.range(0, 10, 1, 1).foreach((n) => { while (n === 7 || (n === 3 && !existsSync("go"))); });`;
  const cwd = folderWith({ "job.ts": job, "pose.cjs": POSE_AS_TERMINAL });
  const env = { CI: "", TERM: "xterm" };
  const { printed } = startRdd(["run", "job.ts"], { cwd, env, nodeOptions: ["--require", "./pose.cjs"] });
  await printed("40%, 0/1 tasks");
  writeFileSync(join(cwd, "go"), "");
  await printed("80%, 0/1 tasks");
});

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, fullTest, JOB_PREAMBLE, sampled, startRdd } from "../support.js";

const SHUFFLE = "await sc.range(0, 9).keyBy((n) => n).groupByKey().count();";

async function interrupt(body) {
  const job = `${JOB_PREAMBLE} const ready = () => console.log("ready"); ${body}`;
  const cwd = folderWith({ "job.ts": job, "scratch/keep": "" });
  const args = ["run", "job.ts", "--quiet", "--master", "local", "--conf", "spark.local.dir=scratch"];
  const { child, printed, ended } = startRdd(args, { cwd });
  await printed("ready");
  child.kill("SIGINT");
  return { ...(await ended), left: [...readdirSync(cwd), ...readdirSync(join(cwd, "scratch"))] };
}

test.each(
  sampled(
    [
      [
        "loops beside a save",
        `sc.range(0, 1).map(() => { for (;;); }).saveAsTextFile("out"); await new Promise((go) => setTimeout(go, 300)); ready(); for (;;);`,
      ],
      ["loops in a timer", `${SHUFFLE} setTimeout(() => { ready(); for (;;); });`],
      ["loops before its first await", "ready(); for (;;);"],
      ["catches everything", `${SHUFFLE} ready(); for (;;) try { for (;;); } catch {}`],
      ["awaits without end", `${SHUFFLE} ready(); for (;;) await null;`],
      ["matches a pattern", `${SHUFFLE} ready(); /^(a+)+$/.test("a".repeat(80) + "b");`],
      ["merges results", "await sc.range(0, 2, 1, 2).reduce(() => { ready(); for (;;); });"],
    ],
    2,
  ),
)("Ctrl-C stops a driver that %s, and leaves nothing", async (_, body) => {
  expect(await interrupt(body)).toMatchObject({
    status: 130,
    stderr: "\nInterrupted.\n",
    left: ["job.ts", "scratch", "keep"],
  });
});

fullTest("a driver that is held in native code is ended by the signal itself", async () => {
  const wait = 'execFileSync(process.execPath, ["-e", "setTimeout(() => {}, 20000)"], { stdio: "ignore" });';
  expect((await interrupt(`import { execFileSync } from "node:child_process"; ready(); ${wait}`)).signal).toBe(
    "SIGINT",
  );
});

import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, fullTest, JOB_PREAMBLE, startRdd } from "../support.js";

function watch(files) {
  const cwd = folderWith(files);
  const args = ["run", "job.ts", "--watch", "--quiet", "--master", "local", "--conf", "spark.local.dir=scratch"];
  // As an editor saves.
  const save = (name, text) => {
    writeFileSync(join(cwd, ".saving"), text);
    renameSync(join(cwd, ".saving"), join(cwd, name));
  };
  return { cwd, save, ...startRdd(args, { cwd }) };
}

test("it runs again when a file of the job or its input changes, and goes on after an error", async () => {
  const job = `${JOB_PREAMBLE} import { tag } from "./tag.ts";
    await sc.textFile("in.txt", 1).map((line) => tag + line).saveAsTextFile("out");
    console.log(await sc.textFile("out").first());`;
  const { cwd, save, printed, child, ended } = watch({ "job.ts": job, "in.txt": "1" });
  await printed("The job failed");
  save("tag.ts", "export const tag = ;");
  await printed("The job failed", 2);
  save("tag.ts", 'export const tag = "a";');
  await printed("The job is done");
  save("in.txt", "22");
  await printed("The job is done", 2);
  child.kill("SIGINT");
  const { status, stdout, stderr } = await ended;
  expect([status, stdout]).toEqual([130, "a1\na22\n"]);
  expect(stderr.match(/^.* changed/gm)).toEqual(["The working folder changed", "tag.ts changed", "in.txt changed"]);
  expect(readdirSync(join(cwd, "scratch"))).toEqual([]);
});

fullTest("a change ends a run that never would, and output from before the watch is not replaced", async () => {
  const { cwd, save, printed, child, ended } = watch({
    "job.ts": 'console.log("looping"); for (;;);',
    "out/part-00000": "mine",
  });
  await printed("looping");
  save("job.ts", `${JOB_PREAMBLE} await sc.range(0, 1).saveAsTextFile("out");`);
  await printed("The job failed");
  expect([readFileSync(join(cwd, "out/part-00000"), "utf8"), existsSync(join(cwd, "out/_SUCCESS"))]).toEqual([
    "mine",
    false,
  ]);
  child.kill("SIGINT");
  await ended;
});

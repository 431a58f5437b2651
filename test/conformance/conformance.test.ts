import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { fullTest, startNode } from "../support.js";
import { loadTopics } from "./kit.mjs";

const runner = fileURLToPath(new URL("run.mjs", import.meta.url));
const caseCount = loadTopics(fileURLToPath(new URL("cases", import.meta.url)), "").flatMap(({ all }) => all).length;

test("every case gives Spark's answer, all in one job", async () => {
  const { stdout } = await startNode([runner, "--together", "--master", "local[2]"]).ended;
  expect(stdout).toBe(`${caseCount} passed, 0 failed\n`);
});

fullTest.each([
  ["local", []],
  ["local[2]", []],
  ["local[5]", []],
  ["local[2]", ["--conf", "rdd.optimize=false"]],
  ["local[2]", ["--conf", "rdd.optimize=always"]],
])("every case gives Spark's answer on %s %j", async (master, options) => {
  const { stdout } = await startNode([runner, "--master", master, "--", ...options]).ended;
  expect(stdout).toBe(`${caseCount} passed, 0 failed\n`);
});

fullTest.each(["true", "always"])(
  "so they do when every shuffle spills after a few records, with rdd.optimize=%s",
  async (mode) => {
    // This one's zero is not neutral, so its answer counts how often a key's combiner was started.
    const only = "^(?!pairs/foldByKey-already-placed$)";
    const { stdout } = await startNode([
      runner,
      "--only",
      only,
      "--",
      "--conf",
      "rdd.spill.records=2",
      "--conf",
      `rdd.optimize=${mode}`,
    ]).ended;
    expect(stdout).toBe(`${caseCount - 1} passed, 0 failed\n`);
  },
);

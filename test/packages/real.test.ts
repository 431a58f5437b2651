// Jobs that use npm packages as their own manuals show. Each .out is what plain Node prints for the same work on arrays.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, rdd, sampled } from "../support.js";

const cwd = join(ROOT, "test", "packages", "real");
const jobs = readdirSync(cwd).filter((name) => name.endsWith(".ts"));

test.concurrent.each(sampled(jobs, 3))("%s", async (job) => {
  const { stdout, stderr } = await rdd(["run", job, "--master", "local[2]", "--quiet"], { cwd });
  expect({ stdout, stderr }).toEqual({
    stdout: readFileSync(join(cwd, job.replace(/ts$/, "out")), "utf8"),
    stderr: "",
  });
});

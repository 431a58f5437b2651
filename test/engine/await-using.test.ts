import { expect, test } from "vitest";
import { runJob, sampled } from "../support.js";

const IS_STOPPED = "console.log(await sc.range(0, 1).count().catch((error) => /had stopped/.test(error.message)));";

test.each(
  sampled(
    [
      ["at the end of its block", "{ await using own = sc; console.log(await own.range(0, 4).sum()); }"],
      ["when its block throws", "try { await using own = sc; throw 6; } catch (error) { console.log(error); }"],
      [
        "when its function returns",
        "console.log(await (async () => { await using own = sc; return own.range(0, 4).sum(); })());",
      ],
      ["after an action that nobody awaited", "{ await using own = sc; own.range(0, 4).sum().then(console.log); }"],
      [
        "that was stopped already",
        "{ await using own = sc; console.log(await own.range(0, 4).sum()); await own.stop(); }",
      ],
    ],
    2,
  ),
)("await using stops a context %s", async (_name, body) => {
  expect(await runJob(body + IS_STOPPED)).toMatchObject({ status: 0, stdout: "6\ntrue\n", stderr: "" });
});

test("at the top level, callbacks still capture the job's variables", async () => {
  const run = await runJob(`await sc.stop(); await using own = new lib.SparkContext();
    const factor = 2; class Box { n = factor; } function scale(n) { return n * new Box().n; }
    console.log(await own.range(0, 3).map((n) => scale(n)).sum());`);
  expect(run).toMatchObject({ status: 0, stdout: "6\n", stderr: "" });
});

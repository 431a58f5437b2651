import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, fullTest, JOB_PREAMBLE, rdd, sampled } from "../support.js";

test("--update records, a later run agrees, and a change shows as a diff and in JUnit", async () => {
  const masters = sampled(["local", "local[2]"]);
  const cwd = folderWith({
    "in.txt": "a\n<b>\n",
    "out/part-00000": "from an earlier run\n",
    "jobs/upper.ts": `${JOB_PREAMBLE} const lines = sc.textFile(process.argv[2], 3); console.log(await lines.count()); await lines.map((l) => l.toUpperCase()).saveAsTextFile("out");`,
    "jobs/smoke.yaml": `# Mine.\njobs:\n  - job: upper.ts\n    args: [in.txt]\n    masters: ${JSON.stringify(masters)}\n`,
  });
  expect(await rdd(["check"], { cwd })).toMatchObject({ status: 1, stdout: expect.stringContaining("--update") });
  expect((await rdd(["check", "--update"], { cwd })).status).toBe(0);
  expect(readFileSync(join(cwd, "jobs/smoke.yaml"), "utf8")).toMatch(
    /^# Mine\.[\s\S]*part-00000: \|\s+A\s+<B>\s+part-00001: ""/,
  );
  expect(await rdd(["check"], { cwd })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(`${masters.length} passed, 0 failed\n$`),
  });
  expect([readdirSync(cwd).sort(), readFileSync(join(cwd, "out/part-00000"), "utf8")]).toEqual([
    ["in.txt", "jobs", "out"],
    "from an earlier run\n",
  ]);

  writeFileSync(join(cwd, "in.txt"), "a\n<c>\n");
  const { status, stdout } = await rdd(["check", "--junit", "reports/smoke.xml"], { cwd });
  expect(status).toBe(1);
  expect(stdout).toMatch(/out\/part-00000 differs[\s\S]*-<B>\s+\+<C>/);
  expect(readFileSync(join(cwd, "reports/smoke.xml"), "utf8")).toMatch(
    new RegExp(`tests="${masters.length}" failures="${masters.length}".*\\+&#60;C&#62;`, "s"),
  );
});

fullTest("a job that hangs or fails is a failure, even with --update", async () => {
  const cwd = folderWith({
    "hang.ts": "for (;;);",
    "fail.ts": 'throw new Error("broken");',
    "m.yaml": "jobs:\n  - { job: hang.ts, timeout: 1 }\n  - job: fail.ts\n",
  });
  const { status, stdout } = await rdd(["check", "m.yaml", "--update"], { cwd });
  expect(status).toBe(1);
  expect(stdout).toMatch(/timed out after 1 s[\s\S]*broken[\s\S]*0 passed, 2 failed/);
});

test.each([
  ["jobs:\n  - job: a.ts\n    stdot: x\n", /stdot[\s\S]*m\.yaml:3[\s\S]*did you mean stdout/],
  ["jobs:\n  - job: a.ts\n    timeout: soon\n", /timeout[\s\S]*seconds/],
  ["", /lacks jobs/],
])("the manifest %j is refused", async (manifest, message) => {
  expect(await rdd(["check", "m.yaml"], { cwd: folderWith({ "m.yaml": manifest }) })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});

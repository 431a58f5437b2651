import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { list } from "tar";
import { expect, test } from "vitest";
import { linkPackages, runVitest } from "../project.js";
import { folderWith, fullTest, ROOT, rdd, startNode } from "../support.js";

test("the starter passes its check and the type checker with nothing installed, and then its test", async () => {
  const parent = folderWith();
  const { status, stdout } = await rdd(["init", "my project"], { cwd: parent });
  expect([status, stdout]).toEqual([0, expect.stringContaining('cd "my project"')]);
  const cwd = join(parent, "my project");
  expect(await rdd(["check"], { cwd })).toMatchObject({ status: 0 });
  const compiler = join(ROOT, "node_modules", "typescript", "bin", "tsc");
  expect(await startNode([compiler], { cwd }).ended).toMatchObject({ status: 0, stdout: "" });
  const manifest = JSON.parse(readFileSync(join(cwd, "package.json"), "utf8"));
  expect(manifest.dependencies).toEqual({ rddjs: "file:vendor/rddjs.tgz" });
  expect(stdout + JSON.stringify(manifest)).not.toMatch(/npx|npm i(nstall)? \w/);
  const packed = [];
  list({ file: join(cwd, "vendor/rddjs.tgz"), sync: true, onReadEntry: ({ path }) => packed.push(path) });
  expect(packed).toEqual(
    expect.arrayContaining(["bin/rdd.js", "dist/vitest.js", "LICENSE"].map((name) => `package/${name}`)),
  );
  linkPackages(cwd);
  expect(await runVitest(cwd)).toMatchObject({ status: 0, summary: "1 passed (1)" });
});

fullTest("actionlint accepts the starter's workflow", async () => {
  const cwd = folderWith();
  await rdd(["init"], { cwd });
  const { status, stdout } = spawnSync("actionlint", [".github/workflows/test.yml"], { cwd, encoding: "utf8" });
  expect({ status, stdout }).toEqual({ status: 0, stdout: "" });
});

test("a package.json that has rddjs gains what it lacks, and keeps its own scripts and layout", async () => {
  const own = {
    scripts: { start: "node .", test: 'echo "Error: no test specified" && exit 1' },
    dependencies: { rddjs: "x" },
  };
  const cwd = folderWith({ "package.json": JSON.stringify(own, null, "\t") });
  expect((await rdd(["init"], { cwd })).stdout).toContain("added to package.json: dev, pretest, test, vitest\n");
  const text = readFileSync(join(cwd, "package.json"), "utf8");
  expect(text).toContain('\t\t"start": "node .",\n\t\t"test": "vitest run && rdd check",');
  expect(readdirSync(cwd)).not.toContain("vendor");
});

test("the package names its licence, and has the notices of what the page and the kernels hold", () => {
  expect(JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).license).toBe("Apache-2.0");
  const notices = readFileSync(join(ROOT, "dist", "THIRD-PARTY-NOTICES.txt"), "utf8");
  for (const name of ["preact", "@dagrejs/dagre", "@dagrejs/graphlib", "assemblyscript"])
    expect(notices).toMatch(new RegExp(`^${name} \\S+ \\(.*\\)\\n\\n[^-]*(Copyright|licen[cs]e)`, "im"));
});

test("it overwrites nothing, and adds what is missing", async () => {
  const own = { "package.json": "{}", "jobs/wordcount.ts": "// mine", "rdd.yaml": "" };
  const cwd = folderWith(own);
  const { status, stdout } = await rdd(["init"], { cwd });
  expect([status, stdout.match(/^kept/gm).length]).toEqual([0, 3]);
  for (const [name, text] of Object.entries(own)) expect(readFileSync(join(cwd, name), "utf8")).toBe(text);
  expect(readdirSync(join(cwd, "jobs"))).toEqual(["smoke.yaml", "wordcount.ts", "words.ts"]);
});

test("a file in the folder's place is an error", async () => {
  const { status, stderr } = await rdd(["init", "taken"], { cwd: folderWith({ taken: "" }) });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: Cannot create taken/)]);
});

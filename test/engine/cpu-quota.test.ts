import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cpuQuota } from "../../src/settings/cpu-quota.js";
import { folderWith, IS_FULL, JOB_PREAMBLE, RDD_BIN, startNode } from "../support.js";

const version2 = (top = "/", folder = "/cg") => `30 24 0:26 ${top} ${folder} rw shared:4 - cgroup2 cgroup2 rw`;
const version1 = (controllers, top = "/") =>
  `31 24 0:27 ${top} /cg/${controllers} rw - cgroup cgroup rw,${controllers}`;
const cfs = (folder, time) => ({
  [`${folder}/cpu.cfs_quota_us`]: `${time}\n`,
  [`${folder}/cpu.cfs_period_us`]: "50000\n",
});
const machine = (groups, mounts, files) => ({
  "proc/self/cgroup": `${groups}\n`,
  "proc/self/mountinfo": `${["24 1 8:1 / / rw - ext4 /dev/sda1 rw", ...mounts].join("\n")}\n`,
  ...files,
});

test.each([
  ["version 2", "0::/", [version2()], { "cg/cpu.max": "200000 100000\n" }, 2],
  ["a fraction", "0::/", [version2()], { "cg/cpu.max": "25000 100000\n" }, 0.25],
  ["no limit", "0::/", [version2()], { "cg/cpu.max": "max 100000\n" }, Infinity],
  ["a tighter parent", "0::/a/b/c", [version2()], { "cg/a/cpu.max": "3 2", "cg/a/b/c/cpu.max": "8 2" }, 1.5],
  ["a tighter child", "0::/a/b", [version2()], { "cg/a/cpu.max": "8 2", "cg/a/b/cpu.max": "2 2" }, 1],
  ["a neighbour's limit", "0::/a", [version2()], { "cg/b/cpu.max": "2 2", "cg/a/b/cpu.max": "2 2" }, Infinity],
  ["a mount of another group", "0::/pod10", [version2("/pod1")], { "cg/cpu.max": "2 2" }, Infinity],
  ["a group outside the namespace", "0::/../b", [version2()], { "cg/cpu.max": "2 2", "b/cpu.max": "2 2" }, Infinity],
  ["spaces and colons", "0::/a b/c:d", [version2("/a\\040b/c:d", "/c\\040g")], { "c g/cpu.max": "6 2" }, 3],
  ["a file of nonsense", "0::/", [version2()], { "cg/cpu.max": "soon" }, Infinity],
  ["no mount", "0::/", [], { "cg/cpu.max": "2 2" }, Infinity],
  ["version 1 with no limit", "1:cpu:/", [version1("cpu")], cfs("cg/cpu", -1), Infinity],
  [
    "version 1 in a container, which sees only its own group",
    "4:cpuset:/other\n3:cpu,cpuacct:/docker/1f",
    [version1("cpuset"), version1("cpu,cpuacct", "/docker/1f")],
    cfs("cg/cpu,cpuacct", 125_000),
    2.5,
  ],
  [
    "both versions at once",
    "2:cpuacct:/x\n1:cpu:/a/b\n0::/",
    [version2(), version1("cpuacct"), version1("cpu")],
    { ...cfs("cg/cpu/a", 150_000), ...cfs("cg/cpu/a/b", -1), ...cfs("cg/cpuacct", 1000) },
    3,
  ],
])("the quota with %s", (_name, groups, mounts, files, cpus) => {
  expect(cpuQuota(folderWith(machine(groups, mounts, files)))).toBe(cpus);
});

test("a system without control groups has no quota", () => {
  expect(cpuQuota(folderWith())).toBe(Infinity);
});

/** Makes the run read the folder's `proc` and `cg` in place of the machine's. */
const REDIRECT = `import fs from "node:fs"; import { syncBuiltinESMExports } from "node:module";
  const { readFileSync } = fs;
  fs.readFileSync = (path, ...rest) =>
    readFileSync(/^\\/(cg\\/|proc\\/self\\/(cgroup|mountinfo))/.test(path) ? "." + path : path, ...rest);
  syncBuiltinESMExports();`;

const JOB = `${JOB_PREAMBLE} import { threadId } from "node:worker_threads";
  const threads = await sc.range(0, 4, 1, 4).map(() => threadId).collect();
  const sums = sc.range(0, 200000).map((i) => [i % 50000, 1 / (i + 3)]).reduceByKey((a, b) => a + b).values();
  console.log(JSON.stringify({ threads: new Set(threads).size, parallelism: sc.defaultParallelism, sum: await sums.sum() }));`;

test.runIf(IS_FULL && process.platform === "linux" && availableParallelism() > 1)(
  "a quota limits the tasks at once of local[*] alone, and changes neither partitions nor spills",
  async () => {
    const run = async (master, limit) => {
      const cwd = folderWith(machine("0::/", [version2()], { "cg/cpu.max": limit, "job.ts": JOB, "r.mjs": REDIRECT }));
      const args = ["run", "job.ts", "--master", master, "--memory", "2m", "--report", "run.json"];
      const { stdout } = await startNode(["--import", "./r.mjs", RDD_BIN, ...args], { cwd }).ended;
      const { jobs } = JSON.parse(readFileSync(join(cwd, "run.json"), "utf8"));
      return {
        ...JSON.parse(stdout),
        spilled: jobs[1].stages.map(({ tasks }) => tasks.map((task) => task.spilledBytes)),
      };
    };
    const free = await run("local[*]", "max 100000");
    expect(free.threads).toBeGreaterThan(1);
    expect(Math.max(...free.spilled.flat())).toBeGreaterThan(0);
    for (const limit of ["150000 100000", "10000 100000"])
      expect(await run("local[*]", limit)).toEqual({ ...free, threads: 1 });
    expect((await run("local[2]", "100000 100000")).threads).toBe(2);
  },
);

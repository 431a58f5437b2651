import fs from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { RddError, StorageLevel, TaskContext } from "rddjs";
import { describe, expect, test } from "vitest";
import {
  folderWith,
  JOB_PREAMBLE,
  RDD_BIN,
  rdd,
  readParts,
  rounds,
  startNode,
  testContext,
  until,
} from "../support.js";

const isFirstAttempt = () => TaskContext.get().attemptNumber() === 0;

test.each([
  ["throws", () => JSON.parse("{")],
  ["ends its thread", () => process.exit(1)],
])("a task that %s halfway is retried, and counts once", async (_name, fail) => {
  const sc = testContext("local[2,2]");
  const seen = sc.longAccumulator();
  const flaky = (n) => ((seen.add(1) ?? (n === 50 && isFirstAttempt())) ? fail() : n);
  const result = await sc.range(0, 100, 1, 3).map(flaky).cache().repartition(4).map(flaky).collect();
  expect([result.sort((a, b) => a - b), seen.value]).toEqual([[...Array(100).keys()], 200]);
  await expect(sc.parallelize([1]).map(fail).count()).rejects.toThrow(/after 2 attempts/);
});

test("the first fatal error cancels a task in an endless loop, and the context goes on", async () => {
  const sc = testContext();
  const started = join(folderWith(), "started");
  const kept = sc.range(0, 2, 1, 2).cache();
  await kept.count();
  const doomed = kept.map((n) => {
    if (n === 0) for (fs.writeFileSync(started, ""); ; );
    while (!fs.existsSync(started));
    throw new Error("fatal");
  });
  await expect(doomed.count()).rejects.toThrow("fatal");
  expect(await kept.collect()).toEqual([0, 1]);
});

/** Does one kind of harm to one scratch file, or to the running task. */
function strike({ kind, pick }, scratch) {
  if (kind === "throw") throw new Error("struck");
  if (kind === "exit") process.exit(1);
  if (kind === "full disk") {
    const { writeFileSync } = fs;
    const restore = () => Object.assign(fs, { writeFileSync });
    TaskContext.get()?.addTaskCompletionListener(restore);
    fs.writeFileSync = (file, bytes) => {
      restore();
      writeFileSync(file, bytes.subarray(0, bytes.length >> 1));
      throw Object.assign(new Error("ENOSPC: no space left on device, write"), { code: "ENOSPC" });
    };
    return;
  }
  try {
    const files = fs.readdirSync(scratch, { recursive: true }).filter((name) => /(shuffle|cache|spill)-/.test(name));
    const path = join(scratch, files[pick % files.length]);
    const position = pick % fs.statSync(path).size;
    if (kind === "delete") fs.rmSync(path);
    else if (kind === "truncate") fs.truncateSync(path, position);
    else {
      const file = fs.openSync(path, "r+");
      fs.writeSync(file, "\xff\x00?", position);
      fs.closeSync(file);
    }
  } catch {
    // There was no such file yet, or its task had just removed it.
  }
}

test("under random faults a run gives the exact result, or a clear error with the old output intact", async () => {
  const [scratch, folder] = [folderWith(), folderWith()];
  const settings = { "spark.local.dir": scratch, "rdd.spill.records": 10 };
  const output = join(folder, "out");
  const faults = fc.array(
    fc.record({
      kind: fc.oneof(
        { weight: 20, arbitrary: fc.constantFrom("throw", "full disk", "delete", "truncate", "damage") },
        fc.constant("exit"),
      ),
      place: fc.nat(2),
      at: fc.nat(19),
      attempts: fc.integer({ min: 1, max: 3 }),
      pick: fc.nat(),
    }),
    { minLength: 1, maxLength: 3 },
  );
  const outcomes = { succeeded: 0, failed: 0, retried: 0 };
  let [sc, old] = [undefined, undefined];
  for (const [run, planned] of fc.sample(faults, { seed: 5, numRuns: rounds(300) }).entries()) {
    // A fresh context now and then keeps the faults on files that are in use.
    if (run % 30 === 0) sc = (await sc?.stop()) ?? testContext("local[2,3]", settings);
    const [seen, retried] = [sc.longAccumulator(), sc.longAccumulator()];
    const hazard = (place) => (pair) => {
      const attempt = TaskContext.get().attemptNumber();
      if (attempt > 0) retried.add(1);
      for (const fault of planned)
        if (fault.place === place && fault.at === pair[0] && attempt < fault.attempts) strike(fault, scratch);
      return pair;
    };
    const job = sc
      .range(0, 60, 1, 3)
      .map((n) => [seen.add(1) ?? n % 20, n + run])
      .map(hazard(0))
      .reduceByKey((a, b) => a + b, 2)
      .map(hazard(1))
      .persist(StorageLevel.DISK_ONLY)
      .sortByKey(true, 2)
      .map(hazard(2));
    const error = await job.saveAsTextFile(output, { overwrite: true }).catch((reason) => reason);
    if (error) {
      expect(error).toBeInstanceOf(RddError);
      expect(error.message).toMatch(/struck|exited with status|no space left|scratch file/);
    } else {
      old = Array.from({ length: 20 }, (_, key) => `(${key},${3 * (key + run) + 60})`);
      expect(seen.value).toBe(60);
    }
    expect(old && readParts(output).flat()).toEqual(old);
    expect(fs.readdirSync(folder)).toEqual(old ? ["out"] : []);
    outcomes[error ? "failed" : "succeeded"]++;
    if (retried.value > 0) outcomes.retried++;
    for (const name of fs.readdirSync(scratch)) fs.rmSync(join(scratch, name), { recursive: true });
  }
  expect(Object.values(outcomes).every((count) => count > rounds(30))).toBe(true);
});

test("of two saves to one path, one wins whole", async () => {
  const sc = testContext();
  const output = join(folderWith(), "out");
  const save = (word, options) =>
    sc
      .parallelize([word, word], 2)
      .saveAsTextFile(output, options)
      .then(
        () => word,
        (error) => error.summary,
      );
  const results = await Promise.all([save("a"), save("b")]);
  const [[winner]] = readParts(output);
  expect(results.sort()).toEqual([`The output folder ${output} already exists`, winner]);
  await Promise.all([save("c", { overwrite: true }), save("d", { overwrite: true })]);
  expect(readParts(output).join("")).toMatch(/^(cc|dd)$/);
});

test("an overwrite leaves no stale part, may replace its own input, and spares other files", async () => {
  const sc = testContext();
  const folder = folderWith({ "mine/notes.txt": "keep" });
  const output = join(folder, "out");
  await sc.range(0, 4, 1, 4).saveAsTextFile(output);
  await sc.textFile(output).coalesce(1).saveAsTextFile(output, { overwrite: true });
  expect([fs.readdirSync(output).sort(), readParts(output)]).toEqual([
    ["_SUCCESS", "part-00000"],
    [["0", "1", "2", "3"]],
  ]);
  await expect(sc.range(0, 1).saveAsTextFile(join(folder, "mine"), { overwrite: true })).rejects.toThrow("notes.txt");
});

describe.skipIf(process.platform === "win32")("signals", () => {
  const SAVE = 'await sc.range(0, 4).repartition(2).map(work).saveAsTextFile("out", { overwrite: true });';
  const options = ["--master", "local[2]", "--quiet", "--conf", "spark.local.dir=scratch"];
  const project = () =>
    folderWith({
      "out/part-00000": "old\n",
      "out/_SUCCESS": "",
      "hang.ts": `${JOB_PREAMBLE} const work = () => { console.log("working"); for (;;); }; try { ${SAVE} } catch { console.log("caught"); }`,
      "fail.ts": `${JOB_PREAMBLE} const work = () => { throw new Error("no"); }; ${SAVE}`,
      "between.ts": `${JOB_PREAMBLE} import fs from "node:fs"; const { renameSync } = fs; const work = String;
        fs.renameSync = (from, to) => { renameSync(from, to); if (to.endsWith(".old")) process.kill(process.pid, "SIGKILL"); }; ${SAVE}`,
    });
  const leftovers = (cwd) => [
    ...fs.readdirSync(cwd).filter((name) => name.startsWith(".")),
    ...fs.readdirSync(join(cwd, "scratch")),
  ];

  async function signalled(cwd, signal) {
    const { child, output, ended } = startNode([RDD_BIN, "run", "hang.ts", ...options], { cwd });
    await until(() => output.stdout.includes("working"));
    expect(fs.statSync(join(cwd, "scratch", fs.readdirSync(join(cwd, "scratch"))[0])).mode & 0o777).toBe(0o700);
    child.kill(signal);
    return ended;
  }

  test.each(["SIGINT", "SIGTERM"])("%s stops the run and cleans up", async (signal) => {
    const cwd = project();
    const { status, stdout } = await signalled(cwd, signal);
    expect([status, stdout.includes("caught"), leftovers(cwd), readParts(join(cwd, "out"))]).toEqual([
      130,
      false,
      [],
      [["old"]],
    ]);
  });

  test("after SIGKILL the old output is there, and the next run clears the leftovers", async () => {
    const cwd = project();
    await signalled(cwd, "SIGKILL");
    expect([leftovers(cwd).length, readParts(join(cwd, "out"))]).toEqual([2, [["old"]]]);
    await rdd(["run", "fail.ts", ...options], { cwd });
    expect([leftovers(cwd), readParts(join(cwd, "out"))]).toEqual([[], [["old"]]]);
  });

  test("after a kill between the two renames, the next run puts the old output back", async () => {
    const cwd = project();
    expect((await rdd(["run", "between.ts", ...options], { cwd })).signal).toBe("SIGKILL");
    expect(fs.existsSync(join(cwd, "out"))).toBe(false);
    await rdd(["run", "fail.ts", ...options], { cwd });
    expect([leftovers(cwd), readParts(join(cwd, "out"))]).toEqual([[], [["old"]]]);
  });
});

test("a closed stdout ends the run quietly", async () => {
  const cwd = folderWith({ "job.ts": `${JOB_PREAMBLE} await sc.range(0, 1e12).foreach((n) => console.log(n));` });
  const { child, output, ended } = startNode([RDD_BIN, "run", "job.ts", "--master", "local[2]"], { cwd });
  await until(() => output.stdout !== "");
  child.stdout.destroy();
  expect(await ended).toMatchObject({ status: 0, stderr: "" });
});

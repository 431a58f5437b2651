import { existsSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { folderWith, fullTest, rdd, rounds, sampled, startNode } from "../support.js";
import { makeCase } from "./fuzz/cases.js";
import { firstDifference } from "./fuzz/difference.js";
import { firstCases, fuzz } from "./fuzz/fuzz.js";
import { Referee } from "./fuzz/referee.js";
import { makeTableCase } from "./fuzz/tables/cases.js";

test.each(sampled([1, 2]))("compiled stages agree with the plain path on the cases of seed %i", async (seed) => {
  const verdicts = [];
  for await (const verdict of fuzz(seed, firstCases(rounds(50)))) verdicts.push(verdict);
  expect(verdicts.map(({ report }) => report ?? "").join("")).toBe("");
  // Cases that fail or give nothing would agree whatever the compiler did.
  expect(verdicts.filter(({ kind }) => kind === "full").length / verdicts.length).toBeGreaterThan(0.75);
});

fullTest("any use of a table's fields gives what whole rows give", async () => {
  const verdicts = [];
  for await (const verdict of fuzz(1, firstCases(130), { make: makeTableCase })) verdicts.push(verdict);
  expect(verdicts.map(({ report }) => report ?? "").join("")).toBe("");
  expect(verdicts.filter(({ kind }) => kind === "full").length / verdicts.length).toBeGreaterThan(0.6);
  expect(verdicts.flatMap(({ counts }) => counts.map(([name]) => name))).toContain("skippedRowGroups");
});

test("a case depends on its seed and number alone", () => {
  expect(makeCase(7, 3)).toEqual(makeCase(7, 3));
  expect(makeCase(7, 3).source).not.toBe(makeCase(8, 3).source);
});

describe("the comparison", () => {
  const referee = new Referee();
  afterAll(() => referee.stop());

  test.each([
    ["results[0][0]", "results.push(await lines.map(() => (isPlain ? 0 : -0)).collect());"],
    ["saved.part-00000", "await lines.map(() => isPlain).saveAsTextFile(output);"],
    ["totals[0]", "const n = sc.longAccumulator(); accumulators.push(n); await lines.foreach(() => n.add(+isPlain));"],
    ["warnings", "let n = 0; if (isPlain) await lines.foreach(() => n++); results.push(n);"],
    ["error.message", "await lines.map((line) => (line === 'a') === isPlain && line.no.field).count();"],
  ])("finds a difference in %s", async (place, body) => {
    const source = `export async function run({ sc, input, output, results, accumulators }) {
      const isPlain = sc.getConf().get("rdd.optimize") === "false";
      const lines = sc.textFile(input, 1);
      ${body}
    }`;
    const { difference } = await referee.judge(
      { setup: { master: "local[1]" }, input: "a\nb\n", source },
      folderWith(),
    );
    expect(difference).toContain(`outcome.${place}`);
  });

  test.each([
    [[null], [undefined]],
    [[undefined], new Array(1)],
    [
      [[1], []],
      [[], [1]],
    ],
    [
      { a: 1, b: 2 },
      { b: 2, a: 1 },
    ],
    [{}, Object.create(null)],
    [new Set([1, 2]), new Set([2, 1])],
    [new Date(0), new Date(1)],
  ])("tells %o from %o", (one, other) => {
    expect(firstDifference(one, other)).toBeDefined();
    expect(firstDifference(other, one)).toBeDefined();
    expect(firstDifference(one, structuredClone(one))).toBeUndefined();
  });
});

fullTest("the command stops at a disagreement, and leaves a shortened job that runs", async () => {
  const { status, stdout } = await startNode(["test/compiler/fuzz/run.js", "--canary", "--first"]).ended;
  const [, input] = stdout.match(/^input: (.*)$/m);
  const folder = dirname(input);
  onTestFinished(() => rmSync(dirname(folder), { recursive: true }));
  expect(status).toBe(1);
  expect(stdout).toMatch(/^=== seed 1, case 0, cut to 0 of \d steps$/m);
  expect(stdout).toMatch(/ {2}false: {2}'false'\n {2}always: 'always'\n/);
  expect(stdout).toContain("; 1 disagreed");
  expect(existsSync(input)).toBe(true);

  const rerun = await rdd(["run", join(folder, "job.ts"), "--master", "local[1]", "--conf", "rdd.optimize=always"]);
  expect(rerun).toMatchObject({ status: 0, stdout: expect.stringContaining("'always'") });
});

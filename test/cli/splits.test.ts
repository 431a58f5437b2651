import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { LineCutter } from "../../src/io/formats/text/line-cutter.js";
import { folderWith, rdd, rounds, sharedContext } from "../support.js";

const sc = sharedContext();
const linesOf = (text) => text.split(/\r\n|\r|\n/).filter((line, i, all) => line !== "" || i < all.length - 1);
const texts = fc.string({
  unit: fc.constantFrom("a", "bc", "\n", "\r", "\r\n", "中", "é", "😀"),
  minLength: 1,
  maxLength: 14,
  size: "max",
});

test("the plan of the contract's example", async () => {
  const plan = {
    totalSize: 24,
    minPartitions: 3,
    goalSize: 8,
    splits: [
      { index: 0, path: "datas/1.txt", start: 0, length: 8, records: 1, lines: [{ offset: 0, text: "Hello World" }] },
      { index: 1, path: "datas/1.txt", start: 8, length: 8, records: 1, lines: [{ offset: 13, text: "Hello Scala" }] },
      { index: 2, path: "datas/1.txt", start: 16, length: 8, records: 0, lines: [] },
    ],
  };
  expect(JSON.parse((await rdd(["splits", "datas/1.txt", "--min", "3", "--format", "json"])).stdout)).toEqual(plan);
  expect(parse((await rdd(["splits", "datas/1.txt", "--min", "3", "--format", "yaml"])).stdout)).toEqual(plan);
});

test("a list, a block size, and where the 1.1 rule applied", async () => {
  const { slices } = JSON.parse(
    (await rdd(["splits", "--list", "1,2,3,4,5", "--min", "3", "--format", "json"])).stdout,
  );
  expect(slices.map(({ items }) => items)).toEqual([[1], [2, 3], [4, 5]]);
  const { stdout } = await rdd(["splits", "datas/1.txt", "--min", "1", "--block-size", "22"]);
  expect(stdout).toMatch(/split size 22, the block size[\s\S]*24 \/ 22 = 1\.091, so the 2 bytes over get no split/);
});

test("Chinese lines up, control characters are escaped, and colour follows the environment", async () => {
  const cwd = folderWith({ "a.txt": "你好世界\nplain\x1b[31m\ttext\n" });
  const { stdout } = await rdd(["splits", "a.txt"], { cwd });
  const widths = stdout
    .split("\n")
    .filter((line) => /^[│┌└]/.test(line))
    .map((line) => line.replace(/[一-鿿]/g, "..").length);
  expect(new Set(widths).size).toBe(1);
  expect(stdout).toContain("plain\\x1b[31m\\ttext");
  expect(stdout).not.toContain("\x1b");
  expect((await rdd(["splits", "a.txt"], { cwd, env: { FORCE_COLOR: "1" } })).stdout).toContain("\x1b[1m");
});

test("any text, at any split size, gives each line exactly once", async () => {
  for (const text of ["x\r\n\r\n中\ry\n", ...fc.sample(texts, { seed: 3, numRuns: rounds(12) })]) {
    const path = join(folderWith({ "in.txt": text }), "in.txt");
    for (let size = 1; size <= Buffer.byteLength(text); size++) {
      sc.hadoopConfiguration.set("fs.local.block.size", size);
      expect(await sc.textFile(path, 1).collect()).toEqual(linesOf(text));
    }
  }
});

test("and whatever the size of the reads", () => {
  fc.assert(
    fc.property(texts, fc.integer({ min: 1, max: 12 }), fc.integer({ min: 1, max: 5 }), (text, splitSize, readSize) => {
      const bytes = Buffer.from(text);
      const lines = [];
      for (let start = 0; start < bytes.length; start += splitSize) {
        const cutter = new LineCutter({ start, end: start + splitSize }, { label: "", longestLine: 100 });
        const keep = (runs) => lines.push(...runs.flatMap((run) => linesOf(run.bytes.toString())));
        for (let at = start; at < bytes.length && !cutter.isDone; at += readSize)
          keep(cutter.push(bytes.subarray(at, at + readSize)));
        keep(cutter.end());
      }
      expect(lines).toEqual(linesOf(text));
    }),
    { seed: 3, numRuns: rounds(3000) },
  );
});

test("and wherever a large read is cut into runs", () => {
  for (let shift = 0; shift < 8; shift++) {
    const text = `${"x".repeat(shift)}\n${"a\r\nb\r\r\n".repeat(40_000)}`;
    const bytes = Buffer.from(text);
    const cutter = new LineCutter({ start: 0, end: bytes.length }, { label: "", longestLine: 100 });
    const runs = [...cutter.push(bytes.subarray(0, 200_000)), ...cutter.push(bytes.subarray(200_000)), ...cutter.end()];
    expect(runs.length).toBeGreaterThan(4);
    expect(runs.flatMap((run) => linesOf(run.bytes.toString())).join()).toBe(linesOf(text).join());
  }
});

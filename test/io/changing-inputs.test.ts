import fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { listInputs } from "../../src/io/listing/list-inputs.js";
import { ListedFile } from "../../src/io/listing/listed-file.js";
import { collectWarnings, folderWith, sharedContext, testContext } from "../support.js";
import { ioWith } from "./file-system-suite.js";

const sc = sharedContext("local");
const OLD = "old\n".repeat(100_000);
const fileWith = (content: string, name = "in.txt"): string => join(folderWith({ [name]: content }), name);
const tally = async (rdd) => Object.fromEntries(await rdd.countByValue());

function replace(path: string, content: string): void {
  fs.writeFileSync(`${path}.next`, content);
  fs.renameSync(`${path}.next`, path);
}

/** Each leaves nothing but lines of `new`. */
const REWRITES: Record<string, (path: string) => void> = {
  replaced: (path) => replace(path, "new\n".repeat(100_000)),
  "rewritten to the same length": (path) => fs.writeFileSync(path, "new\n".repeat(100_000)),
  "rewritten longer": (path) => fs.writeFileSync(path, "new\n".repeat(150_000)),
  "rewritten shorter": (path) => fs.writeFileSync(path, "new\n".repeat(10)),
  emptied: (path) => fs.truncateSync(path),
  "deleted and made again": (path) => {
    fs.rmSync(path);
    fs.writeFileSync(path, "new\n".repeat(150_000));
  },
  "rewritten with its time set back": (path) => {
    fs.writeFileSync(path, "new\n".repeat(100_000));
    fs.utimesSync(path, 1000, 1000);
  },
};

function oldFile(): string {
  const path = fileWith(OLD);
  fs.utimesSync(path, 1000, 1000);
  return path;
}

/** Runs `change` once the first partition has been read. */
async function readAround(rdd, change: () => unknown): Promise<unknown[]> {
  const records: unknown[] = [];
  for await (const record of rdd.toLocalIterator()) if (records.push(record) === 1) await change();
  return records;
}

describe("during an action", () => {
  test.each(Object.keys(REWRITES))("a file that is %s between two tasks is an error", async (how) => {
    const path = oldFile();
    await expect(readAround(sc.textFile(path, 4), () => REWRITES[how](path))).rejects.toThrow(`${path} changed`);
  });

  test.each(Object.keys(REWRITES))("a file that is %s under a task gives no new byte", async (how) => {
    const path = oldFile();
    const file = await ListedFile.open((await listInputs(path, {}, ioWith()))[0], ioWith());
    let text = "";
    const reading = async (): Promise<void> => {
      for await (const piece of file.read()) {
        if (text === "") REWRITES[how](path);
        text += piece;
      }
      expect(text).toHaveLength(OLD.length);
    };
    await reading().catch((error) => expect(error.message).toContain(`${path} changed`));
    expect(OLD.startsWith(text)).toBe(true);
  });

  test("a log that grows is read to its new end, and a change of its mode is none of its content", async () => {
    const path = oldFile();
    const grow = () => {
      fs.appendFileSync(path, "more\n");
      fs.chmodSync(path, 0o600);
    };
    expect((await readAround(sc.textFile(path, 4), grow)).slice(99_999)).toEqual(["old", "more"]);
    expect(await readAround(sc.textFile(path, 4), () => fs.chmodSync(path, 0o644))).toHaveLength(100_001);
  });

  test("a small file may be written again with the same bytes", async () => {
    const path = fileWith("a\nb\nc\n");
    expect(await readAround(sc.textFile(path, 3), () => replace(path, "a\nb\nc\n"))).toEqual(["a", "b", "c"]);
  });

  test.each([
    ["another machine's copy", { id: -1, modified: 5, machine: -1 }],
    ["a file whose inode is numbered anew", { id: -1 }],
  ])("%s is taken for the listed file", async (_, listed) => {
    const [file] = await listInputs(oldFile(), {}, ioWith());
    const elsewhere = { ...file, version: { ...file.version, ...listed } };
    expect(String(await (await ListedFile.open(elsewhere, ioWith())).readFully())).toBe(OLD);
  });

  test.each(["Text", "Csv", "Json", "Parquet", "Sequence", "Object"])(
    "a folder of %s parts that is overwritten is an error, and is read anew by the next action",
    async (format) => {
      const warnings = collectWarnings();
      const path = join(folderWith(), "out");
      const save = (count: number, parts: number) =>
        sc
          .range(0, count, 1, parts)
          .map((n) => [n, count])
          [`saveAs${format}File`](path, { overwrite: true });
      await save(4, 2);
      const rdd = sc[`${format.toLowerCase()}File`](path, 1);
      await expect(readAround(rdd, () => save(40, 2))).rejects.toThrow("part-00001 changed");
      expect([await rdd.count(), warnings]).toEqual([40, []]);
      for (const parts of [5, 1]) {
        await save(parts * 100, parts);
        expect(await rdd.collect()).toEqual(await sc[`${format.toLowerCase()}File`](path).collect());
      }
      expect(warnings).toEqual([expect.stringContaining("the set of files")]);
    },
  );

  test("another action on the same RDD does not move it to a newer version", async () => {
    const path = oldFile();
    const lines = sc.textFile(path, 4);
    const change = () => {
      REWRITES.replaced(path);
      return lines.count();
    };
    await expect(readAround(lines, change)).rejects.toThrow(`${path} changed`);
    const grow = () => {
      fs.appendFileSync(path, "more\n");
      return lines.count();
    };
    expect(await readAround(lines, grow)).toHaveLength(100_001);
  });
});

describe("between two actions", () => {
  test.each(Object.keys(REWRITES))("a file that is %s is read whole, without a warning", async (how) => {
    const warnings = collectWarnings();
    const path = oldFile();
    const lines = sc.textFile(path, 4);
    await lines.first();
    REWRITES[how](path);
    const count = fs.statSync(path).size / 4;
    expect(await Promise.all([tally(lines), lines.count()])).toEqual([count > 0 ? { new: count } : {}, count]);
    expect(warnings).toEqual([]);
  });

  test("a log that was emptied leaves no gap when it grows past an old cut during the next action", async () => {
    const path = fileWith("old\n".repeat(8));
    const lines = sc.textFile(path, 4);
    await lines.count();
    fs.writeFileSync(path, "1\n");
    expect(await readAround(lines, () => fs.appendFileSync(path, "2\n3\n4\n5\n6\n7\n8\n"))).toEqual(["1"]);
    expect(await lines.count()).toBe(8);
  });

  test("a cache that loses partitions during a job is not filled up from a newer file", async () => {
    const small = testContext("local", { "rdd.memory": "8m" });
    const path = fileWith("a\nb\nc\nd\n");
    const lines = small.textFile(path, 4);
    const cachedBytes = (rdd) => rdd.map((line) => [line, Buffer.alloc(400_000)]).cache();
    const cached = cachedBytes(lines);
    await cached.count();
    replace(path, "A\nB\nC\nD\n");
    await lines.count();
    const crowding = cachedBytes(small.range(0, 20, 1, 20));
    await expect(crowding.union(cached).count()).rejects.toThrow("newer than the partitions that were cached");
  });

  test("a whole cache or shuffle keeps the old version, even if the file has gone", async () => {
    const path = fileWith("a\nb\n");
    const lines = sc.textFile(path, 2);
    const kept = [lines.map((line) => line).cache(), lines.repartition(1)];
    for (const rdd of kept) await rdd.count();
    replace(path, "c\nd\n");
    expect(await lines.collect()).toEqual(["c", "d"]);
    fs.rmSync(path);
    for (const rdd of kept) expect(await rdd.collect()).toEqual(["a", "b"]);
    await expect(lines.collect()).rejects.toThrow(`Cannot read ${path}`);
  });

  test("what was partly cached or shuffled is computed again", async () => {
    const path = fileWith("1\n{\n");
    const lines = sc.textFile(path, 3);
    const [cached, shuffled] = [lines.map(String).cache(), lines.map((line) => JSON.parse(line)).repartition(1)];
    await cached.first();
    await expect(shuffled.count()).rejects.toThrow("map failed");
    replace(path, "3\n4\n");
    expect([await cached.collect(), await shuffled.collect()]).toEqual([
      ["3", "4"],
      [3, 4],
    ]);
  });

  test("indexes, column types and a JSON layout are worked out again", async () => {
    const path = fileWith("1000\n2000\n3000\n");
    const rdds = [
      sc.textFile(path, 2).zipWithIndex().values(),
      sc.csvFile(path, { inferTypes: true, header: ["n"], minPartitions: 2 }).map(({ n }) => n),
      sc.jsonFile(path, 2),
    ];
    for (const rdd of rdds) await rdd.count();
    replace(path, "[\n7\n]\n\n\n\n\n\n\n\n");
    expect(await Promise.all(rdds.map((rdd) => rdd.collect()))).toEqual([
      [0, 1, 2, 3, 4, 5, 6, 7, 8, 9],
      ["[", "7", "]"],
      [7],
    ]);
  });

  test("a file that was added is not read, nor a folder that was saved among the files", async () => {
    const warnings = collectWarnings();
    const folder = folderWith({ a: "a\n" });
    const lines = sc.textFile(folder);
    await lines.count();
    fs.writeFileSync(join(folder, "b"), "b\n");
    expect(await lines.collect()).toEqual(["a"]);
    await lines.saveAsTextFile(join(folder, "out"));
    replace(join(folder, "a"), "new\n");
    expect([await lines.collect(), warnings]).toEqual([["new"], []]);
  });

  test("a file that was empty has no partition, and gets a warning once it has bytes", async () => {
    const warnings = collectWarnings();
    const path = fileWith("");
    const lines = sc.textFile(path);
    await lines.count();
    fs.appendFileSync(path, "a\n");
    expect([await lines.count(), warnings]).toEqual([0, [expect.stringContaining(`${path} has changed`)]]);
  });
});

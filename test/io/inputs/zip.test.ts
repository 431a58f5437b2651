import { appendFileSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect } from "vitest";
import { collectWarnings, folderWith, fullTest, rdd, sharedContext } from "../../support.js";
import { LINES, pythonZip, readBoth, saveSamples, TEXT, zip } from "./kit.js";

const sc = sharedContext();
const lines = (path: string, options = {}) => sc.textFile(path, options).collect();
const names = async (path: string, options = {}) =>
  (await sc.wholeTextFiles(path, options).keys().collect()).map((uri) => uri.replace(/.*?\.zip\//, ""));
const written = (body: string, method?: string) => pythonZip(join(folderWith(), "a.zip"), body, method);

fullTest("every reader reads an entry, deflated or stored", async () => {
  const folder = folderWith();
  await saveSamples(sc, folder);
  zip(folder, "-r", "-n", ".parquet:.csv", "some-stored.zip", ".");
  zip(folder, "-r", "deflated.zip", ".", "-x", "*.zip");
  for (const archive of ["deflated.zip", "some-stored.zip"]) {
    const [there, here] = await readBoth(sc, folder, (name) => join(folder, archive, name));
    expect(there).toEqual(here);
  }
});

fullTest.each([
  ["deflated", []],
  ["stored", ["-0"]],
  ["Zip64", ["-fz"]],
  ["data descriptors", ["-fd"]],
  ["bzip2", ["-Z", "bzip2"]],
])("an archive from zip: %s", async (_name, options) => {
  const folder = folderWith({ "b.txt": TEXT, "a.txt.gz": gzipSync("first\n"), "empty.txt": "" });
  zip(folder, ...options, "A.ZIP", "b.txt", "empty.txt", "a.txt.gz");
  expect(await lines(join(folder, "A.ZIP"))).toEqual(["first", ...LINES]);
});

fullTest("an archive may be streamed, or have a comment, a program before it and padding after it", async () => {
  const folder = folderWith({ "a.txt": TEXT });
  const commented = readFileSync(written(`z.writestr("a", "x")\nz.comment = b"PK\\x05\\x06" + b"y" * 60000`));
  const streamed = zip(folder, "-", "a.txt");
  const archives = [streamed, commented, Buffer.concat([Buffer.from("#!/bin/sh\n"), streamed, Buffer.alloc(700)])];
  for (const [i, bytes] of archives.entries()) writeFileSync(join(folder, `${i}.zip`), bytes);
  expect(await lines(join(folder, "*.zip"))).toEqual([...LINES, "x", ...LINES]);
});

fullTest("the folders that wrap everything, and the litter of macOS, are passed over", async () => {
  const path = written(
    `for name in ["top/in/b", "top/in/a", "top/.DS_Store", "top/in/._a", "__MACOSX/top/in/._a"]: z.writestr(name, name)`,
  );
  expect(await lines(path)).toEqual(["top/in/a", "top/in/b"]);
  expect(await lines(path, { recursive: true })).toEqual(["top/in/a", "top/in/b"]);
  expect(await lines(written(`z.writestr("_top/a", "x")`))).toEqual(["x"]);
});

fullTest("paths and globs lead into an archive, and its subfolders are those of a folder", async () => {
  const path = written(`for name in ["a.txt", "b.log", "x/c.txt", "y/d.txt"]: z.writestr(name, name)`);
  await expect(lines(path)).rejects.toThrow(/a\.zip holds the folder x/);
  expect(await names(path, { recursive: true })).toEqual(["a.txt", "b.log", "x/c.txt", "y/d.txt"]);
  expect(await lines(`${path}/*.txt,${path}/x`)).toEqual(["a.txt", "x/c.txt"]);
  expect(await lines(join(path, "../*.zip/{x,y}/*"))).toEqual(["x/c.txt", "y/d.txt"]);
  await expect(lines(join(path, "../*/a.txt"))).rejects.toThrow("No file matches");
  await expect(lines(`${path}/z`)).rejects.toThrow("a.zip/z does not exist");
});

fullTest("folders in an archive are columns, and a Delta table in one is read by its log", async () => {
  const path = written(`z.writestr("sales/year=2024/a.csv", "n\\n1\\n")`);
  expect(await sc.csvFile(path).collect()).toEqual([{ n: "1", year: "2024" }]);
  const archive = join(folderWith(), "orders.zip");
  zip("test/fixtures/delta", "-r", archive, "orders");
  expect(await sc.parquetFile(archive).collect()).toEqual(await sc.parquetFile("test/fixtures/delta/orders").collect());
});

fullTest(
  "a folder's archives are read with its files, one inside another too, but binaryFiles keeps them whole",
  async () => {
    const folder = folderWith({ "a.txt": "plain\n", "c.zip": "only named so\n", "d.zip/e": "in a real folder\n" });
    const inner = written(`z.writestr("x", "inner\\n" * 50000)`);
    const outer = pythonZip(
      join(folder, "b.zip"),
      `z.write(${JSON.stringify(inner)}, "in.zip")\nz.writestr("z", "outer")`,
    );
    const counts = await sc.textFile(folder, { recursive: true }).countByValue();
    expect(Object.fromEntries(counts)).toEqual({
      plain: 1,
      inner: 50000,
      outer: 1,
      "only named so": 1,
      "in a real folder": 1,
    });
    const bytes = (path: string) => sc.binaryFiles(path).values().collect();
    expect(await bytes(outer)).toEqual([readFileSync(outer)]);
    expect(await bytes(`${outer}/*`)).toEqual([readFileSync(inner), Buffer.from("outer")]);
  },
);

fullTest("names may be in any script, have backslashes or lead outside, and a repeated one is named", async () => {
  const warnings = collectWarnings();
  const path = written(
    `for i, name in enumerate(["数据.txt", "cafX", "/abs", "../up", "./w\\\\v", "abs"]): z.writestr(name, str(i))`,
  );
  writeFileSync(path, readFileSync(path, "latin1").replaceAll("cafX", "caf\x82"), "latin1");
  expect(await names(path, { recursive: true })).toEqual(["abs", "café", "up", "w/v", "数据.txt"]);
  expect(await lines(`${path}/abs`)).toEqual(["5"]);
  expect(warnings).toEqual([expect.stringContaining("holds abs more than once")]);
});

fullTest("an archive may have thousands of entries, and a directory longer than the first read", async () => {
  const path = written(`for i in range(3000): z.writestr(f"{i % 100}/{i}", str(i))`, "ZIP_STORED");
  expect(await sc.wholeTextFiles(`${path}/99`).values().map(Number).max()).toBe(2999);
});

fullTest("names that Windows wrote in China are read as GBK", async () => {
  const path = written(`z.writestr("XXXX2024.csv", "1")`);
  writeFileSync(path, readFileSync(path, "latin1").replaceAll("XXXX", "\xca\xfd\xbe\xdd"), "latin1");
  expect(await names(path)).toEqual(["数据2024.csv"]);
});

fullTest("what cannot be read is named", async () => {
  const folder = folderWith({ "a.txt": TEXT, "big.bin": Buffer.alloc(150_000, "x") });
  symlinkSync("a.txt", join(folder, "link"));
  zip(folder, "-P", "secret", "locked.zip", "a.txt");
  zip(folder, "-y", "link.zip", "link");
  zip(folder, "-0", "-s", "64k", "parts.zip", "big.bin");
  await expect(lines(join(folder, "locked.zip"))).rejects.toThrow("locked.zip/a.txt is encrypted");
  await expect(lines(join(folder, "link.zip"))).rejects.toThrow("link.zip/link is a symbolic link");
  await expect(lines(join(folder, "parts.zip"))).rejects.toThrow("several volumes");
  await expect(lines(written(`z.writestr("a", "x")`, "ZIP_LZMA"))).rejects.toThrow("a is compressed with LZMA");
  await expect(sc.range(0, 1).saveAsTextFile(join(folder, "link.zip/out"))).rejects.toThrow(
    "a part of the path is a file",
  );
});

fullTest("a changed byte or a cut gives no other records", async () => {
  const path = written(`z.writestr("a", "one\\ntwo\\n" * 9)\nz.writestr("b", "three", zipfile.ZIP_STORED)`);
  const intact = readFileSync(path);
  const expected = await lines(path);
  const flipped = Array.from(intact, (byte, i) => intact.with(i, byte ^ 0x10)).filter((_, i) => i % 5 === 0);
  const cut = [4, 40, intact.length - 30, intact.length - 1].map((length) => intact.subarray(0, length));
  for (const bytes of [...flipped, ...cut]) {
    writeFileSync(path, bytes);
    const got = await lines(path).catch((error) => error);
    if (Array.isArray(got)) expect(got.toSorted()).toEqual(expected.toSorted());
    else expect([got.name, got.message]).toEqual(["InputError", expect.stringContaining("a.zip")]);
  }
  writeFileSync(path, intact.toString("latin1").replace("three", "there"), "latin1");
  await expect(lines(path)).rejects.toThrow(/a\.zip\/b .* checksum \(CRC\) is wrong/);
});

fullTest("a new archive is read by the next action, and fails the one that is running", async () => {
  const path = written(`z.writestr("a", "old")\nz.writestr("b", "old")`);
  const rdd = sc.textFile(path);
  expect(await rdd.collect()).toEqual(["old", "old"]);
  pythonZip(path, `z.writestr("a", "new")\nz.writestr("b", "newer")`);
  expect(await rdd.collect()).toEqual(["new", "newer"]);
  const changing = rdd.coalesce(1).foreach(() => appendFileSync(path, "\0"));
  await expect(changing).rejects.toThrow("a.zip/b changed while it was being read");
});

fullTest("rdd splits shows the entries, in the format of their names", async () => {
  const cwd = folderWith({ "a.csv": "n\n1\n2\n" });
  zip(cwd, "a.zip", "a.csv");
  const { splits } = JSON.parse((await rdd(["splits", "a.zip", "--format", "json"], { cwd })).stdout);
  expect(splits).toMatchObject([{ path: "a.zip/a.csv", length: 6, records: 2 }]);
});

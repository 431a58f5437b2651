import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { gather } from "../../src/flow/streams.js";
import type { IoContext } from "../../src/io/context.js";
import type { FileSystem } from "../../src/io/file-systems/file-system.js";
import { fileSystemOf } from "../../src/io/file-systems/registry.js";
import type { Row } from "../../src/io/formats/rows/rows.js";
import { listInputs } from "../../src/io/listing/list-inputs.js";
import { ListedFile } from "../../src/io/listing/listed-file.js";
import { fixture, read, testIo } from "./formats/harness.js";

/** For file systems, which look only at the settings and the working folder. */
export function ioWith(settings: Record<string, string> = {}): IoContext {
  return { settings, cwd: process.cwd() } as Partial<IoContext> as IoContext;
}

export function readFully(fs: FileSystem, path: string, start?: number, end?: number): Promise<Buffer> {
  return gather(fs.read(path, start, end), Infinity);
}

export async function writeFile(fs: FileSystem, path: string, content: string | Uint8Array): Promise<void> {
  const file = await fs.create(path);
  await file.write(Buffer.from(content));
  await file.close();
}

/** Bytes in which every offset looks different. */
export function numberedBytes(length: number): Buffer {
  return Buffer.from(Uint32Array.from({ length: Math.ceil(length / 4) }, (_, i) => i).buffer, 0, length);
}

/** What every file system does. `root` gives a folder that the tests may fill. */
export function fileSystemSuite(root: () => string, io: IoContext = ioWith()): void {
  let fs: FileSystem;
  let folder: string;
  const at = (name: string): string => name.split("/").reduce((path, part) => fs.join(path, part), folder);
  const text = async (name: string): Promise<string> => String(await readFully(fs, at(name)));
  const names = async (folder: string): Promise<string[]> => {
    const found: string[] = [];
    // SeaweedFS lists a folder for a while after its last key has gone.
    for (const { name, path, isDirectory } of await fs.list(folder))
      if (!isDirectory || (await fs.status(path))) found.push(name);
    return found.sort();
  };
  const save = async (parts: Record<string, string>, overwrite = false): Promise<void> => {
    const output = await fs.beginOutput(at("out"), overwrite);
    for (const [name, content] of Object.entries(parts)) await writeFile(fs, fs.join(output.staging, name), content);
    await output.commit(Object.keys(parts));
  };

  beforeEach(async () => {
    fs = await fileSystemOf(root(), io);
    folder = fs.join(fs.qualify(root()), randomUUID());
  });

  test("paths are made absolute, and lead up to a root", () => {
    expect(fs.qualify(`${folder}//a/./b/../c/`)).toBe(at("a/c"));
    expect(fs.parent(at("a/c"))).toBe(at("a"));
    let top = folder;
    for (let depth = 0; depth < 20; depth++) top = fs.parent(top);
    expect(fs.parent(top)).toBe(top);
    expect(fs.parent(fs.join(top, "a"))).toBe(top);
  });

  test("status and list tell files from folders", async () => {
    await writeFile(fs, at("a.txt"), "abc");
    await writeFile(fs, at("empty"), "");
    await writeFile(fs, at("sub/b.txt"), "b");
    expect(await fs.status(at("a.txt"))).toMatchObject({
      path: at("a.txt"),
      name: "a.txt",
      isDirectory: false,
      length: 3,
    });
    expect(await fs.status(at("empty"))).toMatchObject({ isDirectory: false, length: 0 });
    expect(await fs.status(at("sub"))).toMatchObject({ name: "sub", isDirectory: true });
    for (const missing of ["a", "su", "a.txt/below", "no/such"]) expect(await fs.status(at(missing))).toBeUndefined();
    const listed = (await fs.list(folder)).map(({ path, isDirectory }) => [path, isDirectory]);
    expect(listed.sort()).toEqual([
      [at("a.txt"), false],
      [at("empty"), false],
      [at("sub"), true],
    ]);
  });

  test.each(["a,b [2].txt", "50%25 #1+x&y=z;w", "中文 é", "x".repeat(236), "語".repeat(78)])(
    "the name %s is used as written",
    async (name) => {
      await writeFile(fs, at(`${name}/${name}`), name);
      expect(await names(at(name))).toEqual([name]);
      expect(await text(`${name}/${name}`)).toBe(name);
      const output = await fs.beginOutput(at(`${name}/out ${name}`), false);
      await writeFile(fs, fs.join(output.staging, "part-00000"), "x");
      await output.commit(["part-00000"]);
      expect(await text(`${name}/out ${name}/part-00000`)).toBe("x");
    },
  );

  test("any range can be read, even past the end", async () => {
    await writeFile(fs, at("digits"), "0123456789");
    await writeFile(fs, at("empty"), "");
    for (const [start, end] of [[0], [3], [2, 5], [4, 4], [9, 99], [10], [11, 20]]) {
      expect(String(await readFully(fs, at("digits"), start, end))).toBe("0123456789".slice(start, end));
    }
    expect(await text("empty")).toBe("");
    await expect(text("missing")).rejects.toThrow(`Cannot read ${at("missing")}`);
  });

  test("a large file, written from one reused buffer, comes back whole", async () => {
    const bytes = numberedBytes(20_000_003);
    const buffer = Buffer.alloc(700_001);
    const file = await fs.create(at("large"));
    for (let start = 0; start < bytes.length; start += buffer.length)
      await file.write(buffer.subarray(0, bytes.copy(buffer, 0, start)));
    expect(await fs.status(at("large"))).toBeUndefined();
    await file.close();
    expect((await readFully(fs, at("large"))).equals(bytes)).toBe(true);
    expect((await readFully(fs, at("large"), 1_000_001, 9_000_000)).equals(bytes.subarray(1_000_001, 9_000_000))).toBe(
      true,
    );
  });

  test("a file replaces another only at close, and not at all if it is aborted", async () => {
    await writeFile(fs, at("a"), "old");
    const [kept, dropped] = [await fs.create(at("a")), await fs.create(at("a"))];
    await kept.write(Buffer.from("new"));
    await dropped.write(Buffer.alloc(18 << 20));
    expect(await text("a")).toBe("old");
    await kept.close();
    await dropped.abort();
    expect(await text("a")).toBe("new");
    expect(await names(folder)).toEqual(["a"]);
  });

  test.each([0, 3, 6, 9])("a listed file is not read once %i other bytes have replaced it", async (length) => {
    await writeFile(fs, at("in/a"), "listed");
    const open = async (path: string) => ListedFile.open((await listInputs(path, {}, io))[0], io);
    const files = [await open(at("in")), await open(at("in/a"))];
    for (const file of files) expect(String(await file.readFully(1))).toBe("isted");
    await writeFile(fs, at("in/a"), "x".repeat(length));
    for (const file of files) await expect(file.readFully(4)).rejects.toThrow(`${at("in/a")} changed`);
  });

  test("a file that is replaced during a read gives the old bytes or an error", async () => {
    const bytes = numberedBytes(3_000_000);
    await writeFile(fs, at("a"), bytes);
    const file = await ListedFile.open((await listInputs(at("a"), {}, io))[0], io);
    const reading = async (): Promise<string> => {
      const pieces: Buffer[] = [];
      for await (const piece of file.read())
        if (pieces.push(Buffer.from(piece)) === 1) await writeFile(fs, at("a"), Buffer.alloc(bytes.length));
      return Buffer.concat(pieces).equals(bytes) ? "the old bytes" : "a mixture";
    };
    expect(await reading().catch(String)).toMatch(/the old bytes|a changed while it was being read/);
  });

  test("delete takes a file or a whole folder, and nothing whose name only starts the same", async () => {
    for (const name of ["d/a", "d/e/b", "d2", "f", "f2"]) await writeFile(fs, at(name), name);
    for (const name of ["d", "f", "missing"]) await fs.delete(at(name));
    expect(await names(folder)).toEqual(["d2", "f2"]);
  });

  test("folders, globs and comma lists name their files in order", async () => {
    for (const name of ["x/2.txt", "x/1.txt", "x/_SUCCESS", "y/3.txt", "y/4.csv"]) await writeFile(fs, at(name), name);
    const found = async (path: string): Promise<string[]> => (await listInputs(path, {}, io)).map(({ name }) => name);
    expect(await found(at("x"))).toEqual(["1.txt", "2.txt"]);
    expect(await found(at("*/[2-4].txt"))).toEqual(["2.txt", "3.txt"]);
    expect(await found(at("{x,y}/?.csv"))).toEqual(["4.csv"]);
    expect(await found(`${at("y/3.txt")},${at("x")}`)).toEqual(["3.txt", "1.txt", "2.txt"]);
    await expect(found(at("*.nope"))).rejects.toThrow("No file matches");
    await expect(found(at("z"))).rejects.toThrow("does not exist");
  });

  test("an output holds exactly its parts and the marker, and only once it is committed", async () => {
    const output = await fs.beginOutput(at("out"), false);
    for (const name of ["part-00000", "stray"]) await writeFile(fs, fs.join(output.staging, name), name);
    expect(await fs.status(at("out/part-00000"))).toBeUndefined();
    await output.commit(["part-00000"]);
    expect(await names(at("out"))).toEqual(["_SUCCESS", "part-00000"]);
    expect(await names(folder)).toEqual(["out"]);
    await expect(save({})).rejects.toThrow("already exists");
  });

  test("overwrite leaves no stale part, and keeps the old output if the new one fails", async () => {
    await save({ "part-00000": "old", "part-00001": "old" });
    const failed = await fs.beginOutput(at("out"), true);
    await writeFile(fs, fs.join(failed.staging, "part-00000"), "half");
    await expect(failed.commit(["part-00000", "part-00001"])).rejects.toThrow("part-00001 is missing");
    await failed.abort();
    expect(await names(at("out"))).toEqual(["_SUCCESS", "part-00000", "part-00001"]);
    expect(await text("out/part-00000")).toBe("old");

    await save({ "part-00000": "new" }, true);
    expect(await names(at("out"))).toEqual(["_SUCCESS", "part-00000"]);
    expect(await text("out/part-00000")).toBe("new");
    expect(await names(folder)).toEqual(["out"]);
  });

  test("overwrite refuses a file, and a folder of other things", async () => {
    await writeFile(fs, at("out/thesis.doc"), "mine");
    await expect(save({}, true)).rejects.toThrow("thesis.doc, which is not job output");
    await expect(fs.beginOutput(at("out/thesis.doc"), true)).rejects.toThrow("is a file");
    expect(await text("out/thesis.doc")).toBe("mine");
  });

  test.each([
    [["part-10442.pdf", "part-10443.pdf"], "part-10442.pdf"],
    [["part-00001.pdf", "part-00002.pdf"], "part-00001.pdf"],
    [["part-00000.pdf", "part-10442.pdf"], "part-10442.pdf"],
    [["_SUCCESS", "part-00000", "part-10442.pdf"], "part-10442.pdf"],
    [["_SUCCESS", "part-00000", "notes.txt"], "notes.txt"],
    [["_SUCCESS", "k=1/part-00000", "k=1/n=2/notes.txt"], "k=1/n=2/notes.txt"],
    [["part-00000.pdf", "part-00001.pdf"], undefined],
    [["part-m-00000", "part-r-00000", "part-r-00001", ".part-r-00001.crc"], undefined],
    [["_SUCCESS", "part-00003-1f2e-c000.snappy.parquet", "part-00007-1f2e-c000.snappy.parquet"], undefined],
  ])("in %j, what overwrite refuses is %s", async (old, stranger) => {
    for (const name of old) await writeFile(fs, at(`out/${name}`), "old");
    const saving = save({ "part-00000": "new" }, true);
    await (stranger ? expect(saving).rejects.toThrow(`${stranger}, which is not job output`) : saving);
    expect(await names(at("out"))).toEqual(
      stranger ? [...new Set(old.map((name) => name.split("/")[0]))].sort() : ["_SUCCESS", "part-00000"],
    );
  });

  test("parts in key=value folders replace the old ones, without what failed attempts left", async () => {
    await save({
      "a=1/b=1/part-00000": "old",
      "a=1/b=1/part-00001": "old",
      "a=1/b=2/part-00000": "old",
      "a=2/b=1/part-00000": "old",
    });
    const output = await fs.beginOutput(at("out"), true);
    for (const name of ["a=1/b=1/part-00001", "a=1/b=1/part-00002", "a=3/b=1/part-00001"])
      await writeFile(fs, fs.join(output.staging, name), "new");
    await expect(output.commit(["a=4/b=1/part-00000"])).rejects.toThrow("a=4/b=1/part-00000 is missing");
    await output.commit(["a=1/b=1/part-00001"], false);
    const levels = [await names(at("out")), await names(at("out/a=1")), await names(at("out/a=1/b=1"))];
    expect(levels).toEqual([["a=1"], ["b=1"], ["part-00001"]]);
    expect(await text("out/a=1/b=1/part-00001")).toBe("new");
  });

  test.each([false, true])(
    "of jobs that commit to one path at once, one wins whole (overwrite: %s)",
    async (overwrite) => {
      const jobs = [2, 3, 4].map((count) => Array.from({ length: count }, (_, i) => `part-0000${i}`));
      const outputs = [];
      for (const parts of jobs) {
        outputs.push(await fs.beginOutput(at("out"), overwrite));
        for (const name of parts) await writeFile(fs, fs.join(outputs.at(-1).staging, name), `${parts.length}`);
      }
      const ends = await Promise.allSettled(outputs.map((output, i) => output.commit(jobs[i])));
      for (const output of outputs) await output.abort();
      expect(ends.filter(({ status }) => status === "fulfilled")).toHaveLength(overwrite ? 3 : 1);
      const count = await text("out/part-00000");
      expect(await names(at("out"))).toEqual(["_SUCCESS", ...jobs[Number(count) - 2]]);
      for (const name of jobs[Number(count) - 2]) expect(await text(`out/${name}`)).toBe(count);
    },
  );

  test("of two jobs that save to one path, the second to finish is refused", async () => {
    const late = await fs.beginOutput(at("out"), false);
    await writeFile(fs, fs.join(late.staging, "part-00000"), "late");
    await save({ "part-00000": "first" });
    await expect(late.commit(["part-00000"])).rejects.toThrow("already exists");
    await late.abort();
    expect(await names(at("out"))).toEqual(["_SUCCESS", "part-00000"]);
    expect(await text("out/part-00000")).toBe("first");
  });

  test("holds a Delta table, with escapes in its paths, and key=value folders", async () => {
    for (const table of ["orders", "by-text"]) {
      for (const name of readdirSync(fixture(`delta/${table}`), { recursive: true, encoding: "utf8" })) {
        const path = join(fixture(`delta/${table}`), name);
        if (statSync(path).isFile())
          await writeFile(fs, at(`${table}/${name.replaceAll(sep, "/")}`), readFileSync(path));
      }
    }
    const reading = testIo(io);
    const column = async (path: string, name: string): Promise<unknown[]> =>
      (await read("parquet", path, { folderColumns: true }, reading)).map((row) => (row as Row)[name]).sort();
    const keys = ["007", "a b+c%20=d", null, "é/:"];
    expect(await column(at("orders"), "id")).toEqual([1, 3, 4, 5, 6]);
    expect(await column(at("by-text"), "key")).toEqual(keys);
    expect(await column(at("by-text/*/*"), "key")).toEqual(keys);
    expect(reading.warnings.size).toBe(0);
    await column(at("orders/year=2023"), "id");
    expect([...reading.warnings.values()]).toEqual([expect.stringContaining("dead rows")]);
  });
}

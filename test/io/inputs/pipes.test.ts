import { execFile, execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { folderWith, fullTest, JOB_PREAMBLE, RDD_BIN, rdd, sharedContext, startNode, until } from "../../support.js";
import { LINES, readBoth, saveSamples, TEXT, zip } from "./kit.js";

const sc = sharedContext();
const PRINT = `${JOB_PREAMBLE} for (const path of process.argv.slice(2)) console.log(String(await sc.textFile(path).collect()));`;

/** `rdd` in the script is the command. */
async function bash(script: string, cwd: string): Promise<string> {
  const command = `rdd() { "${process.execPath}" "${RDD_BIN}" "$@"; }; ${script}`;
  return (await promisify(execFile)("bash", ["-c", command], { cwd, timeout: 60_000 })).stdout;
}

/** A named pipe, and a process that writes a file into it. */
function pipeOf(file: string, path = join(folderWith(), "pipe")): string {
  if (!existsSync(path)) execFileSync("mkfifo", [path]);
  execFile("sh", ["-c", 'cat "$0" > "$1"', file, path], { timeout: 60_000 });
  return path;
}

test("every reader reads a named pipe", async () => {
  const folder = folderWith();
  await saveSamples(sc, folder);
  const [there, here] = await readBoth(sc, folder, (name) => pipeOf(join(folder, name)));
  expect(there).toEqual(here);
});

test("compression and archives are told by their first bytes, which binaryFiles keeps", async () => {
  const folder = folderWith({ a: TEXT, gz: gzipSync(TEXT) });
  zip(folder, "a.zip", "a");
  for (const name of ["gz", "a.zip"]) {
    const path = pipeOf(join(folder, name));
    expect(await sc.textFile(pipeOf(join(folder, name))).collect()).toEqual(LINES);
    expect(await sc.binaryFiles(path).collect()).toEqual([[`file:${path}`, readFileSync(join(folder, name))]]);
  }
  for (const name of ["rows.txt.bz2", "rows.txt.zst", "rows.txt.lz4"]) {
    const file = `test/fixtures/tools/${name}`;
    expect(await sc.textFile(pipeOf(file)).collect()).toEqual(await sc.textFile(file).collect());
  }
});

test("an RDD keeps what a named pipe gave it, and another gets the next writer's", async () => {
  const folder = folderWith({ a: "first\n", b: "second\n" });
  const path = pipeOf(join(folder, "a"));
  const lines = sc.textFile(path);
  expect(await lines.collect()).toEqual(["first"]);
  expect(await sc.textFile(pipeOf(join(folder, "b"), path)).collect()).toEqual(["second"]);
  expect(await lines.collect()).toEqual(["first"]);
});

test("a folder's pipe and an endless device are refused", async () => {
  const folder = folderWith();
  execFileSync("mkfifo", [join(folder, "pipe")]);
  await expect(sc.textFile(folder).count()).rejects.toThrow("pipe is a pipe or a device");
  await expect(sc.textFile("/dev/zero").count()).rejects.toThrow("/dev/zero is a device");
});

test("stdin from a parent process serves a retry, a second action and a second context, and leaves no copy", async () => {
  const job = `${JOB_PREAMBLE}
    const lines = sc.textFile("-").map((line) => { if (lib.TaskContext.get().attemptNumber() === 0) throw new Error("once"); return line; });
    console.log(await lines.count(), await lines.first());
    await sc.stop();
    await new lib.SparkContext().jsonFile("/dev/stdin").count();`;
  const cwd = folderWith({ "job.ts": job });
  const args = ["run", "job.ts", "--master", "local[2,2]", "--conf", "spark.local.dir=scratch", "--report", "run.json"];
  const { stdout, stderr } = await rdd(args, { cwd, input: TEXT });
  expect(stdout).toBe(`3000 ${LINES[0]}\n`);
  expect(stderr).toMatch(/The record at line \d+ of stdin/);
  const report = readFileSync(join(cwd, "run.json"), "utf8");
  expect(JSON.parse(report).jobs[0].stages[0].tasks[0].split.path).toBe("stdin");
  expect(stderr + report).not.toContain("scratch");
  expect(readdirSync(join(cwd, "scratch"))).toEqual([]);
});

fullTest("a shell's pipe, substitution and redirection are read, and a file named - wins", async () => {
  const cwd = folderWith({ "job.ts": PRINT, in: "head\na\nb\n", "sub/-": "file\n" });
  const script = `
    printf 'x\\ny\\n' | gzip | rdd run job.ts --quiet -- - <(echo z) -,in
    { read title; rdd run job.ts --quiet - /dev/stdin; } < in
    cd sub; echo piped | rdd run ../job.ts --quiet - /dev/stdin`;
  expect(await bash(script, cwd)).toBe("x,y\nz\nx,y,head,a,b\na,b\nhead,a,b\nfile\npiped\n");
});

test("rdd splits and a program that uses the library read stdin", async () => {
  const { stdout } = await rdd(["splits", "-", "--format", "json"], { input: "a\nb\nc\n" });
  expect(JSON.parse(stdout).splits).toMatchObject([
    { path: "stdin", records: 2 },
    { path: "stdin", records: 1 },
  ]);
  const program = `${JOB_PREAMBLE} console.log(await sc.csvFile("-").collect());`;
  const run = await startNode(["--input-type=module", "-e", program], { input: "n\n1\n" }).ended;
  expect(run).toMatchObject({ status: 0, stdout: "[ { n: '1' } ]\n" });
});

fullTest("a terminal is refused, and so is a stdin of which the job has taken a part", async () => {
  const cwd = folderWith({
    "job.ts": PRINT,
    "taken.ts": `await new Promise((done) => process.stdin.once("data", done)); ${PRINT}`,
  });
  const inTerminal = [
    "-c",
    "import pty, sys; pty.spawn(sys.argv[1:])",
    process.execPath,
    RDD_BIN,
    "run",
    "job.ts",
    "-",
  ];
  expect((await promisify(execFile)("python3", inTerminal, { cwd })).stdout).toContain("stdin is a terminal");
  expect((await rdd(["run", "taken.ts", "-"], { cwd, input: TEXT })).stderr).toContain("stdin is already read");
});

test("Ctrl-C ends the wait for stdin in good order", async () => {
  const cwd = folderWith({ "job.ts": PRINT });
  const args = [RDD_BIN, "run", "job.ts", "-", "--conf", "spark.local.dir=scratch", "--report", "run.json"];
  const { child, ended } = startNode(args, { cwd, input: null });
  // More than the pipe holds, so it has been reading for a while.
  await new Promise((resolve) => child.stdin.write(TEXT.repeat(200), resolve));
  await until(() => existsSync(join(cwd, "scratch")));
  child.kill("SIGINT");
  expect((await ended).status).toBe(130);
  expect(readdirSync(join(cwd, "scratch"))).toEqual([]);
});

// A user's text never reaches the terminal as a control code, whatever prints it.
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { print } from "../../src/messages/printing.js";
import { folderWith, JOB_PREAMBLE, rdd, runJob, sampled, startNode } from "../support.js";

/** It starts with a colour that is not one of ours, then has C0, DEL, C1 and both kinds of reordering. */
const NASTY = "\x1b[35m\x07\r\x7f\x9b\u202e\u2066";
const SHOWN = String.raw`\x1b[35m\x07\r\x7f\x9b\u202e\u2066`;
const QUOTED = JSON.stringify(NASTY);
const OURS = new RegExp(`${"\x1b"}\\[(1|2|22|3[12369])m`, "g");
const rawIn = (text) => text.replace(OURS, "").match(/(?!\n)[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu) ?? [];
const job = (body) => ({ "job.ts": JOB_PREAMBLE + body });
const RUN = ["run", "job.ts", "--master", "local"];

const ANYWHERE = [
  ["an error and its code frame", RUN, job(`throw new Error(${QUOTED}); // ${NASTY.replace("\r", "")}`)],
  ["a cause", RUN, job(`throw new Error("outer", { cause: new Error(${QUOTED}) });`)],
  ["a record in an error", RUN, job(`await sc.parallelize([${QUOTED}]).map((x) => x.y.z).count();`)],
  ["a missing input", RUN, job(`await sc.textFile(${QUOTED}).count();`)],
  ["the app's name", [...RUN, "--conf", `spark.app.name=${NASTY}`], job("await sc.range(0, 1).count();")],
  ["a plan", [...RUN, "--explain"], job(`await sc.range(0, 1).setName(${QUOTED}).count();`)],
  ["a setting", [...RUN, "--memory", NASTY], job("")],
  ["a list's slices", ["splits", "--list", `a${NASTY}`], {}],
  [
    "a check's diff",
    ["check", "m.yaml"],
    { ...job(`console.log(${QUOTED});`), "m.yaml": "jobs: [{job: job.ts, stdout: a}]" },
  ],
];
const UNCOLOURED = [
  ["an unknown option", ["run", `--${NASTY}`, "job.ts"], {}],
  ["an unknown command", [NASTY], {}],
  [
    "a column's name in a warning",
    ["splits", "t.csv", "--format", "json"],
    { "t.csv": '"a\x9b\u202e","a\x9b\u202e"\n1,2\n' },
  ],
  [
    "a missing tsconfig",
    [...RUN, "--quiet"],
    { ...job(""), "tsconfig.json": JSON.stringify({ extends: `a${NASTY}` }) },
  ],
];
/** Windows allows none of these names. */
const FILE_NAMES = [
  [
    "a warning about a file",
    [...RUN, "--quiet"],
    { ...job('await sc.textFile("in").count();'), [`in/${NASTY}`]: Buffer.of(97, 0xe9) },
  ],
  ["the splits of a file", ["splits", "in"], { [`in/${NASTY}`]: Buffer.of(97, 0xe9) }],
  ["a starter project", ["init", NASTY], {}],
];

async function printed(args, files, input = "") {
  const { stdout, stderr } = await rdd(args, { cwd: folderWith(files), env: { FORCE_COLOR: "1" }, input });
  expect(rawIn(stdout + stderr)).toEqual([]);
  expect(stdout + stderr).toMatch(/\\x9b|\\u009b/i);
  return stdout + stderr;
}

test.each(sampled(ANYWHERE, 2))("%s is escaped, and keeps our colours", async (_name, args, files) => {
  expect(await printed(args, files)).toMatch(OURS);
});

test.each(sampled(UNCOLOURED, 2))("%s is escaped", async (_name, args, files) => {
  expect(await printed(args, files)).toContain("\\u202e");
});

describe.skipIf(process.platform === "win32")("a file's name", () => {
  test.each(sampled(FILE_NAMES, 2))("is escaped in %s", async (_name, args, files) => {
    expect(await printed(args, files)).toContain(SHOWN);
  });

  test("cannot start a line of a warning or an error", async () => {
    const body = 'await sc.textFile("in").count(); await sc.jsonFile("in").count();';
    const { stderr } = await runJob(body, ["--quiet"], { "in/a\nforged": Buffer.of(97, 0xe9) });
    expect(stderr.match(/^(warning|error): .*a\\nforged/gm)).toHaveLength(2);
    expect(stderr).not.toMatch(/^forged/m);
  });
});

test("the shell escapes what it shows of a result", async () => {
  const shown = await printed(["shell", "--master", "local"], {}, `[${QUOTED}, 1]\nnew Error(${QUOTED})\n`);
  expect(shown).toContain(`Error: ${SHOWN}`);
  expect(shown).toContain("\x1b[33m1\x1b[39m");
});

test("a program that uses the library gets escapes in its warnings", async () => {
  const path = JSON.stringify(`${folderWith({ "t.csv": "a\x9b,a\x9b\n1,2\n" })}/t.csv`);
  const program = `${JOB_PREAMBLE} await sc.csvFile(${path}).count(); await sc.stop();`;
  const { stderr } = await startNode(["--input-type=module", "-e", program]).ended;
  expect(stderr).toContain('the column "a\\x9b" twice');
});

test("what the job prints stays as it is", async () => {
  const { stdout, stderr } = await runJob(
    `console.log(${QUOTED}); await sc.range(0, 1).foreach(() => console.error(${QUOTED}));`,
  );
  expect([stdout, stderr]).toEqual([`${NASTY}\n`, `${NASTY}\n`]);
});

test.each([
  ["json", JSON.parse],
  ["yaml", parse],
])("%s is escaped in its own way, and parses to the same text", async (format, parseText) => {
  const items = [`a${NASTY}`, "a\u202eb", "a\tb", "a\x85b", `${"long ".repeat(40)}\u2028\nend`, "a\\\x7f", "a\nb"];
  const { stdout } = await rdd(["splits", "--list", items.join(","), "--min", "1", "--format", format]);
  expect(rawIn(stdout)).toEqual([]);
  expect(parseText(stdout).slices[0].items).toEqual(items);
});

test("a colour in the user's text is escaped even if it is one of ours", () => {
  const written = [];
  const outlet = { write: (text) => written.push(text) };
  print(outlet, "a\x07", "\x1b[31ma\x07\x1b[39m");
  print(outlet, "\x1b[31ma", "\x1b[1m\x1b[31ma\x1b[22m");
  expect(written).toEqual(["\x1b[31ma\\x07\x1b[39m", "\\x1b[31ma"]);
});

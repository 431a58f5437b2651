// The answers that Spark courses give for these jobs. `/` separates partitions.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, ROOT, rdd, readParts, sampled } from "./support.js";

async function run(name, ...args) {
  const cwd = folderWith();
  cpSync(join(ROOT, "datas"), join(cwd, "datas"), { recursive: true });
  const job = () => rdd(["run", join(ROOT, "jobs", `${name}.ts`), "--quiet", "--master", "local[3]", ...args], { cwd });
  const { stdout, stderr } = await job();
  expect(stderr).toBe("");
  return {
    job,
    printed: stdout.replace(/[ ']/g, "").trim(),
    parts: (folder) => readParts(join(cwd, "output", name, folder)).join("/"),
  };
}

test.each(
  sampled(
    [
      ["Spark01_RDD_Memory", "[1,2,3,4]\n[1,2,3,4]"],
      ["Spark01_CreateRDD_mem", "1\n2\n3\n4"],
      ["Test01_FromList", "[1,2,3,4]\n10"],
      [
        "Spark02_RDD_File",
        /^\[HelloWorld,HelloScala\]\n\[zero,one,uno,two,three,four\]\n\[HelloWorld,HelloScala,1234\]\nfile0.txt"zero"/,
      ],
      ["Spark02_CreateRDD_file", "HelloWorld\nHelloScala"],
      ["Test02_FromFile", "[two,zero]\n[zero,one,uno,two,three]"],
      ["Spark03_Partition_default", "list:3\nfile:2"],
      ["Spark04_Partition_mem", "[[1],[2],[3],[4]]\n[[1],[2],[3,4]]\n[[1],[2,3],[4,5]]"],
    ],
    2,
  ),
)("%s prints its answer", async (name, answer) => {
  expect((await run(name)).printed).toEqual(typeof answer === "string" ? answer : expect.stringMatching(answer));
});

test.each(
  sampled([
    ["Spark03_RDD_Memory_Par", { two: "1,2/3,4", default: "/1/2/3/4" }],
    ["Test03_ListPartition", { "": "1,2/3,4,5" }],
    ["Spark03_RDD_File_Par", { "": "Hello World/Hello Scala/" }],
    ["Test04_FilePartition", { digits: "1,2/3/4/", hello: "hello atguigu/hello spark//hello spark/" }],
    ["Spark05_Partition_file", { 1234: "1234///", letters: "abc/ef/g/hj//klm/" }],
    ["wordcount", { "": "(World,1),(Hello,4),(Scala,1)/(Spark,2),(and,1),(TypeScript,1)" }],
  ]),
)("%s saves its answer, and can be run again", async (name, answers) => {
  const { job, parts } = await run(name);
  expect((await job()).status).toBe(0);
  for (const [folder, answer] of Object.entries(answers)) expect(parts(folder)).toBe(answer);
});

// A `ts` block that imports rddjs and is followed by a `text` block is run, and must print that text.
// So is the `rdd` command on the first line of a `console` block.
// Blocks that need files or a server have tests of their own, here and in servers/.
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { dirname, join } from "node:path";
import { json } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { snippet } from "./manual.js";
import { folderWith, fullTest, ROOT, rdd, runJob, sampled, testContext } from "./support.js";

const pages = ["README.md", "README.zh-CN.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)]
  .filter((name) => name.endsWith(".md"))
  .map((name) => [name, readFileSync(join(ROOT, name), "utf8")]);
const examples = (pattern) =>
  pages.flatMap(([name, text]) =>
    Array.from(text.matchAll(pattern), ([, input, output], i) => [`${name} ${i + 1}`, input, output]),
  );

test.each(sampled(examples(/```ts\n(import(?:(?!```).)*)```\s+```text\n(.*?)```/gs)))(
  "the job in %s",
  async (_name, source, output) => {
    const { stdout, stderr } = await rdd([
      "run",
      join(folderWith({ "job.ts": source }), "job.ts"),
      "--quiet",
      "--master",
      "local[2]",
    ]);
    expect(stdout + stderr).toBe(output);
  },
);

test.each(sampled(examples(/```console\n\$ rdd ((?:splits|head) .*?)\n(.*?)```/gs), 2))(
  "the command in %s",
  async (_name, command, output) => {
    expect((await rdd(command.split(" "), { env: { COLUMNS: "80" } })).stdout).toBe(output);
  },
);

fullTest("the manual turns compressed CSV into Parquet", async () => {
  const { cwd, stderr } = await runJob(snippet("files.md", "sales/*.csv.gz"), ["--quiet"], {
    "sales/1.csv.gz": gzipSync("shop,amount\nOslo,2.5\nRome,0\n"),
    "sales/2.csv.gz": gzipSync("shop,amount\nLima,-1\nPune,7\n"),
  });
  expect(stderr).toBe("");
  expect(await testContext().parquetFile(join(cwd, "output/sales")).collect()).toEqual([
    { shop: "Oslo", amount: 2.5 },
    { shop: "Pune", amount: 7 },
  ]);
});

fullTest("the manual makes columns of the folders that a glob matches", async () => {
  const rows = snippet("tables.md", "folderColumns").trim().replace(/;$/, "");
  const files = { "sales/year=2022/a.csv": "n\n1\n", "sales/year=2024/a.csv": "n\n2\n" };
  expect(await runJob(`console.log(await ${rows}.collect());`, ["--quiet"], files)).toMatchObject({
    stdout: "[ { n: 2, year: 2024 } ]\n",
    stderr: "",
  });
});

fullTest("the manual saves Parquet with a schema", async () => {
  const counts = 'const counts = sc.parallelize([{ word: "spark", count: 2 }]);';
  const { cwd, stderr } = await runJob(counts + snippet("tables.md", "schema:"));
  expect(stderr).toBe("");
  expect(await testContext().parquetFile(join(cwd, "output/counts")).collect()).toEqual([{ word: "spark", count: 2 }]);
});

test("the manual's own store reads from a web service, and writes to it", async () => {
  const orders = { "/orders?year=2023": ["a", "b"], "/orders?year=2024": ["c"] };
  const archived = {};
  const service = createServer(async (request, response) => {
    if (request.method === "PUT") archived[request.url] = await json(request);
    response.end(JSON.stringify(orders[request.url]));
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void service.close());
  await once(service, "listening");

  const source = snippet("stores.md", "InputFormat").replace(/localhost:\d+/, `127.0.0.1:${service.address().port}`);
  expect(await runJob(source)).toMatchObject({ stdout: "archived [ 2, 1 ]\n", stderr: "" });
  expect(archived).toEqual({ "/orders/archive/0": ["a", "b"], "/orders/archive/1": ["c"] });
});

test("every link between pages leads somewhere", () => {
  const slugs = (path) =>
    Array.from(readFileSync(path, "utf8").matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = pages.flatMap(([name, text]) =>
    Array.from(text.replace(/```.*?```|`.*?`/gs, "").matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)).flatMap(
      ([link, file, anchor]) => {
        const path = file ? join(ROOT, dirname(name), file) : join(ROOT, name);
        return existsSync(path) && (!anchor || slugs(path).includes(anchor)) ? [] : [`${name}: ${link}`];
      },
    ),
  );
  expect(broken).toEqual([]);
});

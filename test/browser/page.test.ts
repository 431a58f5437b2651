import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { startWithPage } from "../report/page-server.js";
import { runJob } from "../support.js";
import { launchChromium } from "./chromium.js";

let browser: Awaited<ReturnType<typeof launchChromium>>;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser?.close());

/** `faults` gathers the page's errors, and its requests to anywhere else. */
async function open(url, options = {}) {
  const page = await browser.newPage(options);
  onTestFinished(() => page.close());
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => request.url().startsWith(url) || faults.push(request.url()));
  await page.goto(url);
  // As text, since the loader compiles the functions of this file.
  const rows = (name) =>
    page.evaluate(`Array.from(document.querySelectorAll('table[aria-label="${name}"] tbody tr'),
      (row) => Array.from(row.cells, (cell) => cell.textContent))`);
  return { page, faults, rows, texts: (selector) => page.locator(selector).allTextContents() };
}

async function openReport(body, { args = [], files = {}, ...options } = {}) {
  const { cwd } = await runJob(body, ["--quiet", "--report", "run.html", ...args], files);
  return open(pathToFileURL(join(cwd, "run.html")).href, options);
}

test("the live page follows a job, and works by keyboard", async () => {
  const body = `import { existsSync } from "node:fs";
    const pairs = sc.textFile("in.txt", 3).flatMap((line) => line.split(" ")).map((word) => [word, 1]).cache();
    const counts = pairs.reduceByKey((a, b) => a + b, 2);
    await counts.foreachPartition(async () => {
      while (!existsSync("go")) await new Promise((resolve) => setTimeout(resolve, 20));
    });
    await counts.collect();`;
  const files = { "in.txt": "Hello World\r\nHello Scala" };
  const { cwd, url } = await startWithPage(body, { files, args: ["--conf", "spark.my.token=made-up"] });
  const { page, faults, rows, texts } = await open(url);
  await expect.poll(() => texts(".stage > .tag")).toEqual(["3 tasks", "0 of 2 tasks"]);
  expect(await page.getByRole("status").textContent()).toBe("running");

  writeFileSync(join(cwd, "go"), "");
  await expect.poll(() => page.getByRole("status").textContent()).toBe("succeeded");
  expect((await rows("Jobs")).map((row) => row.slice(0, 4))).toEqual([
    ["Job 0: foreachPartition", "job.ts:4", "succeeded", "2"],
    ["Job 1: collect", "job.ts:7", "succeeded", "1, 1 skipped"],
  ]);
  expect(await texts(".stage > .tag")).toEqual(["skipped", "2 tasks"]);
  expect(await texts(".step.cached .name")).toEqual(["map"]);
  expect(await page.locator(".edge.shuffle").count()).toBe(1);
  expect(await page.locator(".edge.fused").count()).toBe(1);
  expect(await texts('[aria-label="Splits"] li')).toEqual(["0: [0, 8)", "1: [8, 16)", "2: [16, 24)"]);
  expect(await texts('[aria-label="Lines"] li')).toEqual(["@0", "@13"]);
  expect((await rows("Storage"))[0].slice(0, 3)).toEqual(["map [2]", "job.ts:2", "3 of 3"]);
  expect(await rows("Settings")).toContainEqual(["spark.my.token", "(hidden)"]);

  const tabTo = async (name) => {
    const focused = () => page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.textContent");
    for (let presses = 0; presses < 30 && (await focused()) !== name; presses++) await page.keyboard.press("Tab");
    expect(await focused()).toBe(name);
    await page.keyboard.press("Enter");
  };
  await tabTo("Job 0: foreachPartition");
  expect((await rows("Partitions")).map(([, input, , read, written]) => [input, read, written])).toEqual([
    ["in.txt [0, 8)", "1", "2"],
    ["in.txt [8, 16)", "1", "2"],
    ["in.txt [16, 24)", "0", "0"],
  ]);
  await tabTo("Stage 1, 2 tasks");
  expect((await rows("Partitions")).map(([, input]) => input)).toEqual(["shuffle", "shuffle"]);
  expect(await texts(".timeline .lane > .note:first-child")).toEqual(["Worker 1", "Worker 2"]);
  expect(faults).toEqual([]);
});

test("the live page shows how far a task has come, and then the profile", async () => {
  const body = `import { existsSync } from "node:fs";
    await sc.range(0, 10, 1, 1)
      .foreach((n) => { while (n === 3 && !existsSync("go")); });`;
  const { cwd, url } = await startWithPage(body, { args: ["--profile"] });
  const { page, faults, rows } = await open(url);
  await expect.poll(async () => (await rows("Partitions"))[0]?.at(-1)).toBe(" 4 records");
  expect(await page.getByRole("progressbar").getAttribute("value")).toBe("0.4");
  writeFileSync(join(cwd, "go"), "");
  await expect
    .poll(async () => (await rows("Profile"))[0]?.slice(0, 4))
    .toEqual(["foreach", "job.ts:3", "as written", expect.stringMatching(/^\d+\.\d%$/)]);
  expect(faults).toEqual([]);
});

test("a failed run's report shows its line, and the user's text as text", async () => {
  const markup = "</script><!--<b id=bold>$& text</b>";
  const body = `
    const flaky = (n) => { if (lib.TaskContext.get().attemptNumber() === 0) throw new Error("try again"); return n; };
    await sc.range(0, 1, 1, 1).map(flaky).count();
    await sc.parallelize([1]).setName(${JSON.stringify(markup)}).map(() => {
      throw new Error(${JSON.stringify(markup)});
    }).count();`;
  const args = ["--conf", `spark.app.name=${markup}`, "--master", "local[2,2]"];
  const { page, faults, texts } = await openReport(body, { args });
  expect(await page.getByRole("status").textContent()).toBe("failed");
  expect(await texts("h1")).toEqual([markup]);
  expect(await page.getByRole("alert").textContent()).toContain(`5 | throw new Error("${markup}");`);
  await page.getByRole("button", { name: "Job 0" }).click();
  expect(await texts("#failures .source")).toEqual([expect.stringMatching(/^job.ts:2 const flaky/)]);
  expect(await page.locator("#bold").count()).toBe(0);
  expect(faults).toEqual([]);
});

test("it follows the system's dark mode, and fits a narrow window", async () => {
  const viewport = { width: 400, height: 700 };
  const { page } = await openReport("await sc.range(0, 9).repartition(2).count();", { viewport });
  const background = async (colorScheme) => {
    await page.emulateMedia({ colorScheme });
    return Number(/\d+/.exec(await page.evaluate("getComputedStyle(document.body).backgroundColor"))[0]);
  };
  expect(await background("light")).toBeGreaterThan(200);
  expect(await background("dark")).toBeLessThan(50);
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(viewport.width);
});

test("10,000 tasks make a small page, in which the largest is one click away", async () => {
  const body = `await sc.range(0, 10000, 1, 10000).flatMap((n) => (n === 7777 ? [n, n, n] : [n])).foreach(() => {});`;
  const { url, jobEnded } = await startWithPage(body);
  await jobEnded();
  const { page, faults, rows } = await open(url);
  await expect.poll(() => page.getByRole("status").textContent()).toBe("succeeded");
  expect(await page.locator("*").count()).toBeLessThan(1000);
  await page.getByRole("button", { name: "Last" }).click();
  expect((await rows("Partitions")).at(-1)[0]).toBe("9999");
  await page.getByRole("button", { name: "Records out" }).click();
  expect((await rows("Partitions"))[0][0]).toBe("7777");
  expect(faults).toEqual([]);
});

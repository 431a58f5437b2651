import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, startNode } from "../support.js";

test("the published types infer pairs, refuse misuse, and fit the example jobs", async () => {
  const { stdout, status } = await startNode([join(ROOT, "node_modules/typescript/bin/tsc"), "-p", "test/types"]).ended;
  expect({ stdout, status }).toEqual({ stdout: "", status: 0 });
});

test("each method of an RDD says whether it shuffles, and has an example", () => {
  const folder = join(ROOT, "src/rdd/rdd-methods");
  const source = [...readdirSync(folder), "../rdd.ts"]
    .map((name) => readFileSync(join(folder, name), "utf8"))
    .join("\n");
  const methods = new Set(Array.from(source.matchAll(/^ {2}(\w+)[<(]/gm), ([, name]) => name));
  const documented = Array.from(source.matchAll(/\/\*\*((?:(?!\*\/).)*)\*\/\n {2}(\w+)[<(]/gs))
    .filter(([, comment]) => /to override/.test(comment) || (/shuffle/i.test(comment) && /@example/.test(comment)))
    .map(([, , name]) => name);
  expect(methods.size).toBeGreaterThan(90);
  expect([...methods].filter((name) => !documented.includes(name))).toEqual(["constructor"]);
});

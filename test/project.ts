import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { ROOT, startNode } from "./support.js";

/** Gives a project this checkout as its rddjs, and its vitest and other packages, without the network. */
export function linkPackages(project, ...others) {
  mkdirSync(join(project, "node_modules"));
  symlinkSync(ROOT, join(project, "node_modules", "rddjs"), "junction");
  for (const name of ["vitest", ...others])
    symlinkSync(join(ROOT, "node_modules", name), join(project, "node_modules", name), "junction");
}

/** Runs a project's own vitest. */
export async function runVitest(cwd) {
  const args = [join(ROOT, "node_modules", "vitest", "vitest.mjs"), "run"];
  const { status, stdout, stderr } = await startNode(args, { cwd, env: { NO_COLOR: "1" } }).ended;
  return { status, stdout, stderr, summary: /^ +Tests +(.*)/m.exec(stdout)?.[1] };
}

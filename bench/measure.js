// What the benchmarks have in common: timing a whole process, and starting ours.
import { spawnSync } from "node:child_process";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const option = (fallback) => ({ type: "string", default: fallback });
export const ALL_CORES = `local[${availableParallelism()}]`;
export const isLocal = (master) => /^local(\[|$)/.test(master);
export const rounded = (number) => Number(number.toPrecision(3));
export const median = (runs, figure) => runs.map((run) => run[figure]).sort((a, b) => a - b)[runs.length >> 1];

/** `job` is the time that the program itself reports, without its start-up. Peak memory comes from GNU time. */
export function timed(command) {
  const start = performance.now();
  const env = { ...process.env, SPARK_LOCAL_IP: "127.0.0.1" };
  const run = spawnSync("/usr/bin/time", ["-f", "peak-kb %M", ...command], {
    encoding: "utf8",
    maxBuffer: 1 << 28,
    env,
  });
  const seconds = (performance.now() - start) / 1000;
  if (run.status !== 0) throw new Error(`${command.join(" ")}\n${run.error ?? run.stderr.slice(-2000)}`);
  // spark-submit sends a Python driver's stderr to stdout.
  const printed = run.stdout.replace(/^job-seconds .*\n/m, "").trim();
  const figure = (name) => Number((run.stderr + run.stdout).match(new RegExp(`${name} ([\\d.]+)`))?.[1]);
  return { seconds, job: figure("job-seconds"), megabytes: figure("peak-kb") / 1024, printed };
}

export function buildCommand(bin, job, master, ...args) {
  return [process.execPath, bin, "run", job, "--master", master, "--quiet", ...args];
}

export const rddCommand = (...args) => buildCommand(here("../bin/rdd.js"), ...args);

// What runs in a race. Each `command` is followed by the folder of the inputs, and that of the output.
import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { buildCommand, here, isLocal, rddCommand } from "./measure.js";
import { saves } from "./results.js";
import { PYTHON, pysparkCommand, scalaCommand } from "./spark.js";

const fileOf = (job) => here(`jobs/${job.name}.ts`);
const threadsOf = (master) => (master === "local" ? 1 : (master.match(/\[(\d+)/)?.[1] ?? availableParallelism()));
const sharedSettings = (master) => (isLocal(master) ? [] : ["--conf", "spark.ui.enabled=false"]);

export function ourCommand(job, { master, conf }) {
  const settings = conf.flatMap((setting) => ["--conf", setting]);
  return rddCommand(fileOf(job), master, ...sharedSettings(master), ...settings);
}

/** `strictness` is explained in results.js. */
export const PEERS = {
  spark: {
    has: () => true,
    // On a cluster, the number of parts depends on which executors have come.
    strictness: ({ master }) => (isLocal(master) ? "parts" : "whole"),
    command: (job, { master }, work) => [...scalaCommand(master, work), job.name],
  },
  pyspark: {
    has: (job) => job.pyspark,
    strictness: () => "whole",
    command: (job, { master }, work) => [...pysparkCommand(master, work), job.name],
  },
  duckdb: {
    has: (job, { master }) => job.sql && isLocal(master),
    strictness: () => "whole",
    command: (job, { master }) => [
      PYTHON,
      here("duck.py"),
      `${threadsOf(master)}`,
      saves(job) ? "save" : "print",
      job.sql,
    ],
  },
  against: {
    has: () => true,
    strictness: () => "bytes",
    command: (job, { master, against }) =>
      buildCommand(resolve(against), fileOf(job), master, ...sharedSettings(master)),
  },
};

import { existsSync } from "node:fs";
import { parseArgs } from "node:util";
import { CLUSTER_MASTER } from "./cluster.js";
import { ALL_CORES, isLocal, option } from "./measure.js";

const ENGINES = ["spark", "pyspark", "duckdb"];

export const USAGE = `npm run bench -- [options]

  --only REGEX      The jobs whose names match
  --scale 1         The size of the inputs
  --runs 3          How many runs each median is of
  --master URL      By default, all cores. For a cluster, TMPDIR must be a folder that all its machines mount
  --peers LIST      Any of ${ENGINES}, or none. By default all, or none with --against
  --against FILE    Another build's bin/rdd.js, whose output must be the same byte for byte
  --conf KEY=VALUE  A setting for this build alone; may be repeated
  --cluster         Starts a standalone cluster of two workers on this machine, and races there
  --scaling         Compares each job with itself: on one thread, and on a tenth of the input
  --list            Describes the jobs

SPARK_HOME is Spark's folder; that of pip's pyspark will do. PYTHON is a Python that has duckdb (default: python3).
GNU time and Debian's dict-gcide are needed too.`;

function peersOf({ peers, against }) {
  const list = peers ?? (against ? "none" : ENGINES.join());
  const names = list === "none" ? [] : [...new Set(list.split(","))];
  if (!names.every((name) => ENGINES.includes(name))) throw new Error(`--peers takes any of ${ENGINES}, or none`);
  if (against && !existsSync(against)) throw new Error(`--against: there is no ${against}`);
  return against ? [...names, "against"] : names;
}

export function readOptions() {
  const [text, flag] = [{ type: "string" }, { type: "boolean" }];
  const { values } = parseArgs({
    options: {
      only: option(""),
      scale: option("1"),
      runs: option("3"),
      master: text,
      peers: text,
      against: text,
      conf: { ...text, multiple: true, default: [] },
      cluster: flag,
      scaling: flag,
      list: flag,
      help: flag,
    },
  });
  const [scale, runs] = [Number(values.scale), Number(values.runs)];
  const master = values.master ?? (values.cluster ? CLUSTER_MASTER : ALL_CORES);
  if (!(scale > 0 && Number.isFinite(scale))) throw new Error("--scale takes a number above 0");
  if (!(runs > 0 && Number.isInteger(runs))) throw new Error("--runs takes a whole number above 0");
  if (values.cluster && values.master) throw new Error("--cluster has a master of its own");
  if (values.scaling && (values.peers || values.against || !isLocal(master)))
    throw new Error("--scaling takes a local master, and no peers");
  return { ...values, scale, runs, master, peers: peersOf(values) };
}

// Prints the figures: as a table, and then as one line of JSON.
import { rounded } from "./measure.js";

/** In the table's order. Only ratios have a mean. */
const COLUMNS = {
  seconds: { heading: "seconds" },
  jobSeconds: { heading: "job seconds" },
  MB: { heading: "peak MB" },
  net: { heading: "net", ratio: true },
  whole: { heading: "whole", ratio: true },
  sparkNetSeconds: { heading: "Spark net s" },
  sparkMB: { heading: "Spark MB" },
  pysparkNet: { heading: "PySpark net", ratio: true },
  pysparkWhole: { heading: "PySpark whole", ratio: true },
  duckdb: { heading: "DuckDB whole", ratio: true },
  against: { heading: "other build", ratio: true },
  againstMB: { heading: "its MB" },
  speedUp: { heading: "speed over one thread's", ratio: true },
  growth: { heading: "time over a tenth's", ratio: true },
};

const mapEntries = (object, f) => Object.fromEntries(Object.entries(object).flatMap(f));
export const shown = (row) => mapEntries(row, ([key, value]) => (value === undefined ? [] : [[key, rounded(value)]]));

function geometricMeans(rows) {
  return mapEntries(COLUMNS, ([key, { ratio }]) => {
    const values = ratio ? rows.flatMap((row) => row[key] ?? []) : [];
    if (values.length === 0) return [];
    return [[key, Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length)]];
  });
}

/** `rows` maps each job to its figures. */
export function printTable(rows, { scale, runs, master, conf }) {
  const jobs = Object.fromEntries([...rows].map(([job, row]) => [job.name, shown(row)]));
  const geometricMean = shown(geometricMeans([...rows].flatMap(([job, row]) => (job.startUp ? [] : [row]))));
  const all = Object.keys(geometricMean).length > 0 ? { ...jobs, "geometric mean": geometricMean } : jobs;
  const headed = (row) => mapEntries(row, ([key, value]) => [[COLUMNS[key].heading, value]]);
  const used = Object.keys(COLUMNS).filter((key) => Object.values(jobs).some((row) => key in row));
  console.table(
    mapEntries(all, ([name, row]) => [[name, headed(row)]]),
    used.map((key) => COLUMNS[key].heading),
  );
  console.log(JSON.stringify({ scale, runs, master, conf, jobs, geometricMean }));
}

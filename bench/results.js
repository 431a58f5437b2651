// Whether two programs gave the same result. How strict that is depends on the peer:
//   "bytes"  Another build of ours: every part, and what is printed, byte for byte
//   "parts"  Scala Spark: as many parts, and each key in the same one
//   "whole"  The rest, which place keys in their own ways
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export const saves = (job) => job.result === "lines" || job.result === "sorted";

const inOrder = (bytes) => bytes.toString("latin1").split("\n").sort().join("\n");

function digest(job, strictness, output) {
  const names = readdirSync(output).filter((name) => name.startsWith("part-"));
  const read = (name) => readFileSync(join(output, name));
  const hash = createHash("sha1");
  names.sort();
  if (strictness === "bytes") for (const name of names) hash.update(name).update(read(name));
  // The bounds of a sort's parts come from a sample, so they may differ.
  else if (job.result === "sorted") for (const name of names) hash.update(read(name));
  else if (strictness === "parts") for (const name of names) hash.update(name).update(inOrder(read(name)));
  else hash.update(inOrder(Buffer.concat(names.map(read))));
  return strictness === "whole" ? hash.digest("hex") : `${names.length} parts ${hash.digest("hex")}`;
}

export const resultOf = (job, strictness, printed, output) => (saves(job) ? digest(job, strictness, output) : printed);

export function agree(job, strictness, ours, theirs) {
  if (job.result !== "floats" || strictness === "bytes") return ours === theirs;
  const [a, b] = [ours, theirs].map((text) => text.split(/\s+/).map(Number.parseFloat));
  return a.length === b.length && a.every((x, i) => Math.abs(x - b[i]) <= 1e-9 * Math.abs(x));
}

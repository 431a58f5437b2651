import { rmSync } from "node:fs";
import { join } from "node:path";
import { timed } from "./measure.js";

/** Times one run on the inputs in `work`. `inspect` sees what it printed and saved, before that is deleted. */
export function attempt(command, work, inspect = () => {}) {
  const output = join(work, `output-${process.pid}`);
  try {
    const run = timed([...command, work, output]);
    return { ...run, result: inspect(run.printed, output) };
  } finally {
    rmSync(output, { recursive: true, force: true });
  }
}

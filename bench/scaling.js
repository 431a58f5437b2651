// How a job's time falls with threads, and grows with its input.
import { attempt } from "./attempt.js";
import { writeInputs } from "./inputs.js";
import { median } from "./measure.js";
import { ourCommand } from "./programs.js";

function secondsOf(job, options) {
  const work = writeInputs(job.inputs, options.scale);
  const runs = Array.from({ length: options.runs }, () => attempt(ourCommand(job, options), work));
  return median(runs, "seconds");
}

export function scaling(job, options) {
  const seconds = secondsOf(job, options);
  // The scale names a folder, so it must not end in a rounding error.
  const tenth = Number((options.scale / 10).toPrecision(12));
  return {
    seconds,
    speedUp: secondsOf(job, { ...options, master: "local" }) / seconds,
    growth: seconds / secondsOf(job, { ...options, scale: tenth }),
  };
}

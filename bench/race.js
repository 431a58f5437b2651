// Runs the jobs of jobs.js on rddjs and on its peers, stops if the results differ, and prints the ratios. See --help.
// `net` is a peer's time without its start-up, over the time of our whole process. `whole` leaves nothing out.
import { attempt } from "./attempt.js";
import { startCluster } from "./cluster.js";
import { duel } from "./duel.js";
import { writeInputs } from "./inputs.js";
import { JOBS } from "./jobs.js";
import { isLocal } from "./measure.js";
import { readOptions, USAGE } from "./options.js";
import { ourCommand, PEERS } from "./programs.js";
import { scaling } from "./scaling.js";
import { printTable, shown } from "./table.js";

/** A build's first run on a cluster compiles its bridge to Spark, which must not be timed. */
function compileBridges(options, work) {
  const job = JOBS.find(({ startUp }) => startUp);
  attempt(ourCommand(job, options), work);
  if (options.against) attempt(PEERS.against.command(job, options), work);
}

async function race(jobs, options) {
  if (jobs.length === 0) throw new Error(`No job for ${options.master} matches ${options.only}; see --list`);
  const work = writeInputs(
    jobs.flatMap((job) => job.inputs),
    options.scale,
  );
  const stopCluster = options.cluster ? await startCluster() : undefined;
  const rows = new Map();
  try {
    if (!isLocal(options.master)) compileBridges(options, work);
    for (const job of jobs) {
      rows.set(job, (options.scaling ? scaling : duel)(job, options));
      console.error(`${rows.size}/${jobs.length} ${job.name} ${JSON.stringify(shown(rows.get(job)))}`);
    }
  } finally {
    await stopCluster?.();
  }
  printTable(rows, options);
}

try {
  const options = readOptions();
  const jobs = JOBS.filter((job) => job.name.match(options.only));
  if (options.help) console.log(USAGE);
  else if (options.list) for (const job of jobs) console.log(`${job.name.padEnd(16)}${job.about}`);
  else
    await race(
      jobs.filter((job) => !(job.cluster && isLocal(options.master))),
      options,
    );
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}

// One job against its peers. A ratio is the peer's time over ours, so more than 1 is a win.
import { attempt } from "./attempt.js";
import { writeInputs } from "./inputs.js";
import { isLocal, median } from "./measure.js";
import { ourCommand, PEERS } from "./programs.js";
import { agree, resultOf } from "./results.js";

/** The programs take turns, so that a slow spell of the machine falls on all of them. */
function runAll(job, options) {
  const work = writeInputs(job.inputs, options.scale);
  const peers = options.peers
    .filter((name) => PEERS[name].has(job, options))
    .map((name) => ({
      name,
      strictness: PEERS[name].strictness(options),
      command: PEERS[name].command(job, options, work),
    }));
  const strictnesses = [...new Set(peers.map((peer) => peer.strictness))];
  const runs = Object.fromEntries(["ours", ...peers.map((peer) => peer.name)].map((name) => [name, []]));
  for (let round = 0; round < options.runs; round++) {
    const ours = attempt(ourCommand(job, options), work, (...left) =>
      Object.fromEntries(strictnesses.map((strictness) => [strictness, resultOf(job, strictness, ...left)])),
    );
    runs.ours.push(ours);
    for (const { name, strictness, command } of peers) {
      const theirs = attempt(command, work, (...left) => resultOf(job, strictness, ...left));
      if (!agree(job, strictness, ours.result[strictness], theirs.result))
        throw new Error(`${job.name}: ${name} gave\n${theirs.result}\nand rddjs gave\n${ours.result[strictness]}`);
      runs[name].push(theirs);
    }
  }
  return runs;
}

export function duel(job, options) {
  const { ours, spark, pyspark, duckdb, against } = runAll(job, options);
  const seconds = median(ours, "seconds");
  // Our start-up counts against us, unless the job keeps a clock of its own.
  const jobSeconds = median(ours, "job") || undefined;
  const net = (runs) => runs && median(runs, "job") / (jobSeconds ?? seconds);
  const whole = (runs) => runs && median(runs, "seconds") / seconds;
  // On a cluster, the peak would be the driver's alone.
  const peak = (runs) => (runs && isLocal(options.master) ? median(runs, "megabytes") : undefined);
  return {
    seconds,
    jobSeconds,
    MB: peak(ours),
    net: net(spark),
    whole: whole(spark),
    sparkNetSeconds: spark && median(spark, "job"),
    sparkMB: peak(spark),
    pysparkNet: net(pyspark),
    pysparkWhole: isLocal(options.master) ? undefined : whole(pyspark),
    duckdb: whole(duckdb),
    against: whole(against),
    againstMB: peak(against),
  };
}

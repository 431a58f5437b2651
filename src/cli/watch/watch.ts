// `rdd run --watch`. Each run has a process of its own, so that nothing of the last one is left in it.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { Scratch } from "../../io/scratch.js";
import { stampOf } from "../../loader/file-log.js";
import { displayPath } from "../../loader/sites.js";
import { escapeControls } from "../../messages/printing.js";
import { isInspected } from "../../platform/inspector.js";
import { printPainted } from "../../report/terminal.js";
import { ExitStatus, exit } from "../exit.js";
import { Dependencies } from "./dependencies.js";
import { BRIEFING, type Briefing } from "./watched-run.js";

const LOOK_MS = 100;
/** A driver that is busy does not see its channel close. The first wait is for the signal, and the second for force. */
const STOP_MS = [1000, 15_000];

const say = (text: string): void => printPainted(process.stderr, (paint) => `${paint.cyan(escapeControls(text))}\n`);
const isOver = (child: ChildProcess): boolean => child.exitCode !== null || child.signalCode !== null;

async function stop(child: ChildProcess, isEnding: () => boolean): Promise<void> {
  if (isOver(child)) return;
  const exited = once(child, "exit");
  if (child.connected) child.disconnect();
  const timers = [
    setTimeout(() => isEnding() || child.kill("SIGINT"), STOP_MS[0]),
    setTimeout(() => child.kill("SIGKILL"), STOP_MS[1]),
  ];
  await exited;
  for (const timer of timers) clearTimeout(timer);
}

/** An editor may write a file in several steps. */
async function settle(path: string): Promise<void> {
  for (let stamp = ""; stamp !== stampOf(path); await pause(LOOK_MS)) stamp = stampOf(path);
}

/** Runs this very command again and again. `files` are watched even if no run gets as far as to read them. */
export async function watch(files: readonly string[], scratchParent: string): Promise<never> {
  let isInterrupted = false;
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => (isInterrupted = true));
  // Each run opens the port for itself.
  if (isInspected()) process.getBuiltinModule("node:inspector").close();
  const log = join(new Scratch(scratchParent).path, "files");
  const ownOutputs = new Set<string>();
  while (!isInterrupted) {
    writeFileSync(log, "");
    const run = new Dependencies(
      log,
      files.map((path) => resolve(path)),
    );
    const briefing: Briefing = { log, ownOutputs: [...ownOutputs] };
    const child = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
      env: { ...process.env, [BRIEFING]: JSON.stringify(briefing) },
      stdio: ["inherit", "inherit", "inherit", "ipc"],
    });
    let change: string | undefined;
    for (let isWaiting = false; !isInterrupted && change === undefined; change = run.findChange()) {
      const hadEnded = run.ending !== undefined;
      await pause(LOOK_MS);
      run.readLog();
      if (isOver(child)) run.end(child.exitCode !== 0);
      // A run that has ended may still be printing its error.
      if (isWaiting || isInterrupted || !(isOver(child) || hadEnded)) continue;
      isWaiting = true;
      say(`The job ${run.ending?.hasFailed ? "failed" : "is done"}. Waiting for a change; Ctrl-C ends this.`);
    }
    await stop(child, () => {
      run.readLog();
      return run.ending !== undefined;
    });
    run.readLog();
    for (const path of run.outputs) ownOutputs.add(path);
    if (isInterrupted || change === undefined) break;
    await settle(change);
    say("");
    say(`${displayPath(change) || "The working folder"} changed. Running again.`);
  }
  return exit(ExitStatus.Interrupted);
}

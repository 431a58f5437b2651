import { errorCode, JobError } from "../messages/errors.js";
import type { Watcher } from "../report/watcher.js";
import { launch } from "../scheduler/launch.js";
import { ExitStatus, exit, printError } from "./exit.js";
import { onCtrlC } from "./interrupt/listen.js";
import { endWatchers } from "./watchers.js";

/** How long a stop may take before the process exits anyway. */
const LONGEST_STOP_MS = 15_000;

/** Watches a running job, and ends the process in good order however the job ends. */
export class Supervisor {
  #isEnding = false;
  #hasReported = false;
  /** Set while the process stays for a watcher's sake, after the run. */
  #finalStatus: ExitStatus | undefined;

  constructor(readonly watchers: readonly Watcher[]) {
    process.on("unhandledRejection", (error) => this.#failUnlessHandled("unhandledRejection", error));
    process.on("uncaughtException", (error) => this.#failUnlessHandled("uncaughtException", error));
    process.on("exit", (status) => this.#reportOnce(status));
    process.stdout.on(
      "error",
      (error) => void (errorCode(error) === "EPIPE" ? this.#end(ExitStatus.Done, false) : this.fail(error)),
    );
    process.stderr.on("error", () => {});
    onCtrlC(() => this.#interrupt(), { mayKill: true });
    // A listener cannot run while the job's own code loops, so until the first wait these keep their usual effect.
    setImmediate(() => {
      for (const signal of ["SIGTERM", "SIGHUP"]) process.on(signal, () => this.#interrupt());
    });
  }

  /** Runs the job's top level. The run is over when that has ended and nothing is left to wait for. */
  supervise(topLevel: Promise<unknown>): void {
    let hasEnded = false;
    topLevel.then(
      () => (hasEnded = true),
      (error) => this.fail(error),
    );
    process.once("beforeExit", () => {
      if (hasEnded) {
        this.#reportOnce(Number(process.exitCode ?? 0));
        this.#linger(Number(process.exitCode ?? 0));
      } else
        void this.fail(
          new JobError("The job awaits a promise that nothing will ever settle", {
            fix: "check that each new Promise is resolved",
          }),
        );
    });
  }

  fail(error: unknown): Promise<void> {
    return this.#end(ExitStatus.Failed, true, { error });
  }

  #failUnlessHandled(event: string, error: unknown): void {
    if (process.listenerCount(event) === 1) void this.fail(error);
  }

  #interrupt(): void {
    if (this.#finalStatus !== undefined) process.exit(this.#finalStatus);
    if (this.#isEnding) process.exit(ExitStatus.Interrupted);
    process.stderr.write("\nInterrupted.\n");
    void this.#end(ExitStatus.Interrupted, true);
  }

  async #end(status: ExitStatus, shouldReport: boolean, failure?: { error: unknown }): Promise<void> {
    if (this.#isEnding) return;
    this.#isEnding = true;
    this.#hasReported ||= !shouldReport;
    const deadline = setTimeout(() => process.exit(status), LONGEST_STOP_MS);
    const reason = new JobError(
      failure ? "Cancelled, because the job failed" : "Cancelled, because the run was interrupted",
    );
    launch.isEnding = true;
    await Promise.allSettled(Array.from(launch.engines, (engine) => engine.abort(reason)));
    this.#reportOnce(status, failure);
    const finalStatus = failure ? await printError(failure.error) : status;
    if (failure && this.#linger(finalStatus)) clearTimeout(deadline);
    else await exit(finalStatus);
  }

  /** Gives whether a watcher keeps the process alive. */
  #linger(status: ExitStatus): boolean {
    const staying = this.watchers.filter((watcher) => watcher.linger);
    if (staying.length > 0) this.#finalStatus = status;
    for (const watcher of staying) watcher.linger?.();
    return staying.length > 0;
  }

  #reportOnce(status: ExitStatus, failure?: { error: unknown }): void {
    if (this.#hasReported) return;
    this.#hasReported = true;
    endWatchers(this.watchers, status, failure);
  }
}

// What a task's callbacks started and did not wait for. In plain Node it would finish, or end the process.

import { setImmediate as nextTurn, setTimeout as pause } from "node:timers/promises";
import { Ledger, work } from "../loader/guards.js";
import { JobError } from "../messages/errors.js";
import { warn } from "../messages/warnings.js";
import { setting } from "../settings/settings.js";
import { preview } from "../values/text.js";
import type { Task } from "./task.js";

/** What Node calls a file or network operation that is under way. Each ends by itself, unlike a timer or a socket. */
const REQUEST = /Req|^(Connect|Write)Wrap/;
const LONGEST_PAUSE_MS = 20;
/** With no timer, socket or request, plain Node would exit. It does not list hashing and compression, so they get this long. */
const IDLE_MS = 1000;

/** Under a debugger the thread is the driver's, whose handlers know nothing of tasks. */
const DRIVERS_HANDLERS = process.listenerCount("unhandledRejection");

/** The stage for whose work this thread has waited in vain, and waits no more. */
let abandonedStage: number | undefined;
/** The stage whose callbacks leave promises that nothing will settle. */
let idleStage: number | undefined;

/** Follows one task's work, from its start until `close`. */
export class LooseEnds {
  readonly #ledger = new Ledger();
  #rejection: [unknown] | undefined;

  constructor() {
    work.ledger = this.#ledger;
    process.on("unhandledRejection", this.#reject);
  }

  /** Waits for the work, and throws the first rejection that nobody handled. */
  async finish(task: Task): Promise<void> {
    const { sink } = task.stage;
    // Node reports rejections once the microtasks have run.
    await nextTurn();
    // `take` leaves its source early on purpose.
    if (sink.kind !== "collect" || sink.limit === undefined) await this.#wait(task);
    if (this.#rejection) throw new UnhandledRejection(this.#rejection[0]);
  }

  /** For as long as the work gets on, or has something to wait for and time left. */
  async #wait(task: Task): Promise<void> {
    const { id, settings } = task.stage;
    const patience = abandonedStage === id ? 0 : 1000 * setting(settings, "rdd.task.lingerSeconds");
    let [fewest, progressed, active] = [Infinity, 0, performance.now()];
    for (let ms = 1, left = this.#left(); left > 0 && !this.#rejection; left = this.#left()) {
      const now = performance.now();
      const isIdle = process.getActiveResourcesInfo().every((kind) => kind === "MessagePort");
      if (left < fewest) [fewest, progressed] = [left, now];
      if (!isIdle) active = now;
      if (isIdle && (idleStage === id || now - Math.max(active, progressed) >= Math.min(IDLE_MS, patience))) {
        idleStage = id;
        return;
      }
      if (!isIdle && now - progressed >= patience) {
        abandonedStage = id;
        warn(
          "A callback left async work running after its task, so that work may never finish. " +
            "Await it in foreach, foreachPartition or mapAsync, or raise rdd.task.lingerSeconds.",
        );
        return;
      }
      task.checkCancelled();
      await pause(ms, undefined, { ref: false });
      ms = Math.min(2 * ms, LONGEST_PAUSE_MS);
    }
  }

  close(): void {
    work.ledger = undefined;
    process.off("unhandledRejection", this.#reject);
  }

  #left(): number {
    return this.#ledger.unfinished() + process.getActiveResourcesInfo().filter((kind) => REQUEST.test(kind)).length;
  }

  readonly #reject = (reason: unknown): void => {
    // The job may have a handler of its own.
    if (process.listenerCount("unhandledRejection") === 1 + DRIVERS_HANDLERS) this.#rejection ??= [reason];
  };
}

class UnhandledRejection extends JobError {
  constructor(reason: unknown) {
    super(
      `A promise that nothing awaited was rejected: ${reason instanceof Error ? reason.message : preview(reason)}`,
      {
        fix: "await it, in foreach, foreachPartition or mapAsync, and catch what may fail",
      },
    );
    // The rejection's own lines say where.
    if (reason instanceof Error) this.stack = reason.stack;
  }
}

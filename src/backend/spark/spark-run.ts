import { deserialize } from "node:v8";
import { JobError } from "../../messages/errors.js";
import type { TaskFailure } from "../../plan/outcome.js";
import { describeThrown } from "../../plan/thrown.js";
import { type Attempt, type StageListener, type StageRequest, type StorageChange, TaskFailed } from "../backend.js";
import type { Follower } from "./link.js";
import { type Message, type TaskReport, text } from "./wire.js";

/** The shell's statuses for a program that it cannot find or run. */
export const CANNOT_RUN = /^12[67]$/;

export function noNode(who: string, node: string): JobError {
  return new JobError(`${who} cannot run Node as "${node}"`, {
    fix: "install Node 20.19 or later on every worker, and give its path there with --conf rdd.cluster.node=/path/to/node",
  });
}

export interface RunContext {
  readonly node: string;
  cancel(): void;
  /** `location` names the executor as Spark's scheduler wants it. */
  onStorage(change: StorageChange, location: string): void;
}

/** One stage while it is with Spark. It retells Spark's attempts to the scheduler. */
export class SparkRun implements Follower {
  readonly done: Promise<void>;
  readonly #attempts = new Map<string, { attempt: Attempt; location: string; failure?: TaskFailure }>();
  /** By task: its latest attempt, and whether we have heard how that ended. */
  readonly #latest = new Map<number, { attempt: Attempt; hasEnded: boolean }>();
  readonly #succeeded = new Set<number>();
  #failure: { reason: unknown } | undefined;
  #settle = (): void => {};

  constructor(
    readonly request: StageRequest,
    readonly listener: StageListener,
    readonly context: RunContext,
  ) {
    this.done = new Promise((resolve, reject) => {
      this.#settle = () => (this.#failure ? reject(this.#failure.reason) : resolve());
    });
  }

  /** The first reason stands. */
  fail(reason: unknown): void {
    this.#failure ??= { reason };
    // Until a task has started, Spark may be far from reading this.
    if (this.#attempts.size === 0) this.#settle();
    this.context.cancel();
  }

  abandon(reason: unknown): void {
    this.#failure ??= { reason };
    this.#settle();
  }

  hear([kind, , ...fields]: Message): void {
    try {
      if (text(kind) === "end") this.#end(text(fields[0]));
      else if (this.#failure) return;
      else if (text(kind) === "started") this.#start(fields.map(text));
      else this.#accept(text(fields[0]), deserialize(fields[1] as Uint8Array));
    } catch (error) {
      this.fail(error);
    }
  }

  #start([task, index, executor, host]: string[]): void {
    const { partition } = this.request.tasks[Number(index)];
    const previous = this.#latest.get(partition);
    const attempt = { partition, attempt: (previous?.attempt.attempt ?? -1) + 1, worker: executor };
    this.#attempts.set(task, { attempt, location: `executor_${host}_${executor}` });
    // Spark is making lost output again, which the scheduler need not know.
    if (this.#succeeded.has(partition)) return;
    if (previous && !previous.hasEnded) {
      const thrown = describeThrown(new JobError("Spark gave the attempt up: its process or its input was lost"));
      this.listener.failed(previous.attempt, { ok: false, thrown });
    }
    this.#latest.set(partition, { attempt, hasEnded: false });
    this.listener.started(attempt);
  }

  #accept(task: string, { outcome, storage }: TaskReport): void {
    const known = this.#attempts.get(task);
    if (!known) return;
    const { attempt, location } = known;
    for (const change of storage) this.context.onStorage(change, location);
    if (!outcome.ok) known.failure = outcome;
    if (this.#succeeded.has(attempt.partition)) return;
    const latest = this.#latest.get(attempt.partition);
    if (latest?.attempt === attempt) latest.hasEnded = true;
    if (outcome.ok) {
      this.#succeeded.add(attempt.partition);
      this.listener.succeeded(attempt, outcome);
    } else this.listener.failed(attempt, outcome);
  }

  #end(complaint: string): void {
    if (complaint) this.#failure ??= { reason: this.#explain(complaint) };
    this.#settle();
  }

  /** Spark's complaint without its Java. */
  #explain(complaint: string): Error {
    const known = this.#attempts.get(/rddjs task (\d+):/.exec(complaint)?.[1] ?? "");
    if (known?.failure) return new TaskFailed(known.attempt, known.failure);
    const [, status, host] = /rddjs node exited with status (\d+) on (\S+)/.exec(complaint) ?? [];
    if (CANNOT_RUN.test(status)) return noNode(`The executor on ${host}`, this.context.node);
    if (status) {
      return new JobError(`Node keeps exiting on the executors, last with status ${status} on ${host}`, {
        fix: "see that executor's stderr; Node must be 20.19 or later, and status 134 or 137 calls for more spark.executor.memoryOverhead",
      });
    }
    const [summary] = complaint.replace(/^[\w.]+: /, "").split("\n");
    return new JobError(`Spark gave up ${this.request.name}: ${summary}`, {
      fix: "see the executors' logs; --conf rdd.cluster.log=true shows the driver's",
    });
  }
}

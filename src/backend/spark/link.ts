import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import { Scratch } from "../../io/scratch.js";
import { InputError, JobError, UsageError } from "../../messages/errors.js";
import { blockUntil } from "../../platform/blocking-wait.js";
import { entryUrl } from "../../platform/dist.js";
import { type Settings, setting } from "../../settings/settings.js";
import { type Message, text } from "./wire.js";

/** Spark never says that all executors have come. After this long without another, we take it that they have. */
const QUIET_MS = 2000;
const TICK_MS = 100;

export interface LinkData {
  readonly settings: Settings;
  readonly scratch: string;
  readonly port: MessagePort;
  /** Counts the messages sent through `port`. */
  readonly bell: Int32Array;
  /** Whether the bridge started this process, as it does in cluster mode. */
  readonly isHosted: boolean;
}

/** A stage that is with Spark. */
export interface Follower {
  hear(message: Message): void;
  /** Spark has gone, and there will be no more messages. */
  abandon(error: unknown): void;
}

/** The driver's end of one Spark application, which starts in the background. */
export class Link {
  /** Spark's `defaultParallelism`, as last heard. */
  cores = 2;
  readonly #followers = new Map<string, Follower>();
  readonly #scratch: Scratch;
  readonly #thread: Worker;
  readonly #port: MessagePort;
  readonly #bell = new Int32Array(new SharedArrayBuffer(4));
  readonly #timeout: number;
  #failure: Error | undefined;
  #onClosed: (() => void) | undefined;
  #watchdog: NodeJS.Timeout | undefined;
  /** Set once the application is up. */
  #applicationId: string | undefined;
  #isElastic = false;
  #hasSettled = false;
  #executors = 0;
  #changed = 0;

  constructor(settings: Settings, isHosted: boolean) {
    const { port1, port2: port } = new MessageChannel();
    this.#timeout = setting(settings, "rdd.cluster.timeoutSeconds");
    this.#scratch = new Scratch(setting(settings, "spark.local.dir"));
    const workerData: LinkData = { settings, scratch: this.#scratch.path, port, bell: this.#bell, isHosted };
    this.#thread = new Worker(new URL(entryUrl("spark-link")), { workerData, transferList: [port], execArgv: [] });
    this.#thread.on("error", (error: Error) => this.#fail(error)).on("exit", () => this.#onClosed?.());
    this.#thread.unref();
    this.#port = port1.on("message", (message: Message) => this.#hear(message));
    this.#port.unref();
  }

  send(message: Message): void {
    this.#port.postMessage(message);
  }

  /** Passes on the messages about `run`, and keeps the process alive, until the function that this gives is called. */
  follow(run: string, follower: Follower): () => void {
    if (this.#failure) throw this.#failure;
    this.#followers.set(run, follower);
    this.#watchdog ??= setInterval(() => this.#checkExecutors(), TICK_MS);
    return () => {
      this.#followers.delete(run);
      if (this.#followers.size > 0) return;
      clearInterval(this.#watchdog);
      this.#watchdog = undefined;
    };
  }

  /** Blocks until the executors have come, since a job reads `defaultParallelism` without `await`. */
  awaitCores(): number {
    this.#blockUntil(() => {
      const isStaffed = this.#applicationId !== undefined && (this.#executors > 0 || this.#isElastic);
      this.#hasSettled ||= isStaffed && performance.now() - this.#changed >= QUIET_MS;
      return this.#hasSettled;
    });
    return this.cores;
  }

  awaitApplicationId(): string {
    this.#blockUntil(() => this.#applicationId !== undefined);
    return this.#applicationId as string;
  }

  #blockUntil(isMet: () => boolean): void {
    if (this.#hasSettled) return;
    const isOver = blockUntil(() => {
      const rung = Atomics.load(this.#bell, 0);
      for (let next = receiveMessageOnPort(this.#port); next; next = receiveMessageOnPort(this.#port))
        this.#hear(next.message);
      this.#checkExecutors();
      if (this.#failure) throw this.#failure;
      if (isMet()) return true;
      Atomics.wait(this.#bell, 0, rung, TICK_MS);
      return false;
    });
    if (!isOver) throw new JobError("The wait for the cluster was interrupted");
  }

  /** Ends the application. */
  async close(): Promise<void> {
    this.#thread.ref();
    await new Promise<void>((resolve) => {
      this.#onClosed = resolve;
      if (this.#thread.threadId < 0) resolve();
      this.send(["close"]);
    });
    await this.#thread.terminate();
    this.#scratch.remove();
  }

  #hear(message: Message): void {
    const kind = text(message[0]);
    const field = (index: number): string => text(message[index]);
    if (kind === "up" || kind === "executors") this.#changed = performance.now();
    if (kind === "up") [this.#applicationId, this.#isElastic] = [field(2), field(1) === "true"];
    else if (kind === "executors") [this.#executors, this.cores] = [Number(field(1)), Math.max(Number(field(2)), 2)];
    else if (kind === "log") process.stderr.write(`${field(1)}\n`);
    else if (kind === "closed") this.#onClosed?.();
    else if (kind === "failure")
      this.#fail(new (field(3) ? UsageError : InputError)(field(1), { fix: field(2) || undefined }));
    else this.#followers.get(field(1))?.hear(message);
  }

  /** Spark would wait for ever. With dynamic allocation, having no executors for a time is normal. */
  #checkExecutors(): void {
    if (!this.#applicationId || this.#executors > 0 || this.#isElastic) return;
    if (performance.now() - this.#changed < this.#timeout * 1000) return;
    this.#fail(
      new InputError(`The cluster has given the application no executor for ${this.#timeout} s`, {
        fix: "check that a worker has spark.executor.memory and spark.executor.cores free, and can reach this machine; on a busy cluster, raise rdd.cluster.timeoutSeconds",
      }),
    );
  }

  #fail(error: Error): void {
    this.#failure ??= error;
    for (const follower of this.#followers.values()) follower.abandon(this.#failure);
  }
}

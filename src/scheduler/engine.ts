import { setMaxListeners } from "node:events";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Backend } from "../backend/backend.js";
import { createBackend } from "../backend/create-backend.js";
import { siteDefaults } from "../io/hadoop-site.js";
import { removeQuietly } from "../io/scratch.js";
import type { Node, Shuffle } from "../lineage/node.js";
import { JobError } from "../messages/errors.js";
import type { Label } from "../plan/plan.js";
import { collectGarbage } from "../platform/collect-garbage.js";
import { type Settings, setting } from "../settings/settings.js";
import { nesting } from "../values/value-error.js";
import { Action } from "./action.js";
import { AddedFiles } from "./added-files.js";
import { CacheLedger } from "./cache-ledger.js";
import type { RunEvent } from "./events.js";
import { locate } from "./failures.js";
import type { ShuffleState } from "./job.js";
import type { LocalProperties } from "./job-groups.js";
import { announce, launch } from "./launch.js";
import { UnusedSettings } from "./unused-settings.js";

/** The driver makes little garbage, so after this much scratch, or a budget's worth, it looks for RDDs that have gone. */
const SCRATCH_BETWEEN_SWEEPS = 256 << 20;
/** Each task leaves about 2 KB that only a full collection frees, and V8 would first let the heap double. */
const TASKS_BETWEEN_SWEEPS = 10_000;
const NEVER = new Promise<never>(() => {});

/** An action that pauses between its jobs. While it does, neither `stop` nor the process waits for it. */
export interface Turns {
  /** Runs `body`, which starts at once, and then any checkpoints that the lineage asks for. */
  run<T>(body: (action: Action) => Promise<T>): Promise<T>;
  /** Frees what the action sent to the workers. */
  end(): void;
}

/** Fails some actions, or all. */
export interface Cancel {
  readonly reason: unknown;
  readonly selects?: (properties: LocalProperties) => boolean;
  /** Whether it holds for later actions too. */
  readonly isStanding?: boolean;
}

function apply({ reason, selects }: Cancel, canceller: AbortController, properties: LocalProperties): void {
  if (selects?.(properties) ?? true) canceller.abort(reason);
}

/** What a context runs on: a back end, the actions in flight, and the stream of events. */
export class Engine {
  readonly backend: Backend;
  /** `sc.hadoopConfiguration`, behind `spark.hadoop.`. It may change between actions. */
  readonly hadoop: Record<string, string> = {};
  readonly files: AddedFiles;
  /** Each action takes them as they are when it starts, so a change replaces the object. */
  properties: LocalProperties = {};
  readonly #running = new Set<Promise<unknown>>();
  /** The actions that have not ended, with the local properties that each started under. */
  readonly #cancellers = new Map<AbortController, LocalProperties>();
  readonly #standingCancels: Cancel[] = [];
  readonly #shuffles = new WeakMap<Shuffle, ShuffleState>();
  readonly #cleaner = new FinalizationRegistry<() => void>((clean) => this.#stopping || clean());
  readonly #caches = new CacheLedger();
  readonly #warned = new Set<string>();
  readonly #unused = new UnusedSettings();
  #scratchBytes = 0;
  #tasksEnded = 0;
  #stopping: Promise<void> | undefined;
  #isStopped = false;

  constructor(readonly settings: Settings) {
    this.backend = createBackend(settings, (change) => this.#emit({ type: "storage", ...change }));
    nesting.limit = setting(settings, "rdd.limit.depth");
    this.files = new AddedFiles(setting(settings, "spark.local.dir"));
    launch.engines.add(this);
    const [app, master] = [setting(settings, "spark.app.name"), setting(settings, "spark.master")];
    this.#emit({ type: "contextStart", app, master, parallelism: this.backend.parallelism, settings });
  }

  get isStopped(): boolean {
    return this.#isStopped;
  }

  /** Runs an action's body, which starts at once, and then any checkpoints that its lineage asks for. */
  act<T>(node: Node | undefined, label: Label, body: (action: Action) => Promise<T>): Promise<T> {
    const turns = this.#turns(node, label);
    return this.#track(() => turns.run(body).finally(turns.end));
  }

  /** Starts an action whose turns share one reading of the captures. It also ends once nothing refers to it. */
  actInTurns(node: Node, label: Label): Turns {
    const { run, end } = this.#turns(node, label);
    const turns: Turns = {
      run: (body) => this.#track(() => run(body)),
      end: () => {
        this.#cleaner.unregister(turns);
        end();
      },
    };
    this.#cleaner.register(turns, end, turns);
    return turns;
  }

  /** Calls `drop` once nothing refers to `holder`. */
  whenGone(holder: object, drop: "dropShuffle" | "dropCache" | "dropBlob", id: number): void {
    this.#cleaner.register(holder, () => this.backend[drop](id));
  }

  /** Lets the actions in flight finish, and then frees the threads and the scratch folder. */
  stop(): Promise<void> {
    this.#stopping ??= (async () => {
      // An action that nobody awaited may start another when it ends.
      while (this.#running.size > 0) await Promise.all(this.#running).then(() => new Promise(setImmediate));
      this.#isStopped = true;
      launch.engines.delete(this);
      await this.backend.stop().finally(() => this.files.remove());
    })();
    return this.#stopping;
  }

  cancel(cancel: Cancel): void {
    if (cancel.isStanding) this.#standingCancels.push(cancel);
    for (const [canceller, properties] of this.#cancellers) apply(cancel, canceller, properties);
  }

  /** Fails the actions in flight with `reason`, and stops. */
  abort(reason: unknown): Promise<void> {
    this.cancel({ reason, isStanding: true });
    return this.stop();
  }

  #track<T>(start: () => Promise<T>): Promise<T> {
    if (launch.isEnding) return NEVER.then();
    const run = start();
    const settled: Promise<unknown> = Promise.allSettled([run]).then(() => this.#running.delete(settled));
    this.#running.add(settled);
    // A promise of its own, so that a failure that nobody awaits is still reported.
    return run.catch((error) => (launch.isEnding ? NEVER : Promise.reject(error)));
  }

  #turns(node: Node | undefined, label: Label): Turns {
    const canceller = new AbortController();
    const { signal } = canceller;
    const { properties } = this;
    setMaxListeners(0, signal);
    this.#cancellers.set(canceller, properties);
    for (const cancel of this.#standingCancels) apply(cancel, canceller, properties);
    let action: Action | undefined;
    return {
      run: async (body) => {
        signal.throwIfAborted();
        if (this.#isStopped) {
          throw new JobError(`${label.operation} was called after the SparkContext had stopped`, {
            site: label.site,
            fix: "call sc.stop() last",
          });
        }
        action ??= this.#newAction(label, signal, properties);
        try {
          const result = await body(action);
          if (node) await action.writeCheckpoints(node);
          return result;
        } catch (error) {
          throw locate(error, label);
        }
      },
      end: () => {
        this.#cancellers.delete(canceller);
        if (!this.#isStopped) action?.release();
        action = undefined;
      },
    };
  }

  #newAction(label: Label, signal: AbortSignal, properties: LocalProperties): Action {
    const given = { ...this.settings, ...this.hadoop };
    for (const message of this.#unused.warningsOf(given, this.backend.isRemote === true)) this.#warn(message, message);
    return new Action(label, this.#caches, {
      backend: this.backend,
      settings: { ...siteDefaults(), ...given },
      properties,
      files: this.files,
      signal,
      emit: (event) => this.#emit(event),
      warn: (key, message) => this.#warn(key, message),
      stateOf: (shuffle) => this.#stateOf(shuffle),
      ownScratch: (owner, folder) => this.#ownScratch(owner, folder),
    });
  }

  #stateOf(shuffle: Shuffle): ShuffleState {
    let state = this.#shuffles.get(shuffle);
    if (!state) {
      state = { counted: new Set() };
      this.#shuffles.set(shuffle, state);
      this.whenGone(shuffle, "dropShuffle", shuffle.id);
    }
    return state;
  }

  #ownScratch(owner: object, folder: string): void {
    for (const name of readdirSync(folder)) this.#scratchBytes += statSync(join(folder, name)).size;
    this.#cleaner.register(owner, () => removeQuietly(folder));
  }

  #warn(key: string, message: string): void {
    if (this.#warned.has(key)) return;
    this.#warned.add(key);
    this.#emit({ type: "warning", message });
  }

  #emit(event: RunEvent): void {
    if (event.type === "jobEnd" && this.backend.awaitParallelism)
      this.#emit({ type: "parallelism", parallelism: this.backend.parallelism });
    if (event.type === "taskEnd" && ++this.#tasksEnded % TASKS_BETWEEN_SWEEPS === 0) collectGarbage();
    if (event.type === "storage") this.#caches.note(event);
    if (event.type === "taskEnd") this.#scratchBytes += event.metrics.shuffleWriteBytes;
    if (
      event.type === "jobStart" &&
      this.#scratchBytes > Math.min(SCRATCH_BETWEEN_SWEEPS, setting(this.settings, "rdd.memory"))
    ) {
      this.#scratchBytes = 0;
      setImmediate(collectGarbage).unref();
    }
    announce(event);
  }
}

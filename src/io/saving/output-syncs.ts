/** One fewer than Node's pool has threads. Syncs that run together share a commit of the journal. */
const SYNCS_AT_ONCE = 3;

/** Makes the files of one output durable, in the background. It does nothing on a file system without `sync`. */
export class OutputSyncs {
  readonly #lanes: Promise<void>[] = [];
  readonly #started = new Set<string>();
  #isCancelled = false;

  constructor(readonly sync: ((path: string) => Promise<void>) | undefined) {}

  /** Once for each path. */
  start(path: string): void {
    const { sync } = this;
    if (!sync || this.#started.has(path)) return;
    const lane = this.#started.add(path).size % SYNCS_AT_ONCE;
    this.#lanes[lane] = Promise.resolve(this.#lanes[lane]).then(() => (this.#isCancelled ? undefined : sync(path)));
    // `finish` reports it.
    this.#lanes[lane].catch(() => {});
  }

  /** Waits for these and all that were started. */
  async finish(paths: readonly string[]): Promise<void> {
    for (const path of paths) this.start(path);
    await Promise.all(this.#lanes);
  }

  /** Waits until no file is open, so that Windows lets the folder be removed. */
  async cancel(): Promise<void> {
    this.#isCancelled = true;
    await Promise.allSettled(this.#lanes);
  }
}

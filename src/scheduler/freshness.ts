import type { Backend } from "../backend/backend.js";
import { FileChanged } from "../io/listing/listed-file.js";
import { type Input, type Node, type Planner, postOrder, sourcesOf, uniqueId } from "../lineage/node.js";
import type { CacheLedger } from "./cache-ledger.js";
import { locate } from "./failures.js";

/**
 * Keeps one action to one version of each input. The action takes the files as they are when it first needs them, and
 * what was partly computed from older ones is dropped. A whole cache or shuffle stays, and its files are not looked at.
 */
export class Freshness {
  /** The inputs that the action has used, each with its `rewritten` of that time. */
  readonly #used = new Map<Input, number>();

  constructor(
    readonly planner: Planner,
    readonly backend: Backend,
    readonly caches: CacheLedger,
  ) {}

  /** For a node that the action has just prepared, whose files need no second look. */
  notePrepared({ input }: Node): void {
    if (input) this.#holdTo(input);
  }

  /** Runs a job over `last`. Until it ends, no other action takes newer versions of its files. */
  async during(last: Node, job: () => Promise<void>): Promise<void> {
    const whole = new Map<Node, number>();
    const needed = postOrder([last], (node) => {
      if (!this.#isWhole(node)) return sourcesOf(node);
      whole.set(node, this.caches.lossesOf(node));
      return [];
    }).filter((node) => !whole.has(node));
    const inputs = needed.flatMap(({ input }) => input ?? []);
    // Versions stay as they are under another job, and the tasks say so if the files have changed.
    const busy = new Set(inputs.filter((input) => input.jobs++ > 0));
    try {
      for (const node of needed) {
        while (node.renewing) await node.renewing;
        const { input } = node;
        if (input ? !this.#used.has(input) && !busy.has(input) : isBehind(node)) await this.#renewAlone(node);
        if (input) this.#holdTo(input);
      }
      await job();
      for (const input of inputs) this.#holdTo(input);
      for (const [node, losses] of whole) if (this.caches.lossesOf(node) > losses) refuseIfOutdated(node);
    } finally {
      for (const input of inputs) input.jobs--;
    }
  }

  #isWhole(node: Node): boolean {
    const { shuffle } = node.layout;
    if (this.caches.isWhole(node)) return true;
    return shuffle !== undefined && this.backend.missingMaps(shuffle.id, shuffle.parent.layout.count).length === 0;
  }

  async #renewAlone(node: Node): Promise<void> {
    const renewal = this.#renew(node);
    node.renewing = Promise.allSettled([renewal]).then(() => (node.renewing = undefined));
    await renewal;
  }

  async #renew(node: Node): Promise<void> {
    const { input, layout } = node;
    const fail = (error: unknown): Promise<never> => Promise.reject(locate(error, node.label));
    if (input && !(await input.relist(this.planner).catch(fail))) return;
    await node.recount?.(this.planner);
    if (node.storage) this.backend.dropCache(node.id);
    if (layout.shuffle) this.backend.dropShuffle(layout.shuffle.id);
    node.edition = uniqueId();
  }

  #holdTo(input: Input): void {
    if ((this.#used.get(input) ?? input.rewritten) !== input.rewritten)
      throw new FileChanged(input.label, "is no longer the version with which the action began");
    this.#used.set(input, input.rewritten);
  }
}

function isBehind(node: Node): boolean {
  return sourcesOf(node).some(({ edition }) => edition > node.edition);
}

/** A cache that lost partitions during a job may have had them computed again, from files that are newer than it. */
function refuseIfOutdated(cached: Node): void {
  const newer = postOrder([cached], sourcesOf).find(({ input }) => input && input.rewritten > cached.edition);
  if (newer?.input) throw new FileChanged(newer.input.label, "is newer than the partitions that were cached from it");
}

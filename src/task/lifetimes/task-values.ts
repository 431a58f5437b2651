// What lives as long as one task: its copy of the closures, its accumulators, and the state of the user's classes.

import type { Bundle, Envoy } from "../../closures/bundle.js";
import { needingThreadsValues } from "../../closures/replay.js";
import { typeTable } from "../../closures/type-tables.js";
import { knownUidOf } from "../../closures/uids.js";
import { type Owner, Unpacker } from "../../closures/unpack.js";
import type { TypeTable } from "../../values/encoding/format.js";
import { scrutiny } from "../../values/properties.js";
import { Accumulators } from "./accumulators.js";
import { broadcastValue } from "./broadcasts.js";
import { LostWrites } from "./lost-writes.js";
import { lastingAccumulators, perWorkerValue, setUpPackages } from "./thread.js";

const triedBundles = new WeakSet<Bundle>();
const broadcasts = new WeakSet<object>();

export const isBroadcast = (value: object): boolean => broadcasts.has(value);

/** An object whose `value` is fetched once, on first use. */
function lazily(fetch: () => unknown, id: number): { readonly id: number; readonly value: unknown } {
  let holder: [unknown] | undefined;
  return {
    id,
    get value() {
      holder ??= [fetch()];
      return holder[0];
    },
  };
}

/** A value that outlives its task asks whichever task is running. */
let current: TaskValues | undefined;

function ownerWith(accumulators: Accumulators, adopt?: Owner["adopt"]): Owner {
  return {
    adopt,
    warn: (message) => current?.warn(message),
    uncounted(work) {
      const all = [lastingAccumulators, current?.accumulators ?? accumulators];
      const before = all.map((some) => some.nonZero());
      work();
      for (const [i, some] of all.entries()) some.reset(before[i]);
    },
    revive({ as, id, with: [first] }: Envoy, again) {
      if (as === "accumulator") return accumulators.adopt(id, first);
      if (as === "perWorker") return lazily(() => perWorkerValue(id, () => (again(LASTING)[0] as () => unknown)()), id);
      const bundle = current?.broadcasts.get(id) as Bundle;
      const broadcast = lazily(() => {
        const value = broadcastValue(bundle, LASTING);
        current?.lostWrites.watchBroadcast(id, value);
        return value;
      }, id);
      broadcasts.add(broadcast);
      return broadcast;
    },
  };
}

const LASTING = ownerWith(lastingAccumulators, (uid) => current?.functionOf(uid));
const SETTING_UP = ownerWith(lastingAccumulators);

export class TaskValues {
  readonly accumulators = new Accumulators();
  readonly lostWrites = new LostWrites();
  readonly types: TypeTable;
  /** The keys of all that its records have named. */
  readonly named = new Set<string>();
  readonly #unpackers: Unpacker[] = [];

  constructor(
    readonly bundles: readonly Bundle[],
    readonly broadcasts: ReadonlyMap<number, Bundle>,
    readonly warn: (message: string) => void,
  ) {
    this.types = typeTable({
      uidOf: knownUidOf,
      byUid: (uid) => this.functionOf(uid),
      warn,
      note: (_named, key) => void this.named.add(key),
    });
  }

  open(): void {
    current = this;
    const { bundles } = this;
    scrutiny.isOn = [...bundles, ...this.broadcasts.values()].some(({ isOdd }) => isOdd);
    lastingAccumulators.reset();
    for (const bundle of bundles) if (bundle.setup) this.#unpackers.push(setUpPackages(bundle, SETTING_UP));
    const own = bundles.filter(({ setup }) => !setup);
    for (const bundle of own) {
      if (triedBundles.has(bundle) || !bundle.steps.some(({ isOvertaken }) => isOvertaken)) continue;
      triedBundles.add(bundle);
      if (new Unpacker(bundle, ownerWith(new Accumulators())).replay(true).differs) needingThreadsValues.add(bundle);
    }
    const owner = ownerWith(this.accumulators);
    this.#unpackers.push(...own.map((bundle) => new Unpacker(bundle, owner)));
    for (const unpacker of this.#unpackers) unpacker.setGlobals();
  }

  root(id: number): unknown {
    const unpacker = this.#unpackers.findLast(({ bundle }) => bundle.roots.has(id));
    const value = unpacker?.root(id);
    if (unpacker) this.lostWrites.watchCaptures(unpacker.bundle, (entry) => unpacker.built(entry));
    return value;
  }

  functionOf(uid: number): unknown {
    return this.#unpackers.findLast(({ bundle }) => bundle.functions.has(uid))?.functionOf(uid);
  }

  /** What it has added to accumulators, through its own copies or through those that last. */
  updates(): [id: number, copy: unknown][] {
    return [...this.accumulators.copies, ...lastingAccumulators.nonZero()];
  }

  close(): void {
    current = undefined;
  }
}

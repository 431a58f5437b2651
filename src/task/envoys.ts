// The task's side of what lives on the driver.
import type { Bundle, Envoy } from "../closures/bundle.js";
import { Unpacker } from "../closures/unpack.js";

/** Kept for the life of the worker. */
const perWorkerValues = new Map<number, unknown>();
/** Kept for as long as the back end keeps the broadcast's blob. */
const broadcastValues = new WeakMap<Bundle, unknown>();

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

function once<K>(
  cache: { has(key: K): boolean; get(key: K): unknown; set(key: K, value: unknown): unknown },
  key: K,
  make: () => unknown,
): unknown {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key);
}

export class Envoys {
  /** The task's own copy of each accumulator that it has reached. */
  readonly accumulators = new Map<number, unknown>();

  constructor(readonly broadcasts: ReadonlyMap<number, Bundle>) {}

  readonly revive = ({ as, id, with: [first] }: Envoy): unknown => {
    if (as === "accumulator") return once(this.accumulators, id, () => first);
    if (as === "perWorker") return lazily(() => once(perWorkerValues, id, first as () => unknown), id);
    const bundle = this.broadcasts.get(id) as Bundle;
    return lazily(() => once(broadcastValues, bundle, () => new Unpacker(bundle, this.revive).root(0)), id);
  };
}

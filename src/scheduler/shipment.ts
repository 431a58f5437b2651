import type { Blob } from "../backend/backend.js";
import { type Packed, pack } from "../closures/pack.js";
import { needsSetup } from "../closures/setup.js";
import type { Root } from "../closures/trail.js";
import { uniqueId } from "../lineage/node.js";
import type { Step } from "../packages/journal.js";

/** What the scheduler must do for an object that sent an envoy to the tasks. */
export type Presence =
  { kind: "broadcast"; blob: Blob; packed: Packed } | { kind: "accumulator"; id: number; merge(copy: unknown): void };

export const presences = new WeakMap<object, Presence>();

/** The closures, broadcasts and accumulators of one action. */
export class Shipment {
  readonly bundles: Blob[] = [];
  readonly broadcasts = new Map<number, Blob>();
  readonly accumulators = new Map<number, (copy: unknown) => void>();
  /** The environment's variables that its code names. */
  readonly variables = new Set<string>();
  /** Those of the bundles that set up packages. */
  readonly setups = new Set<Blob>();
  /** Whether its tasks cannot run in the driver's thread. */
  needsOwnThread = false;
  readonly #modules = new Set<string>();
  readonly #overtaken: Step[] = [];
  readonly roots = new Map<number, Root>();
  /** Keeps each broadcast from being collected while the action runs. */
  readonly #envoys = new Set<object>();

  constructor(readonly warn: (message: string) => void) {}

  /** Packs those of the roots that it does not hold yet, as they are now. */
  add(roots: readonly Root[]): void {
    const fresh = roots.filter((root) => !this.roots.has(root.id) && this.roots.set(root.id, root));
    if (fresh.length === 0) return;
    const packed = pack(fresh);
    this.bundles.push({ id: uniqueId(), bytes: packed.bytes });
    const known = this.#modules.size + this.#overtaken.length;
    this.#admit(packed);
    if (this.#modules.size + this.#overtaken.length === known || !needsSetup(this.#modules)) return;
    const setup = pack([], { modules: this.#modules, overtaken: this.#overtaken });
    // First, so that a worker imports the packages in the job's order.
    this.bundles.unshift({ id: uniqueId(), bytes: setup.bytes });
    this.setups.add(this.bundles[0]);
    this.#admit(setup);
  }

  #admit({ envoys, modules, overtaken, variables, warnings, needsOwnThread }: Packed): void {
    this.needsOwnThread ||= needsOwnThread;
    for (const module of modules) this.#modules.add(module);
    for (const maker of overtaken) this.#overtaken.push(maker);
    for (const variable of variables) this.variables.add(variable);
    for (const warning of warnings) this.warn(warning);
    for (const envoy of envoys) {
      const presence = this.#envoys.has(envoy) ? undefined : presences.get(envoy);
      this.#envoys.add(envoy);
      if (presence?.kind === "accumulator") this.accumulators.set(presence.id, presence.merge);
      if (presence?.kind !== "broadcast") continue;
      this.broadcasts.set(presence.blob.id, presence.blob);
      this.#admit(presence.packed);
    }
  }
}

// A task changes only its own copy of a capture or a broadcast. Its state before and after shows whether it did.

import { type Bundle, ENVOY, type Watched } from "../../closures/bundle.js";
import { warn } from "../../messages/warnings.js";
import { type FingerprintOptions, fingerprint } from "../../values/fingerprint.js";

/** An accumulator is meant to change. */
const WHOLE: FingerprintOptions = { enters: (instance) => !(ENVOY in instance) };
/** A broadcast is not unpacked for each task, so a look at all of a large one would cost more than the task. */
const MOST_PARTS = 2048;
const BROADCAST_WHOLE: FingerprintOptions = { ...WHOLE, mostParts: MOST_PARTS };
/** An instance may keep a cache inside, which is no fault unless the driver looks for it. */
const BROADCAST_DATA: FingerprintOptions = { enters: () => false, mostParts: MOST_PARTS };

/** Each task's copy starts alike. */
const originals = new WeakMap<Watched, number>();

/** Watches one task's copies. */
export class LostWrites {
  readonly #captures = new Map<Watched, unknown>();
  readonly #broadcasts: { id: number; value: unknown; data: number; whole: number }[] = [];
  readonly #readByDriver = new Map<number, string>();

  /** Call it before a callback can have run on what `built` gives. */
  watchCaptures({ watched, entries }: Bundle, built: (entry: number) => unknown): void {
    for (const capture of watched) {
      const value = this.#captures.has(capture) ? undefined : built(capture.entry);
      if (value === undefined) continue;
      const entry = entries[capture.entry];
      if (entry.kind === "envoy" && entry.as === "broadcast") this.#readByDriver.set(entry.id, capture.warning);
      if (!originals.has(capture)) originals.set(capture, fingerprint(value, WHOLE));
      this.#captures.set(capture, value);
    }
  }

  watchBroadcast(id: number, value: unknown): void {
    this.#broadcasts.push({
      id,
      value,
      data: fingerprint(value, BROADCAST_DATA),
      whole: fingerprint(value, BROADCAST_WHOLE),
    });
  }

  /** Warns of each that has changed. `warnAt` takes a message that has its own lines. */
  report(warnAt: (message: string) => void): void {
    for (const [capture, value] of this.#captures)
      if (fingerprint(value, WHOLE) !== originals.get(capture)) warnAt(capture.warning);
    for (const { id, value, data, whole } of this.#broadcasts) {
      const warning = this.#readByDriver.get(id);
      if (warning && fingerprint(value, BROADCAST_WHOLE) !== whole) warnAt(warning);
      else if (fingerprint(value, BROADCAST_DATA) !== data) {
        warn(
          "A callback changes a broadcast's value. Each thread has one copy, so the driver never sees the change, " +
            "and other tasks may or may not. Change a copy of it, or use an accumulator.",
        );
      }
    }
  }
}

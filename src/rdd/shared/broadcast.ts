import { ENVOY, type Envoy } from "../../closures/bundle.js";
import { pack } from "../../closures/pack.js";
import { uniqueId } from "../../lineage/node.js";
import { JobError } from "../../messages/errors.js";
import type { Label } from "../../plan/plan.js";
import type { Engine } from "../../scheduler/engine.js";
import { presences } from "../../scheduler/shipment.js";
import { checkMethods } from "../../signatures/check.js";

/** A read-only value that each worker receives and unpacks once, where a capture is copied for every task. */
export class Broadcast<T> {
  readonly id: number = uniqueId();
  readonly #engine: Engine;
  readonly #classes: unknown[];
  #holder: [T] | undefined;

  /** @internal */
  constructor(value: T, label: Label, engine: Engine) {
    const packed = pack([{ id: 0, value, ...label }]);
    this.#engine = engine;
    this.#holder = [value];
    this.#classes = packed.classes;
    presences.set(this, { kind: "broadcast", blob: { id: this.id, bytes: packed.bytes }, packed });
    engine.whenGone(this, "dropBlob", this.id);
  }

  get value(): T {
    return this.#alive()[0];
  }

  /** Frees the workers' copies. They are sent again if a later task needs them. */
  unpersist(_blocking?: boolean): void {
    this.#engine.backend.dropBlob(this.id);
  }

  /** Frees it everywhere, for good. */
  destroy(_blocking?: boolean): void {
    this.unpersist();
    this.#holder = undefined;
    presences.delete(this);
  }

  toString(): string {
    return `Broadcast(${this.id})`;
  }

  /** @internal Its classes go with each action, so that records can be made of them and their captures are fresh. */
  [ENVOY](): Envoy {
    this.#alive();
    return { as: "broadcast", id: this.id, with: this.#classes };
  }

  #alive(): [T] {
    if (this.#holder) return this.#holder;
    throw new JobError("This broadcast was used after destroy()", {
      fix: "destroy it after the last action that needs it",
    });
  }
}

checkMethods("Broadcast", Broadcast.prototype);

import type { PrivateFields } from "../values/anatomy.js";
import type { AnyFunction } from "../values/encoding/format.js";
import type { ModuleInfo } from "./module-info.js";

/** For each capture, in order: its getter, and its setter if it is shared. */
export type CaptureReader = () => [get: () => unknown, set?: (value: unknown) => void][];

export interface SourceFile {
  readonly url: string;
  readonly info: ModuleInfo;
  /** What a specifier means in this file, if the driver has loaded that. */
  loaded?(specifier: string): { url: string; ownNamespace?: object } | undefined;
}

export type MemberSlot = "value" | "get" | "set";

/** Where a function came from, which says how to make it again. */
export type Origin =
  | { kind: "unit"; file: SourceFile; unit: number; read: CaptureReader; statics?: PrivateFields }
  | { kind: "member"; owner: AnyFunction; isStatic: boolean; key: string | symbol; slot: MemberSlot }
  | { kind: "bound"; target: AnyFunction; args: unknown[] };

class Identity {
  constructor(target: object) {
    // biome-ignore lint/correctness/noConstructorReturn: makes a subclass add its private field to `target`
    return target;
  }
}

/** Keeps the origin in a private field of the function: unseen by the user, and far cheaper than a `WeakMap`. */
export class Stamp extends Identity {
  readonly #origin: Origin;

  constructor(target: AnyFunction, origin: Origin) {
    super(target);
    this.#origin = origin;
  }

  static originOf(target: object): Origin | undefined {
    return #origin in target ? target.#origin : undefined;
  }
}

export const isOwnFunction = (value: object): boolean => Stamp.originOf(value) !== undefined;

/** The methods and accessors of an object that have no origin yet. */
export function* unstampedMembers(holder: object): Iterable<[AnyFunction, string | symbol, MemberSlot]> {
  for (const key of Reflect.ownKeys(holder)) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, key) as PropertyDescriptor;
    for (const slot of ["value", "get", "set"] as const) {
      if (typeof descriptor[slot] === "function" && !Stamp.originOf(descriptor[slot]))
        yield [descriptor[slot], key, slot];
    }
  }
}

/** Call it before any static initialiser has run, while the class holds only its own methods. */
export function stampMembers(owner: AnyFunction): void {
  for (const isStatic of [true, false]) {
    for (const [member, key, slot] of unstampedMembers(isStatic ? owner : owner.prototype)) {
      if (isStatic || key !== "constructor") new Stamp(member, { kind: "member", owner, isStatic, key, slot });
    }
  }
}

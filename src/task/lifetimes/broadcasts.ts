// A broadcast's value lives on a worker for as long as the back end keeps its blob.
import type { Bundle } from "../../closures/bundle.js";
import { type Owner, Unpacker } from "../../closures/unpack.js";

interface Unpacked {
  readonly value: unknown;
  /** By uid: the task's classes, of which it holds instances. */
  readonly classes: Map<number, unknown>;
}

const unpacked = new WeakMap<Bundle, Unpacked>();

export function broadcastValue(bundle: Bundle, owner: Owner): unknown {
  const earlier = unpacked.get(bundle);
  // A class is made anew when a variable that it names has been declared since.
  if (earlier && [...earlier.classes].every(([uid, type]) => (owner.adopt?.(uid) ?? type) === type))
    return earlier.value;
  const classes = new Map<number, unknown>();
  const adopt = (uid: number): unknown => {
    const type = owner.adopt?.(uid);
    if (type) classes.set(uid, type);
    return type;
  };
  const value = new Unpacker(bundle, { ...owner, adopt }).root(0);
  unpacked.set(bundle, { value, classes });
  return value;
}

// The numbers by which the driver and every worker know the user's functions, classes and symbols.
import type { Named } from "../values/encoding/format.js";

const uids = new WeakMap<object, number>();
const symbolUids = new Map<symbol, number>();
const byUid = new Map<number, Pick<WeakRef<object>, "deref"> | { deref(): symbol }>();
const forgetter = new FinalizationRegistry<number>((uid) => byUid.delete(uid));
let nextUid = 0;

/** On a worker only what came in a bundle has one. */
export function knownUidOf(target: Named): number | undefined {
  return typeof target === "symbol" ? symbolUids.get(target) : uids.get(target);
}

export function noteUid(target: Named, uid: number): void {
  if (typeof target === "symbol") symbolUids.set(target, uid);
  else uids.set(target, uid);
}

export function uidOf(target: Named): number {
  const known = knownUidOf(target);
  if (known !== undefined) return known;
  const uid = nextUid++;
  noteUid(target, uid);
  byUid.set(uid, typeof target === "symbol" ? { deref: () => target } : new WeakRef(target));
  if (typeof target !== "symbol") forgetter.register(target, uid);
  return uid;
}

/** On the driver. */
export function ownerOfUid(uid: number): Named | undefined {
  return byUid.get(uid)?.deref();
}

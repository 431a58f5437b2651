// What callbacks get in an accumulator's place: all goes through to the task's copy, but reading its total is told of.
import { BEHIND } from "../../closures/bundle.js";
import { warn } from "../../messages/warnings.js";

const TOTALS = /^(value|sum|count|avg)$/;
const WARNING =
  "A callback reads an accumulator, and gets only what its own task has added. " +
  "For the total, read its value into a variable after the action that adds, and use that variable.";

type Method = (...args: unknown[]) => unknown;
type Front = { [BEHIND]: Record<PropertyKey, unknown> };

const copyIn = (value: unknown): unknown => (value as Front | undefined)?.[BEHIND] ?? value;

const FORWARDING: ProxyHandler<object> = {
  get(target, key, front: Front) {
    if (!Object.hasOwn(front, BEHIND)) return Reflect.get(target, key);
    if (TOTALS.test(String(key))) warn(WARNING);
    const member = front[BEHIND][key];
    if (typeof member !== "function" || key === "constructor") return member;
    return (...args: unknown[]) => member.apply(front[BEHIND], args.map(copyIn));
  },
  set: (_target, key, value, front: Front) => Reflect.set(front[BEHIND], key, value),
};

/** It is found before the proxy, which is too slow for each record. */
export function addThroughFront(this: Front, ...args: unknown[]): unknown {
  return (this[BEHIND].add as Method)(...args);
}

/** One for each class, so that a front has the same shape in every task. */
const prototypes = new WeakMap<object, object>();

export function frontOf(copy: object): object {
  const own = Object.getPrototypeOf(copy);
  if (!prototypes.has(own))
    prototypes.set(own, Object.create(new Proxy(Object.create(own), FORWARDING), { add: { value: addThroughFront } }));
  return Object.create(prototypes.get(own) as object, { [BEHIND]: { value: copy } });
}

/** The prototypes whose `add` only counts and sums, with whether it throws unless the number is a safe integer. */
export const summing = new WeakMap<object, { isWhole: boolean }>();

/** The copy behind a front, if it is one of those. */
export function sumBehind(front: unknown): { copy: object; isWhole: boolean } | undefined {
  const copy = Object.hasOwn(Object(front), BEHIND) ? (front as Front)[BEHIND] : undefined;
  const kind = copy && summing.get(Object.getPrototypeOf(copy));
  return copy && kind && { copy, ...kind };
}

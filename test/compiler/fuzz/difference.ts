import { inspect } from "node:util";

const isObject = (value) => typeof value === "object" && value !== null;

const show = (value) => inspect(value, { depth: 4, maxArrayLength: 12, maxStringLength: 600, breakLength: Infinity });

/** What an object holds beside its properties. */
function contentOf(value) {
  if (value instanceof Map || value instanceof Set) return [...value];
  if (value instanceof Date || value instanceof String) return value.valueOf();
  return typeof value.reveal === "function" ? value.reveal() : undefined;
}

/** The first place where two values differ, or nothing. It minds -0, holes, prototypes and the order of keys. */
export function firstDifference(plain, compiled, path = "outcome") {
  if (Object.is(plain, compiled)) return undefined;
  const here = (what) => `${path} differs in ${what}\n  false:  ${show(plain)}\n  always: ${show(compiled)}`;
  if (!isObject(plain) || !isObject(compiled)) return here("value");
  if (Object.getPrototypeOf(plain) !== Object.getPrototypeOf(compiled)) return here("prototype");

  const [keys, otherKeys] = [Reflect.ownKeys(plain), Reflect.ownKeys(compiled)];
  for (const key of keys) {
    if (!Object.hasOwn(compiled, key)) break;
    const step = Array.isArray(plain) && key !== "length" ? `[${String(key)}]` : `.${String(key)}`;
    const difference = firstDifference(plain[key], compiled[key], path + step);
    if (difference) return difference;
  }
  if (keys.length !== otherKeys.length || keys.some((key, at) => key !== otherKeys[at])) return here("keys");
  return firstDifference(contentOf(plain), contentOf(compiled), `${path}'s content`);
}

import { callSite } from "../loader/sites.js";
import { JobError } from "../messages/errors.js";

const RESULT_MEMBERS = [
  ...[
    "length",
    "forEach",
    "map",
    "flatMap",
    "filter",
    "reduce",
    "join",
    "sort",
    "toSorted",
    "slice",
    "find",
    "some",
    "every",
  ],
  ...["includes", "at", "concat", "reverse", "flat", "get", "has", "size", "keys", "values", "entries", "toFixed", "0"],
];

function forgotAwait(): never {
  throw new JobError("An action gives a promise, which was used here as if it were the result", {
    site: callSite(),
    fix: "put await before it, as in (await rdd.collect()).forEach(...)",
  });
}

/** Still a plain promise to `await`, but it speaks up where `undefined` or NaN would pass in silence. */
const GUARDED: object = Object.create(Promise.prototype, {
  ...Object.fromEntries(
    RESULT_MEMBERS.map((name) => [
      name,
      { get: name === "length" || name === "size" || name === "0" ? forgotAwait : () => forgotAwait },
    ]),
  ),
  [Symbol.iterator]: { value: forgotAwait },
  [Symbol.toPrimitive]: { value: forgotAwait },
});

export function guarded<T>(promise: Promise<T>): Promise<T> {
  return Object.setPrototypeOf(promise, GUARDED);
}

// What callbacks capture. Each use declares a value of its own.

const several = (scope, template) => scope.random.several(2, 6, () => scope.fill(template)).join(", ");

/** Now and then large enough to travel as a table. */
const numberedKeys = (scope, entry) =>
  scope.random.chance(0.15) ? `, ...Array.from({ length: 3000 }, (_, at) => ${entry})` : "";

const set = (scope) => `new Set([${several(scope, "@string")}${numberedKeys(scope, "'w' + at.toString(36)")}])`;

const map = (scope) =>
  `new Map([${several(scope, "[@string, @number]")}${numberedKeys(scope, "['Key' + at.toString(36), at]")}])`;

const numbers = (scope) => `[${several(scope, "@number")}]`;

const VALUES = {
  set,
  map,
  numbers,
  strings: (scope) => `[${several(scope, "@string")}]`,
  numberSet: (scope) => `new Set(${numbers(scope)})`,
  matrix: (scope) => `[${several(scope, "[@number, @number, @number]")}]`,
  object: (scope) => `{ ${several(scope, "@string: @number")} }`,
  regex: (scope) => scope.fill("@regex"),
  date: (scope) => `new Date(${scope.random.between(0, 2e12)})`,
};

/** These need the context, or have a state that the driver must not carry from one run to the next. */
const VALUES_OF_ONE_RUN = {
  stateful: (scope) => scope.fill(scope.random.pick(["@global", "@global", "/\\w/y"])),
  broadcastSet: (scope) => `sc.broadcast(${set(scope)})`,
  broadcastMap: (scope) => `sc.broadcast(${map(scope)})`,
  broadcastNumbers: (scope) => `sc.broadcast(${numbers(scope)})`,
};

export const NEEDS_RUN = new RegExp(`@=(${Object.keys(VALUES_OF_ONE_RUN).join("|")})`);

export function capture(scope, kind) {
  if (kind in VALUES) return scope.constant(kind, VALUES[kind](scope));
  return scope.program.local(kind, VALUES_OF_ONE_RUN[kind](scope));
}

// What the job and its packages have added to the global object and to JavaScript's own classes.
import { ownValue } from "../values/properties.js";

const CLASSES = "Object Array String Number BigInt Date RegExp Map Set Promise Function Error Symbol Uint8Array";
const PATHS = [
  "",
  "Math",
  "JSON",
  "Reflect",
  "Intl",
  ...CLASSES.split(" ").flatMap((name) => [name, `${name}.prototype`]),
];

export function globalAt(path: string): object {
  return path === ""
    ? globalThis
    : path.split(".").reduce<object>((holder, key) => Reflect.get(holder, key), globalThis);
}

/** Taken before any job runs. */
const standard = PATHS.map((path) => ({ path, keys: new Set(Object.getOwnPropertyNames(globalAt(path))) }));

export const STANDARD_GLOBALS: ReadonlySet<string> = standard[0].keys;

const standardKeys = new Map(standard.map(({ path, keys }) => [globalAt(path), keys]));

export const isAddedTo = (holder: object, key: string): boolean => standardKeys.get(holder)?.has(key) === false;

/** As dotted paths, such as `Array.prototype.sum`. Our own have a dot in their key. */
export function addedGlobals(): string[] {
  return standard.flatMap(({ path, keys }) =>
    Object.getOwnPropertyNames(globalAt(path))
      .filter((key) => !keys.has(key) && !key.includes("."))
      .map((key) => (path ? `${path}.${key}` : key)),
  );
}

let accepted: [path: string, holder: object, key: string, value: unknown][] = [];

/** From here on a replaced built-in is noticed. */
export function watchGlobals(): void {
  accepted = standard.flatMap(({ path, keys }) => {
    const holder = globalAt(path);
    return [...keys].flatMap((key): typeof accepted => {
      const value = ownValue(holder, key);
      return typeof value === "function" ? [[path ? `${path}.${key}` : key, holder, key, value]] : [];
    });
  });
}

/** A polyfill's replacement does what the built-in should. */
export function acceptReplacements(isPolyfill: (value: unknown) => boolean): void {
  for (const member of accepted) {
    const value = ownValue(member[1], member[2]);
    if (value !== member[3] && isPolyfill(value)) member[3] = value;
  }
}

export function replacedGlobals(): string[] {
  return accepted.filter(([, holder, key, value]) => ownValue(holder, key) !== value).map(([path]) => path);
}

export function splitGlobal(path: string): [holder: object, key: string] {
  const dot = path.lastIndexOf(".");
  return [globalAt(path.slice(0, Math.max(dot, 0))), path.slice(dot + 1)];
}

/** Matches a name where it stands alone. */
export function asWord(name: string): RegExp {
  return new RegExp(`(?<![\\w$])${name.replace(/\W/g, "\\$&")}(?![\\w$])`);
}

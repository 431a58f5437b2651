// What the job and its packages have added to the global object and to JavaScript's own classes.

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

/** As dotted paths, such as `Array.prototype.sum`. Our own have a dot in their key. */
export function addedGlobals(): string[] {
  return standard.flatMap(({ path, keys }) =>
    Object.getOwnPropertyNames(globalAt(path))
      .filter((key) => !keys.has(key) && !key.includes("."))
      .map((key) => (path ? `${path}.${key}` : key)),
  );
}

export function splitGlobal(path: string): [holder: object, key: string] {
  const dot = path.lastIndexOf(".");
  return [globalAt(path.slice(0, Math.max(dot, 0))), path.slice(dot + 1)];
}

/** Matches a name where it stands alone. */
export function asWord(name: string): RegExp {
  return new RegExp(`(?<![\\w$])${name.replace(/\W/g, "\\$&")}(?![\\w$])`);
}

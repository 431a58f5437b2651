// What callbacks reach without capturing it: the global object, and the modules that they import themselves.
import type { Origin } from "../loader/origin.js";
import { packageModules } from "../packages/externals.js";
import { addedGlobals, asWord, replacedGlobals, splitGlobal } from "../packages/globals.js";
import type { Property } from "../values/properties.js";

/** JavaScript calls these without their being named. */
const CALLED_UNSEEN = /\.prototype\.(toJSON|toString|valueOf)$/;

export interface AddedGlobal {
  readonly path: string;
  readonly holder: object;
  readonly property: Property;
  /** The imports that put it there. Without any, the job did. */
  readonly modules: string[];
}

/** What was added to the global object and the built-in classes, as far as some code may use it. */
export function globalsUsedBy(textOf: () => string): AddedGlobal[] {
  const paths = addedGlobals();
  const text = paths.length > 0 ? textOf() : "";
  return paths.flatMap((path) => {
    const [holder, key] = splitGlobal(path);
    if (!CALLED_UNSEEN.test(path) && !asWord(key).test(text)) return [];
    const modules = [...packageModules].filter(([, { globals }]) => globals.includes(path)).map(([module]) => module);
    const property: Property = [key, Object.getOwnPropertyDescriptor(holder, key) as PropertyDescriptor];
    return { path, holder, property, modules };
  });
}

/** A worker runs on the built-ins too, so it keeps its own. */
export function warningsOfReplaced(textOf: () => string): string[] {
  const isUsed = (path: string): boolean => path.endsWith(".toJSON") || asWord(splitGlobal(path)[1]).test(textOf());
  return replacedGlobals()
    .filter(isUsed)
    .map(
      (path) =>
        `The job has replaced \`${path}\`, but tasks have JavaScript's own. Keep the replacement in a variable, and call that.`,
    );
}

/** What a function imports or requires by a literal, and the driver has loaded too. */
export function importsOf({
  file,
  unit,
}: Extract<Origin, { kind: "unit" }>): { specifier: string; url: string; ownNamespace?: object }[] {
  const { start, end } = file.info.units[unit];
  return file.info.imports.flatMap(([position, specifier]) => {
    const loaded = start <= position && position < end ? file.loaded?.(specifier) : undefined;
    return loaded ? { specifier, ...loaded } : [];
  });
}

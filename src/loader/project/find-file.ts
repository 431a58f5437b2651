// The files that TypeScript would find for a specifier, where Node finds none.
import { realpathSync } from "node:fs";
import { dirname, isAbsolute, join, resolve, sep } from "node:path";
import { isProvided, SUFFIXES } from "../resolve.js";
import { isFile, manifestIn, packageFolder, packageNameOf } from "./folders.js";
import { aliasesOf, asTypeScript } from "./tsconfig.js";

export const isRelative = (specifier: string): boolean => /^\.\.?(\/|$)/.test(specifier);

/** Whether it is spelled as a folder, which is how `import.meta.resolve` asks for one. */
export const namesFolder = (specifier: string): boolean => /(^|[\\/])\.{0,2}$/.test(specifier);

function withSuffix(path: string): string | undefined {
  if (isFile(path)) return path;
  return [
    asTypeScript(path),
    path.replace(/\.js$/, ".tsx"),
    ...SUFFIXES.flatMap((group) => [path, join(path, "index")].flatMap((stem) => group.map((suffix) => stem + suffix))),
    `${path}.json`,
  ].find(isFile);
}

/** `util` and `util.js` may be `util.ts`, and a folder stands for its index or its `main`. */
export function completePath(path: string): string | undefined {
  return withSuffix(path) ?? (namesFolder(path) ? undefined : mainOf(path));
}

function mainOf(folder: string): string | undefined {
  const { main } = manifestIn(folder);
  return typeof main === "string" ? withSuffix(join(folder, main)) : undefined;
}

/** The file that `paths` or `baseUrl` gives. Node's own modules come first, as they do for the type checker. */
export function findAlias(specifier: string, importer: string): string | undefined {
  if (isProvided(specifier) || /^(file|data|node|https?):/.test(specifier)) return undefined;
  for (const alias of aliasesOf(specifier, importer)) {
    const path = resolve(alias);
    // `"*": ["node_modules/*"]` asks for what Node does better.
    if (path.endsWith(sep + join("node_modules", specifier))) continue;
    const found = mainOf(path) ?? withSuffix(path);
    if (!found || /\.d\.[cm]?ts$/.test(found)) continue;
    // Under `baseUrl`, neither firebase.json nor the importing redis.ts hides the package of its name.
    if ((found !== importer && found !== `${path}.json`) || !packageFolder(specifier, dirname(importer))) return found;
  }
  return undefined;
}

/** The file of the user's project that a path or an alias names. */
export function findOwn(specifier: string, importer: string): string | undefined {
  if (!isRelative(specifier) && !isAbsolute(specifier)) return findAlias(specifier, importer);
  return completePath(resolve(dirname(importer), specifier) + (namesFolder(specifier) ? sep : ""));
}

/** Whether an import may lead to a file of the user's, also by a `#` name or a workspace's link. */
export function mayBeOwn(specifier: string, importer: string): boolean {
  if (specifier.startsWith("#") || findOwn(specifier, importer)) return true;
  const folder = packageFolder(specifier, dirname(importer));
  return folder !== undefined && !realpathSync(folder).split(sep).includes("node_modules");
}

/** A file of a package without `exports`, whose files may all be imported. */
export function findInPackage(specifier: string, importer: string): string | undefined {
  const folder = packageFolder(specifier, dirname(importer));
  if (!folder || manifestIn(folder).exports !== undefined) return undefined;
  const path = join(folder, specifier.slice(packageNameOf(specifier)?.length));
  return mainOf(path) ?? withSuffix(path);
}

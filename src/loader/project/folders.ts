import { existsSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { readSource } from "../source.js";

/** What the loader needs of a package.json. */
export interface Manifest {
  readonly type?: unknown;
  readonly main?: unknown;
  readonly exports?: unknown;
}

export function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() === true;
  } catch {
    return false;
  }
}

export function isInstalled(path: string): boolean {
  return /[\\/]node_modules[\\/]/.test(path);
}

export function* foldersUpFrom(folder: string): Iterable<string> {
  for (let current = folder; ; current = dirname(current)) {
    yield current;
    if (current === dirname(current)) return;
  }
}

/** The folder of the nearest package.json, which also says whether a .js file is a module. */
export function projectOf(path: string): string | undefined {
  return Array.from(foldersUpFrom(dirname(path))).find((folder) => isFile(join(folder, "package.json")));
}

export const packageNameOf = (specifier: string): string | undefined => /^(@[^/]+\/)?[^./#][^/]*/.exec(specifier)?.[0];

/** The installed package that a specifier names in a folder, by the path that leads to it. */
export function packageFolder(specifier: string, from: string): string | undefined {
  const name = packageNameOf(specifier);
  if (!name) return undefined;
  return Array.from(foldersUpFrom(from), (folder) => join(folder, "node_modules", name)).find(existsSync);
}

export function manifestIn(folder: string): Manifest {
  try {
    return JSON.parse(readSource(join(folder, "package.json"))) ?? {};
  } catch {
    // Node reports a broken one where it needs it.
    return {};
  }
}

const areModules = new Map<string, boolean>();

/** Whether its suffix, or else its package.json, leaves the file to CommonJS. */
export function isInCommonJs(path: string): boolean {
  if (/\.[cm][jt]s$/.test(path)) return /\.c.s$/.test(path);
  const folder = dirname(path);
  if (!areModules.has(folder)) {
    const project = projectOf(path);
    areModules.set(folder, project !== undefined && manifestIn(project).type === "module");
  }
  return !areModules.get(folder);
}

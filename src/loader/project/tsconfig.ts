// Which tsconfig.json speaks for a file.
import { writeSync } from "node:fs";
import { dirname, join } from "node:path";
import { formatSite } from "../../messages/errors.js";
import { printWarning } from "../../messages/printing.js";
import { displayPath } from "../sites.js";
import { readSource } from "../source.js";
import { foldersUpFrom, isFile, isInstalled } from "./folders.js";
import { type CompilerOptions, readTsconfig, type Tsconfig } from "./read-tsconfig.js";

/** Several threads read the same files, and one of them speaks. */
export const tsconfigWarnings = { areShown: false };

const START = process.cwd();
const byFolder = new Map<string, Tsconfig | undefined>();

function tsconfigIn(folder: string): Tsconfig | undefined {
  if (byFolder.has(folder)) return byFolder.get(folder);
  const path = join(folder, "tsconfig.json");
  const tsconfig = isFile(path) ? readTsconfig(path) : undefined;
  byFolder.set(folder, tsconfig);
  for (const [name, site] of (tsconfigWarnings.areShown && tsconfig?.missing) || []) {
    const place = formatSite({ ...site, file: displayPath(site.file) });
    // The hooks' thread has no stream that is sure to be flushed.
    printWarning(
      `${place} extends ${name}, which is not installed, so its settings are left out. Install it, or remove it there.`,
      { write: (text) => writeSync(2, text) },
    );
  }
  return tsconfig;
}

/** Those above the file, the nearest first, up to one that includes it. Failing that, the working folder's too. */
export function tsconfigsOf(path: string): Tsconfig[] {
  if (isInstalled(path)) return [];
  const found: Tsconfig[] = [];
  for (const folder of foldersUpFrom(dirname(path))) {
    const tsconfig = tsconfigIn(folder);
    if (tsconfig) found.push(tsconfig);
    if (tsconfig?.includes(asTypeScript(path))) return found;
  }
  return mayReach(path) ? [...new Set([...found, ...workingTsconfig()])] : found;
}

/** Whether the working folder's could include a file. Reading it properly takes longer than compiling a job. */
function mayReach(path: string): boolean {
  const folder = Array.from(foldersUpFrom(START)).find((candidate) => isFile(join(candidate, "tsconfig.json")));
  if (folder === undefined) return false;
  return path.startsWith(folder) || /\.\.|"(extends|[/\\]|\w:)/.test(readSource(join(folder, "tsconfig.json")));
}

export function workingTsconfig(): Tsconfig[] {
  const folder = Array.from(foldersUpFrom(START)).find(tsconfigIn);
  return folder === undefined ? [] : [tsconfigIn(folder) as Tsconfig];
}

/** JavaScript that stands among a project's TypeScript belongs to it, with `allowJs` or without. */
export const asTypeScript = (path: string): string => path.replace(/\.([cm]?)js(x?)$/, ".$1ts$2");

export function compilerOptionsOf(path: string): CompilerOptions {
  return tsconfigsOf(path).find((tsconfig) => tsconfig.includes(asTypeScript(path)))?.options ?? {};
}

/** As in tsx, the working folder's `paths` hold for all of the user's files, whatever it includes. */
export function* aliasesOf(specifier: string, importer: string): Iterable<string> {
  if (isInstalled(importer)) return;
  for (const tsconfig of tsconfigsOf(importer)) yield* tsconfig.aliases(specifier);
  for (const tsconfig of workingTsconfig()) yield* tsconfig.aliases(specifier);
}

import { readFileSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { isAbsolute } from "node:path";
import { isTyped } from "../resolve.js";
import { findOwn, isRelative } from "./find-file.js";
import { isInstalled } from "./folders.js";

/** A file without this exports nothing as an ES module. */
export const MAY_EXPORT = /\bexport\s*([{*]|(default|const|let|var|function|class|async)\b)/;

const COMMENT_OR_REQUEST =
  /^\s*\/\/.*|^\s*\/\*[\s\S]*?\*\/|(?:\b(?:require|import)\s*\(|\bfrom|^\s*import)\s*["'`]([^"'`\n]+)["'`]/gm;

/** The specifiers that a file spells out. A scan of its text, since it runs before the compiler is loaded. */
function specifiersIn(path: string): string[] {
  return Array.from(readFileSync(path, "utf8").matchAll(COMMENT_OR_REQUEST), ([, specifier]) => specifier).filter(
    Boolean,
  );
}

function nodeFinds(specifier: string, importer: string): string | undefined {
  try {
    return createRequire(importer).resolve(specifier);
  } catch {
    return undefined;
  }
}

/** Files that were searched to the end in vain. */
const plain = new Set<string>();

function search(path: string, seen: Set<string>): boolean {
  if (isTyped(path)) return true;
  if (plain.has(path) || seen.has(path) || isInstalled(path) || !/\.[cm]?js$/.test(path)) return false;
  seen.add(path);
  return specifiersIn(path).some((specifier) => {
    if (specifier === "rddjs") return true;
    if (isBuiltin(specifier)) return false;
    const own = findOwn(specifier, path);
    if (own && !isRelative(specifier) && !isAbsolute(specifier)) return true;
    const found = nodeFinds(specifier, path) ?? own;
    return found !== undefined && search(found, seen);
  });
}

/**
 * Whether a file is TypeScript, or reaches TypeScript, an alias or rddjs. A worker has no loader, so it could not
 * import such a file by name.
 */
export function needsLoader(path: string): boolean {
  const seen = new Set<string>();
  if (search(path, seen)) return true;
  for (const file of seen) plain.add(file);
  return false;
}

// The entry point behind `require` in the user's files.
import { readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { isAbsolute } from "node:path";
import { fileURLToPath } from "node:url";
import { errorCode, errorMessage } from "../../messages/errors.js";
import { entryUrl } from "../../platform/dist.js";
import { completePath, findInPackage, findOwn, isRelative } from "./find-file.js";
import type { importNow } from "./import-now.js";
import { MAY_EXPORT, needsLoader } from "./needs-loader.js";

export function resolveRequire(specifier: string, importer: string, askNode: (specifier: string) => string): string {
  const own = findOwn(specifier, importer);
  // In JavaScript a path means what it means to Node, if Node finds it.
  const isNodesFirst = /\.[cm]?js$/.test(importer) && (isRelative(specifier) || isAbsolute(specifier));
  if (own && !isNodesFirst) return realpathSync(own);
  try {
    return askNode(specifier);
  } catch (error) {
    if (errorCode(error) !== "MODULE_NOT_FOUND") throw error;
    // Node names the file to which `exports` or `imports` led it.
    const [, sought = ""] = /^Cannot find module '(.*)'/.exec(errorMessage(error)) ?? [];
    const found = own ?? findInPackage(specifier, importer) ?? (isAbsolute(sought) ? completePath(sought) : undefined);
    if (!found) throw error;
    return realpathSync(found);
  }
}

/** The namespace of a file that the loader compiles. Nothing if it is left to Node, which needs no compiler. */
export function requireCompiled(path: string): object | undefined {
  if (!needsLoader(path) && !MAY_EXPORT.test(readFileSync(path, "utf8"))) return undefined;
  const compiler: { importNow: typeof importNow } = createRequire(import.meta.url)(
    fileURLToPath(entryUrl("import-now")),
  );
  return compiler.importNow(path);
}

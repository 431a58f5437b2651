import { readFileSync } from "node:fs";
import { compileFunction } from "node:vm";
import { commonJsVariablesIn, exportedByAssignment, wrapScript } from "../compile/commonjs.js";
import { type Dialect, stripTypes } from "../compile/strip-types.js";
import { Tree } from "../compile/tree.js";
import { isTyped } from "../resolve.js";
import { readSource } from "../source.js";
import { isInCommonJs, isInstalled } from "./folders.js";
import { MAY_EXPORT, needsLoader } from "./needs-loader.js";
import { compilerOptionsOf } from "./tsconfig.js";

function isEsModule(source: string): boolean {
  try {
    const tree = new Tree(source);
    if (tree.program.body.some(({ type }) => /^(Import|Export)/.test(type))) return true;
    return commonJsVariablesIn(tree).length === 0;
  } catch {
    return /^\s*(import\b(?!\s*\()|export\b)/m.test(source);
  }
}

/** A script that needs sloppy mode to be parsed cannot become a module. */
function isStrictScript(source: string): boolean {
  try {
    new Tree(wrapScript(source.replace(/^#!/, "//")));
    return true;
  } catch {
    return false;
  }
}

function findDialect(path: string): Dialect | undefined {
  const commonJs = isInCommonJs(path) ? "variables" : undefined;
  if (isTyped(path)) return { options: compilerOptionsOf(path), commonJs };
  if (path.endsWith(".mjs")) return {};
  const source = readSource(path);
  if (path.endsWith(".js") && isEsModule(source)) return { commonJs };
  return commonJs && needsLoader(path) && isStrictScript(source) ? { commonJs: "script" } : undefined;
}

const dialects = new Map<string, Dialect | undefined>();

/** How to compile one of the user's files. Other CommonJS is left to Node, and workers import it like a package. */
export function dialectOf(path: string): Dialect | undefined {
  if (!dialects.has(path)) dialects.set(path, findDialect(path));
  return dialects.get(path);
}

/** Whether it is JSON or CommonJS, whose exports are the properties of its default export. */
export function exportsAnObject(path: string): boolean {
  if (/\.(json|cjs|node)$/.test(path)) return true;
  if (!isInCommonJs(path)) return false;
  if (!isTyped(path))
    return isInstalled(path) || !path.endsWith(".js") ? isScript(path) : dialectOf(path)?.commonJs !== "variables";
  const source = readSource(path);
  if (!/\bexport\s*=|\bexports\b/.test(source)) return false;
  try {
    return exportedByAssignment(new Tree(stripTypes(source, path, dialectOf(path)).code)) !== undefined;
  } catch {
    // It has syntax that only the slower way reads.
    return /^\s*(export\s*=|module\.exports\b|exports\.)/m.test(source);
  }
}

/** Decides as Node does, which is far quicker for a large package than a tree. */
function isScript(path: string): boolean {
  const source = readFileSync(path, "utf8");
  if (!MAY_EXPORT.test(source)) return true;
  try {
    compileFunction(source.replace(/^#!/, "//"));
    return true;
  } catch {
    return false;
  }
}

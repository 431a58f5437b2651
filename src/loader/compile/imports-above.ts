// A file tells the registry of its imports when it starts, which is after the job's files that it imports have run.
// Those may already use a polyfill or a locale from above them, so a small module in between tells of these first.
import { fileURLToPath } from "node:url";
import { IMPORTS_KEY } from "../module-info.js";
import { findOwn, mayBeOwn } from "../project/find-file.js";
import { exportsAnObject } from "../project/module-kind.js";
import { carrying, isProvided } from "../resolve.js";
import type { Import } from "./imports.js";
import type { Tree } from "./tree.js";

function announcer(url: string, specifiers: readonly string[], effectImports: readonly string[]): string {
  const quoted = specifiers.map((specifier) => JSON.stringify(specifier));
  const list = quoted.map((specifier, i) => `[${specifier}, $${i}]`);
  return `${quoted.map((specifier, i) => `import * as $${i} from ${specifier};`).join("")}
globalThis[${JSON.stringify(IMPORTS_KEY)}](${JSON.stringify(url)}, [${list}], ${JSON.stringify(effectImports)});`;
}

/** The job's own CommonJS counts as one. */
function mayBePackage(specifier: string, importer: string): boolean {
  const target = findOwn(specifier, importer);
  return target === undefined || (!target.endsWith(".json") && exportsAnObject(target));
}

export function announceImportsAbove(
  tree: Tree,
  url: string,
  imports: readonly Import[],
  effectImports: readonly string[],
): void {
  const above: string[] = [];
  for (const { specifier, start } of url.startsWith("file:") ? imports : []) {
    if (isProvided(specifier)) continue;
    if (above.length > 0 && mayBeOwn(specifier, fileURLToPath(url))) {
      const between = carrying(url, announcer(url, above.splice(0), effectImports));
      tree.insert(start, `import ${JSON.stringify(between)};`, "driver");
    }
    if (mayBePackage(specifier, fileURLToPath(url))) above.push(specifier);
  }
}

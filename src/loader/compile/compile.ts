import { fileURLToPath } from "node:url";
import { decode, encode } from "@jridgewell/sourcemap-codec";
import { applyEdits, lineStarts, sortEdits, sourceMapComment } from "../edits.js";
import { type Edit, type ModuleInfo, REGISTRY_KEY } from "../module-info.js";
import { type Analysis, analyse } from "./analyse.js";
import { withCommonJs } from "./commonjs.js";
import { editImports } from "./imports.js";
import { announceImportsAbove } from "./imports-above.js";
import { type Dialect, isBeyondOxc, lowerSyntax, type PlainCode, stripTypes } from "./strip-types.js";

export function analyseFile(source: string, path: string, dialect: Dialect): Analysis {
  const plain = stripTypes(source, path, dialect);
  if (!/\busing [\w$]+ =/.test(plain.code) && !isBeyondOxc(source, path, dialect)) {
    try {
      return analyse(withCommonJs(plain, dialect));
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
  }
  return analyse(withCommonJs(lowerSyntax(source, path, dialect), dialect));
}

/** One of the user's files as the driver runs it: JavaScript that tells the registry of its functions and imports. */
export function compileModule(source: string, url: string, dialect: Dialect = {}): string {
  const path = url.startsWith("file:") ? fileURLToPath(url) : url;
  const { tree, info } = analyseFile(source, path, dialect);
  const needed = editImports(tree, info, path, dialect);
  announceImportsAbove(tree, url, needed, info.effectImports);
  const imports = needed.map(({ specifier }) => JSON.stringify(specifier));
  const { code, map } = driversCopy({ tree, info }, url, "import.meta", imports);
  return `${code}\n${importsOf(imports)}${sourceMapComment(map)}`;
}

/** Statements that import these quoted specifiers whole, and the list of them that the registry takes. */
export const importsOf = (imports: readonly string[]): string =>
  imports.map((specifier, i) => `import * as $rddImport${i} from ${specifier};`).join("");
export const listOf = (imports: readonly string[]): string =>
  `[${imports.map((specifier, i) => `[${specifier}, $rddImport${i}]`)}]`;

/** The file with the driver's edits, and the function through which those reach the registry. */
export function driversCopy(
  { tree, info }: Analysis,
  url: string,
  meta: string,
  imports: readonly string[],
): { code: string; map: { version: number; sources: string[]; names: string[]; mappings: string } } {
  const edits = sortEdits(tree.edits.filter(({ when }) => when === "driver"));
  // A function declaration and a `var`, so that they work even when an import cycle calls into this file early.
  const code = `${applyEdits(info.code, 0, info.code.length, edits)}
var $rddModule;
function $rdd() {
  return ($rddModule ??= globalThis[${JSON.stringify(REGISTRY_KEY)}](
    ${meta},
    (specifier, options) => import(/* @vite-ignore */ specifier, options),
    ${listOf(imports)},
    ${JSON.stringify(JSON.stringify(info))},
  ));
}`;
  return { code, map: { version: 3, sources: [url], names: [], mappings: shiftMappings(info, edits) } };
}

/** Moves each mapping right by what the edits put before it on its line. */
export function shiftMappings({ code, mappings }: PlainCode, edits: readonly Edit[]): string {
  const starts = lineStarts(code);
  const lines = decode(mappings);
  let next = 0;
  lines.forEach((segments, line) => {
    while (next < edits.length && edits[next].start < starts[line]) next++;
    let shift = 0;
    for (const segment of segments) {
      // An insertion at the very position counts as the start of what is there.
      for (
        ;
        next < edits.length &&
        edits[next].start < starts[line] + segment[0] &&
        edits[next].end <= starts[line] + segment[0];
        next++
      ) {
        shift += edits[next].text.length - (edits[next].end - edits[next].start);
      }
      segment[0] += shift;
    }
  });
  return encode(lines);
}

/** For a function that the loader never saw: what its text alone tells. Nothing if that is not JavaScript. */
export function describeFunction(text: string): { info: ModuleInfo; freeNames: string[] } | undefined {
  for (const code of [`(${text});`, `({ ${text} });`]) {
    try {
      const { tree, info } = analyse({ code, mappings: "" });
      return { info, freeNames: tree.globals() };
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
  }
  return undefined;
}

export { parametersOf } from "./parameters.js";

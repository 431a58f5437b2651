// The driver's copy of a file, for Vite to load. Vite resolves and links its imports, so those stay as they are.
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { analyseFile, driversCopy, importsOf, listOf } from "../loader/compile/compile.js";
import { compilerOptionsOf } from "../loader/project/tsconfig.js";
import { isProvided } from "../loader/resolve.js";

/** No callback can take these along, and vitest finds its own import by its text. */
const OF_VITEST = /^(vitest|@vitest)(\/|$)/;

/** `resolve` gives the URL of the file that a specifier stands for, if it is one. */
export async function compileForVite(
  source: string,
  path: string,
  resolve: (specifier: string) => Promise<string | undefined>,
): Promise<ReturnType<typeof driversCopy>> {
  const url = pathToFileURL(path).href;
  const analysis = analyseFile(source, path, { options: compilerOptionsOf(path) });
  const { tree, info } = analysis;
  const imported = tree.program.body.flatMap((node) =>
    "source" in node && node.source ? String(node.source.value) : [],
  );
  const urls = new Map<string, string>();
  for (const specifier of new Set([...imported, ...info.imports.map(([, named]) => named)])) {
    const found = isProvided(specifier) ? specifier : OF_VITEST.test(specifier) ? undefined : await resolve(specifier);
    if (found) urls.set(specifier, found);
  }
  const imports = [...new Set(imported)].filter((specifier) => urls.has(specifier)).map((one) => JSON.stringify(one));
  // Not before the imports have run: vitest may move a part of the file above them, and that may register it.
  if (imports.length > 0)
    tree.edits.unshift({
      ...firstPlace(info.code),
      text: `await $rdd().noteViteImports(${listOf(imports)});`,
      when: "driver",
    });
  const fields = JSON.stringify({ url, dirname: dirname(path), filename: path });
  const meta = `{ ...${fields}, resolve: (specifier) => new Map(${JSON.stringify([...urls])}).get(specifier) }`;
  const { code, map } = driversCopy(analysis, url, meta, []);
  return { code: `${code}\n${importsOf(imports)}`, map: { ...map, sources: [path] } };
}

function firstPlace(code: string): { start: number; end: number } {
  const start = code.startsWith("#!") ? code.indexOf("\n") + 1 : 0;
  return { start, end: start };
}

// `require` gets the very module that `import` gets, so a file that is loaded both ways runs once.
import Module from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { errorCode, JobError } from "../../messages/errors.js";
import { Tree } from "../compile/tree.js";
import { applyEdits } from "../edits.js";
import type { Edit } from "../module-info.js";
import { carriedCode, onBehalfOf, splitWanted } from "../resolve.js";
import { displayPath } from "../sites.js";
import { isFile } from "./folders.js";
import { dialectOf } from "./module-kind.js";
import { moduleSource } from "./module-source.js";

let stubs = 0;
const begun = new Set<string>();

/** Runs an ES module at once, as the file at `path`. One that Node already has is not run again. */
function evaluate(source: string, path: string): Record<string, object> {
  const module = new Module(path) as Module & { _compile(source: string, path: string, format: string): void };
  module._compile(source, path, "module");
  return module.exports;
}

function evaluateStub(source: string): Record<string, object> {
  return evaluate(source, fileURLToPath(new URL(`require-${stubs++}.mjs`, import.meta.url)));
}

function exportsOf(url: string): object {
  const from = `from ${JSON.stringify(url)};`;
  const { namespace } = evaluateStub(`export * as namespace ${from}`);
  // Node then adds `__esModule`, by which compiled CommonJS knows a default export.
  return "default" in namespace ? evaluateStub(`export * ${from} export { default } ${from}`) : namespace;
}

/** Where `require` passes the hooks by, each file is given to Node after its imports, which it names by their URLs. */
function loadWithoutHooks(url: string): void {
  if (begun.has(url)) return;
  const source = moduleSource(url);
  if (source === undefined) return void evaluateStub(`import ${JSON.stringify(url)};`);
  begun.add(url);
  try {
    evaluate(link(source, url), fileURLToPath(url));
  } catch (error) {
    // Node 20.19 says so of a module that waits its turn, which an import can still run.
    if (errorCode(error) === "ERR_REQUIRE_CYCLE_MODULE") return void evaluateStub(`import ${JSON.stringify(url)};`);
    begun.delete(url);
    throw error;
  }
}

/** Runs the imports of a file, and gives its source with their URLs. */
function link(source: string, url: string): string {
  const resolve = (specifier: string): string => import.meta.resolve(onBehalfOf(url, specifier));
  const edits = new Tree(source).program.body.flatMap((node): Edit[] => {
    if (!("source" in node) || !node.source) return [];
    const request = String(node.source.value);
    const carried = carriedCode(request);
    if (carried !== undefined) {
      evaluateStub(link(carried, url));
      return [{ start: node.start, end: node.end, text: " ".repeat(node.end - node.start) }];
    }
    const [specifier, wanted] = splitWanted(request);
    if (!wanted?.areTypes || canLoad(() => resolve(specifier))) loadWithoutHooks(resolve(specifier));
    return [{ start: node.source.start, end: node.end, text: `${JSON.stringify(resolve(request))};` }];
  });
  return applyEdits(source, 0, source.length, edits);
}

function canLoad(resolve: () => string): boolean {
  try {
    const url = resolve();
    return !url.startsWith("file:") || isFile(fileURLToPath(url));
  } catch {
    return false;
  }
}

export function importNow(path: string): object | undefined {
  if (!dialectOf(path)) return undefined;
  const url = pathToFileURL(path).href;
  try {
    if (!("registerHooks" in Module)) loadWithoutHooks(url);
    return exportsOf(url);
  } catch (error) {
    const code = errorCode(error);
    const isCycle = code === "ERR_UNKNOWN_FILE_EXTENSION" || code === "ERR_REQUIRE_CYCLE_MODULE";
    if (!isCycle && code !== "ERR_REQUIRE_ASYNC_MODULE") throw error;
    const reason = isCycle
      ? "it is in or reaches a cycle of imports"
      : "it or one of its imports has a top-level await";
    throw new JobError(`Cannot require ${displayPath(path)}: ${reason}`, { fix: "load it with import" });
  }
}

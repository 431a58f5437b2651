// Teaches `require` what the hooks teach `import`. The work is in an entry point that most jobs never load.
import Module, { createRequire, isBuiltin } from "node:module";
import { dirname } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { loadScript } from "../packages/scripts.js";
import { entryUrl } from "../platform/dist.js";
import { logSource } from "./file-log.js";
import { COMMONJS_KEY } from "./module-info.js";
import { isEntry, isUserFile } from "./resolve.js";

/** What `project/resolve-require.ts` exports. */
interface Requirer {
  resolveRequire(specifier: string, importer: string, askNode: (specifier: string) => string): string;
  requireCompiled(path: string): object | undefined;
}

/** The parts of Node's CommonJS loader that every tool of this kind replaces. */
interface Internals {
  _resolveFilename(specifier: string, parent?: { filename?: string | null }, ...rest: unknown[]): string;
  prototype: { load(this: NodeJS.Module, path: string): void };
}

const load = createRequire(import.meta.url);
const requirer = (): Requirer => load(fileURLToPath(entryUrl("require")));
let main: object | undefined;
const isUsers = (path: string): boolean => isUserFile(pathToFileURL(path).href);

/** Caches it where no search for what packages hold will look, since the user's files must not travel by name. */
function cache(path: string, module: object): void {
  const set = (other: object): void => cache(path, other);
  Object.defineProperty(load.cache, path, { get: () => module, set, enumerable: false, configurable: true });
}

/** `module` is a plain object, so that a callback can capture it. It is cached at once, as a cycle of `require` needs. */
function commonJsOf(filename: string, hasExports: boolean): { module: object; require: NodeJS.Require } {
  const isMain = isEntry(pathToFileURL(filename).href);
  const parent = isMain ? null : { filename: process.argv[1] };
  const module = { id: isMain ? "." : filename, filename, path: dirname(filename), parent, exports: {}, loaded: true };
  if (hasExports) cache(filename, module);
  if (isMain) main = module;
  return { module, require: Object.assign(createRequire(filename), { main }) };
}

export function installRequire(): void {
  Object.defineProperty(globalThis, COMMONJS_KEY, { value: commonJsOf });
  const internals = Module as unknown as Internals;
  const { _resolveFilename: resolveInNode, prototype } = internals;
  const loadInNode = prototype.load;
  internals._resolveFilename = function (specifier, parent, ...rest) {
    const askNode = (target: string): string => resolveInNode.call(this, target, parent, ...rest);
    const hasOwnPaths = (rest[1] as { paths?: unknown } | undefined)?.paths !== undefined;
    if (!parent?.filename || hasOwnPaths || isBuiltin(specifier) || !isUsers(parent.filename))
      return askNode(specifier);
    if (specifier === "rddjs") return fileURLToPath(entryUrl("index"));
    return requirer().resolveRequire(specifier, parent.filename, askNode);
  };
  prototype.load = function (path) {
    if (isUsers(path)) logSource(path);
    const namespace = isUsers(path) && !path.endsWith(".json") ? requirer().requireCompiled(path) : undefined;
    if (!namespace) {
      const run = (): void => loadInNode.call(this, path);
      return /\.c?js$/.test(path) && isUsers(path) ? loadScript(pathToFileURL(path).href, run) : run();
    }
    const own = load.cache[path];
    Object.assign(this, { filename: path, loaded: true, exports: own && own !== this ? own.exports : namespace });
    cache(path, own ?? this);
  };
}

import { createRequire, type ResolveFnOutput } from "node:module";
import { isAbsolute } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { errorCode } from "../../messages/errors.js";
import { splitWanted, type Wanted } from "../resolve.js";
import { readSource } from "../source.js";
import { facadeUrl } from "./facade.js";
import { completePath, findAlias, findInPackage, isRelative, namesFolder } from "./find-file.js";
import { isFile } from "./folders.js";
import { keysOf, parseJson } from "./json.js";
import { exportsAnObject } from "./module-kind.js";

/** Node answers with a promise on the hooks' thread, and at once on the driver's own. */
type Answer = ResolveFnOutput | Promise<ResolveFnOutput>;

const NOT_FOUND =
  /^ERR_(MODULE_NOT_FOUND|UNSUPPORTED_DIR_IMPORT|PACKAGE_PATH_NOT_EXPORTED|PACKAGE_IMPORT_NOT_DEFINED)$/;

function orElse(ask: () => Answer, recover: (error: unknown) => Answer): Answer {
  try {
    const answer = ask();
    return answer instanceof Promise ? answer.catch(recover) : answer;
  } catch (error) {
    return recover(error);
  }
}

const isPath = (specifier: string): boolean => isRelative(specifier) || /^(\/|file:)/.test(specifier);

/** What Node should resolve in place of a path or an alias. */
function redirect(specifier: string, parentUrl: string): string {
  if (!isPath(specifier)) {
    // Node takes `C:\jobs\util` for a URL.
    const found = isAbsolute(specifier) ? completePath(specifier) : findAlias(specifier, fileURLToPath(parentUrl));
    return found ? pathToFileURL(found).href : specifier;
  }
  try {
    const url = new URL(specifier, parentUrl);
    const found = completePath(fileURLToPath(url));
    return found ? pathToFileURL(found).href + url.search + url.hash : specifier;
  } catch {
    return specifier;
  }
}

/** What Node missed in a package, or behind a `#` name: a suffix, a TypeScript source, or an entry for `require`. */
function findMissed(specifier: string, importer: string, error: unknown): string | undefined {
  if (!NOT_FOUND.test(errorCode(error) ?? "") || isPath(specifier) || namesFolder(specifier)) return undefined;
  const { url } = error as { url?: string };
  const found = findInPackage(specifier, importer) ?? (url ? completePath(fileURLToPath(url)) : undefined);
  try {
    return found ?? createRequire(importer).resolve(specifier);
  } catch {
    return undefined;
  }
}

function finish(answer: ResolveFnOutput, specifier: string, wanted?: Wanted): ResolveFnOutput {
  const path = answer.url.startsWith("file:") ? fileURLToPath(answer.url) : undefined;
  if (wanted && (wanted.areTypes || (path && isFile(path) && exportsAnObject(path)))) {
    const keys = wanted.all && path ? keysOf(parseJson(readSource(path), path)) : [];
    const names = [...wanted.names, ...keys.map((key): [string] => [key])];
    return facade(facadeUrl(specifier, answer.url, { ...wanted, names }));
  }
  // With the attribute or without, a JSON file is one module, which has its keys.
  return path?.endsWith(".json") ? { ...answer, format: "module", importAttributes: {} } : answer;
}

const facade = (url: string): ResolveFnOutput => ({ url, format: "module", importAttributes: {}, shortCircuit: true });

/** Resolves an import of one of the user's files. */
export function resolveImport(request: string, parentUrl: string, askNode: (specifier: string) => Answer): Answer {
  const [specifier, wanted] = splitWanted(request);
  const ask = (target: string): Answer => {
    const answer = askNode(target);
    return answer instanceof Promise
      ? answer.then((found) => finish(found, specifier, wanted))
      : finish(answer, specifier, wanted);
  };
  return orElse(
    () => ask(redirect(specifier, parentUrl)),
    (error) => {
      const found = findMissed(specifier, fileURLToPath(parentUrl), error);
      if (found) return ask(pathToFileURL(found).href);
      if (wanted?.areTypes && NOT_FOUND.test(errorCode(error) ?? ""))
        return facade(facadeUrl(specifier, undefined, wanted));
      throw error;
    },
  );
}

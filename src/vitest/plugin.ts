// The entry point of `rddjs/vitest`.
import { isAbsolute } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isUserFile } from "../loader/resolve.js";
import { DIST_URL, entryUrl } from "../platform/dist.js";
import { compileForVite } from "./compile.js";

interface Resolver {
  resolve(specifier: string, importer: string): Promise<{ id: string } | null>;
}

/** As much of Vite's type as it needs, so that rddjs depends on no version of it. */
export interface RddPlugin {
  readonly name: string;
  readonly enforce: "pre";
}

const pathOf = (url: string): string => fileURLToPath(url).replaceAll("\\", "/");

/** JSX is left to the plugin of its framework, unless the file is a job's. */
function isCompiled(id: string, source: string): boolean {
  if (!isAbsolute(id) || id.includes("/node_modules/") || !isUserFile(pathToFileURL(id).href)) return false;
  return /\.m?[jt]s$/.test(id) || (/\.[jt]sx$/.test(id) && /["']rddjs["']/.test(source));
}

/**
 * Lets the callbacks of tests, and of the files that they import, capture what they like.
 * @example export default defineConfig({ plugins: [rddjs()] })
 */
export function rddjs(): RddPlugin {
  const ours = new RegExp(pathOf(DIST_URL).replace(/[^\w/]/g, "\\$&"));
  const hooks = {
    // A project may share its plugins between its tests and its build.
    apply: () => process.env.VITEST !== undefined,
    config: () => ({
      test: { setupFiles: [pathOf(entryUrl("register"))], server: { deps: { external: [ours] } } },
    }),
    resolveId: (specifier: string) => (specifier === "rddjs" ? pathOf(entryUrl("index")) : undefined),
    async transform(this: Resolver, source: string, id: string) {
      if (!isCompiled(id, source)) return undefined;
      return compileForVite(source, id, async (specifier) => {
        const found = await this.resolve(specifier, id).catch(() => null);
        return found && isAbsolute(found.id) && !found.id.includes("?") ? pathToFileURL(found.id).href : undefined;
      });
    },
  };
  return { name: "rddjs", enforce: "pre", ...hooks };
}

export default rddjs;

import module from "node:module";
import { isMainThread } from "node:worker_threads";
import { noteEnvironment } from "../packages/environment.js";
import { watchGlobals } from "../packages/globals.js";
import { interceptSynchronousEffects } from "../packages/outside.js";
import { entryUrl } from "../platform/dist.js";
import { IMPORTS_KEY, REGISTRY_KEY } from "./module-info.js";
import { noteImportsAbove, registerModule } from "./registry.js";
import { installRequire } from "./require.js";
import { showWrittenText } from "./written-text.js";

export function isLoaderInstalled(): boolean {
  return REGISTRY_KEY in globalThis;
}

/** From here on this thread imports TypeScript, and the functions of the user's files can travel. */
export async function installLoader(): Promise<void> {
  if (isLoaderInstalled()) return;
  Object.defineProperty(globalThis, REGISTRY_KEY, { value: registerModule });
  Object.defineProperty(globalThis, IMPORTS_KEY, { value: noteImportsAbove });
  interceptSynchronousEffects();
  showWrittenText();
  watchGlobals();
  noteEnvironment();
  // Newer Nodes run hooks on this thread, which starts faster, and deprecate the other way.
  const { registerHooks } = module as { registerHooks?: (hooks: object) => void };
  if (registerHooks && Number.parseInt(process.versions.node, 10) >= 24) {
    const { initialize, resolve, load } = await import(entryUrl("hooks"));
    initialize(isMainThread);
    registerHooks({ resolve, load });
  } else module.register(entryUrl("hooks"), { data: isMainThread });
  installRequire();
  process.setSourceMapsEnabled(true);
}

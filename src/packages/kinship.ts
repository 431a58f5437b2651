// Which package a module belongs to, and which packages bear on each other.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { isPackage } from "./externals.js";

interface Manifest {
  readonly dependencies?: object;
  readonly optionalDependencies?: object;
  readonly peerDependencies?: object;
}

const IN_PACKAGE = /^.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/;
const folders = new Map<string, string>();
const texts = new Map<string, string>();

/** The URL of its folder. A file of the project, and a module of Node, stand alone. */
export function packageOf(module: string): string {
  if (!folders.has(module)) folders.set(module, IN_PACKAGE.exec(module)?.[0] ?? module);
  return folders.get(module) as string;
}

/** As the user would call it. */
export function packageName(module: string): string {
  const name = IN_PACKAGE.exec(module)?.[1] ?? (isPackage(module) ? module.slice(module.lastIndexOf("/") + 1) : "Node");
  return decodeURIComponent(name);
}

function textOf(url: string): string {
  if (!texts.has(url)) {
    try {
      texts.set(url, readFileSync(fileURLToPath(url), "utf8"));
    } catch {
      texts.set(url, "");
    }
  }
  return texts.get(url) as string;
}

const manifests = new Map<string, Manifest>();

function manifestOf(module: string): Manifest {
  const folder = packageOf(module);
  if (!manifests.has(folder)) {
    try {
      manifests.set(folder, JSON.parse(textOf(`${folder}/package.json`)));
    } catch {
      manifests.set(folder, {});
    }
  }
  return manifests.get(folder) as Manifest;
}

const verdicts = new Map<string, boolean>();

/** Whether the module's own text matches. */
export function mentions(module: string, pattern: RegExp): boolean {
  const key = `${module} ${pattern}`;
  if (!verdicts.has(key)) verdicts.set(key, pattern.test(textOf(module)));
  return verdicts.get(key) as boolean;
}

/** Whether the code of `user` may call on the package of `used`. */
export function uses(user: string, used: string): boolean {
  const name = packageName(used);
  const { dependencies, optionalDependencies, peerDependencies } = manifestOf(user);
  if (name in { ...dependencies, ...optionalDependencies, ...peerDependencies }) return true;
  const stem = name.replace(/\.[cm]?js$/, "").replace(/[^\w]/g, "\\$&");
  return mentions(user, new RegExp(`(require\\(|from|import)\\s*["']([./][^"']*/)?${stem}([./][^"']*)?["']`));
}

/** Whether `plugin` is made to work on the job's own copy of `host`, rather than to use it in private. */
export function extendsPackage(plugin: string, host: string): boolean {
  const name = packageName(host);
  if (name in { ...manifestOf(plugin).peerDependencies }) return true;
  return (!IN_PACKAGE.test(plugin) || packageName(plugin).includes(name)) && uses(plugin, host);
}

/** The URLs of the native addons that this thread has loaded. */
export const addons: string[] = [];

/** Whether its calls may reach native code, of which nobody can see what it does. */
export function isNative(module: string): boolean {
  if (module === "node:sqlite") return true;
  if (addons.length === 0 || !isPackage(module)) return false;
  const key = `${addons.length} ${module}`;
  if (!verdicts.has(key))
    verdicts.set(
      key,
      addons.some((addon) => packageOf(addon) === packageOf(module) || uses(module, addon)),
    );
  return verdicts.get(key) as boolean;
}

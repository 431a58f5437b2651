// The project's own CommonJS files have no notes. One that sets up a package is run again in a worker, if it can be.
import { uses } from "./kinship.js";
import { effectSince, watch } from "./outside.js";

/** By URL, in the order in which they finished: whether loading it touched the outside. */
const scripts = new Map<string, boolean>();

export function loadScript(url: string, load: () => void): void {
  const before = watch();
  load();
  scripts.set(url, effectSince(before) === "touches");
}

export const isScript = (url: string): boolean => scripts.has(url);
export const touchedOutside = (url: string): boolean => scripts.get(url) === true;

/** Those that may have set up one of the modules. */
export function scriptsUsing(modules: readonly string[]): string[] {
  return [...scripts.keys()].filter((url) => !modules.includes(url) && modules.some((module) => uses(url, module)));
}

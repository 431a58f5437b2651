// A file is noted after the job's files that it imports, although a package that it imports above them ran first.
import { packageModules } from "./externals.js";

/** By file of the job that nothing has imported yet: the packages that first ran for it, in their order. */
const firstRunFor = new Map<string, string[]>();

/** Puts `packageModules` in the order in which they ran. `added` are those of the file's `imports` that are new. */
export function orderImports(file: string, imports: readonly string[], added: readonly string[]): void {
  const movable = new Set([...added, ...imports.flatMap((module) => firstRunFor.get(module) ?? [])]);
  const ran = imports.flatMap((module) => firstRunFor.get(module) ?? module).filter((module) => movable.has(module));
  const order = [...new Set(ran)];
  for (const module of imports) firstRunFor.delete(module);
  firstRunFor.set(file, [...(firstRunFor.get(file) ?? []), ...order]);
  for (const module of order) {
    const imported = packageModules.get(module);
    if (imported && packageModules.delete(module)) packageModules.set(module, imported);
  }
}

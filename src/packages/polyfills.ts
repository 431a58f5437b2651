// Which import changed the global object. Static imports run together, so their text has to tell.
import { isObject, ownValue } from "../values/properties.js";
import { addGlobalOf, packageModules } from "./externals.js";
import { acceptReplacements, addedGlobals, asWord, splitGlobal } from "./globals.js";
import { makerOf } from "./journal.js";
import { mentions } from "./kinship.js";

const seen = new Set<string>();

/** Call it when a file's imports of packages have run, and nothing of the file itself has. */
export function attributeGlobals(
  modules: readonly string[],
  isOwn: (value: object) => boolean,
  mayHaveAssigned: (key: string) => boolean,
): void {
  const forEffect = modules.filter((module) => packageModules.get(module)?.isForEffect);
  acceptReplacements((value) => !isObject(value) || !(isOwn(value) || makerOf(value)));
  for (const path of addedGlobals()) {
    if (seen.has(path)) continue;
    seen.add(path);
    const [holder, key] = splitGlobal(path);
    const value = ownValue(holder, key);
    if ((isObject(value) && (isOwn(value) || makerOf(value))) || mayHaveAssigned(key)) continue;
    const naming = modules.filter((module) => mentions(module, asWord(key)));
    const sources = naming.length > 0 ? naming : holdsCode(value, isOwn) ? forEffect : [];
    for (const module of sources) addGlobalOf(module, path);
  }
}

/** Otherwise it may be data that an earlier file of the job put there. */
function holdsCode(value: unknown, isOwn: (value: object) => boolean): boolean {
  if (!isObject(value)) return false;
  const members = Object.getOwnPropertyNames(value).map((key) => ownValue(value, key));
  return [value, ...members].some((member) => typeof member === "function" && !isOwn(member));
}

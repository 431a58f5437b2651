// A package.json that was there before.
import { readFileSync, writeFileSync } from "node:fs";
import { onDisk } from "../../io/file-systems/local.js";
import { NEEDS } from "./starter.js";

type Section = Record<string, string>;
type Manifest = Partial<Record<"scripts" | "dependencies" | "devDependencies", Section>>;

/** What `npm init` leaves as the test. */
const NO_TEST = /^echo "Error: no test specified"/;

function parsed(text: string): Manifest {
  try {
    return JSON.parse(text.replace(/^\ufeff/, "")) ?? {};
  } catch {
    return {};
  }
}

/** Adds what the starter needs and it lacks, and gives the names of that. Nothing if it does not depend on rddjs. */
export function completePackageFile(path: string): string[] | undefined {
  const text = onDisk("read", path, () => readFileSync(path, "utf8"));
  const manifest = parsed(text);
  const installed = { ...manifest.dependencies, ...manifest.devDependencies };
  if (!installed.rddjs) return undefined;
  const { scripts: own = {} } = manifest;
  const isFree = (name: string): boolean => own[name] === undefined || NO_TEST.test(own[name]);
  // A script of the project's own gets no step before it.
  const scripts = Object.entries(NEEDS.scripts).filter(([name]) => isFree(name) && isFree(name.replace(/^pre/, "")));
  const packages = Object.entries(NEEDS.devDependencies).filter(([name]) => !installed[name]);
  if (scripts.length > 0) manifest.scripts = { ...own, ...Object.fromEntries(scripts) };
  if (packages.length > 0) manifest.devDependencies = { ...manifest.devDependencies, ...Object.fromEntries(packages) };
  const added = [...scripts, ...packages].map(([name]) => name);
  const json = `${JSON.stringify(manifest, null, /^[ \t]+(?=")/m.exec(text)?.[0] ?? 2)}\n`;
  if (added.length > 0)
    onDisk("write", path, () => writeFileSync(path, json.replaceAll("\n", text.includes("\r\n") ? "\r\n" : "\n")));
  return added;
}

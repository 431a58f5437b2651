// Files reach other machines in archives that keep their absolute paths, so every import resolves there as it does here.
import { existsSync, lstatSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { deserialize } from "node:v8";
import type { BuildFailure, Metafile } from "esbuild";
import { create } from "tar";
import type { Bundle } from "../../closures/bundle.js";
import { errorMessage, JobError } from "../../errors.js";
import { displayPath } from "../../loader/sites.js";
import { DIST_URL } from "../../paths.js";

const RUNTIME = resolve(fileURLToPath(DIST_URL), "..");
const NEVER_LOADED = /\.d\.[cm]?ts$|\.[cm]?[jt]s\.map$/;
/** How a callback's `import()` looks in a bundle. */
const DYNAMIC_IMPORT = /\$rdd\(\)\.import\b/;

function* foldersUpFrom(folder: string): Iterable<string> {
  for (let current = folder; ; current = dirname(current)) {
    yield current;
    if (current === dirname(current)) return;
  }
}

/** The user's files that `entry` reaches, by their paths from the root. */
function importGraph(entry: string): Metafile["inputs"] {
  const esbuild: typeof import("esbuild") = createRequire(import.meta.url)("esbuild");
  try {
    return esbuild.buildSync({
      entryPoints: [entry],
      absWorkingDir: "/",
      bundle: true,
      packages: "external",
      platform: "node",
      format: "esm",
      resolveExtensions: [".ts", ".mts", ".js", ".mjs", ".cjs", ".json"],
      loader: { ".node": "empty" },
      tsconfigRaw: "{}",
      metafile: true,
      write: false,
      logLevel: "silent",
    }).metafile.inputs;
  } catch (error) {
    const [{ text, location } = { text: errorMessage(error), location: null }] = (error as BuildFailure).errors ?? [];
    const site = location && {
      file: displayPath(resolve("/", location.file)),
      line: location.line,
      column: location.column + 1,
    };
    throw new JobError(`Cannot ship the job's files: ${text}`, { site: site ?? undefined, fix: "mend that line" });
  }
}

/** The folder of the nearest package.json, which also says whether a .js file is a module. */
function projectOf(path: string): string | undefined {
  return Array.from(foldersUpFrom(dirname(path))).find((folder) => existsSync(join(folder, "package.json")));
}

/** Gathers the files that code needs, each of them once. */
export class Cargo {
  readonly #seen = new Set<string>();
  #waiting: string[] = [];

  /** rddjs itself, and the packages that it uses. */
  addRuntime(): void {
    this.#seen.add(RUNTIME);
    this.#addFile(join(RUNTIME, "package.json"));
    this.#addFolder(join(RUNTIME, "dist"));
    this.#addDependencies(RUNTIME);
  }

  /** What the functions of a bundle import. The functions themselves travel in it. */
  addBundle(bytes: Uint8Array): void {
    const { modules, entries, code }: Bundle = deserialize(bytes);
    const importers = entries.flatMap((entry) =>
      entry.kind === "function" && DYNAMIC_IMPORT.test(code[entry.code]) ? entry.url : [],
    );
    for (const url of new Set([...modules, ...importers]))
      if (url.startsWith("file:")) this.#addModule(fileURLToPath(url));
  }

  /** A package's file with all of that package, or one of the user's with what it imports. */
  #addModule(path: string): void {
    const inPackage = /^.*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0];
    if (inPackage) this.#addPackage(inPackage);
    else if (!this.#seen.has(path) && existsSync(path)) this.#addSources(path);
  }

  /** A job, with its project's dependencies too, which it may load in ways that no scan can see. */
  addJob(path: string): void {
    this.#addSources(path);
    const project = projectOf(path);
    if (project) this.#addDependencies(project);
  }

  /** The files added since the last call. */
  take(): string[] {
    return this.#waiting.splice(0);
  }

  #addSources(entry: string): void {
    for (const [name, { imports }] of Object.entries(importGraph(entry))) {
      const path = resolve("/", name);
      this.#addFile(path);
      const project = projectOf(path);
      if (project) this.#addFile(join(project, "package.json"));
      for (const { path: specifier, external } of imports) {
        const packageName = /^(@[^/]+\/)?[^./][^/]*/.exec(specifier)?.[0];
        if (external && packageName && !isBuiltin(specifier)) this.#addImport(packageName, dirname(path));
      }
    }
  }

  /** One that is not installed is optional, or will be missed where it is imported. */
  #addImport(name: string, from: string): void {
    const found = Array.from(foldersUpFrom(from), (folder) => join(folder, "node_modules", name)).find(existsSync);
    if (!found || name.startsWith("@types/")) return;
    if (lstatSync(found).isSymbolicLink()) this.#addFile(found);
    this.#addPackage(realpathSync(found));
  }

  #addPackage(folder: string): void {
    if (this.#seen.has(folder)) return;
    this.#seen.add(folder);
    this.#addFolder(folder);
    this.#addDependencies(folder);
  }

  #addDependencies(folder: string): void {
    const path = join(folder, "package.json");
    const manifest = existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};
    const wanted = { ...manifest.dependencies, ...manifest.optionalDependencies, ...manifest.peerDependencies };
    for (const name of Object.keys(wanted)) this.#addImport(name, folder);
  }

  #addFolder(folder: string): void {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) {
        if (!/^(node_modules|\.git)$/.test(entry.name)) this.#addFolder(path);
      } else if (!NEVER_LOADED.test(path)) this.#addFile(path);
    }
  }

  #addFile(path: string): void {
    if (!this.#seen.has(path)) this.#waiting.push(path);
    this.#seen.add(path);
  }
}

export async function writeArchive(file: string, paths: readonly string[]): Promise<void> {
  const relative = paths.map((path) => `.${path}`);
  create({ file, cwd: "/", sync: true, gzip: { level: 1 }, portable: true, noDirRecurse: true }, relative);
}

// Files reach other machines in archives that keep their absolute paths, so every import resolves there as it does here.
import { existsSync, lstatSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { deserialize } from "node:v8";
import type { BuildFailure, Metafile, TsconfigRaw } from "esbuild";
import { create } from "tar";
import type { Bundle } from "../../closures/bundle.js";
import { stripTypes } from "../../loader/compile/strip-types.js";
import { findOwn } from "../../loader/project/find-file.js";
import { packageFolder, projectOf } from "../../loader/project/folders.js";
import type { Tsconfig } from "../../loader/project/read-tsconfig.js";
import { compilerOptionsOf, tsconfigsOf, workingTsconfig } from "../../loader/project/tsconfig.js";
import { isTyped, SUFFIXES } from "../../loader/resolve.js";
import { displayPath } from "../../loader/sites.js";
import { readSource } from "../../loader/source.js";
import { errorMessage, JobError } from "../../messages/errors.js";
import { DIST_URL } from "../../platform/dist.js";

const RUNTIME = resolve(fileURLToPath(DIST_URL), "..");
const NEVER_LOADED = /\.d\.[cm]?ts$|\.[cm]?[jt]s\.map$/;
/** How a callback's `import()` or `require()` looks in a bundle. */
const DYNAMIC_IMPORT = /\$rdd\(\)\.import\b|(?<![\w$.])require\(/;

/** The user's files that `entry` reaches, by their paths from the root. */
function importGraph(entry: string): Metafile["inputs"] {
  const esbuild: typeof import("esbuild") = createRequire(import.meta.url)("esbuild");
  // Aliases stay external, for the loader's own rules to find.
  const compilerOptions = { ...compilerOptionsOf(entry), paths: undefined, baseUrl: undefined };
  try {
    return esbuild.buildSync({
      entryPoints: [entry],
      absWorkingDir: "/",
      bundle: true,
      packages: "external",
      platform: "node",
      format: "esm",
      resolveExtensions: [...SUFFIXES.flat(), ".json"],
      loader: { ".node": "empty" },
      tsconfigRaw: { compilerOptions } as TsconfigRaw,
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

/** The imports that the loader keeps for a decorator's metadata, and that esbuild drops as types. */
function metadataImports(path: string): string[] {
  const options = isTyped(path) ? compilerOptionsOf(path) : {};
  if (!options.emitDecoratorMetadata) return [];
  const { code } = stripTypes(readSource(path), path, { options });
  return Array.from(code.matchAll(/^import .* from "(.*)";$/gm), ([, specifier]) => specifier);
}

/** Gathers the files that code needs, each of them once. */
export class Cargo {
  readonly #seen = new Set<string>();
  /** The files whose imports have been followed. */
  readonly #scanned = new Set<string>();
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
    else if (!this.#scanned.has(path) && existsSync(path)) this.#addSources(path);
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
      if (this.#scanned.has(path)) continue;
      this.#scanned.add(path);
      this.#addFile(path);
      this.#addTsconfigs([...tsconfigsOf(path), ...workingTsconfig()]);
      const project = projectOf(path);
      if (project) this.#addFile(join(project, "package.json"));
      const unfollowed = imports.flatMap(({ path: specifier, external }) => (external ? specifier : []));
      for (const specifier of [...unfollowed, ...metadataImports(path)]) {
        const own = findOwn(specifier, path);
        if (own) this.#addModule(own);
        else this.#addPackageOf(specifier, dirname(path));
      }
    }
  }

  #addPackageOf(specifier: string, from: string): void {
    if (!isBuiltin(specifier)) this.#addImport(specifier, from);
  }

  /** The other machine compiles the files, so it needs their settings. */
  #addTsconfigs(tsconfigs: readonly Tsconfig[]): void {
    for (const [path, parents] of tsconfigs.flatMap(({ files }) => [...files])) {
      this.#addFile(path);
      for (const parent of parents) this.#addPackageOf(parent, dirname(path));
    }
  }

  /** A workspace's package may extend settings outside its own folder. */
  #addTsconfigsOfLinked(path: string): void {
    try {
      this.#addTsconfigs(tsconfigsOf(path));
    } catch {
      // It may belong to a file that nothing imports. If something does, the loader reports it.
    }
  }

  /** One that is not installed is optional, or will be missed where it is imported. */
  #addImport(specifier: string, from: string): void {
    const found = packageFolder(specifier, from);
    if (!found || specifier.startsWith("@types/")) return;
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
      } else if (!NEVER_LOADED.test(path)) {
        this.#addFile(path);
        if (isTyped(path)) this.#addTsconfigsOfLinked(path);
      }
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

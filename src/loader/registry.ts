import { createRequire, isBuiltin } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { types } from "node:util";
import { addGlobals, addModule, LIBRARY, packageModules, threadsOwn, wrappedModules } from "../packages/externals.js";
import { asWord } from "../packages/globals.js";
import { noteBound } from "../packages/journal.js";
import { Notes } from "../packages/notes.js";
import { attributeGlobals } from "../packages/polyfills.js";
import { entryUrl } from "../platform/dist.js";
import { revival } from "../values/anatomy.js";
import type { AnyFunction } from "../values/encoding/format.js";
import { type ModuleInfo, methodMarker } from "./module-info.js";
import { type CaptureReader, isOwnFunction, type SourceFile, Stamp, stampMembers, unstampedMembers } from "./origin.js";
import { type Evaluator, openPrivates } from "./privates.js";
import { isEntry, isProvided, isUserFile, onBehalfOf } from "./resolve.js";
import { siteOf } from "./site-of.js";
import { nativeToString } from "./written-text.js";

type Imports = readonly [specifier: string, namespace: object][];
type Importer = (specifier: string, options?: unknown) => Promise<object>;

const userFiles = new Set<string>();
const ownNamespaces = new Map<string, object>();
const classes = new Map<string, Map<string, AnyFunction>>();

/** The classes of this name that the job's files have defined: the latest from each place in the source. */
export function classesNamed(name: string): AnyFunction[] {
  return [...(classes.get(name)?.values() ?? [])];
}

const loadedFiles: SourceFile[] = [];

/** Whether the job's own code may have made a symbol. A package's must go by its name. */
export function mayHaveMade({ description = "" }: symbol): boolean {
  return loadedFiles.some(({ info: { code } }) => /\bSymbol\(/.test(code) && code.includes(description));
}

/** Whether the job's own code may have put something in the global object under this key. */
function mayHaveAssigned(key: string): boolean {
  const assignment = new RegExp(`\\bglobal(This)?\\)?\\.${asWord(key).source}\\s*(\\?\\?|\\|\\|)?=[^=]`);
  return loadedFiles.some(({ info: { code } }) => assignment.test(code));
}

/** What a compiled file calls as it runs. */
class LoadedFile implements SourceFile {
  readonly revival = revival;
  readonly threadsOwn = threadsOwn;
  readonly url: string;
  readonly notes: Notes;
  readonly #meta: ImportMeta;
  readonly #importer: Importer;

  constructor(
    meta: ImportMeta,
    importer: Importer,
    readonly info: ModuleInfo,
  ) {
    this.url = meta.url;
    this.#meta = meta;
    this.#importer = importer;
    this.notes = new Notes(info.places, (offset) => siteOf(this, offset), isOwnFunction, noteRequire);
  }

  /** What a callback has of `import.meta`. A worker adds `resolve`. */
  get meta(): object {
    const { url, dirname, filename, main } = this.#meta as ImportMeta & { main?: boolean };
    return { url, dirname, filename, main };
  }

  function(target: AnyFunction, unit: number, read: CaptureReader): AnyFunction {
    // A name that is declared twice holds one function.
    if (!Stamp.originOf(target)) new Stamp(target, { kind: "unit", file: this, unit, read });
    return target;
  }

  class(target: AnyFunction, unit: number, read: CaptureReader, evaluate?: Evaluator): void {
    const { name, privates } = this.info.units[unit];
    const statics = privates && evaluate && openPrivates(target, privates, evaluate);
    new Stamp(target, { kind: "unit", file: this, unit, read, statics });
    stampMembers(target);
    classes.set(name, (classes.get(name) ?? new Map()).set(`${this.url} ${unit}`, target));
  }

  methods(object: object, methods: [unit: number, read: CaptureReader][]): object {
    for (const [member] of unstampedMembers(object)) {
      const text = nativeToString.call(member);
      const method = methods.find(([unit]) => text.includes(methodMarker(unit)));
      if (method) this.function(member, ...method);
    }
    return object;
  }

  bind(target: AnyFunction, ...args: unknown[]): unknown {
    const bound = target.bind(...(args as [unknown]));
    if (typeof target === "function" && target.bind === Function.prototype.bind)
      new Stamp(bound, { kind: "bound", target, args });
    if (typeof bound === "function") noteBound(bound, target, args[0]);
    return bound;
  }

  async import(specifier: string, options?: unknown): Promise<object> {
    const namespace = await this.#importer(specifier, options);
    this.noteImports([[String(specifier), namespace]]);
    return namespace;
  }

  noteImports(imports: Imports): void {
    noteImports(imports, this.info.effectImports, (specifier) => this.#meta.resolve(specifier));
  }

  /** Vite wraps a module in an object of its own. A worker will have the real one, so that is what gets the names. */
  async noteViteImports(imports: Imports): Promise<void> {
    const real: [string, object][] = [];
    for (const [specifier, wrapper] of imports) {
      const url = this.#meta.resolve(specifier);
      const isPackage = !isProvided(specifier) && !isOwnFile(url) && /\.[cm]?js$/.test(url);
      // It may be mocked for the very reason that it cannot be loaded.
      const namespace = isPackage ? await import(url).catch(() => undefined) : wrapper;
      if (!namespace || !(isPackage || isProvided(specifier) || isUserFile(url))) continue;
      const own = isProvided(specifier)
        ? await import(specifier === LIBRARY ? entryUrl("index") : specifier)
        : namespace;
      real.push([specifier, own]);
      const isInterop = own !== wrapper && Object.keys(own.default ?? {}).some((key) => !(key in own));
      if (!types.isModuleNamespaceObject(wrapper))
        wrappedModules.set(wrapper, () => (own === wrapper ? { ...wrapper } : isInterop ? own.default : own));
    }
    this.noteImports(real);
  }

  loaded(specifier: string): { url: string; ownNamespace?: object } | undefined {
    const resolvers = [
      () => this.#meta.resolve(specifier),
      () => pathToFileURL(createRequire(this.url).resolve(specifier)).href,
    ];
    for (const resolve of resolvers) {
      try {
        const url = resolve();
        if (ownNamespaces.has(url) || packageModules.has(url)) return { url, ownNamespace: ownNamespaces.get(url) };
      } catch {
        // The task that imports it will say that it is missing.
      }
    }
    return undefined;
  }
}

function noteImports(imports: Imports, effectImports: readonly string[], resolve: (specifier: string) => string): void {
  const packages: string[] = [];
  for (const [specifier, namespace] of imports) {
    const module = isProvided(specifier) ? specifier : resolve(specifier);
    // Under Vite, only a specifier that is written out is known.
    if (module === undefined) continue;
    if (isOwnFile(module)) ownNamespaces.set(module, namespace);
    else if (notePackage(module, namespace, effectImports.includes(specifier))) packages.push(module);
  }
  if (packages.length > 0) attributeGlobals(packages, isOwnFunction, mayHaveAssigned);
}

/** See `compile/imports-above.ts`. */
export function noteImportsAbove(url: string, imports: Imports, effectImports: readonly string[]): void {
  noteImports(imports, effectImports, (specifier) => import.meta.resolve(onBehalfOf(url, specifier)));
}

/** Gives whether it is a package, rather than data or a part of Node. */
function notePackage(module: string, namespace: object, isForEffect: boolean): boolean {
  if (!module.endsWith(".json")) addModule(module, namespace);
  const imported = packageModules.get(module);
  if (imported) imported.isForEffect ||= isForEffect;
  return imported !== undefined;
}

function noteRequire(require: NodeJS.Require, specifier: string, exported: unknown, isUsed: boolean): void {
  if (specifier === LIBRARY) return;
  const module = isBuiltin(specifier) ? specifier : pathToFileURL(require.resolve(specifier)).href;
  if (packageModules.has(module) || isOwnFile(module)) return;
  const namespace = types.isModuleNamespaceObject(exported) ? (exported as object) : { default: exported };
  if (notePackage(module, namespace, !isUsed)) attributeGlobals([module], isOwnFunction, mayHaveAssigned);
}

/** In an import cycle a file is imported before it has run. CommonJS has run by then, and counts as a package. */
function isOwnFile(url: string): boolean {
  if (userFiles.has(url)) return true;
  if (!isUserFile(url) || url.endsWith(".json")) return false;
  return !Object.prototype.propertyIsEnumerable.call(createRequire(import.meta.url).cache, fileURLToPath(url));
}

export function registerModule(meta: ImportMeta, importer: Importer, imports: Imports, info: string): LoadedFile {
  const file = new LoadedFile(meta, importer, JSON.parse(info));
  userFiles.add(meta.url);
  loadedFiles.push(file);
  if (file.info.code.includes("import.meta")) Object.assign(meta, { main: isEntry(meta.url) });
  addGlobals(file.info.globals);
  file.noteImports(imports);
  return file;
}

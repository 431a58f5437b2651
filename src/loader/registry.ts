import { isBuiltin } from "node:module";
import { addExternalSource, LIBRARY } from "../packages/externals.js";
import { revival } from "../values/anatomy.js";
import type { AnyFunction } from "../values/encoding/format.js";
import { type ModuleInfo, methodMarker } from "./module-info.js";
import { type CaptureReader, type SourceFile, Stamp, stampMembers, unstampedMembers } from "./origin.js";
import { type Evaluator, openPrivates } from "./privates.js";

type Importer = (specifier: string, options?: unknown) => Promise<object>;

const userFiles = new Set<string>();
const classes = new Map<string, Map<string, AnyFunction>>();

/** The classes of this name that the job's files have defined: the latest from each place in the source. */
export function classesNamed(name: string): AnyFunction[] {
  return [...(classes.get(name)?.values() ?? [])];
}

/** What a compiled file calls as it runs. */
class LoadedFile implements SourceFile {
  readonly revival = revival;
  readonly url: string;
  readonly #meta: ImportMeta;
  readonly #importer: Importer;
  #info: ModuleInfo | string;

  constructor(meta: ImportMeta, importer: Importer, info: string) {
    this.url = meta.url;
    this.#meta = meta;
    this.#importer = importer;
    this.#info = info;
  }

  get info(): ModuleInfo {
    if (typeof this.#info === "string") this.#info = JSON.parse(this.#info) as ModuleInfo;
    return this.#info;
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
      const text = Function.prototype.toString.call(member);
      const method = methods.find(([unit]) => text.includes(methodMarker(unit)));
      if (method) this.function(member, ...method);
    }
    return object;
  }

  bind(target: AnyFunction, ...args: unknown[]): unknown {
    const bound = target.bind(...(args as [unknown]));
    if (typeof target === "function" && target.bind === Function.prototype.bind)
      new Stamp(bound, { kind: "bound", target, args });
    return bound;
  }

  async import(specifier: string, options?: unknown): Promise<object> {
    const namespace = await this.#importer(specifier, options);
    this.noteImport(String(specifier), namespace);
    return namespace;
  }

  /** Whether it is a package is only known once it has loaded, and only matters once something travels. */
  noteImport(specifier: string, namespace: object): void {
    addExternalSource(namespace, () => {
      if (specifier === LIBRARY || isBuiltin(specifier)) return specifier;
      const url = this.#meta.resolve(specifier);
      return userFiles.has(url) || url.endsWith(".json") ? undefined : url;
    });
  }
}

export function registerModule(
  meta: ImportMeta,
  importer: Importer,
  imports: [string, object][],
  info: string,
): LoadedFile {
  const file = new LoadedFile(meta, importer, info);
  userFiles.add(meta.url);
  for (const [specifier, namespace] of imports) file.noteImport(specifier, namespace);
  return file;
}

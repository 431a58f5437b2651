import { existsSync, renameSync, writeFileSync } from "node:fs";
import { basename, dirname, extname, resolve } from "node:path";
import { suggest, UsageError } from "../../messages/errors.js";
import { isMapping, readYaml, type YamlFile } from "../yaml-file.js";

/** For each saved folder, the text of each part, or its digest if it is long or not text. */
export type Parts = Record<string, Record<string, string>>;

export interface Entry {
  readonly index: number;
  readonly name: string;
  readonly job: string;
  readonly args: string[];
  readonly masters: string[];
  readonly conf: Record<string, string>;
  readonly timeoutSeconds: number;
  /** Compares the lines of stdout in any order, for a job that prints from its tasks. */
  readonly unordered: boolean;
  readonly stdout: string | undefined;
  readonly parts: Parts | "ignore" | undefined;
}

const SHARED_KEYS = ["masters", "master", "conf", "timeout"];
const TOP_KEYS = ["jobs", "root", ...SHARED_KEYS];
const ENTRY_KEYS = ["job", "name", "args", "unordered", "stdout", "parts", ...SHARED_KEYS];

const isText = (value: unknown): value is string => typeof value === "string";
const isTexts = (value: unknown): boolean => isText(value) || (Array.isArray(value) && value.every(isText));
const isTextMap = (value: unknown): boolean => isMapping(value) && Object.values(value).every(isText);

const SHAPES: Record<string, [test: (value: unknown) => boolean, expects: string]> = {
  jobs: [(value) => Array.isArray(value) && value.length > 0, "a list of jobs"],
  root: [isText, "a folder"],
  job: [isText, "a path"],
  name: [isText, "text"],
  args: [isTexts, "a list of words"],
  master: [isText, "a master"],
  masters: [(value) => isTexts(value) && (value as string[]).length > 0, "a list of masters"],
  conf: [isTextMap, "a mapping of settings"],
  timeout: [(value) => isText(value) && Number(value) > 0 && Number(value) < 2e6, "a number of seconds"],
  unordered: [(value) => isText(value) && /^(true|false)$/i.test(value), "true or false"],
  stdout: [isText, "text"],
  parts: [
    (value) => value === "ignore" || (isMapping(value) && Object.values(value).every(isTextMap)),
    "the parts of each folder, or ignore",
  ],
};

/** A smoke manifest: jobs, how to run them, and what they should give. */
export class Manifest {
  readonly entries: Entry[];
  /** The folder from which the jobs run. */
  readonly root: string;

  private constructor(
    readonly path: string,
    readonly file: YamlFile,
  ) {
    const top = this.#checked(file.data, TOP_KEYS, "jobs", []);
    this.root = top.root === undefined ? process.cwd() : resolve(dirname(path), top.root as string);
    this.entries = (top.jobs as unknown[]).map((entry, index) =>
      this.#entry(this.#checked(entry, ENTRY_KEYS, "job", ["jobs", index]), top, index),
    );
  }

  static async read(path: string): Promise<Manifest> {
    return new Manifest(resolve(path), await readYaml(resolve(path), "manifest"));
  }

  /** Changes what one job is expected to give. Comments and all else stay. */
  record(entry: Entry, stdout: string, parts: Parts): void {
    const { document } = this.file;
    // Left to itself, the library writes empty text as nothing at all.
    const text = (value: string): unknown =>
      Object.assign(document.createNode(value), value === "" && { type: "QUOTE_DOUBLE" });
    const mapped = <V>(object: Record<string, V>, f: (value: V) => unknown): unknown =>
      document.createNode(new Map(Object.entries(object).map(([key, value]) => [key, f(value)])));
    document.setIn(["jobs", entry.index, "stdout"], text(stdout));
    if (entry.parts === "ignore") return;
    document.deleteIn(["jobs", entry.index, "parts"]);
    if (Object.keys(parts).length > 0)
      document.setIn(
        ["jobs", entry.index, "parts"],
        mapped(parts, (folder) => mapped(folder, text)),
      );
  }

  save(): void {
    const partial = `${this.path}.${process.pid}.tmp`;
    writeFileSync(
      partial,
      this.file.document.toString({ lineWidth: 0, blockQuote: "literal", flowCollectionPadding: false }),
    );
    renameSync(partial, this.path);
  }

  #checked(value: unknown, known: string[], needed: string, at: (string | number)[]): Record<string, unknown> {
    const { siteOf } = this.file;
    for (const [key, inner] of isMapping(value) ? Object.entries(value) : []) {
      const site = siteOf(...at, key);
      if (!known.includes(key))
        throw new UsageError(`Unknown key ${key} in the manifest`, { site, fix: suggest(key, known) });
      const [test, expects] = SHAPES[key];
      if (!test(inner)) throw new UsageError(`The manifest's ${key} is not valid`, { site, fix: `give ${expects}` });
    }
    if (isMapping(value) && needed in value) return value;
    throw new UsageError(`The manifest lacks ${needed}`, {
      site: siteOf(...at),
      fix: 'list the jobs under "jobs:", each as "- job: wordcount.ts"',
    });
  }

  #entry(own: Record<string, unknown>, top: Record<string, unknown>, index: number): Entry {
    const job = own.job as string;
    const beside = resolve(dirname(this.path), job);
    return {
      index,
      name: (own.name as string | undefined) ?? basename(job, extname(job)),
      job: existsSync(beside) || !existsSync(resolve(this.root, job)) ? beside : resolve(this.root, job),
      args: [own.args ?? []].flat() as string[],
      masters: [own.masters ?? own.master ?? top.masters ?? top.master ?? "local[2]"].flat() as string[],
      conf: { ...(top.conf as object), ...(own.conf as object) },
      timeoutSeconds: Number(own.timeout ?? top.timeout ?? 60),
      unordered: (own.unordered as string | undefined)?.toLowerCase() === "true",
      stdout: own.stdout as string | undefined,
      parts: own.parts as Entry["parts"],
    };
  }
}

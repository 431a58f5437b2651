import { createRequire } from "node:module";
import { basename, resolve } from "node:path";
import type { TsConfigJson, TsConfigResult } from "get-tsconfig";
import { errorMessage, type Site } from "../../messages/errors.js";
import { readSource, siteAt, syntaxError } from "../source.js";
import { parseJson, withoutComments } from "./json.js";

export type CompilerOptions = TsConfigJson.CompilerOptions;

export interface Tsconfig {
  readonly options: CompilerOptions;
  /** It and the files that it extends, each with the names in its own `extends`. */
  readonly files: ReadonlyMap<string, readonly string[]>;
  /** The packages that it extends and that are not installed. */
  readonly missing: ReadonlyMap<string, Site>;
  includes(path: string): boolean;
  /** Where `paths` and `baseUrl` say to look for a specifier. */
  aliases(specifier: string): string[];
}

const isObject = (value: unknown): boolean => typeof value === "object" && value !== null && !Array.isArray(value);
const isText = (value: unknown): boolean => typeof value === "string";
const isList = (value: unknown): boolean => Array.isArray(value) && value.every(isText);
const isFlag = (value: unknown): boolean => typeof value === "boolean";

type Shape = [keys: string[], fits: (value: unknown) => boolean, wanted: string];

const SHAPES: Shape[] = [
  [["extends"], (value) => isText(value) || isList(value), "a path, a package or a list of them"],
  [["files", "include", "exclude"], isList, 'a list, such as ["src"]'],
  [["compilerOptions"], isObject, "an object"],
];
const OPTION_SHAPES: Shape[] = [
  [
    ["paths"],
    (value) => isObject(value) && Object.values(value as object).every(isList),
    'an object of lists, such as { "@/*": ["./src/*"] }',
  ],
  [["baseUrl", "target", "jsx", "jsxFactory", "jsxFragmentFactory", "jsxImportSource"], isText, "a string"],
  [
    ["experimentalDecorators", "emitDecoratorMetadata", "useDefineForClassFields", "verbatimModuleSyntax"],
    isFlag,
    "true or false",
  ],
];

function siteOfName(file: string, name: string): Site {
  const text = withoutComments(readSource(file));
  return siteAt(file, text, Math.max(0, text.indexOf(JSON.stringify(name))));
}

function check(file: string, holder: object, shapes: readonly Shape[]): void {
  for (const [keys, fits, wanted] of shapes) {
    const key = keys.find((name) => Reflect.get(holder, name) != null && !fits(Reflect.get(holder, name)));
    if (key)
      throw syntaxError(
        `"${key}" in ${basename(file)} must be ${wanted}`,
        siteOfName(file, key),
        "correct that setting",
      );
  }
}

function readStrictly(file: string): TsConfigJson {
  const text = withoutComments(readSource(file));
  const json = (text.trim() ? parseJson(text, file) : {}) as TsConfigJson;
  if (!isObject(json)) throw syntaxError(`${basename(file)} must hold an object`, { file, line: 1 }, "begin it with {");
  check(file, json, SHAPES);
  check(file, json.compilerOptions ?? {}, OPTION_SHAPES);
  return json;
}

/**
 * The library's cache of file reads, through which it gets each file from us. It would guess at one that is broken or
 * in UTF-16, and it does not say which files it read.
 */
class Reads extends Map<string, string> {
  readonly files = new Map<string, string[]>();
  readonly missing = new Map<string, Site>();
  /** The library hides the reason why a read failed. */
  failure: unknown;

  override get(key: string): string | undefined {
    const [, path] = /^readFileSync:(.*):utf8$/s.exec(key) ?? [];
    if (!path || basename(path) === "package.json") return super.get(key);
    try {
      const json = readStrictly(resolve(path));
      const parents = [json.extends ?? []].flat().filter((name) => name && !this.missing.has(name));
      this.files.set(resolve(path), parents);
      return JSON.stringify({ ...json, extends: parents });
    } catch (error) {
      this.failure = error;
      throw error;
    }
  }
}

/** Loaded on first use, since many jobs have no tsconfig.json. */
const library = (): typeof import("get-tsconfig") => createRequire(import.meta.url)("get-tsconfig");

function interpret(path: string, reads: Reads): Tsconfig {
  const result: TsConfigResult = { path, config: library().parseTsconfig(path, reads) };
  // Left to find this out, the library may write a file.
  const matches = library().createFilesMatcher(result, !/^(win32|darwin)$/.test(process.platform));
  return {
    options: result.config.compilerOptions ?? {},
    files: reads.files,
    missing: reads.missing,
    includes: (file) => matches(file) !== undefined,
    aliases: library().createPathsMatcher(result) ?? (() => []),
  };
}

export function readTsconfig(path: string): Tsconfig {
  for (const reads = new Reads(); ; ) {
    try {
      return interpret(path, reads);
    } catch (error) {
      if (reads.failure) throw reads.failure;
      const [, name] = /^File '(.*)' not found/.exec(errorMessage(error)) ?? [];
      const [file] = Array.from(reads.files).find(([, parents]) => parents.includes(name)) ?? [];
      if (!file) {
        const site = siteOfName(path, /^Circular/.test(errorMessage(error)) ? "extends" : "paths");
        throw syntaxError(`tsconfig.json cannot be used: ${errorMessage(error)}`, site, "correct that setting");
      }
      const site = siteOfName(file, name);
      if (/^([./\\]|\w:)/.test(name))
        throw syntaxError(
          `${basename(file)} extends ${name}, which does not exist`,
          site,
          "check the path, which is relative to that file",
        );
      // Such a package is a development dependency, which a deployed project lacks.
      reads.missing.set(name, site);
    }
  }
}

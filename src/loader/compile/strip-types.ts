import { createRequire } from "node:module";
import { extname } from "node:path";
import { parse } from "acorn";
import type { TransformFailure, TsconfigRaw } from "esbuild";
import { type TransformOptions, transformSync } from "oxc-transform";
import { sourceMapComment } from "../edits.js";
import type { CompilerOptions } from "../project/read-tsconfig.js";
import { siteAt, syntaxError } from "../source.js";
import { inlineHelpers } from "./decorators.js";

export interface PlainCode {
  readonly code: string;
  readonly mappings: string;
}

/** What a file's project says about its meaning. */
export interface Dialect {
  readonly options?: CompilerOptions;
  /** A module that may use CommonJS's variables, or a CommonJS script. */
  readonly commonJs?: "variables" | "script";
}

/** Whether a class field is an assignment in the constructor, so that one without a value is nothing at all. */
function assignsFields({ useDefineForClassFields, target = "esnext" }: CompilerOptions): boolean {
  return !(useDefineForClassFields ?? !/^es([356]|201\d|202[01])$/i.test(target));
}

function oxcOptions(path: string, { options = {}, commonJs }: Dialect): TransformOptions {
  const suffix = extname(path);
  const pragmas = { pragma: options.jsxFactory ?? undefined, pragmaFrag: options.jsxFragmentFactory ?? undefined };
  return {
    lang: suffix === ".tsx" ? "tsx" : suffix === ".jsx" ? "jsx" : /^\.[cm]?ts$/.test(suffix) ? "ts" : "js",
    sourceType: commonJs === "script" ? "commonjs" : "module",
    sourcemap: true,
    assumptions: { setPublicClassFields: assignsFields(options) },
    typescript: {
      removeClassFieldsWithoutInitializer: assignsFields(options),
      onlyRemoveTypeImports: Boolean(options.verbatimModuleSyntax || options.preserveValueImports),
      jsxPragma: pragmas.pragma,
      jsxPragmaFrag: pragmas.pragmaFrag,
    },
    decorator: {
      legacy: Boolean(options.experimentalDecorators),
      emitDecoratorMetadata: emitsMetadata(options),
      strictNullChecks: Boolean(options.strictNullChecks),
    },
    jsx: {
      throwIfNamespace: false,
      ...(options.jsx?.startsWith("react-jsx")
        ? {
            runtime: "automatic",
            development: options.jsx === "react-jsxdev",
            importSource: options.jsxImportSource ?? undefined,
          }
        : { runtime: "classic", ...pragmas }),
    },
  };
}

export function emitsMetadata({ experimentalDecorators, emitDecoratorMetadata }: CompilerOptions = {}): boolean {
  return Boolean(experimentalDecorators && emitDecoratorMetadata);
}

/** JavaScript without the types, in oxc's regular layout: the edits rely on its semicolons and spacing. */
export function stripTypes(source: string, path: string, dialect: Dialect = {}): PlainCode {
  const { code, map, errors } = transformSync(path, source, oxcOptions(path, dialect));
  const error = errors.find(({ severity }) => severity === "Error");
  if (!error) {
    // `assert` is the old spelling, which neither acorn nor a newer Node reads.
    const modern = code.replace(/^((?:import|export) .* from ".*") assert \{/gm, "$1   with {");
    return {
      code: dialect.options?.experimentalDecorators ? inlineHelpers(modern) : modern,
      mappings: map?.mappings ?? "",
    };
  }
  // oxc counts in bytes. With two labels, the later one is the fault and the earlier its context.
  const offset = Math.max(0, ...error.labels.map(({ start }) => start));
  const before = Buffer.from(source).subarray(0, offset).toString();
  throw syntaxError(error.message, siteAt(path, before, before.length));
}

/** Whether oxc would drop something that the options ask to keep: an import's effect, or a field's decorator. */
export function isBeyondOxc(source: string, path: string, { options = {} }: Dialect): boolean {
  if (/^(preserve|error)$/.test(options.importsNotUsedAsValues ?? "")) return true;
  if (!assignsFields(options) || options.experimentalDecorators || !/(?<!["'*] ?)@[\w$(]/.test(source)) return false;
  const { code } = stripTypes(source, path);
  try {
    parse(code, { ecmaVersion: "latest", sourceType: "module" });
    return false;
  } catch {
    return true;
  }
}

/** The slower way, for what oxc leaves in and Node 20 cannot run: decorators, `accessor` and `using`. */
export function lowerSyntax(source: string, path: string, dialect: Dialect = {}): PlainCode {
  const esbuild: typeof import("esbuild") = createRequire(import.meta.url)("esbuild");
  const { options = {} } = dialect;
  // Only oxc writes metadata, so then it goes first.
  const input = emitsMetadata(options) ? withInlineMap(stripTypes(source, path, dialect), path, source) : source;
  try {
    const { code, map } = esbuild.transformSync(input, {
      loader: path.endsWith("x") ? "tsx" : "ts",
      target: "node20",
      sourcemap: "external",
      tsconfigRaw: { compilerOptions: options } as TsconfigRaw,
    });
    return { code, mappings: JSON.parse(map).mappings };
  } catch (error) {
    const [first] = (error as TransformFailure).errors ?? [];
    if (!first?.location) throw error;
    throw syntaxError(first.text, { file: path, line: first.location.line, column: first.location.column + 1 });
  }
}

function withInlineMap({ code, mappings }: PlainCode, path: string, source: string): string {
  return (
    code + sourceMapComment({ version: 3, sources: [encodeURI(path)], sourcesContent: [source], names: [], mappings })
  );
}

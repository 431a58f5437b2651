// Node's module hooks. They never await, so they serve both `module.register` and `module.registerHooks`.
import type { LoadFnOutput, LoadHookContext, ResolveFnOutput, ResolveHookContext } from "node:module";
import { fileURLToPath } from "node:url";
import { entryUrl } from "../platform/dist.js";
import { logSource } from "./file-log.js";
import { moduleSource } from "./project/module-source.js";
import { resolveImport } from "./project/resolve-import.js";
import { tsconfigWarnings } from "./project/tsconfig.js";
import { carriedCode, isUserFile, requestOf, withinCopy } from "./resolve.js";

const isRequire = ({ conditions = [] }: { conditions?: Iterable<string> }): boolean =>
  [...conditions].includes("require");

export function initialize(isDriver: boolean): void {
  tsconfigWarnings.areShown = isDriver;
}

export function resolve(
  request: string,
  context: ResolveHookContext,
  next: (specifier: string, context: ResolveHookContext) => ResolveFnOutput | Promise<ResolveFnOutput>,
): ResolveFnOutput | Promise<ResolveFnOutput> {
  if (isRequire(context)) return next(request, context);
  if (carriedCode(request) !== undefined) return { url: request, shortCircuit: true };
  const copy = withinCopy(request, context.parentURL);
  if (copy) return { url: copy, shortCircuit: true };
  const [specifier, parentURL] = requestOf(request, context.parentURL);
  const askNode = (target: string): ReturnType<typeof next> => next(target, { ...context, parentURL });
  if (specifier === "rddjs") return askNode(entryUrl("index"));
  return parentURL && isUserFile(parentURL) ? resolveImport(specifier, parentURL, askNode) : askNode(specifier);
}

export function load<R>(
  url: string,
  context: LoadHookContext,
  next: (url: string, context: LoadHookContext) => R,
): R | LoadFnOutput {
  if (context.importAttributes?.type && isUserFile(url)) logSource(fileURLToPath(url));
  if (isRequire(context) || context.importAttributes?.type) return next(url, context);
  const source = carriedCode(url) ?? moduleSource(url);
  return source === undefined ? next(url, context) : { format: "module", source, shortCircuit: true };
}

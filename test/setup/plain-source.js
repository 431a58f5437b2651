// Module hooks that only strip the types of src/. The loader would take it for a job's code, and note its every call.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { transformSync } from "oxc-transform";

const SOURCE = new URL("../../src/", import.meta.url).href;

export function resolve(specifier, context, next) {
  const url = specifier.startsWith(".") && context.parentURL ? new URL(specifier, context.parentURL).href : "";
  return url.startsWith(SOURCE) ? { url: url.replace(/\.js$/, ".ts"), shortCircuit: true } : next(specifier, context);
}

export function load(url, context, next) {
  if (!url.startsWith(SOURCE)) return next(url, context);
  const { code, map } = transformSync(url, readFileSync(fileURLToPath(url), "utf8"), { sourcemap: true });
  const inline = Buffer.from(JSON.stringify(map)).toString("base64");
  return {
    format: "module",
    source: `${code}\n//# sourceMappingURL=data:application/json;base64,${inline}`,
    shortCircuit: true,
  };
}

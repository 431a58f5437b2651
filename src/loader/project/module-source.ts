import { fileURLToPath } from "node:url";
import { compileModule } from "../compile/compile.js";
import { isUserFile } from "../resolve.js";
import { readSource } from "../source.js";
import { jsonModule } from "./json.js";
import { dialectOf } from "./module-kind.js";

/** The ES module that a file becomes. Nothing if it is left to Node. */
export function moduleSource(url: string): string | undefined {
  if (!url.startsWith("file:")) return undefined;
  const path = fileURLToPath(url);
  if (path.endsWith(".json")) return jsonModule(readSource(path), path);
  const dialect = isUserFile(url) ? dialectOf(path) : undefined;
  return dialect && compileModule(readSource(path), url, dialect);
}

import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { entryUrl } from "../platform/dist.js";

/** The compiler, for the rare times that the job's own thread needs it. */
export function compiler(): typeof import("./compile/compile.js") {
  return createRequire(import.meta.url)(fileURLToPath(entryUrl("compile")));
}

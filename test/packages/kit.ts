import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterEach, beforeEach, expect } from "vitest";
import { collectWarnings, folderWith, sharedContext } from "../support.js";

/** The URL of a fresh package called `tool`. A test imports it itself, so that the import is its own. */
export function tool(source, file = "index.mjs") {
  const path = `node_modules/tool/${file}`;
  return pathToFileURL(join(folderWith({ [path]: source }), path)).href;
}

/** A context for a file in which every warning must be asked for. */
export function strictContext(master = "local[2]") {
  const sc = sharedContext(master);
  let warnings: string[];
  beforeEach(() => {
    warnings = collectWarnings();
  });
  afterEach(() => expect(warnings).toEqual([]));
  return {
    sc,
    takeWarnings: () => warnings.splice(0).join(""),
    /** What `f` gives in each of four tasks, which must agree. */
    async inTasks(f) {
      const results = await sc.parallelize([2, 2, 2, 2], 4).map(f).collect();
      for (const result of results) expect(result).toEqual(results[0]);
      return results[0];
    },
  };
}

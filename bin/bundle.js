// Bundles src/ into dist/, because every thread pays for each file that it loads.
import { join } from "node:path";
import * as esbuild from "esbuild";
import * as rolldown from "rolldown";
import { writeNotices } from "./notices.js";

const ENTRIES = {
  index: "src/index.ts",
  cli: "src/cli/main.ts",
  register: "src/loader/register.ts",
  vitest: "src/vitest/plugin.ts",
  hooks: "src/loader/hooks.ts",
  compile: "src/loader/compile/compile.ts",
  require: "src/loader/project/resolve-require.ts",
  "import-now": "src/loader/project/import-now.ts",
  worker: "src/backend/local/worker.ts",
  stages: "src/compiler/index.ts",
  hosted: "src/cli/hosted.ts",
  spark: "src/backend/spark/spark-backend.ts",
  "spark-link": "src/backend/spark/link-thread.ts",
  "spark-executor": "src/backend/spark/executor/main.ts",
};

/** Where the threads of a local run start to load. */
const STARTS = { ...ENTRIES, run: "src/cli/run.ts" };

/** Names the chunk of each module that every run loads. A chunk imports only those that are tried before it. */
function chunkNamer(root) {
  const loaded = new Map();
  const closure = (start, graph) => {
    const ids = new Set([join(root, STARTS[start])]);
    for (const id of ids) for (const imported of graph.getModuleInfo(id)?.importedIds ?? []) ids.add(imported);
    return ids;
  };
  return (id, graph) => {
    const isLoadedBy = (...starts) =>
      starts.some((start) => {
        if (!loaded.has(start)) loaded.set(start, closure(start, graph));
        return loaded.get(start).has(id);
      });
    if (id === join(root, STARTS.compile)) return "transpiler";
    if (Object.values(STARTS).some((path) => id === join(root, path))) return undefined;
    if (isLoadedBy("cli", "hooks") && isLoadedBy("run", "index", "worker")) return "base";
    if (isLoadedBy("worker") && isLoadedBy("run", "index")) return "runtime";
    if (isLoadedBy("run")) return "launch";
    if (isLoadedBy("index")) return "library";
    if (isLoadedBy("hooks")) return isLoadedBy("require") ? "project" : "transpiler";
    return undefined;
  };
}

export async function bundle(root) {
  // Not esbuild, which makes a `var` of each top-level `const`: V8 then loads it in every round of a hot loop.
  await rolldown.build({
    cwd: root,
    input: ENTRIES,
    external: (specifier, _importer, isResolved) => !isResolved && !/^(\.|src\/)/.test(specifier),
    platform: "node",
    transform: { target: "node20" },
    preserveEntrySignatures: "allow-extension",
    output: {
      dir: join(root, "dist"),
      comments: false,
      minify: false,
      codeSplitting: {
        includeDependenciesRecursively: false,
        groups: [{ debugName: "start", name: chunkNamer(root) }],
      },
    },
  });
  // CommonJS, since a thread starts sooner without Node's loader of modules.
  await esbuild.build({
    absWorkingDir: root,
    entryPoints: ["src/cli/interrupt/sentinel.ts"],
    outfile: "dist/sentinel.cjs",
    format: "cjs",
  });
  const page = await esbuild.build({
    absWorkingDir: root,
    metafile: true,
    entryPoints: { page: "src/page/main.tsx" },
    outdir: "dist",
    bundle: true,
    minify: true,
    target: "es2022",
    logLevel: "warning",
  });
  // Only the page takes packages in. The rest imports them.
  writeNotices(root, Object.keys(page.metafile.inputs));
}

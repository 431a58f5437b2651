// Installs the dependencies if they are missing, and builds dist/ if it is older than the source. Needs only Node.
import { execFileSync, execSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const stamp = join(root, "dist", ".built");
const compiler = join(root, "node_modules", "typescript", "bin", "tsc");
// Standard output belongs to whatever asked for the build, such as `npm pack --json`.
const quietly = { cwd: root, stdio: ["ignore", 2, 2] };

function isInstalled() {
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) =>
    existsSync(join(root, "node_modules", name)),
  );
}

function isFresh() {
  if (!existsSync(stamp)) return false;
  const sources = readdirSync(join(root, "src"), { recursive: true }).map((name) => join("src", name));
  const built = statSync(stamp).mtimeMs;
  return ["package.json", "bin/build.js", "bin/bundle.js", "bin/notices.js", ...sources].every(
    (path) => statSync(join(root, path)).mtimeMs <= built,
  );
}

function buildKernels() {
  const asc = join(root, "node_modules", "assemblyscript", "bin", "asc.js");
  const files = ["src/compiler/kernels/assembly/index.ts", "--outFile", "dist/kernels.wasm"];
  const memory = ["--runtime", "stub", "--importMemory", "--noExportMemory", "--zeroFilledMemory"];
  // With `--debug` a profile has their names.
  execFileSync(
    process.execPath,
    [asc, ...files, ...memory, "-O3", "--debug", "--noAssert", "--enable", "simd"],
    quietly,
  );
}

async function build() {
  const { bundle } = await import("./bundle.js");
  rmSync(join(root, "dist"), { recursive: true, force: true });
  await bundle(root);
  buildKernels();
  cpSync(join(root, "src", "backend", "spark", "bridge"), join(root, "dist", "bridge"), { recursive: true });
  execFileSync(process.execPath, [compiler, "--emitDeclarationOnly", "--noCheck"], quietly);
  writeFileSync(stamp, "");
}

if (!isInstalled()) execSync("npm ci --ignore-scripts --include=dev", quietly);
if (!isFresh()) await build();

import { existsSync, lstatSync, mkdirSync, realpathSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { onDisk } from "../../io/file-systems/local.js";
import { print } from "../../messages/printing.js";
import { DIST_URL } from "../../platform/dist.js";
import { completePackageFile } from "./package-file.js";
import { nextSteps, type Surroundings, starterFiles } from "./starter.js";

const PACKAGE = fileURLToPath(new URL("..", DIST_URL));

const VENDORED = "vendor/rddjs.tgz";

const quoted = (path: string): string => (/^[\w./:@-]+$/.test(path) ? path : `"${path}"`);

/** Relative if the two are near, so that they can move together. */
function pathFrom(folder: string, target: string): string {
  const near = relative(folder, target);
  const path = isAbsolute(near) || near.startsWith(join("..", "..", "..")) ? target : near;
  return path.replaceAll(sep, "/").replace(/^(?!\.\.?\/|\/|\w:)/, "./");
}

/** The project leans on the copy of rddjs that wrote it. */
function surroundingsOf(folder: string, source: string | undefined): Surroundings {
  const [, program = ""] = process.argv;
  const isOnPath = basename(program) === "rdd" && basename(dirname(program)) !== ".bin";
  const isInstalled = existsSync(join(folder, "node_modules", "rddjs"));
  const types = ["./node_modules/rddjs", pathFrom(folder, PACKAGE)].map(
    (home) => `${home.replace(/\/$/, "")}/dist/types/index.d.ts`,
  );
  const nodeTypes = dirname(createRequire(DIST_URL).resolve("@types/node/package.json"));
  const isHoisted = existsSync(join(folder, "node_modules", "@types", "node"));
  return {
    command: isOnPath
      ? "rdd"
      : isInstalled
        ? "npx rdd"
        : `node ${quoted(pathFrom(folder, join(PACKAGE, "bin", "rdd.js")))}`,
    source,
    typeOptions: {
      paths: isInstalled ? undefined : { rddjs: types },
      typeRoots: isHoisted ? undefined : ["./node_modules/@types", pathFrom(folder, dirname(nodeTypes))],
    },
  };
}

/** Gives whether it wrote the file. */
function writeIfNew(path: string, text: string | Buffer): boolean {
  return onDisk("write", path, () => {
    mkdirSync(dirname(path), { recursive: true });
    if (lstatSync(path, { throwIfNoEntry: false })) return false;
    writeFileSync(path, text, { flag: "wx" });
    return true;
  });
}

/** This copy of rddjs as npm would pack it. It is not on npm, and the project's CI must get it from somewhere. */
async function packedCopy(): Promise<Buffer> {
  const { create } = await import("tar");
  const files = ["package.json", "bin/rdd.js", "dist", "LICENSE", "NOTICE"];
  return create({ cwd: PACKAGE, prefix: "package", gzip: true, portable: true }, files).concat();
}

export async function init(folder: string): Promise<void> {
  // A reader that leaves early must not stop the files from being written.
  process.stdout.on("error", () => {});
  onDisk("create", folder, () => mkdirSync(folder, { recursive: true }));
  const isNew = !existsSync(join(folder, "package.json"));
  const surroundings = surroundingsOf(realpathSync(folder), isNew ? `file:${VENDORED}` : undefined);
  const files = { ...starterFiles(surroundings), ...(isNew && { [VENDORED]: await packedCopy() }) };
  const added = isNew ? [] : completePackageFile(join(folder, "package.json"));
  for (const [name, text] of Object.entries(files)) {
    const path = join(folder, name);
    if (name === "package.json" && added?.length) print(process.stdout, `added to ${path}: ${added.join(", ")}\n`);
    else print(process.stdout, writeIfNew(path, text) ? `wrote ${path}\n` : `kept  ${path}, which was already there\n`);
  }
  if (!added)
    print(
      process.stdout,
      "\npackage.json does not have rddjs. For npm test, install it from its git URL or its\npacked file, and run rdd init again.\n",
    );
  const steps = [
    ...(resolve(folder) === process.cwd() ? [] : [`cd ${quoted(folder)}`]),
    ...nextSteps(surroundings.command),
  ];
  print(process.stdout, `\nTry:\n${steps.map((step) => `  ${step}\n`).join("")}`);
}

import { existsSync, lstatSync, mkdirSync, realpathSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { onDisk } from "../../io/file-systems/local.js";
import { print } from "../../messages/printing.js";
import { DIST_URL } from "../../platform/dist.js";
import { nextSteps, type Surroundings, starterFiles } from "./starter.js";

const PACKAGE = fileURLToPath(new URL("..", DIST_URL));

const quoted = (path: string): string => (/^[\w./:@-]+$/.test(path) ? path : `"${path}"`);

/** Relative if the two are near, so that they can move together. */
function pathFrom(folder: string, target: string): string {
  const near = relative(folder, target);
  const path = isAbsolute(near) || near.startsWith(join("..", "..", "..")) ? target : near;
  return path.replaceAll(sep, "/").replace(/^(?!\.\.?\/|\/|\w:)/, "./");
}

/** The project leans on the copy of rddjs that wrote it. */
function surroundingsOf(folder: string): Surroundings {
  const [, program = ""] = process.argv;
  const isOnPath = basename(program) === "rdd" && basename(dirname(program)) !== ".bin";
  const isInstalled = existsSync(join(folder, "node_modules", "rddjs"));
  const home = isInstalled ? join(folder, "node_modules", "rddjs") : PACKAGE;
  const nodeTypes = dirname(createRequire(DIST_URL).resolve("@types/node/package.json"));
  const isHoisted = existsSync(join(folder, "node_modules", "@types", "node"));
  return {
    command: isOnPath ? "rdd" : `node ${quoted(pathFrom(folder, join(home, "bin", "rdd.js")))}`,
    typeOptions: {
      paths: isInstalled ? undefined : { rddjs: [pathFrom(folder, join(home, "dist", "types", "index.d.ts"))] },
      typeRoots: isHoisted ? undefined : ["./node_modules/@types", pathFrom(folder, dirname(nodeTypes))],
    },
  };
}

/** Gives whether it wrote the file. */
function writeIfNew(path: string, text: string): boolean {
  return onDisk("write", path, () => {
    mkdirSync(dirname(path), { recursive: true });
    if (lstatSync(path, { throwIfNoEntry: false })) return false;
    writeFileSync(path, text, { flag: "wx" });
    return true;
  });
}

export function init(folder: string): void {
  // A reader that leaves early must not stop the files from being written.
  process.stdout.on("error", () => {});
  onDisk("create", folder, () => mkdirSync(folder, { recursive: true }));
  const surroundings = surroundingsOf(realpathSync(folder));
  for (const [name, text] of Object.entries(starterFiles(surroundings))) {
    const path = join(folder, name);
    print(process.stdout, writeIfNew(path, text) ? `wrote ${path}\n` : `kept  ${path}, which was already there\n`);
  }
  const steps = [
    ...(resolve(folder) === process.cwd() ? [] : [`cd ${quoted(folder)}`]),
    ...nextSteps(surroundings.command),
  ];
  print(process.stdout, `\nTry:\n${steps.map((step) => `  ${step}\n`).join("")}`);
}

// Gathers the licences of the packages whose code is in dist/.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** They leave a runtime of their own in what they build. */
const TOOLS = ["assemblyscript", "esbuild", "rolldown"];

const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

function noticeOf(folder) {
  const { name, version, license } = manifestOf(folder);
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  if (files.length === 0) throw new Error(`${name} is bundled, but has no licence file`);
  const texts = files.map((file) => readFileSync(join(folder, file), "utf8").trim());
  return [`${name} ${version} (${license})`, ...texts].join("\n\n");
}

/** `inputs` are the paths of all that went into the bundles. */
export function writeNotices(root, inputs) {
  const bundled = inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  // A package's build may hold its dependencies.
  const inner = bundled.flatMap((folder) => Object.keys(manifestOf(join(root, folder)).dependencies ?? {}));
  const notices = [...new Set([...bundled, ...[...inner, ...TOOLS].map((name) => `node_modules/${name}`)])]
    .sort()
    .map((folder) => noticeOf(join(root, folder)));
  const text = ["rddjs bundles code of these projects.", ...notices].join(`\n\n${"-".repeat(80)}\n\n`);
  writeFileSync(join(root, "dist", "THIRD-PARTY-NOTICES.txt"), `${text}\n`);
}

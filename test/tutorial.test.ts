// Follows the tutorial word for word, outside the checkout, with rddjs installed as a user installs it.
import { execSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect } from "vitest";
import { folderWith, fullTest, ROOT } from "./support.js";

const TUTORIAL = readFileSync(join(ROOT, "docs", "tutorial.md"), "utf8");
const AUTHOR = { GIT_AUTHOR_NAME: "Test", GIT_COMMITTER_NAME: "Test", EMAIL: "test@example.com" };

function packedFile() {
  const folder = folderWith();
  // Without `prepare`: the other tests are using this build.
  const name = execSync(`npm pack --silent --ignore-scripts --pack-destination "${folder}"`, { cwd: ROOT });
  return join(folder, String(name).trim());
}

fullTest.each([
  ["a packed file", packedFile],
  ["a git URL", () => `git+${pathToFileURL(ROOT).href}`],
])(
  "the tutorial works with rddjs from %s",
  (_, source) => {
    // npm tells its scripts of the project that they belong to.
    const outer = Object.entries(process.env).filter(
      ([name]) => !/^(npm_(package|lifecycle|config_local)|VITEST)/.test(name),
    );
    const env = { ...Object.fromEntries(outer), ...AUTHOR, RDDJS: source(), COLUMNS: "80", NO_COLOR: "1" };
    const run = (command, cwd) => execSync(command, { cwd, env, encoding: "utf8", stdio: "pipe", timeout: 400_000 });
    const project = folderWith();
    for (const [, lead, language, text] of TUTORIAL.matchAll(/^(.*)\n\n```(\w+)\n((?:.*\n)*?)(?=```$)/gm)) {
      const file = /Save this as `(.*)`:$/.exec(lead)?.[1];
      if (file) writeFileSync(join(project, file), text);
      else if (language === "sh") for (const command of text.trim().split("\n")) run(command, project);
      else {
        const [, command, output] = /^\$ (.*?)\n(.*)/s.exec(text);
        expect(run(command, project)).toBe(output);
      }
    }
    // What the workflow does.
    const clone = folderWith();
    run(`git clone "${project}" .`, clone);
    expect(run("npm ci && npm test", clone)).toMatch(/Tests +2 passed.*\n4 passed, 0 failed\n$/s);
    run(`node "${join(ROOT, "node_modules/typescript/bin/tsc")}" -p test`, clone);
    run(`node "${join(ROOT, "node_modules/typescript/bin/tsc")}"`, clone);
  },
  900_000,
);

// The files of a starter project. The job and its smoke run need nothing installed: `rdd` resolves "rddjs" to itself.

export interface Surroundings {
  /** What runs `rdd` in the project's folder. */
  readonly command: string;
  /** Compiler options that lead an editor to the types, if the project has not installed them. */
  readonly typeOptions: object;
  /** Where npm is to get rddjs from, if the project does not say. */
  readonly source: string | undefined;
}

const LOGIC = `// The job's logic takes an RDD and gives one, so that a test can feed it a few lines.
import type { RDD } from "rddjs";

export function countWords(lines: RDD<string>, ignored: Set<string>) {
  return lines
    .flatMap((line) => line.toLowerCase().split(/\\s+/))
    .filter((word) => word !== "" && !ignored.has(word))
    .map((word) => [word, 1])
    .reduceByKey((a, b) => a + b, 2);
}
`;

const JOB = `// Counts the words of a text. Its arguments are an input and an output, both optional.
import { SparkConf, SparkContext } from "rddjs";
import { countWords } from "./words.ts";

const [input = "datas/words.txt", output] = process.argv.slice(2);
const sc = new SparkContext(new SparkConf().setAppName("WordCount"));
const counts = countWords(sc.textFile(input, 2), new Set(["a", "the"]));

const commonest = await counts.sortBy(([word, count]) => [-count, word]).take(3);
for (const [word, count] of commonest) console.log(word, count);

if (output) await counts.saveAsTextFile(output);
await sc.stop();
`;

const TEST = `import { SparkContext } from "rddjs";
import { afterAll, expect, test } from "vitest";
import { countWords } from "../jobs/words.ts";

const sc = new SparkContext("local[2]", "test");
afterAll(() => sc.stop());

test("it counts words in any case, less those that are ignored", async () => {
  const lines = sc.parallelize(["The cat", "the  CAT sat"]);
  const counts = await countWords(lines, new Set(["the"])).sortByKey().collect();
  expect(counts).toEqual([
    ["cat", 2],
    ["sat", 1],
  ]);
});
`;

const VITEST = `import rddjs from "rddjs/vitest";
import { defineConfig } from "vitest/config";

export default defineConfig({ plugins: [rddjs()] });
`;

const WORKFLOW = `name: Test
on: [push, pull_request]
permissions:
  contents: read
jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 24
      - run: npm ci
      - run: npm test
`;

const LAUNCH = {
  version: "0.2.0",
  configurations: [
    {
      name: "Debug this job",
      type: "node",
      request: "launch",
      // biome-ignore-start lint/suspicious/noTemplateCurlyInString: VS Code's variables
      program: "${workspaceFolder}/node_modules/rddjs/bin/rdd.js",
      args: ["run", "${file}"],
      // biome-ignore-end lint/suspicious/noTemplateCurlyInString: VS Code's variables
      console: "integratedTerminal",
      resolveSourceMapLocations: null,
    },
  ],
};

const INSTALL_IF_NEEDED = `node -e "process.exit(+!fs.existsSync('node_modules/vitest'))" || npm install`;

/** What the project's package.json needs. */
export const NEEDS = {
  scripts: {
    prestart: INSTALL_IF_NEEDED,
    start: "rdd run jobs/wordcount.ts",
    dev: "rdd run jobs/wordcount.ts --watch",
    pretest: INSTALL_IF_NEEDED,
    test: "vitest run && rdd check",
  },
  devDependencies: { vitest: "^4.1.0" },
};

const DATA = `Hello World
Hello Spark
Spark cuts a file into partitions
Hello partitions
`;

const SETTINGS = `# The job's own SparkConf beats these, and the command line beats both.
master: local[*]
# memory: 1g
# conf:
#   spark.default.parallelism: 8
`;

const MANIFEST = `# The smoke run: rdd check. After a change that is meant, record again with rdd check --update.
root: ..
masters: [local, "local[2]"]
jobs:
  - job: wordcount.ts
    stdout: |
      hello 3
      partitions 2
      spark 2
`;

const json = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;

export function nextSteps(command: string): string[] {
  const uses = ["head datas/words.txt", "run jobs/wordcount.ts --watch", "shell"];
  return [...uses.map((rest) => `${command} ${rest}`), "npm test"];
}

export function starterFiles({ typeOptions, source }: Surroundings): Record<string, string> {
  const compilerOptions = {
    target: "es2023",
    module: "preserve",
    moduleResolution: "bundler",
    moduleDetection: "force",
    allowImportingTsExtensions: true,
    noEmit: true,
    strict: true,
    skipLibCheck: true,
    lib: ["es2023", "esnext.iterator"],
    types: ["node"],
    ...typeOptions,
  };
  return {
    "jobs/wordcount.ts": JOB,
    "jobs/words.ts": LOGIC,
    "jobs/smoke.yaml": MANIFEST,
    "datas/words.txt": DATA,
    "test/words.test.ts": TEST,
    "test/tsconfig.json": json({ extends: "../tsconfig.json", include: ["."] }),
    "vitest.config.mts": VITEST,
    "rdd.yaml": SETTINGS,
    "tsconfig.json": json({ compilerOptions, include: ["jobs"] }),
    "package.json": json({ private: true, type: "module", ...NEEDS, dependencies: { rddjs: source } }),
    ".github/workflows/test.yml": WORKFLOW,
    ".vscode/launch.json": json(LAUNCH),
    ".gitignore": "node_modules/\noutput/\n",
  };
}

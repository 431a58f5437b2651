import { defineConfig } from "vitest/config";

export const likeAJob = {
  execArgv: ["--import", new URL("test/setup/register.js", import.meta.url).href],
  experimental: { viteModuleRunner: false, nodeLoader: false },
};

/** They set up packages, find classes or contexts of the process, or measure it. All the others share one for each core. */
const ISOLATED = [
  "test/packages/{made,setup}.test.ts",
  "test/engine/context.test.ts",
  "test/io/custom-stores.test.ts",
  "test/io/formats/damage.test.ts",
  "test/values/routes.test.ts",
];

export default defineConfig(({ mode }) => {
  // The projects do not inherit the mode.
  if (mode === "full") process.env.RDD_TEST_DEPTH = mode;
  return {
    test: {
      ...likeAJob,
      maxWorkers: "100%",
      testTimeout: 120_000,
      hookTimeout: 120_000,
      projects: [
        {
          extends: true,
          test: {
            name: "shared",
            include: ["test/**/*.test.ts"],
            exclude: ["test/servers/**", "test/browser/**", ...ISOLATED],
            isolate: false,
          },
        },
        { extends: true, test: { name: "isolated", include: ISOLATED } },
      ],
    },
  };
});

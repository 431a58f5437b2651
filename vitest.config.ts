import { defineConfig } from "vitest/config";

/** Tests load as jobs do, through the loader, so their callbacks capture what they like. */
export const likeAJob = {
  execArgv: ["--import", new URL("dist/register.js", import.meta.url).href],
  experimental: { viteModuleRunner: false, nodeLoader: false },
};

export default defineConfig({
  test: {
    ...likeAJob,
    include: ["test/**/*.test.ts"],
    exclude: ["test/servers/**", "test/browser/**"],
    maxWorkers: "100%",
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});

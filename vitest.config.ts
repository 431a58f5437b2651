import { defineConfig } from "vitest/config";

export const likeAJob = {
  execArgv: ["--import", new URL("test/setup/register.js", import.meta.url).href],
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

import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { likeAJob } from "../../vitest.config.js";

export default defineConfig({
  root: fileURLToPath(new URL("../..", import.meta.url)),
  test: {
    ...likeAJob,
    include: ["test/servers/**/*.test.ts"],
    // The ports are fixed, and each server is a JVM or two.
    fileParallelism: false,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // No test may find a real account, or ask the network for one.
    env: {
      RDD_TEST_DEPTH: "full",
      AWS_ACCESS_KEY_ID: "test",
      AWS_SECRET_ACCESS_KEY: "test",
      AWS_SESSION_TOKEN: "",
      AWS_REGION: "us-east-1",
      AWS_ENDPOINT_URL: "http://127.0.0.1:9000",
      AWS_ENDPOINT_URL_S3: "http://127.0.0.1:9000",
      AWS_EC2_METADATA_DISABLED: "true",
      AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true",
    },
  },
});

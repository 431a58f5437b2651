import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { UsageError } from "../messages/errors.js";
import { entryUrl } from "../platform/dist.js";
import { parseMaster } from "../settings/master.js";
import { type Settings, setting } from "../settings/settings.js";
import type { Backend, StorageChange } from "./backend.js";
import { LocalBackend } from "./local/local-backend.js";
import type { SparkBackend } from "./spark/spark-backend.js";

export function createBackend(settings: Settings, onStorage: (change: StorageChange) => void): Backend {
  const master = parseMaster(setting(settings, "spark.master"));
  if (master.kind === "cluster") {
    // Required, since a constructor cannot await an import.
    const spark: { SparkBackend: typeof SparkBackend } = createRequire(import.meta.url)(
      fileURLToPath(entryUrl("spark")),
    );
    return new spark.SparkBackend(settings, onStorage);
  }
  const limit = setting(settings, "rdd.limit.threads");
  if (master.slots > limit) {
    throw new UsageError(`${master.slots} threads are more than the limit of ${limit}`, {
      fix: "use fewer (more than the machine's cores gain nothing), or raise the setting rdd.limit.threads",
    });
  }
  return new LocalBackend(master, settings, onStorage);
}

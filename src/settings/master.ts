import { availableParallelism } from "node:os";
import { type Site, UsageError } from "../messages/errors.js";
import { cpuQuota } from "./cpu-quota.js";

export interface LocalMaster {
  readonly kind: "local";
  /** What partitions are counted by and the memory is divided by. Results rest on both, so no quota changes it. */
  readonly threads: number;
  /** How many tasks run at once. */
  readonly slots: number;
  readonly attempts: number;
}

export type Master = LocalMaster | { kind: "cluster"; url: string };

let allowedCpus: number | undefined;

/** Rounded down, as later versions of Node do. */
function withinQuota(threads: number): number {
  allowedCpus ??= process.platform === "linux" ? Math.max(Math.floor(cpuQuota()), 1) : Infinity;
  return Math.min(threads, allowedCpus);
}

export function parseMaster(text: string, site?: Site): Master {
  if (/^(yarn$|(spark|k8s|mesos):\/\/.)/.test(text)) return { kind: "cluster", url: text };
  const match = /^local(?:\[\s*(\d+|\*)\s*(?:,\s*(\d+)\s*)?\])?$/.exec(text);
  const [, asked = "1", attempts = "1"] = match ?? [];
  if (match && Number(asked) !== 0 && Number(attempts) !== 0) {
    const threads = asked === "*" ? availableParallelism() : Number(asked);
    return {
      kind: "local",
      threads,
      slots: asked === "*" ? withinQuota(threads) : threads,
      attempts: Number(attempts),
    };
  }
  throw new UsageError(`Unknown master "${text}"`, {
    site,
    fix: 'use local, "local[4]", "local[*]", "local[4,3]" (3 attempts a task), spark://host:7077 or yarn; numbers start at 1',
  });
}

import type { Root } from "../closures/trail.js";
import { mapWorkerStack } from "../closures/worker-code.js";
import { Stamp } from "../loader/origin.js";
import { siteOf } from "../loader/site-of.js";
import { userFrames } from "../loader/sites.js";
import type { Site } from "../messages/errors.js";
import type { TaskSuccess, Verdict } from "../plan/outcome.js";
import type { CallbackInfo, TimeInfo } from "./events.js";

export function describeVerdict({ frame, ...verdict }: Verdict): CallbackInfo {
  return { ...verdict, site: frame ? userFrames(mapWorkerStack(`\n    at ${frame}`))[0] : undefined };
}

const definitions = new WeakMap<object, { definition?: Site; name?: string }>();

function definitionOf(f: unknown): { definition?: Site; name?: string } {
  if (typeof f !== "function") return {};
  const origin = Stamp.originOf(f);
  if (origin?.kind !== "unit") return {};
  const { start, name } = origin.file.info.units[origin.unit];
  if (!definitions.has(f)) definitions.set(f, { definition: siteOf(origin.file, start), name: name || undefined });
  return definitions.get(f) ?? {};
}

/** A task's times by the job's own lines. A callback that was never caught running has its row too. */
export function describeTimes({ times = [], verdicts }: TaskSuccess, roots: ReadonlyMap<number, Root>): TimeInfo[] {
  const all = new Map([...verdicts.map(({ f }): [number, number] => [f, 0]), ...times]);
  return Array.from(all, ([activity, ms]) => {
    const root = roots.get(activity);
    if (!root) return { chore: activity, ms };
    const verdict = verdicts.find(({ f }) => f === activity);
    const isCompiled = verdict && !verdict.isUnreached ? !verdict.reason : undefined;
    return { label: { operation: root.operation, site: root.site }, ...definitionOf(root.value), isCompiled, ms };
  });
}

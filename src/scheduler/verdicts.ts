import { mapWorkerStack } from "../closures/worker-code.js";
import { userFrames } from "../loader/sites.js";
import type { Verdict } from "../plan/outcome.js";
import type { CallbackInfo } from "./events.js";

export function describeVerdict({ frame, ...verdict }: Verdict): CallbackInfo {
  return { ...verdict, site: frame ? userFrames(mapWorkerStack(`\n    at ${frame}`))[0] : undefined };
}

// Runs tasks in the driver's own thread, where every debugger can see them.
import { ownCopyOf } from "../../loader/resolve.js";
import { entryUrl } from "../../platform/dist.js";
import type { Pool } from "./pools.js";

/** The tasks get a copy of our modules to themselves, so that they share no state of ours with the driver. */
export function driverPool(): Pool {
  const url = ownCopyOf(entryUrl("worker"));
  return {
    threads: [],
    run: async (request) => (await import(url)).default(request),
    on() {},
    async destroy() {},
  };
}

// Runs tasks in the driver's own thread, where every debugger can see them.
import { MessageChannel } from "node:worker_threads";
import { ownCopyOf } from "../../loader/resolve.js";
import { entryUrl } from "../../platform/dist.js";
import type { Pool } from "./pools.js";

/** The tasks get a copy of our modules to themselves, so that they share no state of ours with the driver. */
export function driverPool(): Pool {
  const url = ownCopyOf(entryUrl("worker"));
  return {
    threads: [],
    async run(request) {
      // A task may wait for something that does not hold the process. A port does, and is no work of the task's.
      const { port1 } = new MessageChannel();
      port1.on("message", () => {});
      try {
        return await (await import(url)).default(request);
      } finally {
        port1.close();
      }
    },
    on() {},
    async destroy() {},
  };
}

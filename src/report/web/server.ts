import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { errorCode, errorMessage, UsageError } from "../../messages/errors.js";
import type { Watcher } from "../watcher.js";
import type { Batch } from "./entries.js";
import { renderPage } from "./html.js";
import { Journal } from "./journal.js";

const ADDRESS = "127.0.0.1";
/** A site elsewhere can point its own name at this machine, but it cannot make the browser send one of these. */
const LOOPBACK_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i;
const MOST_PORTS = 100;
/** The driver also schedules the tasks, so no reply may keep it long. */
const MOST_ENTRIES = 10_000;

type Reply = [status: number, type: string, body: string];

function answer({ method, url = "", headers }: IncomingMessage, batchFrom: (start: number) => Batch): Reply {
  if (!LOOPBACK_HOST.test(headers.host ?? "")) return [403, "text/plain", "Open this page as localhost.\n"];
  if (method !== "GET" && method !== "HEAD") return [405, "text/plain", "This page is read-only.\n"];
  if (/^\/(\?|$)/.test(url)) return [200, "text/html", renderPage(batchFrom(0))];
  const start = /^\/entries\?from=(\d+)$/.exec(url)?.[1];
  if (start === undefined) return [404, "text/plain", "There is no such page.\n"];
  return [200, "application/json", JSON.stringify(batchFrom(Number(start)))];
}

async function listenFrom(server: Server, first: number): Promise<number> {
  for (let port = first; ; port++) {
    try {
      await once(server.listen(port, ADDRESS), "listening");
      return (server.address() as AddressInfo).port;
    } catch (error) {
      // Windows refuses a port that it has reserved with EACCES.
      if (/^E(ADDRINUSE|ACCES)$/.test(errorCode(error) ?? "") && port - first < MOST_PORTS) continue;
      throw new UsageError(`--ui cannot listen on port ${first} or the next ones: ${errorMessage(error)}`, {
        fix: "choose another, as in --conf spark.ui.port=5050",
      });
    }
  }
}

/** `--ui`. The server does not hold the process while the job runs, or the job's end could not be told. */
export async function servePage(firstPort: number, log: NodeJS.WriteStream): Promise<Watcher> {
  const journal = new Journal();
  const run = randomUUID();
  const batchFrom = (start: number): Batch => ({
    entries: journal.entries.slice(start, start + MOST_ENTRIES),
    live: {
      run,
      now: performance.now(),
      progress: [...journal.progress.values()],
      hasMore: journal.entries.length > start + MOST_ENTRIES,
    },
  });
  const server = createServer((request, response) => {
    const [status, type, body] = answer(request, batchFrom);
    const headers = {
      allow: "GET, HEAD",
      "cache-control": "no-store",
      "content-type": `${type}; charset=utf-8`,
      "cross-origin-resource-policy": "same-origin",
      "x-content-type-options": "nosniff",
      "x-frame-options": "DENY",
    };
    response.writeHead(status, headers).end(body);
  });
  server.on("connection", (socket) => socket.unref());
  const url = `http://${ADDRESS}:${await listenFrom(server, firstPort)}/`;
  server.unref();
  log.write(`The page is at ${url}\n`);
  return {
    listen: journal.listen,
    end: (ending) => journal.end(ending),
    linger() {
      server.ref();
      log.write(`\nThe page stays at ${url} until you press Ctrl-C.\n`);
    },
  };
}

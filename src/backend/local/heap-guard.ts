// V8 ends the whole process if one allocation takes a thread far past its heap limit. So that limit has room to spare,
// and the real one is kept from here. The inspector reaches a thread even while it is busy.

import type { Session } from "node:inspector";
import { openInspector } from "../../platform/inspector.js";
import { HEAP_PROBE } from "./protocol.js";

const INTERVAL_MS = 20;

interface Guarded {
  readonly limit: number;
  onFull(stack: string): void;
  /** The question that it has not answered yet. */
  question?: number;
}

/** By the id of the thread. */
const guarded = new Map<number, Guarded>();
const sessionIds = new Map<number, string>();
let timer: NodeJS.Timeout | undefined;
let session: Session | null | undefined;
let questions = 0;

/** Calls `onFull`, with the thread's stack, if more than `limit` of its heap is in use. Gives a function that stops this. */
export function guardHeap(threadId: number, limit: number, onFull: Guarded["onFull"]): () => void {
  guarded.set(threadId, { limit, onFull });
  timer ??= setInterval(look, INTERVAL_MS).unref();
  return () => void guarded.delete(threadId);
}

function look(): void {
  if (guarded.size === 0) {
    clearInterval(timer);
    timer = undefined;
  }
  // No heap is larger than the process, so most runs never ask.
  const resident = process.memoryUsage.rss();
  for (const [threadId, thread] of guarded) {
    if (resident < thread.limit || thread.question) continue;
    if (session === undefined) session = connect();
    const sessionId = sessionIds.get(threadId);
    if (!sessionId) continue;
    thread.question = ++questions;
    const expression = `process[Symbol.for("${HEAP_PROBE}")](${thread.limit})`;
    const message = JSON.stringify({ id: thread.question, method: "Runtime.evaluate", params: { expression } });
    session?.post("NodeWorker.sendMessageToWorker", { sessionId, message }, () => {});
  }
}

function connect(): Session | null {
  const opened = openInspector();
  opened?.on("NodeWorker.attachedToWorker", ({ params: { sessionId, workerInfo } }) =>
    sessionIds.set(Number(/^\[worker (\d+)\]/.exec(workerInfo.title)?.[1] ?? workerInfo.workerId), sessionId),
  );
  opened?.on("NodeWorker.receivedMessageFromWorker", ({ params }) => {
    const { id, result } = JSON.parse(params.message);
    for (const thread of guarded.values()) {
      if (thread.question !== id) continue;
      thread.question = undefined;
      if (result?.result?.type === "string") thread.onFull(result.result.value);
    }
  });
  opened?.post("NodeWorker.enable", { waitForDebuggerOnStart: false });
  return opened;
}

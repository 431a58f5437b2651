import type { Chunk } from "../../flow/chunks.js";
import type { PartitionStep } from "../../plan/plan.js";
import type { Feed } from "../feed.js";
import type { Task } from "../task.js";

/** How far finished calls may run ahead of a slow one, as a multiple of the concurrency. */
const LOOKAHEAD = 8;

interface Call {
  isDone: boolean;
  result?: unknown;
}

/** Keeps up to `concurrency` calls going, and gives their results in the order of the records. */
export async function* mapAsync(
  feed: Feed,
  { f, concurrency, label }: PartitionStep & { kind: "mapAsync" },
  task: Task,
): AsyncIterable<Chunk> {
  const callback = task.callback(f);
  const calls: Call[] = [];
  let running = 0;
  let failure: { error: unknown } | undefined;
  let wake = (): void => {};

  async function start(record: unknown): Promise<void> {
    const call: Call = { isDone: false };
    calls.push(call);
    running++;
    try {
      call.result = await callback(record);
      call.isDone = true;
    } catch (error) {
      failure ??= { error: task.blame(error, label, [record]) };
    }
    running--;
    wake();
  }

  async function* whileBusy(isBusy: () => boolean): AsyncIterable<Chunk> {
    while (isBusy()) {
      if (failure) throw failure.error;
      const pending = calls.findIndex((call) => !call.isDone);
      if (pending !== 0) yield calls.splice(0, pending < 0 ? calls.length : pending).map((call) => call.result);
      else await new Promise<void>((resolve) => (wake = resolve));
    }
  }

  // A call that is still going when the task ends would run on into the next task.
  task.onEnd(async () => {
    while (running > 0 && !failure) await new Promise<void>((resolve) => (wake = resolve));
  });
  const isFull = (): boolean =>
    failure !== undefined || running >= concurrency || calls.length >= concurrency * LOOKAHEAD;
  for await (const chunk of feed.chunks()) {
    for (const record of chunk) {
      void start(record);
      if (isFull()) yield* whileBusy(isFull);
    }
  }
  yield* whileBusy(() => calls.length > 0);
}

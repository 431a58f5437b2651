import type { Chunk } from "../../flow/chunks.js";
import { flatMapStream, type Stream } from "../../flow/streams.js";
import type { PartitionStep } from "../../plan/plan.js";
import { decodeRecords } from "../../values/encoding/decode.js";
import type { Feed } from "../feed.js";
import type { Task } from "../task.js";

/** The full windows that start in this partition. */
export function sliding(
  feed: Feed,
  { size, step, offset, tail }: PartitionStep & { kind: "sliding" },
  task: Task,
): Stream<Chunk> {
  let window: unknown[] = [];
  let skips = offset;
  function* windowsOf(records: Chunk): Iterable<unknown[]> {
    for (const record of records) {
      if (skips > 0) skips--;
      else if (window.push(record) === size) {
        const full = window;
        window = full.slice(step);
        skips = Math.max(0, step - size);
        yield full;
      }
    }
  }
  return flatMapStream(
    feed.chunks(),
    (chunk) => [windowsOf(chunk)],
    () => (tail ? [windowsOf(decodeRecords(tail, task.types))] : []),
  );
}

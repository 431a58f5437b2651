import type { Chunk } from "../../flow/chunks.js";
import { mapStream } from "../../flow/streams.js";
import type { Label } from "../../plan/plan.js";
import { preview } from "../../values/text.js";
import { ValueError } from "../../values/value-error.js";
import { Feed, type FeedOptions } from "../feed.js";
import type { Task } from "../task.js";

/** Runs one of the user's functions that gives a partition: an iterable, an async iterable, or a promise of one. */
export async function userRecords(
  produce: () => unknown,
  label: Label,
  task: Task,
  options?: FeedOptions,
): Promise<Feed> {
  try {
    const result = (await produce()) as
      | Partial<Iterable<unknown> & AsyncIterable<unknown> & Iterator<unknown>>
      | null
      | undefined;
    if (result?.[Symbol.iterator] || result?.[Symbol.asyncIterator]) task.closing(result as Iterable<unknown>);
    if (result?.[Symbol.iterator]) return new Feed(task, [result as Chunk], options);
    if (result?.[Symbol.asyncIterator])
      return new Feed(
        task,
        mapStream(result as AsyncIterable<unknown>, (record) => [record]),
        options,
      );
    throw new ValueError(
      `It must give the partition's records, but gave ${preview(result)}`,
      "return an array, an iterator or a generator",
    );
  } catch (error) {
    throw task.blame(error, label);
  }
}

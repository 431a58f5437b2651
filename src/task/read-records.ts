import type { Chunk } from "../flow/chunks.js";
import { endsOnError, Failure } from "./loop/failure.js";
import type { Task } from "./task.js";

const DONE: IteratorResult<unknown> = Object.freeze({ done: true, value: undefined });

/**
 * The records of all chunks, for a reader that may catch an error and read on. After a `Failure` it gets the next
 * record, as in Spark. If the error ended a source or a generator, the rest is lost, so reading on fails the task.
 */
export function readRecords(chunks: Iterable<Chunk>, task: Task): IterableIterator<unknown> {
  let outer: Iterator<Chunk> = chunks[Symbol.iterator]();
  let inner: Iterator<unknown> = [].values();

  function breakOff(error: unknown): void {
    const { blamed } = task;
    const fail = (): never => {
      task.blamed = blamed;
      throw error;
    };
    outer = [].values();
    inner = {
      next() {
        // The reader may swallow this throw too. One that skips every error must still come to an end.
        task.onEnd(fail);
        inner = [].values();
        return fail();
      },
    };
  }

  function advance(): IteratorResult<unknown> {
    let reading: Iterator<unknown> = inner;
    try {
      for (;;) {
        const next = inner.next();
        if (!next.done) return next;
        reading = outer;
        const chunk = outer.next();
        if (chunk.done) return DONE;
        reading = inner = chunk.value[Symbol.iterator]();
      }
    } catch (error) {
      if (reading === outer || endsOnError(reading)) breakOff(error);
      throw error;
    }
  }

  return {
    next() {
      const next = advance();
      if (next.value instanceof Failure) throw next.value.error;
      return next;
    },
    [Symbol.iterator]() {
      return this;
    },
  };
}

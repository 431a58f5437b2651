// The task's half of `--profile`. It only notes what the task is doing; the back end looks every millisecond.
import { type Chunk, Encoded, LineBytes, Lines, Pairs } from "../flow/chunks.js";
import { isSync, mapStream, type Stream } from "../flow/streams.js";
import { type Activity, Chore, Dial } from "../plan/gauge.js";
import type { PartitionStep, Sink, Source } from "../plan/plan.js";
import { Rows } from "../values/encoding/rows.js";

type Callback = (...args: unknown[]) => unknown;

const AT_REST = [Array, Encoded, LineBytes, Lines, Pairs, Rows];

/** By the kind of a source, a step or a sink. One with a callback counts as that. */
const CHORES: Partial<Record<(Source | PartitionStep | Sink)["kind"], Chore>> = {
  collection: Chore.Reading,
  range: Chore.Reading,
  files: Chore.Reading,
  shuffle: Chore.Shuffling,
  cogroup: Chore.Shuffling,
  combine: Chore.Shuffling,
  digest: Chore.Shuffling,
  sort: Chore.Shuffling,
  cache: Chore.Caching,
  pipe: Chore.Piping,
  survey: Chore.Writing,
  save: Chore.Writing,
};

export function activityOf(work: Source | PartitionStep | Sink): Activity {
  if ("f" in work) return work.f;
  if (work.kind === "custom") return work.rdd;
  if (work.kind === "store") return "split" in work ? Chore.Reading : Chore.Writing;
  return CHORES[work.kind] ?? Chore.Other;
}

export class Profiler {
  constructor(readonly gauge: Float64Array) {}

  get activity(): Activity {
    return this.gauge[Dial.Activity];
  }

  /** A callback whose every call counts as `activity`. */
  timed(activity: Activity, f: Callback): Callback {
    const { gauge } = this;
    return (...args) => {
      const outer = gauge[Dial.Activity];
      gauge[Dial.Activity] = activity;
      try {
        return f(...args);
      } finally {
        gauge[Dial.Activity] = outer;
      }
    };
  }

  /** Waiting counts too. */
  async awaiting<T>(activity: Activity, work: () => T | Promise<T>): Promise<T> {
    const outer = this.activity;
    this.gauge[Dial.Activity] = activity;
    try {
      return await work();
    } finally {
      this.gauge[Dial.Activity] = outer;
    }
  }

  /** A stream whose every pull counts as `activity`. */
  pulling<T>(activity: Activity, stream: Stream<T>): Stream<T> {
    if (isSync(stream)) return { [Symbol.iterator]: () => this.#iterator(activity, stream[Symbol.iterator]()) };
    const iterator = (inner: AsyncIterator<T>): AsyncIterator<T> => ({
      next: () => this.awaiting(activity, () => inner.next()),
      return: inner.return?.bind(inner),
    });
    return { [Symbol.asyncIterator]: () => iterator(stream[Symbol.asyncIterator]()) };
  }

  /** The same for chunks, and for the records of those that are made as they are pulled. */
  pullingRecords(activity: Activity, chunks: Stream<Chunk | Encoded>): Stream<Chunk | Encoded> {
    return mapStream(this.pulling(activity, chunks), (chunk) =>
      AT_REST.some((type) => chunk instanceof type) ? chunk : (this.pulling(activity, chunk as Chunk) as Chunk),
    );
  }

  #iterator<T>(activity: Activity, inner: Iterator<T>): Iterator<T> {
    return {
      next: this.timed(activity, () => inner.next()),
      return: inner.return?.bind(inner),
      // It tells whether the iterator outlives an error.
      [Symbol.toStringTag]: Reflect.get(inner, Symbol.toStringTag),
    } as Iterator<T>;
  }
}

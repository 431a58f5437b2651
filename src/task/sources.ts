import { type Chunk, Pairs } from "../flow/chunks.js";
import { transform } from "../flow/streams.js";
import { JobError } from "../messages/errors.js";
import { Dial } from "../plan/gauge.js";
import type { Label, Source, Work } from "../plan/plan.js";
import { readBatches } from "../values/encoding/decode.js";
import { batchesIn } from "../values/encoding/rows.js";
import { Feed } from "./feed.js";
import { readFiles } from "./steps/files.js";
import { readStore } from "./steps/stores.js";
import { cogroup } from "./steps/tables.js";
import { userRecords } from "./steps/user-records.js";
import type { Task } from "./task.js";
import { running } from "./task-context.js";

/** Opens one of the pipelines that a source reads. */
export type Input = () => Promise<Feed>;

type Opener<Kind> = (
  source: Source & { kind: Kind },
  task: Task,
  inputs: Input[],
  label: Label,
  /** What the records will go through, as far as that is known. */
  works: readonly Work[],
) => Feed | Promise<Feed>;

const RANGE_CHUNK = 4096;
const COUNTED = { countsInput: true };

async function iteratorsOf(inputs: Input[]): Promise<Awaited<ReturnType<Feed["iterator"]>>[]> {
  const iterators = [];
  for (const open of inputs) iterators.push(await (await open()).iterator());
  return iterators;
}

const OPENERS: { [Kind in Source["kind"]]: Opener<Kind> } = {
  collection({ bytes, count }, task) {
    task.io.expect?.(count);
    function* chunks(): Iterable<Chunk> {
      for (const [records] of readBatches(bytes, task.types)) yield records;
    }
    return new Feed(task, chunks(), COUNTED);
  },

  range({ first, step, count }, task) {
    task.io.expect?.(count);
    function* chunks(): Iterable<Chunk> {
      for (let done = 0; done < count; done += RANGE_CHUNK) {
        const numbers = new Array<number>(Math.min(RANGE_CHUNK, count - done));
        for (let i = 0; i < numbers.length; i++) numbers[i] = first + (done + i) * step;
        yield numbers;
      }
    }
    return new Feed(task, chunks(), COUNTED);
  },

  files: (source, task, _inputs, _label, works) => readFiles(source, works, task),

  store: ({ format, split }, task, _inputs, label) => readStore(format, split, label, task),

  shuffle({ shuffleId, partition }, task) {
    const size = task.host.shuffleSize?.(shuffleId, partition);
    task.gauge[Dial.ExpectedBytes] += size ?? 0;
    const chunks = transform(task.closing(task.host.readShuffle(shuffleId, partition)), {
      *push(block) {
        task.metrics.shuffleReadBytes += block.length;
        for (const batch of batchesIn(block, task.types))
          yield Array.isArray(batch) ? new Pairs(batch[0], batch[1]) : batch;
        task.gauge[Dial.Bytes] += block.length;
      },
    });
    return new Feed(task, chunks, {
      countsInput: true,
      isPairs: true,
      size,
    });
  },

  concat(_source, task, inputs) {
    async function* chunks(): AsyncIterable<Chunk> {
      for (const open of inputs) yield* (await open()).chunks();
    }
    return new Feed(task, chunks());
  },

  async zip(_source, task, inputs, { site }) {
    const [left, right] = await iteratorsOf(inputs);
    function* pairs(): Chunk {
      for (let [a, b] = [left.next(), right.next()]; !a.done || !b.done; a = left.next(), b = right.next()) {
        if (a.done || b.done) {
          throw new JobError("zip needs the same number of records in each partition of both RDDs", {
            site,
            fix: "derive one from the other with map, or use zipWithIndex and join",
          });
        }
        yield [a.value, b.value];
      }
    }
    return new Feed(task, [pairs()]);
  },

  async cartesian(_source, task, [openLeft, openRight]) {
    const rights = await (await openRight()).buffered();
    function* pairs(lefts: Chunk): Chunk {
      for (const left of lefts) for (const chunk of rights) for (const right of chunk) yield [left, right];
    }
    return new Feed(task, transform((await openLeft()).chunks(), { push: (lefts) => [pairs(lefts)] }));
  },

  async zipPartitions({ f }, task, inputs, label) {
    const iterators = await iteratorsOf(inputs);
    return userRecords(() => task.callback(f)(...iterators), label, task);
  },

  cogroup: (_source, task, inputs, label) => cogroup(inputs, label, task),

  async custom({ rdd, partition, parents }, task, inputs, label) {
    for (const [i, iterator] of (await iteratorsOf(inputs)).entries()) {
      const key = parents[i].join(" ");
      task.parents.set(key, [...(task.parents.get(key) ?? []), iterator]);
    }
    const instance = task.value(rdd) as { compute(partition: unknown, context: unknown): unknown };
    return userRecords(() => instance.compute(task.value(partition), running.context), label, task, {
      countsInput: inputs.length === 0,
    });
  },
};

export function openSource(
  source: Source,
  task: Task,
  inputs: Input[],
  label: Label,
  works: readonly Work[],
): Feed | Promise<Feed> {
  return (OPENERS[source.kind] as Opener<Source["kind"]>)(source, task, inputs, label, works);
}

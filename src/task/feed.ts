import type { Chunk, Encoded } from "../flow/chunks.js";
import { isSync, type Stream, transform } from "../flow/streams.js";
import type { Activity } from "../plan/gauge.js";
import type { RecordStep } from "../plan/plan.js";
import type { Extent } from "../shuffle/block-file.js";
import { BatchJoiner, FEW_RECORDS } from "./batch-joiner.js";
import { Batcher } from "./batcher.js";
import type { Demand } from "./loop/demand.js";
import type { LoopSpec, Terminal } from "./loop/fuse.js";
import { TieredLoop } from "./loop/tiers.js";
import { PartitionIterator } from "./partition-iterator.js";
import { readRecords } from "./read-records.js";
import type { Task } from "./task.js";

/** A longer run of steps is cut into several loops, since V8 does not optimise very large functions. */
const MOST_FUSED = 32;
const MOST_JOINED = 1024;
/** The steps that treat a record alike wherever it stands, and show it to no callback. */
const ORDERLESS = new Set<RecordStep["kind"]>(["pairs", "keys", "values", "join", "intersect", "subtract"]);

export interface FeedOptions {
  /** Whether the chunks come from outside the task, and count as its `recordsIn`. */
  readonly countsInput?: boolean;
  /** Whether every chunk is `Pairs`, or `Rows` of pairs. */
  readonly isPairs?: boolean;
  /** About how many bytes will come, if the records are at rest. */
  readonly size?: number;
  /** Gives the same records in the place of the chunks, and sooner. */
  readonly inAnyOrder?: () => Stream<Chunk>;
  /** What a profile counts the pulling of its chunks as. By default what the task is doing as the feed is made. */
  readonly activity?: Activity;
}

/** A partition's records on their way: chunks, and the steps that have yet to run on them. It is read once. */
export class Feed {
  readonly #task: Task;
  readonly #chunks: Stream<Chunk>;
  readonly #options: FeedOptions;
  readonly #spec: LoopSpec;

  constructor(task: Task, chunks: Stream<Chunk>, options: FeedOptions = {}, steps: readonly RecordStep[] = []) {
    const { countsInput = false, isPairs = false, size, activity = task.profiler?.activity } = options;
    this.#options = { ...options, activity };
    this.#task = task;
    this.#chunks = chunks;
    this.#spec = { steps, countsInput, isPairs, size, activity };
  }

  /** Whether `iterator` reads nothing before it is asked to. */
  get isSync(): boolean {
    return isSync(this.#chunks);
  }

  through(step: RecordStep): Feed {
    const { steps } = this.#spec;
    if (steps.length >= MOST_FUSED) return new Feed(this.#task, this.chunks(), {}, [step]);
    return new Feed(this.#task, this.#chunks, this.#options, [...steps, step]);
  }

  /** Pushes every record into `terminal`: the fastest way to read a feed. */
  async pushInto(terminal: Terminal): Promise<void> {
    const loop = new TieredLoop({ ...this.#spec, terminal }, this.#task);
    const isOrderSeen = !terminal.ignoresOrder || this.#spec.steps.some(({ kind }) => !ORDERLESS.has(kind));
    const source = (isOrderSeen ? undefined : this.#options.inAnyOrder?.()) ?? this.#chunks;
    const chunks = this.#task.profiler?.pulling(this.#spec.activity as Activity, source) ?? source;
    if (isSync(chunks)) for (const chunk of chunks) loop.pushThrough(chunk);
    else for await (const chunk of chunks) loop.pushThrough(chunk);
    loop.end();
  }

  /** The records as lazy chunks. No callback has an effect before its record is pulled. */
  chunks(): Stream<Chunk> {
    return this.#pulled("lazy") as Stream<Chunk>;
  }

  /** The records in arrays that are small in number and in size. With `lines` or `json`, some may come as those. */
  batches(): Stream<unknown[]>;
  batches(demand: "lines" | "json" | "eager"): Stream<unknown[] | Encoded>;
  batches(demand: Demand = "eager"): Stream<unknown[] | Encoded> {
    return transform(this.#pulled(demand), new Batcher(this.#task.workspace.meter()));
  }

  /** Gives the batches of the first `limit` records to `use`, without a promise for each. */
  async eachBatch(
    use: (batch: unknown[], bytes: number) => void,
    { limit, useRows }: { limit?: number; useRows?: (batch: Uint8Array) => void } = {},
  ): Promise<void> {
    const batcher = new Batcher(this.#task.workspace.meter(), limit);
    for await (const chunk of this.#pulled(useRows ? "rows" : limit === undefined ? "eager" : "lazy")) {
      for (const batch of batcher.push(chunk)) {
        if (Array.isArray(batch)) use(batch, batcher.bytes);
        else useRows?.(batch.bytes);
      }
      if (batcher.isDone) break;
    }
  }

  /** The records as a synchronous iterator. An asynchronous source is first drained into a buffer that can spill. */
  async iterator(): Promise<PartitionIterator<unknown>> {
    if (isSync(this.#chunks)) {
      const chunks = this.#pulled("lazy", true) as Iterable<Chunk>;
      return new PartitionIterator(readRecords(chunks, this.#task));
    }
    const { steps, countsInput, activity } = this.#spec;
    const held = await new Feed(this.#task, this.#chunks, { activity }).buffered();
    return new Feed(this.#task, held, { countsInput, activity }, steps).iterator();
  }

  /** Reads everything, and gives chunks that can be walked any number of times. */
  async buffered(): Promise<Iterable<Chunk>> {
    const { workspace } = this.#task;
    const lease = workspace.lease();
    const held: unknown[][] = [];
    const spilled: Extent[] = [];
    let [bytes, records] = [0, 0];
    let isFull = false;
    const overflow = new BatchJoiner((batch) => spilled.push(workspace.spill([batch])));
    await this.eachBatch((batch, size) => {
      if (!isFull) {
        bytes += size;
        records += batch.length;
        isFull = !lease.holds(bytes * 2, records);
      }
      const last = held.at(-1);
      if (isFull) overflow.add(batch);
      // An array for each record would take several times what the lease was told.
      else if (last && last.length < MOST_JOINED && batch.length < FEW_RECORDS) last.push(...batch);
      else held.push(batch);
    });
    overflow.flush();
    return {
      *[Symbol.iterator]() {
        yield* held;
        for (const extent of spilled) yield workspace.unspill(extent)[0];
      },
    };
  }

  #pulled(demand: Demand, resumes = false): Stream<Chunk | Encoded> {
    const chunks = new TieredLoop({ ...this.#spec, resumes }, this.#task, demand).pullFrom(this.#chunks);
    return this.#task.profiler?.pullingRecords(this.#spec.activity as Activity, chunks) ?? chunks;
  }
}

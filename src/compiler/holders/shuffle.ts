import type { Pairs } from "../../flow/chunks.js";
import type { Holder } from "../../task/loop/holder.js";
import type { Task } from "../../task/task.js";
import { type Layout, widthOf } from "../../values/encoding/layout.js";
import type { Context } from "../infer/context.js";
import { holdsRealObject } from "../infer/identity.js";
import { materialise } from "../infer/materialise.js";
import { pairOf } from "../infer/pairs.js";
import { assemble } from "../infer/parts.js";
import type { Type } from "../infer/types.js";
import type { Value } from "../infer/values.js";
import { refuse, unlessRefused } from "../refusal.js";
import { BatchWriter } from "./batch-writer.js";
import { Bounds } from "./bounds.js";
import { compileFunction } from "./functions.js";
import { placementHash } from "./hashes.js";
import type { Intake, Workshop } from "./intake.js";
import { requireLayout } from "./layouts.js";
import { askPartitioner, requireTimeless } from "./partitioner.js";
import { type Flat, flat } from "./write-rows.js";

/** A page for each partition must fit in this, and in a quarter of the task's share. */
const MOST_BUFFERED = 32 << 20;
const SMALLEST_PAGE = 2 << 10;
const LARGEST_PAGE = 256 << 10;

/** Places pairs, and writes them to the shuffle as rows. */
export class ShuffleFront implements Intake {
  isOpen = true;
  readonly #holder: Holder & { kind: "shuffle" };
  readonly #task: Task;
  readonly #layout: Layout & { kind: "tuple" };
  readonly #batches: BatchWriter;
  readonly #bounds: Bounds | undefined;

  constructor(
    holder: Holder & { kind: "shuffle" },
    types: readonly Type[],
    isBesidePlainCode: boolean,
    shop: Workshop,
  ) {
    const { writer } = holder;
    const { task, bench } = shop;
    const room = Math.min(MOST_BUFFERED, task.host.memory.task / 4) / writer.count;
    if (room < SMALLEST_PAGE) refuse("it writes too many partitions for each to have a buffer");
    this.#holder = holder;
    this.#task = task;
    this.#layout = { kind: "tuple", items: ["keys", "values"].map((what, i) => requireLayout(types[i], what)) };
    if (widthOf(this.#layout) === 0) refuse("its records have no content");
    if (holder.placement.kind === "custom")
      requireTimeless(holder.placement, this.#layout.items[0], isBesidePlainCode, shop);
    this.#bounds = Bounds.of(holder.placement, this.#layout.items[0], shop);
    const pageSize = Math.floor(Math.min(room, LARGEST_PAGE));
    const pending = writer.takePending();
    writer.flush();
    this.#batches = new BatchWriter(
      bench.heap,
      this.#layout,
      task.types,
      writer.count,
      pageSize,
      (partition, batch, records) => {
        writer.sink.write(partition, batch);
        writer.records += records;
        writer.bytes += batch.length;
        bench.heap.free(batch.byteOffset);
      },
    );
    this.#takeOver(pending, shop);
    writer.lease.holds(pageSize * writer.count, 0);
  }

  /** The records that showed their types become rows too, so that their reader needs no second loop. */
  #takeOver({ keys, values }: Pairs, { bench }: Workshop): void {
    const write = (c: Context): void => this.write(c, { kind: "real", code: "pair", seen: this.#layout });
    const [take] = keys.length > 0 ? (unlessRefused(() => compileFunction<[unknown]>(bench, "pair", write)) ?? []) : [];
    const taken = keys.findIndex((key, i) => !take?.([key, values[i]]));
    if (taken < 0) return;
    const { writer } = this.#holder;
    this.#batches.flush();
    [writer.keys, writer.values] = [keys.slice(taken), values.slice(taken)];
    writer.flush();
  }

  write(c: Context, record: Value): void {
    const pair = pairOf(c, record);
    if (this.#holder.placement.kind === "custom" && holdsRealObject(pair[0]))
      refuse("its partitioner could tell a copy of a key from the key");
    const [key, value] = pair.map((part, i) => flat(c, part, this.#layout.items[i]));
    this.#batches.write(c, { layout: this.#layout, parts: [...key.parts, ...value.parts], sharesBytes: true }, () =>
      this.#place(c, key),
    );
  }

  #place(c: Context, { layout, parts }: Flat): string {
    const { code, links } = c;
    const { placement, writer } = this.#holder;
    const key = assemble(c, layout, parts, "placed");
    if (placement.kind === "hash" && !placement.byFirstField) {
      const remainder = code.define(`${placementHash(c, key)} % ${placement.count} | 0`, "remainder");
      return code.define(`${remainder} + ((${remainder} >> 31) & ${placement.count})`, "partition");
    }
    if (placement.kind === "custom") return askPartitioner(c, placement, key, this.#task);
    if (placement.kind !== "range" || placement.byFirstField || !this.#bounds) {
      c.hints.learn("runs beside plain code");
      return code.perform(`${links.bind(writer.place, "place")}(${materialise(c, key)})`, "partition");
    }
    const below = this.#bounds.countBelow(c, parts);
    return placement.ascending ? below : code.define(`${this.#bounds.count} - ${below}`, "partition");
  }

  close(): void {
    this.isOpen = false;
    this.#batches.close();
    this.#bounds?.close();
    this.#holder.writer.lease.holds(0, 0);
  }
}

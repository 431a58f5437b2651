import { Pairs } from "../flow/chunks.js";
import { ByteWriter } from "../values/encoding/byte-writer.js";
import { writeBatch } from "../values/encoding/encode.js";
import type { Meter } from "./meter.js";
import { pick } from "./runs.js";
import { freshArray } from "./spilling-table.js";
import type { Lease, Workspace } from "./workspace.js";

/** Where a map task's output goes. A partition's blocks must reach its reader in the order of these calls. */
export interface BlockSink {
  /** `block` is only valid during the call. */
  write(partition: number, block: Uint8Array): void;
}

const LARGEST_BLOCK = 1 << 20;
const LARGEST_BUFFER = 32 << 20;
/** Pending records are encoded while they are still young garbage. */
const PENDING_BYTES = 1 << 20;

/** Places pairs, encodes them a batch at a time, and hands each partition's batches on in large blocks. */
export class ShuffleWriter {
  /** The pending pairs. The fused loop fills these directly, through `meter`, and calls `check` when that says so. */
  keys: unknown[] = freshArray();
  values: unknown[] = freshArray();
  readonly meter: Meter;
  records = 0;
  bytes = 0;
  readonly lease: Lease;
  readonly #encoded = new ByteWriter();
  /** For each partition that has any, the start and end of each of its batches. */
  #ranges = new Map<number, number[]>();
  #buffered = 0;

  constructor(
    readonly workspace: Workspace,
    readonly count: number,
    readonly place: (key: unknown) => number,
    readonly sink: BlockSink,
  ) {
    this.lease = workspace.lease();
    this.meter = workspace.meter();
  }

  check(): void {
    const { meter, count, workspace } = this;
    meter.restart();
    // With many partitions, more records wait, so that a batch is worth its header.
    const room = Math.min(Math.max(PENDING_BYTES, count * 4096), workspace.memory.task / 4);
    if (meter.bytes >= room || this.keys.length >= Math.min(count * 4096, workspace.spillRecords)) this.#encode();
  }

  /** Gives up the pairs that it has not encoded yet. */
  takePending(): Pairs {
    const pending = new Pairs(this.keys, this.values);
    this.meter.empty();
    this.keys = freshArray();
    this.values = freshArray();
    return pending;
  }

  #encode(): void {
    const { keys, values, workspace } = this;
    if (keys.length === 0) return;
    for (const [partition, positions] of this.#positionsByPartition()) {
      const start = this.#encoded.length;
      const columns = [keys, values].map((all) => (positions.length === all.length ? all : pick(all, positions)));
      writeBatch(this.#encoded, columns, workspace.types);
      this.#ranges.get(partition)?.push(start, this.#encoded.length) ??
        this.#ranges.set(partition, [start, this.#encoded.length]);
    }
    this.records += keys.length;
    this.#buffered += keys.length;
    this.takePending();
    const { length } = this.#encoded;
    const enough = Math.min(LARGEST_BUFFER, Math.max(4 * LARGEST_BLOCK, this.count << 16));
    if (length >= enough || !this.lease.holds(length * 2, this.#buffered)) this.#drain();
  }

  /** Hands on all that it has. */
  flush(): void {
    this.#encode();
    this.#drain();
  }

  #positionsByPartition(): Map<number, Uint32Array> {
    const { keys, place, count } = this;
    const partitions = new Uint32Array(keys.length);
    const ends = new Uint32Array(count + 1);
    for (let i = 0; i < keys.length; i++) {
      partitions[i] = place(keys[i]);
      ends[partitions[i] + 1]++;
    }
    for (let partition = 1; partition < count; partition++) ends[partition] += ends[partition - 1];
    const positions = new Uint32Array(keys.length);
    for (let i = 0; i < keys.length; i++) positions[ends[partitions[i]]++] = i;
    const byPartition = new Map<number, Uint32Array>();
    for (let start = 0; start < keys.length; ) {
      const partition = partitions[positions[start]];
      byPartition.set(partition, positions.subarray(start, ends[partition]));
      start = ends[partition];
    }
    return byPartition;
  }

  #drain(): void {
    const block = new ByteWriter();
    const { bytes } = this.#encoded;
    for (const [partition, ranges] of this.#ranges) {
      for (let i = 0; i < ranges.length; i += 2) {
        block.append(bytes.subarray(ranges[i], ranges[i + 1]));
        if (block.length < LARGEST_BLOCK && i + 2 < ranges.length) continue;
        this.sink.write(partition, block.written());
        block.length = 0;
      }
    }
    this.bytes += this.#encoded.length;
    this.#encoded.length = 0;
    this.#buffered = 0;
    this.#ranges = new Map();
  }
}

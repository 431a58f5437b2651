import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { removeQuietly, type Scratch } from "../../io/scratch.js";
import type { CacheBlock } from "../../lineage/task-plan.js";
import { collectGarbage } from "../../platform/collect-garbage.js";
import { BlockFileWriter } from "../../shuffle/block-file.js";
import type { CachedPartition } from "../../task/host.js";
import type { StorageChange } from "../backend.js";

interface Entry {
  readonly block: CacheBlock;
  readonly partition: CachedPartition;
  readonly memoryBytes: number;
  /** The slot that computed it, or last read it. */
  home: number;
}

const WORTH_COLLECTING = 32 << 20;

const total = (parts: readonly { length: number }[] = []): number => parts.reduce((sum, { length }) => sum + length, 0);

/** The cached partitions of a context. Their memory is shared between threads; the driver only decides what stays. */
export class BlockCache {
  /** Bytes that were let go, and that no garbage collection has been asked to free yet. */
  #freedBytes = 0;
  /** The least recently used first. */
  readonly #entries = new Map<string, Entry>();
  readonly #bytesByNode = new Map<number, number>();

  constructor(
    readonly capacity: number,
    /** Its first number is the bytes held, for the workers to see. */
    readonly use: Float64Array,
    readonly scratch: Scratch,
    readonly onChange: (change: StorageChange) => void,
  ) {}

  homeOf(key: string): number | undefined {
    return this.#entries.get(key)?.home;
  }

  /** The blocks that are here, noted as used by that slot. */
  checkOut(blocks: readonly CacheBlock[], slot: number): Map<string, CachedPartition> {
    const found = new Map<string, CachedPartition>();
    for (const { key } of blocks) {
      const entry = this.#entries.get(key);
      if (!entry) continue;
      entry.home = slot;
      this.#entries.delete(key);
      this.#entries.set(key, entry);
      found.set(key, entry.partition);
    }
    return found;
  }

  /** How far a task may fill the cache. As in Spark, an RDD's partitions never evict each other: a scan would thrash. */
  ceilingFor([nearest]: readonly CacheBlock[]): number {
    return this.capacity + this.use[0] - (this.#bytesByNode.get(nearest?.nodeId) ?? 0);
  }

  /** Takes in what a task cached. A failed attempt's accumulators do not count, so what it cached must be computed again. */
  admit(blocks: readonly CacheBlock[], added: Map<string, CachedPartition>, slot: number, isWanted: boolean): void {
    this.use[slot + 1] = 0;
    for (const block of blocks.toReversed()) {
      const partition = added.get(block.key);
      if (partition && isWanted) this.#add(block, partition, slot);
      else if (partition?.disk) removeQuietly(partition.disk.path);
    }
  }

  /** Shared memory is only freed once every thread has collected. */
  collectIfWorthwhile(slots: readonly { shouldCollect: boolean }[]): void {
    if (this.#freedBytes < WORTH_COLLECTING) return;
    this.#freedBytes = 0;
    setImmediate(collectGarbage).unref();
    for (const slot of slots) slot.shouldCollect = true;
  }

  #add(block: CacheBlock, partition: CachedPartition, home: number): void {
    this.#drop(block.key);
    this.#put(block, partition, home);
    for (const [key, entry] of this.#entries) {
      if (this.use[0] <= this.capacity) break;
      if (entry.memoryBytes > 0 && (entry.block.nodeId !== block.nodeId || key === block.key)) this.#evict(entry);
    }
  }

  dropNode(nodeId: number): void {
    for (const [key, { block }] of this.#entries) if (block.nodeId === nodeId) this.#drop(key);
    this.#bytesByNode.delete(nodeId);
  }

  dropFile(path: string): void {
    for (const [key, { partition }] of this.#entries) if (partition.disk?.path === path) this.#drop(key);
  }

  #put(block: CacheBlock, partition: CachedPartition, home: number): void {
    const memoryBytes = total(partition.memory);
    this.#entries.set(block.key, { block, partition, memoryBytes, home });
    this.#account(block, memoryBytes);
    this.onChange({
      rddId: block.rddId,
      partition: block.partition,
      memoryBytes,
      diskBytes: total(partition.disk?.extents),
      isEmpty: partition.memory.length === 0 && !partition.disk,
    });
  }

  #account({ nodeId }: CacheBlock, bytes: number): void {
    this.use[0] += bytes;
    this.#bytesByNode.set(nodeId, (this.#bytesByNode.get(nodeId) ?? 0) + bytes);
    if (bytes < 0) this.#freedBytes -= bytes;
  }

  #drop(key: string): void {
    const entry = this.#entries.get(key);
    if (!entry) return;
    const { block, partition, memoryBytes } = entry;
    this.#entries.delete(key);
    this.#account(block, -memoryBytes);
    if (partition.disk) removeQuietly(partition.disk.path);
    this.onChange({ rddId: block.rddId, partition: block.partition, memoryBytes: 0, diskBytes: 0 });
  }

  #evict({ block, partition: { memory, disk }, memoryBytes, home }: Entry): void {
    const moved = block.useDisk ? this.#write(memory, disk) : undefined;
    if (moved) {
      this.#account(block, -memoryBytes);
      this.#put(block, { memory: [], disk: moved }, home);
    } else this.#drop(block.key);
  }

  /** Nothing if the disk refuses: the partition can be computed again. */
  #write(memory: Uint8Array[], disk: CachedPartition["disk"]): CachedPartition["disk"] {
    let writer: BlockFileWriter | undefined;
    try {
      writer = new BlockFileWriter(disk?.path ?? join(this.scratch.path, `cache-${randomUUID()}`));
      const extents = memory.map(writer.append, writer);
      writer.flush();
      return { path: writer.path, extents: [...extents, ...(disk?.extents ?? [])] };
    } catch {
      return undefined;
    } finally {
      writer?.close();
    }
  }
}

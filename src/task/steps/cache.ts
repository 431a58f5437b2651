import { rmSync } from "node:fs";
import type { Chunk } from "../../flow/chunks.js";
import type { PartitionStep } from "../../plan/plan.js";
import type { BlockFileWriter, Extent } from "../../shuffle/block-file.js";
import { ByteWriter } from "../../values/encoding/byte-writer.js";
import { writeBatch } from "../../values/encoding/encode.js";
import { batchesIn } from "../../values/encoding/rows.js";
import { BatchJoiner, unjoin } from "../batch-joiner.js";
import { Feed } from "../feed.js";
import type { CachedPartition } from "../host.js";
import type { Task } from "../task.js";

export type CacheStep = PartitionStep & { kind: "cache" };

const PIECE = 1 << 20;

/** Each read decodes fresh records, so a callback that changes one cannot change the cache. */
export function* readCached({ memory, disk }: CachedPartition, { types, workspace }: Task): Iterable<Chunk> {
  for (const piece of memory) yield* chunksIn(piece, types);
  const buffer = new ByteWriter();
  for (const extent of disk?.extents ?? [])
    yield* chunksIn(workspace.reader.read(disk?.path as string, extent, buffer), types);
}

export function cachedSize({ memory, disk }: CachedPartition): number {
  return [...memory, ...(disk?.extents ?? [])].reduce((total, { length }) => total + length, 0);
}

/** Joined batches are parted again: where a chunk ends decides when a later step's records are encoded. */
function* chunksIn(bytes: Uint8Array, types: Task["types"]): Iterable<Chunk> {
  for (const batch of batchesIn(bytes, types)) {
    if (!Array.isArray(batch)) yield batch;
    else if (batch[1]) yield* unjoin(batch[0], batch[1]);
    else yield batch[0];
  }
}

/** Computes the whole partition, as Spark does even for `first`, keeps it if its level allows, and reads it back. */
export async function cache(feed: Feed, { key, useMemory, useDisk, label }: CacheStep, task: Task): Promise<Feed> {
  const memory: Uint8Array[] = [];
  const extents: Extent[] = [];
  const pending = new ByteWriter();
  let file: BlockFileWriter | undefined;
  let isKept = false;
  task.onEnd(() => {
    file?.close();
    if (file && !isKept) rmSync(file.path, { force: true });
  });
  const store = (): void => {
    const room = useMemory && !file ? task.host.cache.allocate(pending.length) : undefined;
    if (room) {
      // Into shared memory `set` moves a word at a time, and `fill` does not.
      Buffer.from(room.buffer, room.byteOffset, room.length).fill(pending.written());
      memory.push(room);
    } else {
      file ??= task.workspace.newFile("cache");
      extents.push(file.append(pending.written()));
      if (useMemory) task.workspace.spilledBytes += pending.length;
    }
    pending.length = 0;
  };
  const storeIfFull = (): void => {
    if (pending.length >= Math.min(PIECE, task.host.memory.cache / 16)) store();
  };
  const joiner = new BatchJoiner((records, ends) => {
    task.during(label, () => writeBatch(pending, ends ? [records, ends] : [records], task.types));
    storeIfFull();
  });
  await feed.eachBatch((batch) => joiner.add(batch), {
    useRows(batch) {
      joiner.flush();
      pending.append(batch);
      storeIfFull();
    },
  });
  joiner.flush();
  if (pending.length > 0) store();
  file?.flush();
  const partition = { memory, disk: file && { path: file.path, extents } };
  isKept = useDisk || !file;
  if (isKept) task.host.cache.put(key, partition);
  return new Feed(task, readCached(partition, task), { size: cachedSize(partition) });
}

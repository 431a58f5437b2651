// The entry point of a worker thread.

import { randomUUID } from "node:crypto";
import { mkdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { getEnvironmentData } from "node:worker_threads";
import { onDisk } from "../../io/file-systems/local.js";
import { moduleLocator } from "../../packages/externals.js";
import { collectGarbage } from "../../platform/collect-garbage.js";
import type { MemoryPlan } from "../../settings/memory.js";
import { BlockFileReader, BlockFileWriter } from "../../shuffle/block-file.js";
import type { CachedPartition, TaskCache, TaskHost } from "../../task/host.js";
import { runTask } from "../../task/run-task.js";
import { ByteWriter } from "../../values/encoding/byte-writer.js";
import { installHeapProbe } from "./heap-probe.js";
import {
  type BlockList,
  Flag,
  type Greeting,
  type MapOutput,
  type Notice,
  SHIPPED_FILES,
  type WorkerReply,
  type WorkerRequest,
} from "./protocol.js";
import { forwardOutput } from "./worker-output.js";

const blobs = new Map<number, Uint8Array>();
/** A thread appends all of its output for one shuffle to one file, so a reader has few files to open. */
const shuffleFiles = new Map<number, { path: string; size: number }>();
let greeting: Greeting;
let flushOutput = (): void => {};

const shippedFiles = getEnvironmentData(SHIPPED_FILES);
if (shippedFiles) moduleLocator.locate = (url) => url.replace(/^file:\/\//, () => String(shippedFiles));

class LocalHost implements TaskHost {
  readonly memory: MemoryPlan = greeting.memory;
  readonly added = new Map<string, CachedPartition>();
  mapOutput: MapOutput | undefined;
  readonly #reader = new BlockFileReader();
  #writer: BlockFileWriter | undefined;

  constructor(readonly request: WorkerRequest) {}

  readonly cache: TaskCache = {
    get: (key) => this.request.cached.get(key) ?? this.added.get(key),
    put: (key, partition) => void this.added.set(key, partition),
    allocate: (bytes) => {
      const { cacheUse, slot } = greeting;
      if (cacheUse.reduce((total, part) => total + part, bytes) > this.request.cacheCeiling) return undefined;
      cacheUse[slot + 1] += bytes;
      // Shared, so that any thread can read it, and so that it outlives this one.
      return new Uint8Array(new SharedArrayBuffer(bytes));
    },
  };

  scratchFolder(): string {
    const { scratch } = this.request;
    onDisk("create", scratch, () => mkdirSync(scratch, { recursive: true, mode: 0o700 }));
    return scratch;
  }

  blob(id: number): Uint8Array {
    return blobs.get(id) as Uint8Array;
  }

  writeShuffle(shuffleId: number): ReturnType<TaskHost["writeShuffle"]> {
    const known = shuffleFiles.get(shuffleId);
    // In a file that was cut or removed, new blocks would take the places of those that readers still expect.
    const isIntact = known && statSync(known.path, { throwIfNoEntry: false })?.size === known.size;
    const path = isIntact ? known.path : join(this.scratchFolder(), `shuffle-${shuffleId}-${randomUUID()}`);
    const writer = new BlockFileWriter(path);
    const blocks: number[] = [];
    this.#writer = writer;
    return {
      write(partition, block) {
        const { offset, length } = writer.append(block);
        blocks.push(partition, offset, length);
      },
      close: () => {
        writer.flush();
        shuffleFiles.set(shuffleId, { path, size: writer.size });
        this.mapOutput = { file: path, blocks: Float64Array.from(blocks) };
      },
    };
  }

  *readShuffle(shuffleId: number, partition: number): Iterable<Uint8Array> {
    const { files, blocks } = this.request.reads.get(`${shuffleId} ${partition}`) as BlockList;
    const buffer = new ByteWriter();
    for (let i = 0; i < blocks.length; i += 3) {
      yield this.#reader.read(files[blocks[i]], { offset: blocks[i + 1], length: blocks[i + 2] }, buffer);
    }
  }

  shuffleSize(shuffleId: number, partition: number): number {
    const { blocks } = this.request.reads.get(`${shuffleId} ${partition}`) as BlockList;
    return blocks.reduce((total, value, i) => (i % 3 === 2 ? total + value : total), 0);
  }

  noteChild(child: number, isRunning: boolean): void {
    greeting.port.postMessage({ child, isRunning } satisfies Notice);
  }

  openGauge(isSampled: boolean): Float64Array {
    if (isSampled) greeting.port.postMessage("sample" satisfies Notice);
    return greeting.gauge;
  }

  isCancelled(): boolean {
    return Atomics.load(greeting.flags, Flag.Cancelled) !== 0;
  }

  close(): void {
    this.#reader.close();
    this.#writer?.close();
  }
}

export default async function handle(request: WorkerRequest): Promise<WorkerReply> {
  greeting = request.greeting ?? greeting;
  if (request.greeting && !greeting.isDriver) {
    flushOutput = forwardOutput(greeting);
    process.on("exit", flushOutput);
    installHeapProbe();
  }
  for (const id of request.droppedBlobs) blobs.delete(id);
  for (const { id, bytes } of request.newBlobs) blobs.set(id, bytes);
  if (request.shouldCollect) collectGarbage();
  const host = new LocalHost(request);
  const outcome = await runTask(request.order, host);
  host.close();
  flushOutput();
  return { outcome, mapOutput: host.mapOutput, cached: host.added };
}

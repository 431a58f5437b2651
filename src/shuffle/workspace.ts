import { randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { collectGarbage } from "../platform/collect-garbage.js";
import type { MemoryPlan } from "../settings/memory.js";
import { ByteWriter } from "../values/encoding/byte-writer.js";
import { readBatches } from "../values/encoding/decode.js";
import { writeBatch } from "../values/encoding/encode.js";
import type { TypeTable } from "../values/encoding/format.js";
import { BlockFileReader, BlockFileWriter, type Extent } from "./block-file.js";
import { HeapWatch, Meter } from "./meter.js";

/** V8's arrays end at about 2^27 items. */
const MOST_RECORDS = 1 << 25;
const WORTH_COLLECTING = 16 << 20;

/** One table's or buffer's part of the task's memory. */
export interface Lease {
  /** What the holder last said that it has. */
  readonly bytes: number;
  /** Notes what the holder has now, and gives whether it may keep that much. */
  holds(bytes: number, records: number): boolean;
  /** The holder has let go of everything. */
  release(): void;
}

/** A task's memory, and the file to which it spills. */
export class Workspace {
  spilledBytes = 0;
  readonly reader = new BlockFileReader();
  readonly #buffer = new ByteWriter();
  #file: BlockFileWriter | undefined;
  readonly #heap: HeapWatch;

  constructor(
    readonly memory: MemoryPlan,
    /** `rdd.spill.records`. */
    readonly spillRecords: number,
    readonly types: TypeTable,
    readonly scratchFolder: () => string,
  ) {
    this.#heap = new HeapWatch(memory.task);
  }

  meter(): Meter {
    return new Meter(this.#heap, this.spillRecords);
  }

  lease(): Lease {
    const share = this.memory.task;
    let mine = 0;
    return {
      get bytes() {
        return mine;
      },
      holds: (bytes, records) => {
        this.#heap.held += bytes - mine;
        mine = bytes;
        // A holder that comes late still gets a quarter, or it would spill every record.
        return records < Math.min(this.spillRecords, MOST_RECORDS) && (this.#heap.held <= share || bytes <= share / 4);
      },
      release: () => {
        this.#heap.held -= mine;
        if (mine > Math.max(WORTH_COLLECTING, share / 2)) collectGarbage();
        mine = 0;
      },
    };
  }

  newFile(kind: string): BlockFileWriter {
    return new BlockFileWriter(join(this.scratchFolder(), `${kind}-${randomUUID()}`));
  }

  /** Writes one batch to the spill file. */
  spill(columns: readonly unknown[][]): Extent {
    this.#file ??= this.newFile("spill");
    this.#buffer.length = 0;
    writeBatch(this.#buffer, columns, this.types);
    this.spilledBytes += this.#buffer.length;
    return this.#file.append(this.#buffer.written());
  }

  /** The columns of a spilled batch. */
  unspill(extent: Extent): unknown[][] {
    const file = this.#file as BlockFileWriter;
    file.flush();
    const [columns] = readBatches(this.reader.read(file.path, extent, this.#buffer), this.types);
    return columns;
  }

  close(): void {
    this.reader.close();
    this.#file?.close();
    if (this.#file) rmSync(this.#file.path, { force: true });
  }
}

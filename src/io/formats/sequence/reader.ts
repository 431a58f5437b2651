import { Pairs } from "../../../flow/chunks.js";
import { asBuffer, catching } from "../../../flow/streams.js";
import { InputError } from "../../../messages/errors.js";
import { preview } from "../../../values/text.js";
import { type ByteInput, type Parser, runParser, type Waiting } from "../../byte-input.js";
import { type Codec, decompressBuffer } from "../../codecs/codec.js";
import { CODECS, codecOfClass } from "../../codecs/registry.js";
import { ListedFile } from "../../listing/listed-file.js";
import { type FileSplit, planSplits } from "../../listing/splits.js";
import { asDamage, warnOfEmptyFiles } from "../damage.js";
import { notOfKind } from "../file-kinds.js";
import type { FileReader } from "../format.js";
import { DataInput, vintSize } from "./data-io.js";
import { type Header, MAGIC, parseHeader, SYNC_ESCAPE, SYNC_INTERVAL, syncPoint } from "./header.js";
import { readerOfClass, UnknownWritable, WRITABLE_NAMES, type Writable } from "./writables.js";

const KIND = "a SequenceFile";
const BATCH = 1024;

async function readHeader(file: ListedFile, split: FileSplit): Promise<Header & { length: number }> {
  for (let size = 4 << 10; ; size *= 16) {
    const head = await file.readFully(0, size);
    if (head.toString("latin1", 0, MAGIC.length) !== MAGIC) throw notOfKind(head, split.label, KIND);
    try {
      return parseHeader(head);
    } catch (error) {
      if (!(error instanceof RangeError) || head.length < size || size > 16 << 20) throw error;
    }
  }
}

async function codecOf({ codecClass }: Header, label: string): Promise<Codec | undefined> {
  if (codecClass === undefined) return undefined;
  const entry = codecOfClass(codecClass);
  if (entry) return entry.load();
  throw new InputError(`${label} is compressed with ${preview(codecClass)}, which cannot be read`, {
    fix: `write it with one of ${CODECS.map(({ name }) => name).join(", ")}`,
  });
}

/** As in Hadoop, the records after a sync point belong to the split that holds the start of that point. */
class SectionReader {
  readonly #readKey: Writable["read"];
  readonly #readValue: Writable["read"];
  readonly #syncPoint: Buffer;
  #pairs = new Pairs([], []);

  constructor(
    readonly header: Header & { length: number },
    readonly codec: Codec | undefined,
    readonly split: FileSplit,
  ) {
    this.#readKey = readerOfClass(header.keyClass);
    this.#readValue = readerOfClass(header.valueClass);
    this.#syncPoint = syncPoint(header.sync);
  }

  *read(input: ByteInput): Parser<Pairs> {
    const end = this.split.start + this.split.length;
    if (input.offset > this.header.length ? !(yield* input.seek(this.#syncPoint, end)) : input.offset >= end) return;
    let batchStart = input.offset;
    while (yield* input.fill(1)) {
      const { offset } = input;
      const length = (yield* input.take(4)).readInt32BE();
      if (length === SYNC_ESCAPE) {
        const mark = yield* input.take(this.header.sync.length);
        if (!mark.equals(this.header.sync)) throw new Error(`the sync mark at byte ${offset} is wrong`);
        if (offset >= end) break;
        if (this.header.isBlocked && (yield* input.fill(1))) yield* this.#readBlock(input);
      } else if (this.header.isBlocked) throw new Error(`the block at byte ${offset} has no sync mark`);
      else this.#addRecord(new DataInput(yield* this.#take(input, length + 4)));
      if (this.#pairs.keys.length < BATCH && input.offset - batchStart < SYNC_INTERVAL) continue;
      yield this.#takePairs();
      batchStart = input.offset;
    }
    if (this.#pairs.keys.length > 0) yield this.#pairs;
  }

  #takePairs(): Pairs {
    const pairs = this.#pairs;
    this.#pairs = new Pairs([], []);
    return pairs;
  }

  /** Refuses a length that runs past the file before waiting for it. */
  #take(input: ByteInput, count: number): Waiting<Buffer> {
    if (input.offset + count > this.split.fileLength) throw new Error("it ends too early");
    return input.take(count);
  }

  #addRecord(record: DataInput): void {
    const key = record.slice(record.int());
    this.#add(key, this.#inflated(record.bytes.subarray(record.position)));
  }

  #add(key: Buffer, value: Buffer): void {
    this.#pairs.keys.push(readWhole(this.#readKey, key));
    this.#pairs.values.push(readWhole(this.#readValue, value));
  }

  #inflated(bytes: Buffer): Buffer {
    // Hadoop writes nothing at all for nothing, with some codecs.
    if (bytes.length === 0) return bytes;
    return this.codec ? asBuffer(decompressBuffer(this.codec, bytes)) : bytes;
  }

  *#readBlock(input: ByteInput): Parser<Pairs> {
    const count = yield* takeVint(input);
    const parts: DataInput[] = [];
    while (parts.length < 4) {
      const stored = yield* this.#take(input, yield* takeVint(input));
      parts.push(new DataInput(this.#inflated(stored)));
    }
    const [keyLengths, keys, valueLengths, values] = parts;
    for (let i = 0; i < count; i++) {
      this.#add(keys.slice(keyLengths.vint()), values.slice(valueLengths.vint()));
      // A few kilobytes can hold millions of records.
      if (this.#pairs.keys.length >= BATCH) yield this.#takePairs();
    }
    if (parts.some(({ position, bytes }) => position < bytes.length)) throw new Error("a block's count is wrong");
  }
}

function* takeVint(input: ByteInput): Waiting<number> {
  const size = (yield* input.fill(1)) ? vintSize(input.unread[0]) : 1;
  return new DataInput(yield* input.take(size)).vint();
}

function readWhole(read: Writable["read"], bytes: Buffer): unknown {
  const input = new DataInput(bytes);
  const value = read(input, 0);
  if (input.position < bytes.length) throw new Error("a record is longer than its Writable");
  return value;
}

export const sequenceReader: FileReader = {
  options: [],
  isSealed: true,
  plan(files, minPartitions, _options, io) {
    warnOfEmptyFiles(files, KIND, io);
    return planSplits(files, minPartitions, { leastSplitSize: SYNC_INTERVAL }, io);
  },
  async read(split, _options, io) {
    const fail = (error: unknown): never => {
      if (!(error instanceof UnknownWritable)) throw asDamage(error, split.label, KIND);
      throw new InputError(`${split.label} holds the Writable ${preview(error.message)}, which cannot be read`, {
        fix: `convert it in Hadoop or Spark to one of ${WRITABLE_NAMES.join(", ")} or MapWritable`,
      });
    };
    try {
      const file = await ListedFile.open(split, io);
      const header = await readHeader(file, split);
      const reader = new SectionReader(header, await codecOf(header, split.label), split);
      const start = Math.max(split.start, header.length);
      return catching(
        runParser(file.read(start), start, (input) => reader.read(input)),
        fail,
      );
    } catch (error) {
      return fail(error);
    }
  },
};

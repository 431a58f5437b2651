import { createHash } from "node:crypto";
import { JobError } from "../../../messages/errors.js";
import { ByteWriter } from "../../../values/encoding/byte-writer.js";
import { preview } from "../../../values/text.js";
import { CODEC_PACKAGE, codecNamed } from "../../codecs/registry.js";
import type { FileWriter } from "../../file-systems/file-system.js";
import type { WriteOptions } from "../common-options.js";
import type { FileWriterFormat, PartWriter } from "../format.js";
import { checkChoice } from "../options.js";
import { contentOf } from "../rows/instances.js";
import { isLostAsFloat, Losses } from "../rows/losses.js";
import { nameOf, type RecordType, unite, widen } from "../rows/record-types.js";
import { writeInt, writeVlong } from "./data-io.js";
import { formatHeader, SYNC_INTERVAL, SYNC_SIZE, syncPoint } from "./header.js";
import { PACKAGE, WRITABLE_NAMES, type WritableName, writableNamed } from "./writables.js";

export interface SequenceWriteOptions extends WriteOptions {
  /** The Writable of the keys. Unless both are given, a first pass over the records chooses them. */
  readonly keyType?: WritableName;
  readonly valueType?: WritableName;
  /** Whether `compression` applies to blocks of records (the default), or to each value. */
  readonly compressionType?: "block" | "record";
}

/** Hadoop's `io.seqfile.compress.blocksize`. */
const BLOCK_SIZE = 1_000_000;
const SIDES = [
  { option: "keyType", label: "The key" },
  { option: "valueType", label: "The value" },
] as const;

const WRITABLE_OF: Partial<Record<string, WritableName>> = {
  null: "NullWritable",
  boolean: "BooleanWritable",
  int: "IntWritable",
  long: "LongWritable",
  bigint: "LongWritable",
  double: "DoubleWritable",
  string: "Text",
  binary: "BytesWritable",
};

function asPair(record: unknown): unknown[] {
  if (Array.isArray(record) && record.length === 2) return record;
  throw new JobError(`A SequenceFile holds pairs, but a record is ${preview(record)}`, {
    fix: "map it to [key, value]",
  });
}

function writableFor(type: RecordType, label: string): WritableName {
  const name = typeof type === "string" ? WRITABLE_OF[type] : undefined;
  if (name) return name;
  throw new JobError(`${label} holds ${nameOf(type)}, for which there is no Writable`, {
    fix: "map them to strings, numbers, booleans or bytes, or use saveAsObjectFile",
  });
}

class SequenceWriter implements PartWriter {
  /** The bytes that follow the next sync point, or the header. */
  readonly #section = new ByteWriter();
  /** A block's key lengths, keys, value lengths and values. */
  readonly #columns = Array.from({ length: 4 }, () => new ByteWriter());
  #count = 0;
  #sync: Buffer | undefined;

  constructor(
    readonly file: FileWriter,
    readonly losses: Losses,
    readonly types: { key: WritableName; value: WritableName },
    readonly codec?: { className: string; isBlocked: boolean; compress(bytes: Uint8Array): Uint8Array },
  ) {}

  async write(records: unknown[]): Promise<void> {
    const [keyLengths, keys, valueLengths, values] = this.#columns;
    for (const record of records) {
      const [key, value] = asPair(record);
      const keyLength = this.#writeField(keys, "key", contentOf(key));
      const valueLength = this.#writeField(values, "value", contentOf(value));
      this.#count++;
      if (this.codec?.isBlocked) {
        writeVlong(keyLengths, keyLength);
        writeVlong(valueLengths, valueLength);
      } else this.#addRecord(keys, values);
      const blockLength = keys.length + values.length + this.#count;
      if (this.codec?.isBlocked ? blockLength >= BLOCK_SIZE : this.#section.length >= SYNC_INTERVAL)
        await this.#flush();
    }
  }

  async close(): Promise<void> {
    await this.#flush();
    await this.file.close();
  }

  #writeField(out: ByteWriter, side: "key" | "value", value: unknown): number {
    const name = this.types[side];
    const writable = writableNamed(name);
    if (!writable.holds(value)) {
      throw new JobError(`A SequenceFile's ${name} cannot hold ${preview(value)}, the ${side} of a record`, {
        fix: "give all keys one type and all values one type, with no null among them",
      });
    }
    if (typeof value === "string") this.losses.checkText(side, value);
    else if (name === "FloatWritable" && isLostAsFloat(Number(value))) this.losses.note(side, "float", value);
    const start = out.length;
    writable.write(out, value as never);
    return out.length - start;
  }

  #addRecord(key: ByteWriter, value: ByteWriter): void {
    const stored = this.codec?.compress(value.written()) ?? value.written();
    writeInt(this.#section, key.length + stored.length);
    writeInt(this.#section, key.length);
    this.#section.append(key.written());
    this.#section.append(stored);
    key.length = value.length = 0;
  }

  async #flush(): Promise<void> {
    const [section, { codec, types }] = [this.#section, this];
    const isBlocked = codec?.isBlocked ?? false;
    if (codec && isBlocked && this.#count > 0) {
      writeVlong(section, this.#count);
      for (const column of this.#columns) {
        const stored = codec.compress(column.written());
        writeVlong(section, stored.length);
        section.append(stored);
        column.length = 0;
      }
    }
    const isFirst = !this.#sync;
    // Hadoop's mark is random. One made from the data is as unlikely to be in it, and makes the output repeatable.
    this.#sync ??= createHash("sha256").update(section.written()).digest().subarray(0, SYNC_SIZE);
    if (isFirst) {
      const classes = {
        keyClass: PACKAGE + types.key,
        valueClass: PACKAGE + types.value,
        codecClass: codec?.className,
      };
      await this.file.write(formatHeader({ ...classes, isBlocked, sync: this.#sync }));
    }
    if (this.#count === 0) return;
    if (isBlocked || !isFirst) await this.file.write(syncPoint(this.#sync));
    await this.file.write(section.written());
    section.length = this.#count = 0;
  }
}

export const sequenceWriter: FileWriterFormat<SequenceWriteOptions, RecordType[]> = {
  options: ["keyType", "valueType", "compressionType"],
  suffix(options) {
    codecNamed(options.compression);
    for (const { option } of SIDES) checkChoice(option, options[option], WRITABLE_NAMES);
    checkChoice("compressionType", options.compressionType, ["block", "record"]);
    return "";
  },
  survey: {
    isNeeded: ({ keyType, valueType }) => !keyType || !valueType,
    add: (found, records, options) =>
      SIDES.map(({ option, label }, i) => {
        let type = found?.[i] ?? "null";
        if (!options[option]) for (const record of records) type = widen(type, asPair(record)[i], label);
        return type;
      }),
    apply(options, findings) {
      const [keyType, valueType] = SIDES.map(({ option, label }, i) => {
        const type = findings.reduce<RecordType>((all, found) => unite(all, found[i], label), "null");
        return options[option] ?? writableFor(type, label);
      });
      return { ...options, keyType, valueType };
    },
  },
  async open(file, { keyType = "NullWritable", valueType = "NullWritable", compression, compressionType }, io) {
    const losses = new Losses(io);
    const types = { key: keyType, value: valueType };
    const entry = codecNamed(compression);
    const compress = (await entry?.load())?.compressBuffer;
    if (!entry || !compress) return new SequenceWriter(file, losses, types);
    const className = CODEC_PACKAGE + entry.hadoopClasses[0];
    return new SequenceWriter(file, losses, types, { className, compress, isBlocked: compressionType !== "record" });
  },
};

import { crc32 } from "node:zlib";
import { InputError } from "../../../messages/errors.js";
import { readBatches } from "../../../values/encoding/decode.js";
import type { AnyFunction, TypeTable } from "../../../values/encoding/format.js";
import { type ByteInput, type Parser, runParser, type Waiting } from "../../byte-input.js";
import { type Codec, decompressBuffer } from "../../codecs/codec.js";
import { codecNamed } from "../../codecs/registry.js";
import type { IoContext } from "../../context.js";
import { ListedFile } from "../../listing/listed-file.js";
import { type FileSplit, planSplits } from "../../listing/splits.js";
import type { ReadOptions } from "../common-options.js";
import { asDamage, namingDamage, warnOfEmptyFiles } from "../damage.js";
import { notOfKind } from "../file-kinds.js";
import type { FileReader } from "../format.js";
import { checkOption } from "../options.js";
import { classNamed } from "./class-names.js";
import {
  BLOCK_HEADER_SIZE,
  BLOCK_MARK,
  CODEC_NAMES,
  HEADER_SIZE,
  isIntact,
  MAGIC,
  mostValuesIn,
  parseBlockHeader,
  parseTrailer,
  sizeOfTrailer,
  VERSION,
} from "./layout.js";

export interface ObjectOptions extends ReadOptions {
  /** Classes of the file's instances that the job's own files do not define, such as a package's. */
  readonly classes?: readonly AnyFunction[];
}

export interface ObjectSplit extends FileSplit {
  readonly trailerSize: number;
}

const PEEK = 4096;
const KIND = "an object file";
/** Spark's `saveAsObjectFile` makes a SequenceFile of serialized arrays. */
const JAVA_OBJECTS = /^SEQ..org\.apache\.hadoop\.io\.NullWritable.org\.apache\.hadoop\.io\.BytesWritable/s;

/** Checks the start of a file, and gives its codec. */
async function codecOf(head: Buffer, label: string): Promise<Codec | undefined> {
  if (JAVA_OBJECTS.test(head.toString("latin1"))) {
    throw new InputError(`${label} was written by Spark on Java: only a JVM can read its serialized objects`, {
      fix: "save the data from Spark as Parquet, JSON or a SequenceFile of Writables",
    });
  }
  if (!head.subarray(0, MAGIC.length).equals(MAGIC)) throw notOfKind(head, label, KIND);
  if (head.length < HEADER_SIZE || !isIntact(head.subarray(0, HEADER_SIZE))) {
    throw asDamage("its header is not intact", label, KIND);
  }
  const [version, codec] = head.subarray(MAGIC.length);
  if (version <= VERSION && codec < CODEC_NAMES.length) return codecNamed(CODEC_NAMES[codec])?.load();
  throw new InputError(`${label} is an object file from a later release (format ${version})`, { fix: "update rddjs" });
}

async function readTrailer(split: FileSplit, io: IoContext): Promise<Pick<ObjectSplit, "classNames" | "trailerSize">> {
  const { label, fileLength } = split;
  const file = await ListedFile.open(split, io);
  const last = (count: number): Promise<Buffer> => file.readFully(Math.max(0, fileLength - count), fileLength);
  const tail = await last(PEEK);
  const size = sizeOfTrailer(tail);
  try {
    return { classNames: parseTrailer(size > PEEK && size < 1 << 20 ? await last(size) : tail), trailerSize: size };
  } catch (error) {
    await codecOf(await file.readFully(0, PEEK), label);
    throw asDamage(error, label, KIND);
  }
}

function* seekBlock(input: ByteInput, end: number): Waiting<boolean> {
  for (; yield* input.seek(BLOCK_MARK, end); input.skip(1)) {
    yield* input.fill(BLOCK_HEADER_SIZE);
    if (parseBlockHeader(input.unread, input.offset)) return true;
  }
  return false;
}

/** Each split also checks the header that follows its last block, so no damage falls between two splits. */
function* readBlocks(
  input: ByteInput,
  split: ObjectSplit,
  codec: Codec | undefined,
  types: TypeTable,
): Parser<unknown[]> {
  const end = split.start + split.length;
  if (input.offset > HEADER_SIZE && !(yield* seekBlock(input, end))) return;
  for (;;) {
    const { offset } = input;
    const header = parseBlockHeader(yield* input.take(BLOCK_HEADER_SIZE), offset);
    if (!header) throw new Error(`the block at byte ${offset} is not intact`);
    const size = header.dataLength + header.paddingLength;
    if (input.offset + size > split.fileLength) throw new Error("it ends too early");
    if (size === 0 && split.fileLength - input.offset !== split.trailerSize)
      throw new Error("other bytes follow its end");
    if (size === 0 || offset >= end) return;
    const data = (yield* input.take(size)).subarray(0, header.dataLength);
    if (crc32(data) !== header.dataChecksum) throw new Error(`the checksum of the block at byte ${offset} is wrong`);
    for (const columns of readBatches(codec ? decompressBuffer(codec, data) : data, types, mostValuesIn(size))) {
      if (columns.length !== 1) throw new Error(`the block at byte ${offset} does not hold records`);
      yield columns[0];
    }
  }
}

export const objectReader: FileReader<ObjectOptions, ObjectSplit> = {
  options: ["classes"],
  isSealed: true,
  async plan(files, minPartitions, { classes }, io) {
    const isClassList = (list: unknown): boolean => Array.isArray(list) && list.every((type) => type?.prototype);
    checkOption("classes", classes, "an array of classes", isClassList);
    warnOfEmptyFiles(files, KIND, io);
    const plan = await planSplits(files, minPartitions, {}, io);
    const partitions: ObjectSplit[][] = [];
    for (const [split] of plan.partitions) {
      const { classNames, trailerSize } =
        split.start === 0 ? await readTrailer(split, io) : partitions[partitions.length - 1][0];
      partitions.push([{ ...split, classNames, trailerSize }]);
    }
    return { ...plan, partitions };
  },
  async read(split, { classes = [] }, io) {
    const { label } = split;
    const file = await ListedFile.open(split, io);
    const codec = await codecOf(await file.readFully(0, PEEK), label);
    const types = { ...io.types, resolve: (name: string) => classNamed(name, classes, label) };
    const start = Math.max(split.start, HEADER_SIZE);
    const blocks = runParser(file.read(start), start, (input) => readBlocks(input, split, codec, types));
    return namingDamage(blocks, label, KIND);
  },
};

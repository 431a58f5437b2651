import { constants } from "node:buffer";
import { InputError } from "../../messages/errors.js";
import { plural } from "../../messages/units.js";
import { type ByteInput, type Parser, runParser } from "../byte-input.js";
import { codecOfPath } from "../codecs/registry.js";
import type { IoContext } from "../context.js";
import { ListedFile } from "../listing/listed-file.js";
import { largestPartition, openCost } from "../listing/read-settings.js";
import { type FileSplit, packWholeFiles, planSplits, totalSizeOf, wholeFile } from "../listing/splits.js";
import type { ReadOptions } from "./common-options.js";
import { openContent } from "./content.js";
import { DamagedFile } from "./damage.js";
import { LONGEST_POINTER, warnOfPointer } from "./file-kinds.js";
import type { FileReader } from "./format.js";
import { checkCount } from "./options.js";

export const binaryFilesReader: FileReader = {
  options: [],
  keepsArchives: true,
  async plan(files, minPartitions, _options, io) {
    const share = Math.floor((totalSizeOf(files) + files.length * openCost(io)) / Math.max(minPartitions, 1));
    return packWholeFiles(files, minPartitions, Math.min(largestPartition(io), Math.max(openCost(io), share)));
  },
  async read(split, _options, io) {
    const { path, label, version } = split;
    if (version.length > Math.min(constants.MAX_LENGTH, 2 ** 31 - 1)) {
      throw new InputError(`${label} is too large for one record`, { fix: "read it in pieces, with binaryRecords" });
    }
    const file = await ListedFile.open(split, io);
    const bytes = await file.readFully();
    warnOfPointer(bytes, label, io);
    return [[[file.fs.toUri(path), bytes]]];
  },
};

export interface BinaryRecordOptions extends ReadOptions {
  readonly recordLength?: number;
}

function notWholeRecords(label: string, length: number, recordLength: number): InputError {
  const rest = plural(length % recordLength, "byte");
  return new DamagedFile(label, `is not a whole number of ${recordLength}-byte records: ${rest} left over`, {
    fix: "check the record length, and whether the file is cut short",
  });
}

async function warnIfPointer(split: FileSplit, io: IoContext): Promise<void> {
  if (split.start > 0 || split.fileLength > LONGEST_POINTER) return;
  warnOfPointer(await (await ListedFile.open(split, io)).readFully(), split.label, io);
}

function* cutRecords(input: ByteInput, end: number, recordLength: number, split: FileSplit): Parser<Buffer[]> {
  while (input.offset < end && (yield* input.fill(recordLength))) {
    const { unread } = input;
    const count = Math.min(Math.floor(unread.length / recordLength), Math.ceil((end - input.offset) / recordLength));
    input.skip(count * recordLength);
    yield Array.from({ length: count }, (_, i) =>
      Buffer.from(unread.subarray(i * recordLength, (i + 1) * recordLength)),
    );
  }
  const rest = input.offset < end ? input.unread.length : 0;
  if (rest > 0) throw notWholeRecords(split.label, rest, recordLength);
}

export const binaryRecordsReader: FileReader<BinaryRecordOptions> = {
  options: ["recordLength"],
  async plan(files, minPartitions, { recordLength = Number.NaN }, io) {
    checkCount("recordLength", recordLength, 1);
    const uneven = files.find(({ path, length }) => !codecOfPath(path) && length % recordLength !== 0);
    if (uneven) {
      await warnIfPointer(wholeFile(uneven), io);
      throw notWholeRecords(uneven.label, uneven.length, recordLength);
    }
    const whyWhole = ({ path }: { path: string }) =>
      codecOfPath(path) && "records are counted from the start of its content";
    return planSplits(files, minPartitions, { whyWhole, leastSplitSize: recordLength, mayBeEmpty: true }, io);
  },
  async read(split, { recordLength = 1 }, io) {
    await warnIfPointer(split, io);
    const start = Math.ceil(split.start / recordLength) * recordLength;
    const { bytes, share } = (await openContent(split, io)).from(start, split.start + split.length);
    return runParser(bytes, start, (input) => cutRecords(input, share.end, recordLength, split));
  },
};

import type { IoContext } from "../context.js";
import type { BlockLocation } from "../file-systems/file-system.js";
import { inputSystemOf } from "../file-systems/registry.js";
import type { InputFile } from "./list-inputs.js";
import type { Listing } from "./listed-file.js";
import { keepsEmptySplits, leastSplitSize } from "./read-settings.js";

/** A byte range of one file. Plain data: a format may add what its reader needs. */
export interface FileSplit extends Listing {
  readonly start: number;
  readonly length: number;
  /** As it was when the file was cut. */
  readonly fileLength: number;
  readonly hosts: readonly string[];
  /** Why the file is one split whatever its size. */
  readonly unsplittable?: string;
  /** Whether the 1.1 rule made it longer than the split size. */
  readonly isStretched?: boolean;
  /** The size into which its file was cut. */
  readonly splitSize?: number;
  /** The classes whose instances its file holds. Its task gets them in the option `classes`. */
  readonly classNames?: readonly string[];
}

/** The partitions of an input, with the arithmetic that gave them. */
export interface SplitPlan<S extends FileSplit = FileSplit> {
  readonly totalSize: number;
  readonly minPartitions: number;
  readonly goalSize: number;
  /** The splits that each partition reads: one, unless the format packs small files together. */
  readonly partitions: S[][];
}

/** A rest of up to a tenth of a split joins the last one. */
export const SPLIT_SLOP = 1.1;

const NO_HOSTS: readonly string[] = [];

export function wholeFile({ path, label, version, length }: InputFile, unsplittable?: string): FileSplit {
  return { path, label, version, start: 0, length, fileLength: length, hosts: NO_HOSTS, unsplittable };
}

export const totalSizeOf = (files: readonly InputFile[]): number =>
  files.reduce((total, file) => total + file.length, 0);

/** How a format's files may be cut. */
export interface SplitRules {
  /** A reason for each file that cannot be cut. `isLarge` says whether it otherwise would be. */
  whyWhole?(file: InputFile, isLarge: boolean): string | undefined | Promise<string | undefined>;
  readonly leastSplitSize?: number;
  /** Whether a file without bytes is a valid one, and so may get a split. */
  readonly mayBeEmpty?: boolean;
}

/** Hadoop's `FileInputFormat.getSplits`. */
export async function planSplits(
  files: readonly InputFile[],
  minPartitions: number,
  { whyWhole, mayBeEmpty, ...rules }: SplitRules,
  io: IoContext,
): Promise<SplitPlan> {
  const totalSize = totalSizeOf(files);
  const goalSize = Math.floor(totalSize / Math.max(minPartitions, 1));
  const partitions: FileSplit[][] = [];
  const leastSize = Math.max(rules.leastSplitSize ?? 1, leastSplitSize(io));
  const keepsEmpty = mayBeEmpty && keepsEmptySplits(io);
  for (const file of files) {
    if (file.length === 0 && keepsEmpty) partitions.push([wholeFile(file, "it is empty")]);
    if (file.length === 0) continue;
    const { path, label, version, length: fileLength } = file;
    const blocks = version.entry ? [] : ((await (await inputSystemOf(path, io)).blockLocations?.(file)) ?? []);
    const usualSize = Math.max(leastSize, Math.min(goalSize, file.blockSize));
    const unsplittable = version.entry
      ? "an entry of an archive is read and checked from its start"
      : await whyWhole?.(file, file.length / usualSize > SPLIT_SLOP);
    const splitSize = unsplittable ? file.length : usualSize;
    for (let start = 0; start < file.length; ) {
      const rest = file.length - start;
      const length = rest / splitSize > SPLIT_SLOP ? splitSize : rest;
      const hosts = hostsOf(blocks, start, length);
      const isStretched = length > splitSize;
      // Not a spread, whose result takes several times the memory.
      partitions.push([
        { path, label, version, start, length, fileLength, hosts, splitSize, unsplittable, isStretched },
      ]);
      start += length;
    }
  }
  return { totalSize, minPartitions, goalSize, partitions };
}

/** The hosts of the block that holds most of a range. */
function hostsOf(blocks: readonly BlockLocation[], start: number, length: number): readonly string[] {
  const overlap = (block: BlockLocation): number =>
    Math.min(start + length, block.start + block.length) - Math.max(start, block.start);
  return blocks.reduce((best, block) => (overlap(block) > overlap(best) ? block : best), blocks[0])?.hosts ?? NO_HOSTS;
}

/** Hadoop's `CombineFileInputFormat` for files that are read whole: a partition takes files until it has its share. */
export function packWholeFiles(
  files: readonly InputFile[],
  minPartitions: number,
  goalSize = Math.ceil(totalSizeOf(files) / Math.max(minPartitions, 1)),
): SplitPlan {
  const totalSize = totalSizeOf(files);
  const partitions: FileSplit[][] = [];
  let filled = Infinity;
  for (const file of files) {
    if (filled >= Math.max(goalSize, 1)) {
      partitions.push([]);
      filled = 0;
    }
    partitions[partitions.length - 1].push(wholeFile(file, "each file is one record"));
    filled += file.length;
  }
  return { totalSize, minPartitions, goalSize, partitions };
}

import type { ChalkInstance } from "chalk";
import type { IoContext } from "../io/context.js";
import type { ReadOptions } from "../io/formats/common-options.js";
import { detectFormat } from "../io/formats/detect.js";
import type { FileReader, LocatedRecord } from "../io/formats/format.js";
import { loadReader, type ReaderName } from "../io/formats/registry.js";
import { planInput } from "../io/listing/plan-input.js";
import type { FileSplit } from "../io/listing/splits.js";
import { withStandIns } from "../io/preview/first-records.js";
import { sliceOf } from "../lineage/primitives.js";
import { UsageError } from "../messages/errors.js";
import { dataText } from "../report/data-text.js";
import {
  type ExplainedFile,
  renderSlices,
  renderSplits,
  type SliceExplanation,
  type SplitExplanation,
} from "../report/splits-report.js";
import { printPainted } from "../report/terminal.js";
import { parseMaster } from "../settings/master.js";
import { type Settings, setting } from "../settings/settings.js";
import { preview } from "../values/text.js";
import { exitWhenOutputCloses, ioFor, readerOptions, wholeOption } from "./reading.js";
import { loadSettings, type SettingOptions } from "./settings.js";

export interface SplitsOptions extends SettingOptions {
  readonly min?: string;
  readonly list?: string;
  readonly lines: string;
  readonly blockSize?: string;
  readonly as?: ReaderName;
  readonly option?: string[];
  readonly format: "table" | "json" | "yaml";
}

function defaultParallelism(settings: Settings): number {
  const master = parseMaster(setting(settings, "spark.master"));
  return setting(settings, "spark.default.parallelism") ?? (master.kind === "local" ? master.threads : 2);
}

function explainSlices(list: string, numSlices: number): SliceExplanation {
  const words = list.trim() === "" ? [] : list.split(",").map((word) => word.trim());
  const items: unknown[] = words.every((word) => String(Number(word)) === word && Number.isFinite(Number(word)))
    ? words.map(Number)
    : words;
  const slices = Array.from({ length: numSlices }, (_, index) => {
    const [start, end] = sliceOf(index, items.length, numSlices);
    return { index, start, end, items: items.slice(start, end) };
  });
  return { length: items.length, numSlices, slices };
}

/** Counts a split's records, and gives the first few. */
async function sampleSplit(reader: FileReader, split: FileSplit, given: ReadOptions, shown: number, io: IoContext) {
  const options = withStandIns(given, split);
  const lines: LocatedRecord[] = [];
  let records = 0;
  for await (const chunk of await reader.read(split, options, io)) {
    for (const record of chunk) if (records++ < shown && !reader.locate) lines.push({ text: preview(record) });
  }
  for await (const run of (await reader.locate?.(split, options, io)) ?? []) {
    for (const line of run) if (lines.length < shown) lines.push(line);
    if (lines.length >= shown) break;
  }
  return { records, lines };
}

/** Plans and reads with the code that a run uses, so the two cannot disagree. */
async function explainSplits(
  path: string,
  minPartitions: number,
  asked: SplitsOptions,
  io: IoContext,
): Promise<SplitExplanation> {
  const shown = wholeOption("--lines", asked.lines, 0);
  const options = { ...readerOptions(asked.option), minPartitions };
  const format = asked.as ?? (await detectFormat(path, options.recursive, io)).format;
  const { totalSize, goalSize, partitions } = await planInput(format, path, options, io);
  const reader = await loadReader(format);
  const files: ExplainedFile[] = [];
  for (const [index, splits] of partitions.entries()) {
    for (const split of splits) {
      const { label, start, length, fileLength, splitSize, unsplittable } = split;
      if (start === 0) files.push({ path: label, length: fileLength, splitSize, unsplittable, splits: [] });
      const sample = await sampleSplit(reader, split, options, shown, io);
      files[files.length - 1].splits.push({ index, path: label, start, length, ...sample });
    }
  }
  return { format, totalSize, minPartitions, goalSize, partitions: partitions.length, files };
}

async function print(
  format: SplitsOptions["format"],
  data: object,
  table: (paint: ChalkInstance) => string,
): Promise<void> {
  exitWhenOutputCloses();
  if (format === "table") printPainted(process.stdout, table);
  else process.stdout.write(await dataText(data, format));
}

export async function splits(path: string | undefined, options: SplitsOptions): Promise<void> {
  const { list, min, format } = options;
  if ((path === undefined) === (list === undefined)) {
    throw new UsageError("rdd splits needs either a path or --list", {
      fix: "try rdd splits data.txt --min 3, or rdd splits --list 1,2,3,4,5 --min 3",
    });
  }
  const { defaults, overrides } = await loadSettings(options);
  const settings = { ...defaults, ...overrides };
  const asked =
    min === undefined
      ? undefined
      : wholeOption("--min", min, list === undefined ? 0 : 1, setting(settings, "rdd.limit.partitions"));
  if (path === undefined) {
    const slices = explainSlices(list as string, asked ?? defaultParallelism(settings));
    return print(format, slices, (paint) => renderSlices(slices, paint));
  }
  const minPartitions = asked ?? Math.min(defaultParallelism(settings), 2);
  const plan = await explainSplits(path, minPartitions, options, ioFor(settings, options.blockSize));
  const data = {
    totalSize: plan.totalSize,
    minPartitions,
    goalSize: plan.goalSize,
    splits: plan.files.flatMap((file) => file.splits),
  };
  return print(format, data, (paint) => renderSplits(plan, paint));
}

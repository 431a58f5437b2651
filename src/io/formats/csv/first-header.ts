// The files of one input should have the same columns. The plan reads those of the first, and each other file's task compares.
import { preview } from "../../../values/text.js";
import type { IoContext } from "../../context.js";
import { isSameVersion } from "../../listing/listed-file.js";
import type { FileSplit, SplitPlan } from "../../listing/splits.js";
import { TextFile } from "../text/text-file.js";
import type { CsvOptions } from "./options.js";
import { readTable } from "./table.js";

interface FirstHeader {
  readonly label: string;
  readonly names: readonly string[];
}

export interface CsvSplit extends FileSplit {
  /** On the first split of each file but the input's first. */
  readonly firstHeader?: FirstHeader;
  /** The version that its own file had when that header was read. A plan outlives a rewrite of its files. */
  readonly comparedVersion?: FileSplit["version"];
}

/** A job's first parts may hold only a line end. */
const FILES_TRIED = 3;

async function findFirstHeader(
  starts: FileSplit[],
  options: CsvOptions,
  io: IoContext,
): Promise<FirstHeader | undefined> {
  for (const split of starts.slice(0, -1).slice(0, FILES_TRIED)) {
    // A file's faults are for its task to report.
    const table = await TextFile.open(split, options, { ...io, warn() {} }, "CSV")
      .then((file) => readTable(file, options))
      .catch(() => undefined);
    if (table && table.names.length > 0) return { label: split.label, names: table.names };
  }
  return undefined;
}

export async function withFirstHeader(
  plan: SplitPlan,
  options: CsvOptions,
  io: IoContext,
): Promise<SplitPlan<CsvSplit>> {
  if (Array.isArray(options.header)) return plan;
  const starts = plan.partitions.flat().filter(({ start }) => start === 0);
  const firstHeader = await findFirstHeader(starts, options, io);
  if (firstHeader)
    for (const split of starts)
      if (split.label !== firstHeader.label) Object.assign(split, { firstHeader, comparedVersion: split.version });
  return plan;
}

/** The order of the columns does not matter, since rows are objects. */
export function warnOfOtherColumns(split: CsvSplit, names: readonly string[], io: IoContext): void {
  const { firstHeader, comparedVersion, version, label } = split;
  if (!firstHeader || !comparedVersion || !isSameVersion(comparedVersion, version) || names.length === 0) return;
  const without = (some: readonly string[], others: Set<string>): string[] => some.filter((name) => !others.has(name));
  const [lacking, added] = [without(firstHeader.names, new Set(names)), without(names, new Set(firstHeader.names))];
  if (lacking.length + added.length === 0) return;
  const listed = (verb: string, some: string[]): string[] =>
    some.length === 0 ? [] : [`${verb} ${some.slice(0, 5).map(preview).join(", ")}${some.length > 5 ? ", ..." : ""}`];
  io.warn(
    // Files that differ in the same way get one warning.
    `columns ${firstHeader.label} ${listed("lacks", lacking)}`,
    `${label} has other columns than ${firstHeader.label}: it ${[...listed("lacks", lacking), ...listed("adds", added)].join(" and ")}. ` +
      "Each row has the columns of its own file. If only the names differ, pass { header: [the names], skipLines: 1 }; else read such files apart.",
  );
}

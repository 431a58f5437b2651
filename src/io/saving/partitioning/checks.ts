// What the driver asks of a save with `partitionBy`, before its tasks and after them.
import { JobError, suggest } from "../../../messages/errors.js";
import { preview } from "../../../values/text.js";
import type { IoContext } from "../../context.js";
import type { PartitionOptions } from "../../formats/common-options.js";
import type { TableFormat } from "../../formats/format.js";
import { checkNames, checkOption } from "../../formats/options.js";
import { listNames } from "../../formats/rows/column-use.js";
import { TextKind } from "../../formats/rows/text-types.js";
import type { RowsSeen } from "./row-splitter.js";

export function checkPartitionBy(table: TableFormat, options: PartitionOptions): void {
  checkNames("partitionBy", options.partitionBy);
  // Readers take such a folder for no column, or skip it.
  checkOption("partitionBy", options.partitionBy, "names that are not empty, and start with no dot", (names) =>
    names.every((name) => /^[^.]/.test(name) && name.isWellFormed()),
  );
  const { partitionBy = [] } = options;
  const declared = table.declared?.(options);
  if (!declared || partitionBy.length === 0) return;
  if (declared.names.every((name) => partitionBy.includes(name))) throw takesAll(partitionBy);
  const nested = partitionBy.find((name) => typeof declared.types?.get(name) === "object");
  if (nested === undefined) return;
  throw new JobError(`The partitionBy column ${preview(nested)} has a nested type, which cannot name a folder`, {
    fix: "choose a column of strings, numbers, booleans or dates",
  });
}

/** A row that lacks a column has null there, as in Spark's JSON. So only all rows together show a wrong name. */
export function reviewPartitionBy(
  table: TableFormat,
  partitionBy: readonly string[],
  tasks: readonly RowsSeen[],
  io: IoContext,
): void {
  if (tasks.length === 0) return;
  const others = [...new Set(tasks.flatMap((task) => task.others))];
  const missing = partitionBy.find((_, i) => !tasks.some(({ columns }) => columns[i].isPresent));
  if (missing !== undefined) {
    const isTuple = others.length === 0 || others[0] === "_1";
    throw new JobError(`partitionBy names ${preview(missing)}, which no record has`, {
      fix: isTuple ? "map the records to objects that have it" : suggest(missing, others),
    });
  }
  if (others.length === 0) throw takesAll(partitionBy);
  for (const [i, name] of partitionBy.entries()) {
    const seen = tasks.map(({ columns }) => columns[i]);
    const warn = (problem: string): void =>
      io.warn(`${name} ${problem}`, `The partitionBy column ${preview(name)} ${problem}`);
    if (name.startsWith("_") && table.skipsHiddenFolders)
      warn("starts with _, so a reader skips its folders. Rename it, or read with { folderColumns: true }.");
    if (table.isUntyped) continue;
    if (seen.some(({ hasEmptyText }) => hasEmptyText))
      warn('holds "", which goes to the folder for null, as in Spark. Map it to null or to other text first.');
    const numberLike = seen.find((values) => values.numberLike)?.numberLike;
    if (numberLike && seen.every(({ kind }) => (kind | TextKind.Number) === TextKind.Number))
      warn(`holds ${preview(numberLike)}, which is read back as a number. To keep it as text, put a letter in it.`);
  }
}

function takesAll(partitionBy: readonly string[]): JobError {
  return new JobError(`partitionBy takes all the columns, ${listNames(partitionBy)}, and leaves none for the files`, {
    fix: "leave a column out of partitionBy, or add one to the rows",
  });
}

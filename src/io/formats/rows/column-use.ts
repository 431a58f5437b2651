import { plural } from "../../../messages/units.js";
import { preview } from "../../../values/text.js";
import type { IoContext } from "../../context.js";

/** How the rows of one part met the columns that the job named. Nested names are joined by dots. */
export interface ColumnUse {
  /** The columns that some row had. */
  readonly present: readonly string[];
  /** The columns that rows were asked for, and none had. */
  readonly absent: readonly string[];
  readonly unwritten: readonly string[];
}

const MOST_LISTED = 30;

export function listNames(names: readonly string[]): string {
  const rest = names.length - MOST_LISTED;
  return names.slice(0, MOST_LISTED).map(preview).join(", ") + (rest > 0 ? ` and ${plural(rest, "other")}` : "");
}

/** A column that one part lacks may be in another, so this takes them all. `option` is what names the columns. */
export function reviewColumns(uses: readonly ColumnUse[], option: string, io: IoContext): void {
  const all = (kind: keyof ColumnUse): string[] => [...new Set(uses.flatMap((use) => use[kind]))];
  const present = new Set(all("present"));
  const empty = all("absent").filter((name) => !present.has(name));
  const unwritten = all("unwritten");
  const problems = [
    unwritten.length > 0 && `lacks ${listNames(unwritten)}, which the records have, so that is not written`,
    empty.length > 0 && `names ${listNames(empty)}, which no record has, so that is left empty`,
  ].filter(Boolean);
  if (problems.length === 0) return;
  const message =
    `The ${option} option ${problems.join(". It ")}. ` +
    "Check the spelling. If it is meant, map the records to just the columns first.";
  io.warn(message, message);
}

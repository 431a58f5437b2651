// Finds the variables whose change in a task the driver would look for in vain.

import { type Capture, PSEUDO, type Unit } from "../loader/module-info.js";
import type { SourceFile } from "../loader/origin.js";
import { siteOf } from "../loader/site-of.js";
import { formatSite, type Site } from "../messages/errors.js";

/** One function's capture of one variable. */
export interface Captured {
  readonly file: SourceFile;
  readonly unit: Unit;
  readonly capture: Capture;
  /** The call that the function travels for. */
  readonly site: Site | undefined;
}

const ENDS_BROADCAST = /\.(destroy|unpersist)$/;

/** What to say if a task changes it. Nothing if it may well be a cache or a scratch value that only tasks need. */
export function warningOfChange(
  { file, unit, capture, site }: Captured,
  travels: (position: number) => boolean,
): string | undefined {
  const { name, change } = capture;
  const reads = file.info.reads[capture.reads ?? -1] ?? [];
  const calledByTasks = new Set(reads.flatMap(([position, call]) => (call && travels(position) ? call : [])));
  const isLater = (position: number): boolean => {
    const place = siteOf(file, position);
    return position > unit.start && (!site || place?.file !== site.file || place.line >= site.line);
  };
  const [read] =
    reads.find(([position, call = ""]) => {
      if (travels(position)) return false;
      if (change) return change === "assigns" || position > unit.start;
      // What the driver calls as tasks do, it uses as they do.
      return !calledByTasks.has(call) && !ENDS_BROADCAST.test(call) && isLater(position);
    }) ?? [];
  const isOnlyWritten =
    name === PSEUDO.self ? capture.onlyWrites : change === "mutates" && !reads.some(([position]) => travels(position));
  if (read === undefined && !isOnlyWritten) return undefined;
  const subject = `The function at ${formatSite(siteOf(file, unit.start))} changes \`${name}\``;
  return lostChange(subject, read === undefined ? "the driver" : formatSite(siteOf(file, read)));
}

export function lostChange(subject: string, reader: string): string {
  return (
    `${subject}, but each task has its own copy, so ${reader} will not see the change. ` +
    "Use an accumulator, such as sc.longAccumulator(), or an action that returns the result."
  );
}

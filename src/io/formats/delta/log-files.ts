// Which files of a Delta log make up the table's latest version.
import { InputError } from "../../../messages/errors.js";
import type { FileStatus } from "../../file-systems/file-system.js";

export const LOG_FOLDER = "_delta_log";

export interface LogFiles {
  /** The parts of the latest checkpoint that is whole. */
  readonly checkpoint: readonly FileStatus[];
  /** Those after it, in order. */
  readonly commits: readonly FileStatus[];
}

const COMMIT = /^(\d{20})\.json$/;
/** One file, one of several parts, or one that is named by a UUID. */
const CHECKPOINT = /^(\d{20})\.checkpoint\.(?:parquet|\d{10}\.(\d{10})\.parquet|[^.]+\.(?:json|parquet))$/;

/** A writer may have died between two parts, or before the first byte. */
function latestCheckpoint(entries: readonly FileStatus[]): { version: number; parts: FileStatus[] } {
  const found = new Map<string, FileStatus[]>();
  let latest = { version: -1, parts: [] as FileStatus[] };
  for (const entry of entries) {
    const [, version, count] = CHECKPOINT.exec(entry.name) ?? [];
    if (version === undefined || entry.length === 0) continue;
    const key = count ? `${version} ${count}` : entry.name;
    const parts = found.get(key) ?? [];
    found.set(key, parts);
    if (parts.push(entry) === Number(count ?? 1) && Number(version) > latest.version)
      latest = { version: Number(version), parts };
  }
  return latest;
}

/** Nothing if the log has no version. The listing tells what `_last_checkpoint` does, and is never out of date. */
export function logFilesOf(entries: readonly FileStatus[], table: string): LogFiles | undefined {
  const { version, parts } = latestCheckpoint(entries);
  const versionOf = ({ name }: FileStatus): number => Number(COMMIT.exec(name)?.[1]);
  const commits = entries.filter((entry) => versionOf(entry) > version).sort((a, b) => versionOf(a) - versionOf(b));
  const gap = commits.findIndex((commit, i) => versionOf(commit) !== version + 1 + i);
  if (gap >= 0) {
    throw new InputError(`The log of the Delta table ${table} lacks version ${version + 1 + gap}`, {
      fix: `copy the table again, with all of its ${LOG_FOLDER}`,
    });
  }
  return parts.length + commits.length > 0 ? { checkpoint: parts, commits } : undefined;
}

/** A line of the user's code. */
export interface Site {
  readonly file: string;
  readonly line: number;
  readonly column?: number;
}

export interface ErrorDetails {
  /** How to mend it. */
  readonly fix?: string;
  readonly site?: Site;
  readonly cause?: unknown;
}

export function formatSite(site: Site | undefined): string {
  return site ? `${site.file}:${site.line}` : "unknown";
}

/** What went wrong, where, and how to mend it. `message` holds all three, for callers that only print it. */
export class RddError extends Error {
  readonly summary: string;
  readonly fix: string | undefined;
  readonly site: Site | undefined;

  constructor(summary: string, { fix, site, cause }: ErrorDetails = {}) {
    const lines = [summary, site && `  in ${formatSite(site)}`, fix && `  fix: ${fix}`];
    super(lines.filter(Boolean).join("\n"), cause === undefined ? undefined : { cause });
    this.summary = summary;
    this.fix = fix;
    this.site = site;
  }
}

/** A wrong command line or setting. The command exits with status 2. */
export class UsageError extends RddError {
  override name = "UsageError";
}

/** A mistake in the job's code, or a callback that threw. `cause` is what it threw. */
export class JobError extends RddError {
  override name = "JobError";
}

/** A file, folder or store that cannot be read or written. */
export class InputError extends RddError {
  override name = "InputError";
}

/** A fault of rddjs itself. Bad input never gives one. */
export class InternalError extends RddError {
  override name = "InternalError";
}

/** The `code` of one of Node's errors, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < b.length; j++) row.push(Math.min(row[j] + 1, above[j + 1] + 1, above[j] + +(a[i] !== b[j])));
    above = row;
  }
  return above[b.length];
}

/** The fix for a word that is not one of `choices`: the nearest one if it is near, else all of them. */
export function suggest(word: string, choices: readonly string[]): string {
  const distance = (choice: string): number => editDistance(word.slice(0, 100).toLowerCase(), choice.toLowerCase());
  const [nearest] = choices.toSorted((a, b) => distance(a) - distance(b));
  const isNear = nearest !== undefined && distance(nearest) <= Math.max(2, word.length >> 2);
  return isNear ? `did you mean ${nearest}?` : `use one of ${choices.join(", ")}`;
}

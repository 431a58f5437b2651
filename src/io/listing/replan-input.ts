// What becomes of a plan whose files change between two actions.
import { InputError } from "../../messages/errors.js";
import type { IoContext } from "../context.js";
import { inputSystemOf } from "../file-systems/registry.js";
import { inParallel, REQUESTS_AT_ONCE } from "../network/in-parallel.js";
import type { InputFile } from "./list-inputs.js";
import { isSameVersion, ListedFile, type Listing } from "./listed-file.js";
import { type InputPlan, type InputRequest, listFor, planFiles, sampleFiles } from "./plan-input.js";
import type { FileSplit } from "./splits.js";

export interface Replanned {
  /** It has as many partitions as the old one, since the RDDs below count on that. */
  readonly plan: InputPlan;
  /** False if the files have at most grown. */
  readonly isRewritten: boolean;
}

/** A plan for the files as they are now, or nothing if the old one stands. */
export async function replanInput(
  old: InputPlan,
  request: InputRequest,
  io: IoContext,
): Promise<Replanned | undefined> {
  const listed = new Map<string, Listing>();
  for (const splits of [...old.partitions, old.emptyFiles]) for (const split of splits) listed.set(split.path, split);
  const logged = [...listed.values()].filter(({ version }) => version.isLogged);
  // Only a table's log can tell whether its files still count.
  const all = await listFor(request, io, true).catch((error) =>
    logged.length > 0 ? Promise.reject(error) : undefined,
  );
  const files = all ?? (await stillThere(listed.values(), io));
  const known = files.filter(({ path }) => listed.has(path));
  const differing = known.filter(({ path, version }) => !isSameVersion((listed.get(path) as Listing).version, version));
  const added = files.find(({ path }) => !listed.has(path));
  const kept = new Set(known.map(({ path }) => path));
  const hasLost = kept.size < listed.size;
  const dropped = logged.find(({ path }) => !kept.has(path));
  // As in Spark, a file that was merely added is not read. If files have merely gone, their tasks say so.
  const changed = (await firstRewritten(differing, listed, io)) ?? dropped ?? (hasLost ? added : undefined);
  const isOtherSet = hasLost || added !== undefined;
  const unplanned = new Set(old.emptyFiles.map(({ path }) => path));
  const filled = differing.find(({ path, length }) => length > 0 && unplanned.has(path));
  const { isSealed } = request.reader;

  if (changed && (isSealed || isOtherSet || filled)) {
    if (!all) return undefined;
    if (old.partitions.length === 0) return warnOfUnread(changed, io);
    if (isOtherSet) warnOfOtherSet(changed, io);
    const plan = await planFiles(all, request, io);
    return { plan: { ...plan, partitions: regroup(plan.partitions, old.partitions.length) }, isRewritten: true };
  }
  if (filled) warnOfUnread(filled, io);
  if (isSealed || differing.length === 0) return undefined;
  return { plan: await withVersions(old, differing, io), isRewritten: changed !== undefined };
}

function warnOfOtherSet({ path, label }: Listing, io: IoContext): void {
  io.warn(
    `relisted ${path}`,
    `${label} has changed since its RDD was first used, and so has the set of files beside it. The RDD now reads the new set.`,
  );
}

function warnOfUnread({ path, label }: Listing, io: IoContext): undefined {
  io.warn(
    `unread ${path}`,
    `${label} has changed, but it was empty when its RDD was first used, so no partition reads it. Make the RDD again to read it.`,
  );
}

/** For a path that can no longer be listed as a whole, such as a folder into which the job has saved. */
async function stillThere(listed: Iterable<Listing>, io: IoContext): Promise<InputFile[]> {
  const files: InputFile[] = [];
  await inParallel(listed, REQUESTS_AT_ONCE, async ({ path, label }) => {
    const status = await (await inputSystemOf(path, io)).status(path);
    if (status && !status.isDirectory) files.push({ ...status, label });
  });
  return files;
}

/** The first that a task of the old plan would refuse. */
async function firstRewritten(
  files: InputFile[],
  listed: Map<string, Listing>,
  io: IoContext,
): Promise<InputFile | undefined> {
  for (const file of files) {
    const before = await ListedFile.open(listed.get(file.path) as Listing, io);
    try {
      for await (const _ of before.check(file.version));
    } catch (error) {
      if (error instanceof InputError) return file;
      throw error;
    }
  }
  return undefined;
}

/** The same cuts. They hold for any content: the last split of a file reads to its end. */
async function withVersions(old: InputPlan, files: InputFile[], io: IoContext): Promise<InputPlan> {
  const versions = new Map(files.map(({ path, version }) => [path, version]));
  const renew = (split: FileSplit): FileSplit => {
    const version = versions.get(split.path);
    return version ? { ...split, version } : split;
  };
  const partitions = old.partitions.map((splits) => splits.map(renew));
  await sampleFiles(partitions, io);
  return { ...old, partitions, emptyFiles: old.emptyFiles.map(renew) };
}

/** The same splits in the same order, in `count` partitions. */
function regroup(partitions: FileSplit[][], count: number): FileSplit[][] {
  const startOf = (i: number): number => Math.ceil((i * partitions.length) / count);
  return Array.from({ length: count }, (_, i) => partitions.slice(startOf(i), startOf(i + 1)).flat());
}

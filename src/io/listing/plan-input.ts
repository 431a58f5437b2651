import { isAbsolute } from "node:path";
import { JobError, suggest } from "../../messages/errors.js";
import type { IoContext } from "../context.js";
import { schemeOf } from "../file-systems/registry.js";
import type { ReadOptions } from "../formats/common-options.js";
import type { FileReader } from "../formats/format.js";
import { loadReader, type ReaderName } from "../formats/registry.js";
import { isAddress } from "../network/addresses.js";
import { type InputFile, type InputPath, type ListingOptions, listInputs, shownInput } from "./list-inputs.js";
import { ListedFile } from "./listed-file.js";
import { warnOfChdir } from "./path-warnings.js";
import { type FileSplit, type SplitPlan, wholeFile } from "./splits.js";

export interface InputRequest {
  readonly reader: FileReader;
  readonly path: InputPath;
  readonly options: ReadOptions & { minPartitions: number };
}

export interface InputPlan extends SplitPlan {
  /** Those that have no split. */
  readonly emptyFiles: FileSplit[];
}

/** In an input of more splits than this, only the files that are cut get samples: opening each would cost too much. */
const FEW_SPLITS = 64;

/** A misspelt option would otherwise be ignored, and change the result in silence. */
export function checkOptionNames(options: object, known: readonly string[]): void {
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined) throw new JobError(`There is no option ${unknown}`, { fix: suggest(unknown, known) });
}

/** The partitions of an input. A run and `rdd splits` both come through here. `madeIn` is the working folder in which it was named. */
export async function planInput(
  format: ReaderName,
  path: InputPath,
  options: ReadOptions & { minPartitions: number },
  io: IoContext,
  madeIn = io.cwd,
): Promise<InputPlan> {
  const reader = await loadReader(format);
  checkOptionNames(options, ["minPartitions", "recursive", ...reader.options]);
  const request = { reader, path, options };
  if (madeIn !== io.cwd && (await namesOtherFiles(request, madeIn, io))) warnOfChdir(shownInput(path), madeIn, io);
  return planFiles(await listFor(request, io), request, io);
}

/** Whether a path names some files in another working folder, and not those that it names in this one. */
async function namesOtherFiles(request: InputRequest, folder: string, io: IoContext): Promise<boolean> {
  const isFixed = (path: string): boolean =>
    isAddress(path) || (!path.includes(",") && (schemeOf(path) !== undefined || isAbsolute(path)));
  if ([request.path].flat().every(isFixed)) return false;
  const filesIn = async (cwd: string): Promise<unknown[]> =>
    (await listFor(request, { ...io, cwd, warn() {} }, true).catch(() => [])).map(
      ({ path, version }) => version.id ?? path,
    );
  const [there, here] = [await filesIn(folder), await filesIn(io.cwd)];
  return there.length > 0 && String(there) !== String(here);
}

export function listFor(
  { reader, path, options }: InputRequest,
  io: IoContext,
  isRepeat = false,
): Promise<InputFile[]> {
  const listing: ListingOptions = {
    recursive: options.recursive,
    enters: (name) => reader.enters?.(name, options, io) ?? false,
    filesOf: async (folder, entries) => reader.filesOf?.(folder, entries, options, io),
    skips: (error) => reader.skips?.(error, io) ?? false,
    keepsArchives: reader.keepsArchives,
    isRepeat,
  };
  return listInputs(path, listing, io);
}

export async function planFiles(
  files: InputFile[],
  { reader, options }: InputRequest,
  io: IoContext,
): Promise<InputPlan> {
  if (reader.isSealed) for (const { version } of files) version.isSealed = true;
  const plan = await reader.plan(files, options.minPartitions, options, io);
  await sampleFiles(plan.partitions, io);
  const empty = new Map(files.filter(({ length }) => length === 0).map((file) => [file.path, file]));
  if (empty.size > 0) for (const splits of plan.partitions) for (const { path } of splits) empty.delete(path);
  return { ...plan, emptyFiles: Array.from(empty.values(), (file) => wholeFile(file)) };
}

/** The tasks that share a file need samples to agree on its version. A task that reads all of one takes its own. */
export async function sampleFiles(partitions: FileSplit[][], io: IoContext): Promise<void> {
  const isFew = partitions.reduce((count, splits) => count + splits.length, 0) <= FEW_SPLITS;
  for (const splits of partitions) {
    for (const split of splits) {
      const isCut = split.length < split.fileLength;
      if (split.start > 0 || split.version.samples || !(isCut || isFew)) continue;
      const file = await ListedFile.open(split, io);
      // A file that cannot be read is for its task to report.
      if (isCut || !file.fs.isEditedOnlyAtEnd) await file.takeSamples().catch(() => {});
    }
  }
}

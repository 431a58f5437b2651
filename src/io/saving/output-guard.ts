import { InputError } from "../../messages/errors.js";
import { isColumnFolder } from "../column-folders.js";
import type { FileStatus, FileSystem, Overwrite } from "../file-systems/file-system.js";
import { type OutputTree, treeOf } from "./output-tree.js";

export const SUCCESS_MARKER = "_SUCCESS";

/** Parts and markers as we, Spark and Hadoop name them, their checksums, and what file managers drop in. */
const JOB_OUTPUT =
  /^(\.?(part-(\w-)?\d{5,}([.-].*)?|_SUCCESS(\.crc)?|_(common_)?metadata(\.crc)?)|\.DS_Store|Thumbs\.db)$/;

/** Inside the output folder, as in Hadoop: a user's rights often end there. */
export const TEMPORARY = "_temporary";
/** Spark counts the files of a task in `.c000`, which is no part of the extension. */
const PART = /^part-(?:\w-)?(\d+)[^.]*(?:\.c\d{3})?(.*)$/s;
const OF_ROWS = /^(\.(csv|tsv|txt|json|jsonl|ndjson|parquet|gz|deflate|zstd?|snappy))*$/i;

function isJobOutput({ name, isDirectory }: FileStatus): boolean {
  return isDirectory ? name === TEMPORARY || isColumnFolder(name) : JOB_OUTPUT.test(name);
}

/**
 * A file that is only named like a part, such as `part-10442.pdf`. Parts are numbered from 0. Spark SQL and
 * `partitionBy` leave out the empty ones, so there may be gaps among parts of one kind: beside a job's marker, and in
 * key=value folders whose parts start at 0 or are named as rows are.
 */
function falsePart(tree: OutputTree): string | undefined {
  const parts = Array.from(tree).flatMap(([path, { name }]) => {
    const [, number, extension] = PART.exec(name) ?? [];
    return number ? { path, number: Number(number), extension } : [];
  });
  parts.sort((a, b) => a.number - b.number);
  const afterGap = parts.findIndex(({ number }, i) => number > (parts[i - 1]?.number ?? -1) + 1);
  if (afterGap < 0) return undefined;
  const isMarked = tree.has(SUCCESS_MARKER) || tree.has(TEMPORARY);
  const mayHaveGaps = (path: string): boolean =>
    isMarked || (path.includes("/") && (afterGap > 0 || OF_ROWS.test(parts[0].extension)));
  return parts.slice(afterGap).find(({ path, extension }) => !mayHaveGaps(path) || extension !== parts[0].extension)
    ?.path;
}

export function outputExists(path: string): InputError {
  return new InputError(`The output folder ${path} already exists`, {
    fix: "choose another path, or replace it with --overwrite or { overwrite: true }",
  });
}

/** A rejection handler for the first look at an output path. The user asked to save there, and not to read. */
export function asSaveError(error: unknown): never {
  if (!(error instanceof InputError)) throw error;
  throw new InputError(error.summary.replace(/^Cannot (read|list) /, "Cannot save to "), error);
}

/** Throws unless a job may save to `path`. Gives whether there is old output to replace. */
export async function checkOutputPath(fs: FileSystem, path: string, overwrite: Overwrite): Promise<boolean> {
  const status = await fs.status(path).catch(asSaveError);
  if (!status) return false;
  if (!status.isDirectory) {
    throw new InputError(`The output path ${path} already exists, and is a file`, { fix: "choose another path" });
  }
  await checkOldOutput(fs, path, overwrite, () => fs.list(path));
  return true;
}

/** Throws unless a job may replace a folder that exists. Gives what is in it. */
export async function checkOldOutput(
  fs: FileSystem,
  path: string,
  overwrite: Overwrite,
  list: () => Promise<FileStatus[]>,
): Promise<OutputTree> {
  if (!overwrite) throw outputExists(path);
  const entries = await list();
  if (overwrite === "dynamic" && entries.some(({ name }) => isColumnFolder(name) || PART.test(name)))
    throw notDynamic(path);
  const tree = await treeOf(fs, entries);
  const refusal = (content: string): InputError =>
    new InputError(`Will not overwrite ${path}: it holds ${content}`, {
      fix: "choose another path, or remove the folder yourself",
    });
  const stranger = Array.from(tree).find(([, entry]) => !isJobOutput(entry))?.[0] ?? falsePart(tree);
  if (stranger) throw refusal(`${stranger}, which is not job output`);
  // Such as runs/rate=0.1 and runs/rate=0.2, where no job ever saved to runs.
  const marker = !tree.has(SUCCESS_MARKER) && [...tree.keys()].find((below) => below.endsWith(`/${SUCCESS_MARKER}`));
  if (marker) throw refusal(`${marker.slice(0, marker.lastIndexOf("/"))}, which is the output of a save of its own`);
  return tree;
}

function notDynamic(path: string): InputError {
  return new InputError(
    `The output folder ${path} already exists, and spark.sql.sources.partitionOverwriteMode=dynamic is not supported`,
    {
      fix: "to replace some of its folders, save to each by its own path; to replace them all, set the mode to static",
    },
  );
}

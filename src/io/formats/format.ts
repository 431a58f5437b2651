import type { Chunk } from "../../flow/chunks.js";
import type { Stream } from "../../flow/streams.js";
import type { IoContext } from "../context.js";
import type { FileStatus, FileWriter } from "../file-systems/file-system.js";
import type { Folder, InputFile } from "../listing/list-inputs.js";
import type { FileSplit, SplitPlan } from "../listing/splits.js";
import type { ReadOptions, WriteOptions } from "./common-options.js";
import type { Shortcuts } from "./shortcuts.js";

/** A record as `rdd splits` shows it. */
export interface LocatedRecord {
  /** Missing in a format whose records have no bytes of their own. */
  readonly offset?: number;
  readonly text: string;
}

/** A pass over all the data before the real one, for options that depend on it. Findings are plain data. */
export interface Survey<Options, Finding> {
  isNeeded(options: Options): boolean;
  /** The options for the real pass, from the finding of each part in order. */
  apply(options: Options, findings: Finding[], io: IoContext): Options;
}

export interface ReadSurvey<Options, Split, Finding> extends Survey<Options, Finding> {
  of(split: Split, options: Options, io: IoContext, shortcuts?: Shortcuts): Promise<Finding>;
}

export interface WriteSurvey<Options, Finding> extends Survey<Options, Finding> {
  /** Adds some records of a partition to its finding so far. */
  add(finding: Finding | undefined, records: unknown[], options: Options): Finding;
}

/** Reads one kind of file. `plan` runs on the driver, and `read` in a task. */
export interface FileReader<
  Options extends ReadOptions = ReadOptions,
  Split extends FileSplit = FileSplit,
  Finding = unknown,
> {
  /** The names of its options, apart from those of `ReadOptions`. */
  readonly options: readonly string[];
  /** Whether a plan rests on the files' content or exact length. If not, they may grow, and any cuts will do. */
  readonly isSealed?: boolean;
  /** Whether a zip archive is a file like any other to it, and no folder. */
  readonly keepsArchives?: boolean;
  /** Whether a listing is to go on without the path or the archive that gave an error. */
  skips?(error: unknown, io: IoContext): boolean;
  /** Whether a subfolder is part of the data even without `recursive`. */
  enters?(folderName: string, options: Options, io: IoContext): boolean;
  /** The files of a folder that is read by rules of its own, such as a table. Nothing for any other folder. */
  filesOf?(
    folder: Folder,
    entries: readonly FileStatus[],
    options: Options,
    io: IoContext,
  ): Promise<InputFile[] | undefined>;
  plan(files: readonly InputFile[], minPartitions: number, options: Options, io: IoContext): Promise<SplitPlan<Split>>;
  readonly survey?: ReadSurvey<Options, Split, Finding>;
  /** Whether a large split is worth loading the compiler for. */
  readonly takesShortcuts?: boolean;
  read(split: Split, options: Options, io: IoContext, shortcuts?: Shortcuts): Promise<Stream<Chunk>>;
  /** The same records as `read`, with their byte offsets. */
  locate?(split: Split, options: Options, io: IoContext): Promise<Stream<Iterable<LocatedRecord>>>;
}

/** Writes the records of one partition to one part file. */
export interface PartWriter<Summary = void> {
  write(records: unknown[]): Promise<void>;
  /** Set if a record is written as its `toText` or its JSON, and an LF. Takes records that are in that form already, as UTF-8. */
  readonly encoded?: { readonly form: "lines" | "json"; write(bytes: Uint8Array): Promise<void> };
  /** Ends the part, and closes the file. The summary is plain data, for the format's `review`. */
  close(): Promise<Summary>;
}

/** The columns that a writer's options name, in the order of an array's items. */
export interface DeclaredColumns {
  readonly names: readonly string[];
  /** As in a Parquet schema. */
  readonly types?: ReadonlyMap<string, unknown>;
}

/** What `partitionBy` needs to know of a format of rows. */
export interface TableFormat<Options = object> {
  /** Its reader gives text, with "" for null, unless asked for types. */
  readonly isUntyped?: boolean;
  /** Its reader leaves out key=value folders that start with `_`, unless asked for them. */
  readonly skipsHiddenFolders?: boolean;
  declared?(options: Options): DeclaredColumns | undefined;
  /** The options for files that lack these columns. */
  without?(options: Options, columns: readonly string[]): Options;
  /** What it writes in a record's place, if it has a rule of its own. */
  contentOf?(record: unknown): unknown;
}

/** Writes one kind of file. */
export interface FileWriterFormat<
  Options extends WriteOptions<string> = WriteOptions<string>,
  Finding = unknown,
  Summary = unknown,
> {
  /** The names of its options, apart from those of `WriteOptions`. */
  readonly options: readonly string[];
  /** What follows `part-00000`. It runs before any task, so it is the place to refuse a bad option. */
  suffix(options: Options): string;
  /** For a format whose parts must all declare the same types. */
  readonly survey?: WriteSurvey<Options, Finding>;
  /** Set if it takes `partitionBy`. */
  readonly table?: TableFormat<Options>;
  open(file: FileWriter, options: Options, io: IoContext): Promise<PartWriter<Summary>>;
  /** Warns of what only all the parts together can show. It runs on the driver. `parts` names the part of each summary. */
  review?(summaries: Summary[], io: IoContext, parts: readonly string[]): void;
}

import type { Stream } from "../../flow/streams.js";

/** What a file system can tell of a file's content without reading it. */
export interface FileVersion {
  readonly length: number;
  /** Differs once another file has taken the path: an inode's number, or an ETag. */
  readonly id?: number | string;
  /** When it was last written. Missing where a file cannot be changed in place. */
  readonly modified?: number;
  /** When anything about it last changed. Unlike `modified`, it cannot be set back. */
  readonly touched?: number;
  /** Set if the rest holds on one machine only. */
  readonly machine?: number;
  /** The file in the driver's scratch that holds its bytes, if they could be had only as one stream. */
  copy?: string;
  /** Where on the web it is. This may hold a password, so it is never shown. */
  readonly address?: string;
  /** Where in a zip archive it is. */
  readonly entry?: ArchiveEntry;
}

export interface ArchiveEntry {
  readonly archive: { readonly path: string; readonly version: FileVersion };
  /** Of its local header. */
  readonly offset: number;
  readonly storedLength: number;
  readonly method: number;
  readonly checksum: number;
  /** Set if it cannot be read. */
  readonly obstacle?: "encrypted" | "link";
}

/** The file that holds the bytes: the file itself, or its outermost archive. */
export function outermost(file: ArchiveEntry["archive"]): ArchiveEntry["archive"] {
  return file.version.entry ? outermost(file.version.entry.archive) : file;
}

/** Is shown the versions that a read meets. */
export interface VersionCheck {
  /** The version that is wanted. */
  readonly listed: FileVersion;
  /** The file's name in messages. */
  readonly label: string;
  /** Throws, at once or when its empty result is pulled, unless the file is still the one that was wanted. */
  check(now: FileVersion): Stream<never>;
  /** Whether the file has been written to without growing. */
  seemsRewritten(now: FileVersion): boolean;
}

export interface FileStatus {
  /** Absolute, as the file system's `qualify` gives it. */
  readonly path: string;
  readonly name: string;
  readonly isDirectory: boolean;
  readonly length: number;
  readonly blockSize: number;
  readonly version: FileVersion;
  /** A pipe or device, which has no length and can be read only once. */
  readonly isStream?: boolean;
}

/** The hosts that hold one block of a file. */
export interface BlockLocation {
  readonly start: number;
  readonly length: number;
  readonly hosts: readonly string[];
}

export interface FileWriter {
  /** The caller may reuse `bytes` once the promise settles. */
  write(bytes: Uint8Array): Promise<void>;
  close(): Promise<void>;
  /** Gives up on the file. Never throws. */
  abort(): Promise<void>;
}

/** Whether old output may be replaced. Spark's `dynamic` mode keeps some of it, so there it must hold no data. */
export type Overwrite = boolean | "dynamic";

/** The driver's hold on an output folder, from before the first task until it is whole. */
export interface PendingOutput {
  /** The folder in which tasks create their parts. */
  readonly staging: string;
  /** Tells of a part that is complete, so that it can reach the disk while other tasks run. */
  noteWritten?(part: string): void;
  /** Publishes exactly these parts, by default with `_SUCCESS`. One in a folder is named as `year=2024/part-00000`. */
  commit(parts: readonly string[], isMarked?: boolean): Promise<void>;
  /** Leaves the path as it was. Never throws. */
  abort(): Promise<void>;
}

/** Bytes by path. Every failure is an `InputError` that names the path. */
export interface ReadableFileSystem {
  /** Its paths name single files, so nothing may be looked for beside or above them. */
  readonly isFlat?: boolean;
  /** A file can be cut and appended to, but no more, so its last bytes show whether it was rewritten. */
  readonly isEditedOnlyAtEnd?: boolean;
  /** A path as the user wrote it, made absolute. Every other method takes only these. */
  qualify(path: string): string;
  /** The path as Hadoop would print it: `file:/data/1.txt`. */
  toUri(path: string): string;
  /** The name by which messages call a path that is not fit to be shown. */
  labelOf?(path: string): string;
  join(folder: string, name: string): string;
  /** The root is its own parent. */
  parent(path: string): string;
  /** Nothing if the path does not exist. */
  status(path: string): Promise<FileStatus | undefined>;
  list(folder: string): Promise<FileStatus[]>;
  blockLocations?(file: FileStatus): Promise<BlockLocation[]>;
  /**
   * The bytes from `start` up to `end` or the end of the file, fetched as they are pulled. A piece is only valid
   * until the next one is pulled. Before the read ends or is left, `versions` has seen the version of every piece.
   */
  read(path: string, start?: number, end?: number, versions?: VersionCheck): Stream<Uint8Array>;
  /** Whether a file is an archive, which `list` then takes as a folder. */
  opensAsFolder?(file: FileStatus): Promise<boolean>;
  /** Puts back an output that a killed overwrite left beside `path`. */
  recover?(path: string): Promise<void>;
}

export interface FileSystem extends ReadableFileSystem {
  /** Makes the parent folders too. The file appears, or replaces one of that name, whole and only at `close`. */
  create(path: string): Promise<FileWriter>;
  /** Removes a file, or a folder with all in it. A missing path is no error. */
  delete(path: string): Promise<void>;
  /** Refuses a path that exists, unless `overwrite` is set and it holds nothing but job output. */
  beginOutput(path: string, overwrite: Overwrite): Promise<PendingOutput>;
}

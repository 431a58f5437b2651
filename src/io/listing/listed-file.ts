// Every input is read through here, so that a read gives the version that was listed, or fails.
import { crc32 } from "node:zlib";
import { followedBy, gather, mapStream, type Stream, transform } from "../../flow/streams.js";
import { InputError } from "../../messages/errors.js";
import type { IoContext } from "../context.js";
import type { FileVersion, ReadableFileSystem, VersionCheck } from "../file-systems/file-system.js";
import { inputSystemOf } from "../file-systems/registry.js";

/** Some bytes of a version. A file that only grows keeps them, and one that is written anew hardly does. */
type Sample = readonly [start: number, end: number, checksum: number];

/** A version, with what planning adds to it. All splits of a file share one. */
export interface ListedVersion extends FileVersion {
  samples?: readonly Sample[];
  /** Its format has a footer or the like, so more bytes make it another file. */
  isSealed?: boolean;
  /** A table's log lists it, and may drop it while it stays on the disk. */
  isLogged?: boolean;
}

/** What a split and an input file both say of their file. */
export interface Listing {
  readonly path: string;
  readonly label: string;
  readonly version: ListedVersion;
}

const SAMPLES = 4;
const SAMPLE_SIZE = 16 << 10;
/** For a file that was listed without samples, a task takes one this long from what it reads anyway. */
const OWN_SAMPLE_SIZE = 1 << 10;

export class FileChanged extends InputError {
  constructor(label: string, how: string) {
    super(`${label} changed while it was being read: it ${how}`, {
      fix: "run the action again once nothing writes to it, or read a copy",
    });
  }
}

export function isSameVersion(a: FileVersion, b: FileVersion): boolean {
  return a.length === b.length && a.id === b.id && a.modified === b.modified && a.touched === b.touched;
}

/** One version of a file, and whatever is appended to it. */
export class ListedFile implements VersionCheck {
  readonly #listing: Listing;
  /** The latest state that was found to be the listed version. */
  #known: FileVersion;
  #samples: readonly Sample[];

  static async open(listing: Listing, io: IoContext): Promise<ListedFile> {
    return new ListedFile(await inputSystemOf(listing.path, io), listing, io.reach);
  }

  private constructor(
    readonly fs: ReadableFileSystem,
    listing: Listing,
    private readonly reach: IoContext["reach"],
  ) {
    this.#listing = listing;
    this.#known = listing.version;
    this.#samples = listing.version.samples ?? [];
  }

  get listed(): FileVersion {
    return this.#listing.version;
  }

  get label(): string {
    return this.#listing.label;
  }

  /** As `ReadableFileSystem.read`. */
  read(start = 0, end = Infinity): Stream<Uint8Array> {
    const bytes = this.fs.read(this.#listing.path, start, end, this);
    let position = start;
    return mapStream(bytes, (piece) => {
      this.reach?.(position);
      position += piece.length;
      if (this.#samples.length > 0 || !this.#mayGrow) return piece;
      const last = piece.subarray(-OWN_SAMPLE_SIZE);
      this.#samples = [[start + piece.length - last.length, start + piece.length, crc32(last)]];
      return piece;
    });
  }

  /** A range in one buffer of its own. */
  readFully(start?: number, end?: number): Promise<Buffer> {
    return gather(this.read(start, end), Infinity);
  }

  /** Adds samples to the listed version, if it can be rewritten in place. They cover a small file. */
  async takeSamples(): Promise<void> {
    const { version } = this.#listing;
    if (!this.#mayGrow) return;
    const count = this.fs.isEditedOnlyAtEnd ? 1 : Math.min(SAMPLES, Math.ceil(version.length / SAMPLE_SIZE));
    const samples: Sample[] = [];
    for (let i = 0; i < count; i++) {
      const end = version.length - Math.floor((i * (version.length - SAMPLE_SIZE)) / Math.max(1, count - 1));
      const start = Math.max(0, end - SAMPLE_SIZE);
      samples.push([start, end, crc32(await this.readFully(start, end))]);
    }
    version.samples = samples;
  }

  seemsRewritten({ length, modified }: FileVersion): boolean {
    return length === this.#listing.version.length && modified !== this.#known.modified;
  }

  check(now: FileVersion): Stream<never> {
    const known = this.#known;
    if (isSameVersion(now, known)) return [];
    const how = this.#plainChange(now);
    if (how) throw new FileChanged(this.#listing.label, how);
    this.#known = now;
    const [first = [], ...rest] = this.#samples.map((sample) => this.#compare(sample));
    return rest.reduce((all, next) => followedBy(all, () => next), first);
  }

  get #mayGrow(): boolean {
    const { modified, isSealed } = this.#listing.version;
    return modified !== undefined && !isSealed;
  }

  /** What happened to the file, if that shows without reading it. */
  #plainChange(now: FileVersion): string | undefined {
    const known = this.#known;
    // Each machine of a cluster may have a copy of its own, with another number and time.
    const isComparable = now.machine === known.machine;
    // FAT and some FUSE file systems number a file anew when they like, but a replacement has times of its own.
    const isUntouched = now.touched !== undefined && now.touched === known.touched && now.modified === known.modified;
    const isReplaced =
      isComparable && !isUntouched && now.id !== undefined && known.id !== undefined && now.id !== known.id;
    if (now.length < known.length) return isReplaced ? "was replaced" : "was cut short";
    const isAllSampled = this.#samples.reduce((total, [start, end]) => total + end - start, 0) >= known.length;
    if (this.#mayGrow && isAllSampled) return undefined;
    if (isReplaced) return "was replaced";
    const isWritten = (isComparable && this.seemsRewritten(now)) || (!this.#mayGrow && now.length > known.length);
    return isWritten ? "was written to" : undefined;
  }

  #compare([start, end, checksum]: Sample): Stream<never> {
    const { path, label } = this.#listing;
    let found = 0;
    return transform(this.fs.read(path, start, end), {
      push(piece) {
        found = crc32(piece, found);
        return [];
      },
      end() {
        if (found !== checksum) throw new FileChanged(label, "was written anew");
        return [];
      },
    });
  }
}

import { driverTypes } from "../../closures/type-tables.js";
import { codecOfPath } from "../../io/codecs/registry.js";
import type { IoContext } from "../../io/context.js";
import { loadReader } from "../../io/formats/registry.js";
import type { FileSplit } from "../../io/listing/splits.js";
import type { FileSource, TaskInfo } from "../../scheduler/events.js";
import type { Settings } from "../../settings/settings.js";
import type { InputFile, InputSplit, LineStarts, PageEvent } from "./entries.js";

/** Up to this size every line is found, and past it the first of each split. */
const SMALL_FILE = 16 << 10;
/** Finding lines reads the files once more, so only so many splits are looked into. */
const MOST_LOOKS = 256;
const LONGEST_LINE = 1 << 20;

function hasLines({ format }: FileSource, { path, fileLength }: FileSplit): boolean {
  // Offsets in a compressed file's text say nothing about its bytes.
  if (codecOfPath(path)) return false;
  return format === "text" || (fileLength <= SMALL_FILE && (format === "csv" || format === "json"));
}

async function findLines({ options }: FileSource, split: FileSplit, io: IoContext): Promise<LineStarts> {
  const isComplete = split.fileLength <= SMALL_FILE;
  const lines = { splitStart: split.start, offsets: [] as number[], isComplete };
  for await (const run of (await (await loadReader("text")).locate?.(split, options, io)) ?? []) {
    for (const { offset } of run) {
      if (offset !== undefined) lines.offsets.push(offset);
      if (!isComplete) return lines;
    }
  }
  return lines;
}

/** Tells the page of the files that tasks read, each once, and then where their lines start. No record goes along. */
export class InputTracker {
  readonly #files = new Map<string, { file: InputFile; starts: Set<number> }>();
  #looks = 0;
  #looking: Promise<void> = Promise.resolve();

  constructor(readonly tell: (event: PageEvent) => void) {}

  note(tasks: readonly TaskInfo[], settings: Settings): void {
    const added = new Map<InputFile, InputSplit[]>();
    for (const { partition, files = [] } of tasks) {
      for (const source of files) {
        for (const split of source.splits) {
          const { file, starts } = this.#fileOf(source, split);
          if (starts.has(split.start)) continue;
          starts.add(split.start);
          if (!added.has(file)) added.set(file, []);
          added.get(file)?.push({ partition, start: split.start, length: split.length });
          if (hasLines(source, split) && this.#looks++ < MOST_LOOKS) this.#look(file.id, source, split, settings);
        }
      }
    }
    for (const [file, splits] of added) this.tell({ type: "input", file, splits });
  }

  #fileOf({ format }: FileSource, split: FileSplit): { file: InputFile; starts: Set<number> } {
    const { path, label, fileLength: length, splitSize, unsplittable } = split;
    const key = [format, splitSize, length, path].join(" ");
    const known = this.#files.get(key) ?? {
      file: { id: this.#files.size, path: label, length, unsplittable },
      starts: new Set(),
    };
    this.#files.set(key, known);
    return known;
  }

  #look(fileId: number, source: FileSource, split: FileSplit, settings: Settings): void {
    const io = { settings, cwd: process.cwd(), longestLine: LONGEST_LINE, types: driverTypes(), warn() {}, count() {} };
    this.#looking = this.#looking
      .then(async () => this.tell({ type: "lines", fileId, lines: await findLines(source, split, io) }))
      // The strip then goes without lines. If the file is at fault, its task says so.
      .catch(() => {});
  }
}

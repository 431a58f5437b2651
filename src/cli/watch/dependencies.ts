import { readdirSync, readFileSync } from "node:fs";
import { dirname, sep } from "node:path";
import { type FileNote, stampOf } from "../../loader/file-log.js";

/** Less what editors keep beside a file. */
function namesIn(folder: string): string {
  try {
    return readdirSync(folder)
      .filter((name) => !/^[.#]|~$/.test(name))
      .join("/");
  } catch {
    return "";
  }
}

/** The files of one run, as its log tells of them. Looking at them in turn works on every disk, and with every editor. */
export class Dependencies {
  /** The folders that it has saved. */
  readonly outputs = new Set<string>();
  /** Set once the job is over, though its process may stay for the page. */
  ending: { hasFailed: boolean } | undefined;
  readonly #stamps = new Map<string, string>();
  readonly #listings = new Map<string, string>();
  readonly #inputs = new Set<string>();
  #notesRead = 0;

  constructor(
    readonly log: string,
    known: readonly string[],
  ) {
    for (const path of known) this.#stamps.set(path, stampOf(path));
  }

  readLog(): void {
    const lines = readFileSync(this.log, "utf8").split("\n").slice(this.#notesRead, -1);
    this.#notesRead += lines.length;
    for (const note of lines.map((line): FileNote => JSON.parse(line))) {
      if (note.kind === "end") this.end(note.hasFailed);
      else if (note.kind === "source") this.#stamps.set(note.path, this.#stamps.get(note.path) ?? note.stamp);
      else (note.kind === "input" ? this.#inputs : this.outputs).add(note.path);
    }
  }

  /** Data is watched only from here on, or a job that changes its own input would never rest. */
  end(hasFailed: boolean): void {
    if (this.ending) return;
    this.ending = { hasFailed };
    // It may have failed for want of a file.
    const folders = hasFailed ? [process.cwd(), ...Array.from(this.#stamps.keys(), dirname)] : [];
    for (const folder of folders) this.#listings.set(folder, namesIn(folder));
    for (const path of this.#inputs) {
      const isOwn = [...this.outputs].some((output) => path.startsWith(output + sep));
      if (!isOwn && stampOf(path) !== "missing") this.#stamps.set(path, this.#stamps.get(path) ?? stampOf(path));
    }
  }

  /** A file or folder that is no longer as the run had it. */
  findChange(): string | undefined {
    for (const [path, stamp] of this.#stamps) if (stampOf(path) !== stamp) return path;
    for (const [folder, names] of this.#listings) if (namesIn(folder) !== names) return folder;
    return undefined;
  }
}

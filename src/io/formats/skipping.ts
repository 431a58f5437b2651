// Goes on without damaged or missing files, if a setting asks for that.
import type { Chunk } from "../../flow/chunks.js";
import { InputError } from "../../messages/errors.js";
import type { IoContext } from "../context.js";
import { outermost } from "../file-systems/file-system.js";
import { inputSystemOf } from "../file-systems/registry.js";
import { type InputFile, MissingInput } from "../listing/list-inputs.js";
import type { Listing } from "../listing/listed-file.js";
import { skippingKey } from "../listing/read-settings.js";
import { DamagedFile } from "./damage.js";
import type { FileReader } from "./format.js";

/** `isTable` holds for the formats that Spark reads through its SQL. */
export class Skipper {
  readonly #corruptKey: string | undefined;
  readonly #missingKey: string | undefined;

  constructor(
    readonly io: IoContext,
    readonly isTable: boolean,
  ) {
    this.#corruptKey = skippingKey(io, "Corrupt", isTable);
    this.#missingKey = skippingKey(io, "Missing", isTable);
  }

  get isOn(): boolean {
    return this.#corruptKey !== undefined || this.#missingKey !== undefined;
  }

  /** For an error of a listing. As in Spark, the path of a table must exist whatever the setting says. */
  skipsPath(error: unknown): boolean {
    if (!(error instanceof MissingInput)) return this.#skipsDamage(error);
    if (!this.#missingKey || this.isTable) return false;
    this.io.warn(`skipped file ${error.summary}`, `${error.summary}. It is skipped, as ${this.#missingKey} asks.`);
    return true;
  }

  /** Throws the error, unless the file that gave it is to be skipped. */
  async pass(error: unknown, file: Listing): Promise<void> {
    if (!this.#skipsDamage(error) && !(error instanceof InputError && (await this.#skipsIfGone(file)))) throw error;
  }

  async #skipsIfGone(file: Listing): Promise<boolean> {
    const { path, version } = outermost(file);
    if (!this.#missingKey || version.copy) return false;
    if (await (await inputSystemOf(path, this.io)).status(version.address ?? path)) return false;
    this.io.warn(`skipped file ${path}`, `${file.label} has gone. It is skipped, as ${this.#missingKey} asks.`);
    return true;
  }

  #skipsDamage(error: unknown): boolean {
    if (!this.#corruptKey || !(error instanceof DamagedFile)) return false;
    this.io.warn(
      `skipped file ${error.label}`,
      `${error.summary}. What cannot be read of it is skipped, as ${this.#corruptKey} asks.`,
    );
    return true;
  }
}

export function withSkipping(reader: FileReader, isTable = false): FileReader {
  async function* leniently<T>(
    file: Listing,
    skipper: Skipper,
    open: () => Promise<Iterable<T> | AsyncIterable<T>>,
  ): AsyncIterable<T> {
    try {
      yield* await open();
    } catch (error) {
      await skipper.pass(error, file);
    }
  }
  const { locate } = reader;

  return {
    ...reader,
    skips: (error, io) => new Skipper(io, isTable).skipsPath(error),
    /** Some plans look into the files, and are made again without one that is damaged. */
    async plan(files, minPartitions, options, io) {
      const skipper = new Skipper(io, isTable);
      for (let kept: readonly InputFile[] = files; ; ) {
        try {
          return await reader.plan(kept, minPartitions, options, io);
        } catch (error) {
          const culprit = error instanceof DamagedFile && kept.find(({ label }) => label === error.label);
          if (!culprit) throw error;
          await skipper.pass(error, culprit);
          kept = kept.filter((file) => file !== culprit);
        }
      }
    },
    async read(split, options, io, shortcuts) {
      const skipper = new Skipper(io, isTable);
      const open = () => reader.read(split, options, io, shortcuts);
      return skipper.isOn ? leniently<Chunk>(split, skipper, open) : open();
    },
    locate:
      locate &&
      (async (split, options, io) => leniently(split, new Skipper(io, isTable), () => locate(split, options, io))),
  };
}

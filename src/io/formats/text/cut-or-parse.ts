import type { Chunk } from "../../../flow/chunks.js";
import type { Cutter } from "../shortcuts.js";
import { type LineRun, nextLineStart, shortRuns } from "./line-cutter.js";

/** A cut of fewer bytes costs more than it saves. */
const WORTH_CUTTING = 2048;
const MOST_PATIENCE = 1 << 20;

export interface LineParser {
  /** Whether the next line starts a record. */
  readonly isBetweenRecords: boolean;
  parse(run: LineRun): Iterable<Chunk>;
}

/** Gives a cutter the records that it will take, and a parser the rest, in order. */
export class CutOrParse {
  /** How many bytes go to the parser after a stop. It grows while the cutter keeps stopping. */
  #patience = 0;
  #owed = 0;

  constructor(
    readonly cutter: Cutter | undefined,
    readonly parser: LineParser,
  ) {}

  *read({ bytes, offset }: LineRun): Iterable<Chunk> {
    const { cutter, parser } = this;
    const isOpen = this.#owed < bytes.length && cutter?.open(bytes);
    for (let at = 0; at < bytes.length; ) {
      if (cutter && isOpen && this.#owed <= 0 && parser.isBetweenRecords) {
        const { rows, end } = cutter.cut(at);
        if (rows) yield rows;
        if (end >= bytes.length) return;
        this.#patience = end - at >= WORTH_CUTTING ? 0 : Math.min(2 * this.#patience + 16, MOST_PATIENCE);
        this.#owed = this.#patience;
        at = end;
      }
      const next = isOpen ? nextLineStart(bytes, at + Math.max(this.#owed, 0)) : -1;
      const lines = bytes.subarray(at, next < 0 ? bytes.length : next);
      for (const run of shortRuns({ bytes: lines, offset: offset + at })) yield* parser.parse(run);
      this.#owed -= lines.length;
      at += lines.length;
    }
  }
}

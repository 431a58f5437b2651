import { Lines } from "../../../flow/chunks.js";
import type { Transformer } from "../../../flow/streams.js";
import { InputError } from "../../../messages/errors.js";
import { formatBytes } from "../../../messages/units.js";
import type { Share } from "../../codecs/codec.js";

const LF = 10;
const CR = 13;
/** The text of a run this long is still a young object of the heap, even at two bytes a character. */
const RUN_SIZE = 60 << 10;
/** A compiled loop pays for each run, and makes no text of it. */
export const LONG_RUN = 256 << 10;
/** A reader may look at an unfinished record of this length, and again whenever it is `LOOK_FACTOR` times as long. */
export const FIRST_LOOK = 4 << 20;
export const LOOK_FACTOR = 8;

/** Whole lines with their line ends, and where in the file they start. Valid until the next is pulled. */
export interface LineRun {
  readonly bytes: Buffer;
  readonly offset: number;
  /** Marks the start of a very long line, shown so that it can be refused early. The whole line comes later. */
  readonly isUnfinished?: true;
}

export interface LineLimit {
  readonly label: string;
  readonly longestLine: number;
  /** Whether the reader wants to see unfinished lines. */
  readonly looksEarly?: boolean;
  /** About how long it wants the runs, if not as short as a text should be. */
  readonly runSize?: number;
}

export function lineTooLong({ label, longestLine }: LineLimit, offset: number): InputError {
  return new InputError(`The line at byte ${offset} of ${label} is longer than ${formatBytes(longestLine)}`, {
    fix: "check that it is text with line ends, or raise the setting rdd.limit.lineBytes",
  });
}

/** Where the line after the first line end at or past `from` starts, or -1. */
export function nextLineStart(bytes: Buffer, from: number): number {
  for (let i = from; i < bytes.length; i++) {
    if (bytes[i] === LF) return i + 1;
    if (bytes[i] === CR) return bytes[i + 1] === LF ? i + 2 : i + 1;
  }
  return -1;
}

export function toLines(text: string): Lines {
  const ended = text.includes("\r") && /\r(?!\n)/.test(text) ? text.replace(/\r\n?/g, "\n") : text;
  return new Lines(ended === "" || ended.endsWith("\n") ? ended : `${ended}\n`);
}

/** A run for each line of a run. */
export function* eachLine({ bytes, offset }: LineRun): Iterable<LineRun> {
  for (let start = 0; start < bytes.length; ) {
    const next = nextLineStart(bytes, start);
    const line = bytes.subarray(start, next < 0 ? bytes.length : next);
    yield { bytes: line, offset: offset + start };
    start += line.length;
  }
}

/** A long run, as those that it would have been cut into. */
export function* shortRuns({ bytes, offset }: LineRun): Iterable<LineRun> {
  for (let start = 0; start < bytes.length; ) {
    const next = nextLineStart(bytes, start + RUN_SIZE);
    const run = bytes.subarray(start, next < 0 ? bytes.length : next);
    yield { bytes: run, offset: offset + start };
    start += run.length;
  }
}

/** A run without the lines that are still to be skipped, which it counts down. */
export function dropLines(run: LineRun, countdown: { linesToSkip: number }): LineRun {
  let start = 0;
  for (; countdown.linesToSkip > 0 && start < run.bytes.length; countdown.linesToSkip--) {
    const next = nextLineStart(run.bytes, start);
    start = next < 0 ? run.bytes.length : next;
  }
  return start === 0 ? run : { bytes: run.bytes.subarray(start), offset: run.offset + start };
}

function lastLineStart(bytes: Buffer): number {
  let i = bytes.length;
  while (i > 0 && bytes[i - 1] !== LF && bytes[i - 1] !== CR) i--;
  return i;
}

/**
 * Hadoop's `LineRecordReader`: a split drops the line that it starts in, unless it starts the file, and reads on
 * until it has finished the last line that starts at or before its end.
 */
export class LineCutter implements Transformer<Uint8Array, LineRun> {
  isDone = false;
  readonly #share: Readonly<Share>;
  readonly #limit: LineLimit;
  #isSkipping: boolean;
  /** The unfinished line, or a CR that waits to see whether an LF follows. */
  #held: Buffer[] = [];
  #heldLength = 0;
  /** The offset of the first held byte. */
  #offset: number;
  #nextLook = FIRST_LOOK;

  constructor(share: Readonly<Share>, limit: LineLimit) {
    this.#share = share;
    this.#limit = limit;
    this.#offset = share.start;
    this.#isSkipping = share.start > 0;
  }

  push(piece: Uint8Array): LineRun[] {
    const bytes = Buffer.from(piece.buffer, piece.byteOffset, piece.length);
    if (bytes.length === 0) return [];
    const whole = lastLineStart(bytes.at(-1) === CR ? bytes.subarray(0, -1) : bytes);
    const holdsLineEnd = this.#held.at(-1)?.at(-1) === CR;
    const runs: LineRun[] = [];
    // Only the line that was held is copied.
    let from = whole > 0 && this.#heldLength > 0 ? nextLineStart(bytes, 0) : 0;
    if (from > 0 || holdsLineEnd) this.#release(bytes.subarray(0, from), runs);
    const { runSize = RUN_SIZE } = this.#limit;
    while (from < whole && !this.isDone) {
      const to = from + runSize < whole ? nextLineStart(bytes, from + runSize) : whole;
      this.#release(bytes.subarray(from, to), runs);
      from = to;
    }
    if (!this.isDone) this.#hold(bytes.subarray(whole));
    const isLong = this.#heldLength >= this.#nextLook && !this.#isSkipping;
    if (isLong && this.#limit.looksEarly) runs.push(this.#unfinished());
    return runs;
  }

  end(): LineRun[] {
    const runs: LineRun[] = [];
    if (!this.isDone && this.#heldLength > 0) this.#release(Buffer.alloc(0), runs);
    return runs;
  }

  #hold(bytes: Buffer): void {
    if (this.#isSkipping && bytes.at(-1) !== CR) {
      this.#offset += bytes.length;
      this.isDone = this.#offset > this.#share.end;
    } else if (bytes.length > 0) {
      this.#held.push(Buffer.from(bytes));
      this.#heldLength += bytes.length;
      if (this.#heldLength > this.#limit.longestLine + 1) throw lineTooLong(this.#limit, this.#offset);
    }
  }

  #unfinished(): LineRun {
    this.#held = [Buffer.concat(this.#held)];
    this.#nextLook = this.#heldLength * LOOK_FACTOR;
    return { bytes: this.#held[0], offset: this.#offset, isUnfinished: true };
  }

  /** Adds to `runs` the owned part of what is held and `tail`, which together are whole lines. */
  #release(tail: Buffer, runs: LineRun[]): void {
    const bytes = this.#held.length === 0 ? tail : Buffer.concat([...this.#held, tail]);
    const offset = this.#offset;
    const through = (position: number): number => (position < 0 ? bytes.length : position);
    const first = this.#isSkipping ? through(nextLineStart(bytes, 0)) : 0;
    const last = this.#share.end - offset;
    const end = last < bytes.length ? through(nextLineStart(bytes, last)) : bytes.length;
    if (end - first > this.#limit.longestLine) this.#checkLengths(bytes.subarray(first, end), offset + first);
    this.isDone = last < bytes.length;
    this.#isSkipping = false;
    this.#held = [];
    this.#heldLength = 0;
    this.#nextLook = FIRST_LOOK;
    this.#offset += bytes.length;
    if (first < end) runs.push({ bytes: bytes.subarray(first, end), offset: offset + first });
  }

  #checkLengths(bytes: Buffer, offset: number): void {
    for (let i = 0, start = 0; i < bytes.length; i++) {
      if (bytes[i] === LF || bytes[i] === CR) start = i + 1;
      else if (i - start >= this.#limit.longestLine) throw lineTooLong(this.#limit, offset + start);
    }
  }
}

// A binary parser is a generator that waits for bytes, so that one text serves local and remote files alike.
import { type Stream, transform } from "../flow/streams.js";
import { ByteWriter } from "../values/encoding/byte-writer.js";

const MORE: unique symbol = Symbol("more");
const MOST_ROOM = 256 << 20;
const LARGEST_PIECE = 4 << 20;

/** A step of a parser that may wait for bytes. Call it with `yield*`. */
export type Waiting<Result> = Generator<typeof MORE, Result>;
export type Parser<Out, Result = void> = Generator<Out | typeof MORE, Result>;

/** The bytes that a parser has not yet consumed. What it gives is valid until the parser next waits. */
export class ByteInput {
  readonly #held = new ByteWriter();
  #next = 0;
  #isEnded = false;

  /** `offset` is the place in the file of the first unread byte. */
  constructor(public offset: number) {}

  get unread(): Buffer {
    return this.#held.bytes.subarray(this.#next, this.#held.length);
  }

  /** Waits until `count` bytes are unread. Gives false if the stream ends before that. */
  *fill(count: number): Waiting<boolean> {
    while (this.#held.length - this.#next < count) {
      if (this.#isEnded) return false;
      yield MORE;
    }
    return true;
  }

  *take(count: number): Waiting<Buffer> {
    if (count < 0) throw new Error("a length is negative");
    if (!(yield* this.fill(count))) throw new Error("it ends too early");
    this.skip(count);
    return this.#held.bytes.subarray(this.#next - count, this.#next);
  }

  /** Makes room at once for a record that may grow this long. Unused room takes no memory, but each doubling does. */
  makeRoom(count: number): void {
    const { length } = this.#held;
    this.#held.reserve(Math.max(Math.min(count, MOST_ROOM) + LARGEST_PIECE - length, 0));
    this.#held.length = length;
  }

  /** Consumes bytes that are already there. */
  skip(count: number): void {
    this.#next += count;
    this.offset += count;
  }

  /** Consumes all before the next `pattern`. Gives false if there is none that starts before the offset `limit`. */
  *seek(pattern: Uint8Array, limit: number): Waiting<boolean> {
    while (this.offset < limit && (yield* this.fill(pattern.length))) {
      const { unread } = this;
      const index = unread.indexOf(pattern);
      this.skip(index < 0 ? unread.length - pattern.length + 1 : index);
      if (index >= 0) return this.offset < limit;
    }
    return false;
  }

  /** Consumes the zeros with which tapes and block devices pad a file. Gives whether anything follows. */
  *skipPadding(): Waiting<boolean> {
    while (yield* this.fill(1)) {
      const index = this.unread.findIndex(Boolean);
      this.skip(index < 0 ? this.unread.length : index);
      if (index >= 0) return true;
    }
    return false;
  }

  /** Adds the stream's next piece, or with nothing, ends it. */
  supply(piece?: Uint8Array): void {
    const held = this.#held;
    if (this.#next > 0) held.length = held.bytes.copy(held.bytes, 0, this.#next, held.length);
    this.#next = 0;
    if (piece) held.append(piece);
    else this.#isEnded = true;
  }
}

/** What a parser yields from bytes that start at `offset` of their file. It stops reading by returning. */
export function runParser<Out>(
  bytes: Stream<Uint8Array>,
  offset: number,
  parse: (input: ByteInput) => Parser<Out>,
): Stream<Out> {
  const input = new ByteInput(offset);
  const parser = parse(input);
  function* resume(piece?: Uint8Array): Iterable<Out> {
    input.supply(piece);
    for (let step = parser.next(); !step.done; step = parser.next()) {
      if (step.value === MORE) return;
      yield step.value;
    }
    transformer.isDone = true;
  }
  const transformer = { isDone: false, push: resume, end: resume };
  return transform(bytes, transformer);
}

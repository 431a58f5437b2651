/** Whole lines in one string, each ended by LF or CRLF. The fused loop cuts them, so no array of lines is made. */
export class Lines {
  constructor(readonly text: string) {}

  *[Symbol.iterator](): Iterator<string> {
    const { text } = this;
    for (let start = 0; start < text.length; ) {
      const end = text.indexOf("\n", start);
      yield text.slice(start, end > start && text.charCodeAt(end - 1) === 13 ? end - 1 : end);
      start = end + 1;
    }
  }
}

/** Whole lines as the file has them, which may not be valid UTF-8. They are valid until the next chunk is pulled. */
export class LineBytes {
  constructor(
    readonly bytes: Buffer,
    /** Gives them in texts that are short enough to be young objects of the heap. It warns of invalid bytes. */
    readonly decode: () => Iterable<Lines>,
  ) {}

  *[Symbol.iterator](): Iterator<string> {
    for (const lines of this.decode()) yield* lines;
  }
}

/** A chunk as the plain path's loops take it. */
export const decoded = (chunk: Chunk): Iterable<Chunk> => (chunk instanceof LineBytes ? chunk.decode() : [chunk]);

/** Pairs as two columns, so that steps on keys or values never make the pair. */
export class Pairs {
  constructor(
    readonly keys: unknown[],
    readonly values: unknown[],
  ) {}

  *[Symbol.iterator](): Iterator<[unknown, unknown]> {
    for (let i = 0; i < this.keys.length; i++) yield [this.keys[i], this.values[i]];
  }
}

/** Some records of a partition: an array, lines, `Pairs`, `Rows`, or a lazy iterable. */
export type Chunk = Iterable<unknown>;

/** Records in the form that their sink asked for. They are valid until the next chunk is pulled. */
export class Encoded {
  constructor(
    readonly bytes: Uint8Array,
    readonly length: number,
  ) {}
}

/** A sequence that is synchronous where its source allows, so that a `mapPartitions` iterator can pull from it. */
export type Stream<T> = Iterable<T> | AsyncIterable<T>;

export function isSync<T>(stream: Stream<T>): stream is Iterable<T> {
  return typeof (stream as Partial<Iterable<T>>)[Symbol.iterator] === "function";
}

/** A state machine that is fed its input piece by piece. */
export interface Transformer<In, Out> {
  push(input: In): Iterable<Out>;
  /** Called once, when the input has ended or `isDone`. */
  end?(): Iterable<Out>;
  /** Whether it wants no more input. */
  readonly isDone?: boolean;
}

/** Runs a stream through a transformer. The result is synchronous if the input is. */
export function transform<In, Out>(input: Stream<In>, transformer: Transformer<In, Out>): Stream<Out> {
  return isSync(input) ? transformSync(input, transformer) : transformAsync(input, transformer);
}

function* transformSync<In, Out>(input: Iterable<In>, transformer: Transformer<In, Out>): Iterable<Out> {
  for (const piece of input) {
    yield* transformer.push(piece);
    if (transformer.isDone) break;
  }
  yield* transformer.end?.() ?? [];
}

async function* transformAsync<In, Out>(
  input: AsyncIterable<In>,
  transformer: Transformer<In, Out>,
): AsyncIterable<Out> {
  for await (const piece of input) {
    // `yield*` would await several promises for each piece, even for one that gives nothing.
    for (const output of transformer.push(piece)) yield output;
    if (transformer.isDone) break;
  }
  yield* transformer.end?.() ?? [];
}

export function mapStream<In, Out>(input: Stream<In>, f: (piece: In) => Out): Stream<Out> {
  return flatMapStream(input, (piece) => [f(piece)]);
}

/** `end` gives what follows the last piece. */
export function flatMapStream<In, Out>(
  input: Stream<In>,
  f: (piece: In) => Iterable<Out>,
  end = (): Iterable<Out> => [],
): Stream<Out> {
  return isSync(input) ? transformSync(input, { push: f, end }) : flatMapAsync(input, f, end);
}

/** A piece may be a single record, and this makes one promise for it where a generator makes several. */
function flatMapAsync<In, Out>(
  input: AsyncIterable<In>,
  f: (piece: In) => Iterable<Out>,
  end: () => Iterable<Out>,
): AsyncIterable<Out> {
  return {
    [Symbol.asyncIterator]() {
      const pieces = input[Symbol.asyncIterator]();
      let outputs: Iterator<Out> = [].values();
      let hasEnded = false;
      const close = async (): Promise<IteratorResult<Out>> => {
        await pieces.return?.();
        return { done: true, value: undefined };
      };
      const advance = (piece?: IteratorResult<In>): IteratorResult<Out> | Promise<IteratorResult<Out>> => {
        try {
          hasEnded ||= piece?.done === true;
          if (piece) outputs = (piece.done ? end() : f(piece.value))[Symbol.iterator]();
          const next = outputs.next();
          return next.done && !hasEnded ? Promise.resolve(pieces.next()).then(advance) : next;
        } catch (error) {
          const fail = (): Promise<never> => Promise.reject(error);
          return close().then(fail, fail);
        }
      };
      return { next: () => Promise.resolve(advance()), return: close };
    },
  };
}

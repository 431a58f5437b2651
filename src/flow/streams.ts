// Streams, and what is done to them. Each function gives a synchronous stream for a synchronous one.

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

/** `first`, then what `next` gives, which must be synchronous if `first` is. */
export function followedBy<T>(first: Stream<T>, next: () => Stream<T>): Stream<T> {
  function* now(items: Iterable<T>): Iterable<T> {
    yield* items;
    yield* next() as Iterable<T>;
  }
  async function* later(): AsyncIterable<T> {
    yield* first;
    yield* next();
  }
  return isSync(first) ? now(first) : later();
}

/** Goes on with what `handle` gives if the stream fails. That must be synchronous if the stream is. */
export function catching<T>(stream: Stream<T>, handle: (error: unknown) => Stream<T>): Stream<T> {
  function* now(items: Iterable<T>): Iterable<T> {
    try {
      yield* items;
    } catch (error) {
      yield* handle(error) as Iterable<T>;
    }
  }
  async function* later(): AsyncIterable<T> {
    try {
      yield* stream;
    } catch (error) {
      yield* handle(error);
    }
  }
  return isSync(stream) ? now(stream) : later();
}

/** Calls `release` when the stream has ended, failed or been left. */
export function finishing<T>(stream: Stream<T>, release: () => void): Stream<T> {
  function* now(items: Iterable<T>): Iterable<T> {
    try {
      yield* items;
    } finally {
      release();
    }
  }
  async function* later(): AsyncIterable<T> {
    try {
      yield* stream;
    } finally {
      release();
    }
  }
  return isSync(stream) ? now(stream) : later();
}

/** The first bytes of a stream. `count` is asked at each piece, since it may become known on the way. */
export function firstBytes(bytes: Stream<Uint8Array>, count: () => number): Stream<Uint8Array> {
  let taken = 0;
  return transform(bytes, {
    get isDone() {
      return taken >= count();
    },
    push(piece) {
      const part = piece.subarray(0, count() - taken);
      taken += part.length;
      return [part];
    },
  });
}

/** Up to `most` bytes of a stream, in a buffer of their own. */
export async function gather(bytes: Stream<Uint8Array>, most: number): Promise<Buffer> {
  const pieces: Buffer[] = [];
  for await (const piece of firstBytes(bytes, () => most)) pieces.push(Buffer.from(piece));
  return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
}

/** The same bytes with Buffer's methods. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

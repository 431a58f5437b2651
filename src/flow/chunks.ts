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

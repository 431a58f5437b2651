import { type ErrorDetails, InputError } from "../../../messages/errors.js";

/** A place in a text file: some lines past an offset of a split's content. */
export interface Place {
  readonly offset: number;
  readonly linesPast: number;
}

/**
 * A record that cannot be read. `TextFile.namingLines` turns it into an error with the file and the line. It is no
 * `Error` itself, since a job may skip millions.
 */
export class BadRecord {
  /** `problem` completes "The record at line 3 of a.csv". */
  constructor(
    readonly problem: string,
    readonly fix: string,
    readonly findPlace: () => Place,
  ) {}
}

export function countLineEnds(text: string): number {
  return text.match(/\r\n?|\n/g)?.length ?? 0;
}

/** A `BadRecord` as the user learns of it, once its line is known. */
export class BadLine extends InputError {
  readonly #line: number;

  constructor(line: number, summary: string, details: ErrorDetails) {
    super(summary, details);
    this.#line = line;
  }

  get line(): number {
    return this.#line;
  }
}

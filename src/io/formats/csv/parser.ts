// Written here because a split must be able to start inside a quoted field, which no CSV package allows.
import { formatCount } from "../../../messages/units.js";
import { BadRecord, countLineEnds, type Place } from "../text/bad-record.js";
import { QuotedText } from "./quoted-text.js";

export interface Dialect {
  readonly separator: string;
  /** Empty if fields are never quoted. */
  readonly quote: string;
  /** Whether a backslash escapes a quote or a backslash inside quotes, as Spark writes. */
  readonly hasBackslashes: boolean;
  /** Whether a field is quoted even if spaces precede its quote. */
  readonly hasSpacedQuotes: boolean;
  /** What starts a line that is no record. Empty if nothing does. */
  readonly comment: string;
  readonly longestField: number;
}

/** Is told how many fields a record has, and given those that were kept, in an array that is reused. */
export type RecordSink = (fields: string[], count: number) => void;

export const isBlank = (field: string): boolean => field.trim() === "";

const [TAB, SPACE] = [9, 32];

/** RFC 4180 with any line end. A quote is special only at the start of a field. */
export class CsvParser {
  /** Whether the record at hand has a quoted field, and whether text follows a closing quote in it. */
  hasQuotes = false;
  isMalformed = false;
  /** Whether a quoted field of it holds a line end, and whether a quote of it is plain text for the spaces before it. */
  spansLines = false;
  hasSpacedQuote = false;
  /** Whether it has a field that was not kept, and is not blank. */
  hasSurplus = false;
  /** Where in the last text the record after the one at hand starts. */
  nextIndex = 0;
  readonly #fields: string[] = [];
  #count = 0;
  /** The quoted field so far. */
  readonly #quoted = new QuotedText();
  #isInQuotes: boolean;
  /** Where the record at hand starts. */
  #startText = "";
  #startOffset = 0;
  #startIndex = 0;

  /** Fields past the first `kept` of a record are only counted, so its width costs no memory. */
  constructor(
    readonly dialect: Dialect,
    readonly kept: number,
    readonly sink: RecordSink,
    isInQuotes = false,
  ) {
    this.#isInQuotes = isInQuotes;
  }

  get isInQuotes(): boolean {
    return this.#isInQuotes;
  }

  /** Where in its text the record at hand starts. */
  get startIndex(): number {
    return this.#startIndex;
  }

  /** Where the text starts in which the record at hand does. */
  get startOffset(): number {
    return this.#startOffset;
  }

  get place(): Place {
    return { offset: this.#startOffset, linesPast: countLineEnds(this.#startText.slice(0, this.#startIndex)) };
  }

  /** Takes whole lines that start at `offset` of the content. */
  push(lines: string, offset: number): void {
    const text = lines.endsWith("\n") || lines.endsWith("\r") ? lines : `${lines}\n`;
    const { length } = text;
    const { separator, comment } = this.dialect;
    const quote = this.dialect.quote === "" ? -1 : this.dialect.quote.charCodeAt(0);
    const fields = this.#fields;
    const { kept } = this;
    const longestPiece = this.dialect.hasBackslashes ? -1 : this.dialect.longestField;
    let count = this.#count;
    let isResumed = this.#isInQuotes;
    // The next of each at or past the position, looked up again only once it is passed.
    let [separatorAt, lineEnd] = [-1, -1];
    const lineEnds = new LineEnds(text);
    if (!isResumed) this.#startRecord(text, offset, 0);
    for (let position = 0; position < length; ) {
      if (lineEnd < position) lineEnd = lineEnds.from(position);
      if (count === 0 && comment !== "" && !isResumed && text.startsWith(comment, position)) {
        position = pastLineEnd(text, lineEnd);
        this.#startRecord(text, offset, position);
        continue;
      }
      const first = text.charCodeAt(position);
      if ((first === SPACE || first === TAB) && !isResumed) position = this.#fieldStart(text, position, lineEnd);
      const isQuoted = isResumed || text.charCodeAt(position) === quote;
      let quoted = "";
      if (isQuoted) {
        const start = isResumed ? position : position + 1;
        const closing = text.indexOf(this.dialect.quote, start);
        // Most quoted fields are one piece.
        if (!isResumed && closing >= 0 && closing - start <= longestPiece && text.charCodeAt(closing + 1) !== quote) {
          quoted = text.slice(start, closing);
          position = closing + 1;
        } else {
          position = this.#readQuoted(text, start, closing);
          if (position >= 0) quoted = this.#quoted.take();
        }
        this.hasQuotes = true;
        isResumed = false;
        if (position < 0 || position > lineEnd) this.spansLines = true;
        if (position < 0) break;
        if (lineEnd < position) lineEnd = lineEnds.from(position);
      }
      if (separatorAt < position) separatorAt = indexOrEnd(text, separator, position);
      const end = Math.min(separatorAt, lineEnd);
      if (isQuoted && end > position && !isBlank(text.slice(position, end))) this.isMalformed = true;
      const field = isQuoted ? quoted : text.slice(position, end);
      if (count < kept) fields[count] = field;
      else this.hasSurplus ||= !isBlank(field);
      count++;
      if (end < lineEnd) position = end + separator.length;
      else {
        position = pastLineEnd(text, end);
        this.nextIndex = position;
        this.sink(fields, count);
        count = 0;
        this.#startRecord(text, offset, position);
      }
    }
    this.#count = count;
  }

  /** Throws if the file ends inside quotes. */
  end(): void {
    if (!this.#isInQuotes) return;
    throw new BadRecord(
      "opens a quote that never closes",
      'check whether the file is cut short; pass { escape: "\\\\" } if Spark wrote it, or { quote: "" } if quotes are plain text',
      () => this.place,
    );
  }

  #startRecord(text: string, offset: number, index: number): void {
    this.#startText = text;
    this.#startOffset = offset;
    this.#startIndex = index;
    this.hasQuotes = false;
    this.isMalformed = false;
    this.spansLines = false;
    this.hasSpacedQuote = false;
    this.hasSurplus = false;
  }

  /** Where a field that has spaces at `position` starts: there, or at a quote behind them. */
  #fieldStart(text: string, position: number, lineEnd: number): number {
    const { separator, quote, hasSpacedQuotes, hasBackslashes } = this.dialect;
    const pastSpaces = (from: number): number => {
      let index = from;
      while ((text[index] === " " || text[index] === "\t") && !text.startsWith(separator, index)) index++;
      return index;
    };
    const opening = pastSpaces(position);
    if (opening === position || text[opening] !== quote) return position;
    this.hasSpacedQuote ||= !hasSpacedQuotes;
    if (!hasSpacedQuotes) return position;
    // Quotes around only a part of the value are plain text.
    for (let index = opening + 1; index < lineEnd; index++) {
      if (text[index] === quote && text[index + 1] !== quote) {
        const end = pastSpaces(index + 1);
        return end === lineEnd || text.startsWith(separator, end) ? opening : position;
      }
      if (text[index] === quote || (hasBackslashes && text[index] === "\\")) index++;
    }
    return opening;
  }

  /** Reads up to the closing quote, and gives the position after it, or -1 if the text ends first. */
  #readQuoted(text: string, start: number, firstQuote: number): number {
    const { quote, hasBackslashes, longestField } = this.dialect;
    const value = this.#quoted;
    let from = start;
    let closing = firstQuote;
    while (closing >= 0 && value.length <= longestField) {
      if (hasBackslashes && isEscaped(text, from, closing)) {
        value.add(this.#unescaped(text.slice(from, closing - 1)) + quote);
        from = closing + 1;
      } else if (text[closing + 1] === quote) {
        value.add(this.#unescaped(text.slice(from, closing + 1)));
        from = closing + 2;
      } else break;
      closing = text.indexOf(quote, from);
    }
    value.add(this.#unescaped(text.slice(from, closing < 0 ? text.length : closing)));
    this.#isInQuotes = closing < 0;
    if (value.length <= longestField) return closing < 0 ? -1 : closing + 1;
    throw new BadRecord(
      `has a quoted field of over ${formatCount(longestField)} characters`,
      'look for a quote that never closes; raise the option longestField, or pass { quote: "" } if quotes are plain text',
      () => this.place,
    );
  }

  #unescaped(text: string): string {
    return this.dialect.hasBackslashes ? text.replaceAll("\\\\", "\\") : text;
  }
}

/** Finds the line ends of a text from left to right, and searches no stretch twice. */
class LineEnds {
  #feedAt = -1;
  #returnAt = -1;

  constructor(readonly text: string) {}

  from(position: number): number {
    if (this.#feedAt < position) this.#feedAt = indexOrEnd(this.text, "\n", position);
    if (this.#returnAt < position) this.#returnAt = indexOrEnd(this.text, "\r", position);
    return Math.min(this.#feedAt, this.#returnAt);
  }
}

const pastLineEnd = (text: string, lineEnd: number): number => lineEnd + (text.startsWith("\r\n", lineEnd) ? 2 : 1);

function indexOrEnd(text: string, wanted: string, from: number): number {
  const index = text.indexOf(wanted, from);
  return index < 0 ? text.length + 1 : index;
}

/** Whether an odd number of backslashes precede `index`. */
function isEscaped(text: string, from: number, index: number): boolean {
  let start = index;
  while (start > from && text[start - 1] === "\\") start--;
  return (index - start) % 2 === 1;
}

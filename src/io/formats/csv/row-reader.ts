import type { Chunk } from "../../../flow/chunks.js";
import type { Transformer } from "../../../flow/streams.js";
import { plural } from "../../../messages/units.js";
import { preview } from "../../../values/text.js";
import type { Share } from "../../codecs/codec.js";
import type { Cutter } from "../shortcuts.js";
import { BadRecord, type Place } from "../text/bad-record.js";
import { CutOrParse } from "../text/cut-or-parse.js";
import { dropLines, eachLine, FIRST_LOOK, type LineRun, nextLineStart } from "../text/line-cutter.js";
import type { TextFile } from "../text/text-file.js";
import { commentMarkOf, isLikeComment } from "./comments.js";
import { nameOf } from "./header-signs.js";
import type { CsvOptions } from "./options.js";
import { CsvParser, isBlank } from "./parser.js";
import { warnOfRow, warnOfSkippedLines } from "./row-warnings.js";
import type { Entry } from "./split-entry.js";
import type { Table } from "./table.js";

const DOUBTFUL_END = 16;
const [SPACE, HASH, BYTE_ORDER_MARK] = [0x20, 0x23, 0xfeff];

export interface RowSource {
  readonly file: TextFile;
  readonly table: Table;
  readonly entry: Entry;
  readonly options: CsvOptions;
}

/** Turns a field for each column into a row. */
export type RowMaker<T> = (fields: string[], parser: CsvParser) => T;

/** The rows that start on a split's lines. It is given the lines past those too, to finish the last row. */
export class RowReader<T> implements Transformer<LineRun, Chunk> {
  isDone = false;
  readonly #parser: CsvParser;
  readonly #top: { linesToSkip: number };
  readonly #width: number;
  readonly #lines: CutOrParse;
  /** Whether the record at hand began in an earlier split. */
  #isForeign: boolean;
  #rows: T[] = [];

  constructor(
    readonly source: RowSource,
    readonly share: Readonly<Share>,
    readonly makeRow: RowMaker<T>,
    cutter?: Cutter,
  ) {
    this.#lines = new CutOrParse(cutter, this);
    const { table, entry } = source;
    this.#width = table.names.length;
    this.#parser = new CsvParser(
      table.dialect,
      this.#width,
      (fields, count) => this.#accept(fields, count),
      entry.isInQuotes,
    );
    this.#top = { linesToSkip: entry.linesToSkip };
    this.#isForeign = entry.isInQuotes;
  }

  get isBetweenRecords(): boolean {
    return !this.#parser.isInQuotes;
  }

  *push({ bytes, offset, isUnfinished }: LineRun): Iterable<Chunk> {
    if (isUnfinished) {
      this.#lookAt(bytes, offset);
      return;
    }
    const last = this.share.end - offset;
    const next = last < 0 ? 0 : nextLineStart(bytes, last);
    const owned = next < 0 ? bytes.length : next;
    yield* this.#lines.read(this.#belowTop({ bytes: bytes.subarray(0, owned), offset }));
    for (const line of eachLine({ bytes: bytes.subarray(owned), offset: offset + owned })) {
      this.isDone = this.#isForeign || !this.#parser.isInQuotes;
      if (this.isDone) break;
      yield* this.parse(line);
    }
  }

  parse(run: LineRun): T[][] {
    const parser = this.#parser;
    parser.push(this.source.file.decode(run), run.offset);
    // Quoted line ends can make one record of any length. A short one goes on, so that its error has the count.
    if (parser.hasSurplus && run.offset - parser.startOffset > FIRST_LOOK) this.#refuseUnfinished(() => parser.place);
    const rows = this.#rows;
    this.#rows = [];
    return rows.length > 0 ? [rows] : [];
  }

  end(): Chunk[] {
    if (!this.#isForeign) this.#parser.end();
    return [];
  }

  #belowTop(run: LineRun): LineRun {
    const rest = dropLines(run, this.#top);
    const { file, table } = this.source;
    // Decoding warns of invalid bytes. Those of a title do no harm.
    if (rest !== run && table.header.some((field) => field.includes("\ufffd"))) {
      file.decode({ bytes: run.bytes.subarray(0, rest.offset - run.offset), offset: run.offset });
    }
    return rest;
  }

  /** Tries the start of a very long line on a parser of its own. */
  #lookAt(bytes: Buffer, offset: number): void {
    const { dialect, isInQuotes } = this.#parser;
    this.isDone = offset > this.share.end && (this.#isForeign || !isInQuotes);
    if (this.isDone || isInQuotes || this.#top.linesToSkip > 0) return;
    let hasSurplus = false;
    const trial: CsvParser = new CsvParser(dialect, this.#width, () => (hasSurplus = trial.hasSurplus));
    trial.push(this.#textOfStart(bytes, offset), offset);
    if (hasSurplus || trial.hasSurplus) this.#refuseUnfinished(() => ({ offset, linesPast: 0 }));
  }

  /** An unfinished line may end inside a character, a separator or an escape, so its end is left out. */
  #textOfStart(bytes: Buffer, offset: number): string {
    let cut = bytes.length - DOUBTFUL_END;
    while ((bytes[cut] & 0xc0) === 0x80) cut--;
    const text = this.source.file.decode({ bytes: bytes.subarray(0, Math.max(cut, 0)), offset });
    let end = text.length;
    while (end > 0 && this.#parser.dialect.separator.includes(text[end - 1])) end--;
    return text.slice(0, end);
  }

  /** A record that is to be skipped must be read to its end. */
  #refuseUnfinished(findPlace: () => Place): void {
    if (!this.#isForeign && !this.source.options.skipBadRecords) throw this.#wrongWidth(undefined, findPlace);
  }

  #accept(fields: string[], count: number): void {
    const parser = this.#parser;
    if (this.#isForeign) this.#isForeign = false;
    else if (this.#isRegular(fields[0], count) || this.#mend(fields, count))
      this.#rows.push(this.makeRow(fields, parser));
  }

  /** Whether a record is a row as it stands, with nothing to warn of. */
  #isRegular(first: string, count: number): boolean {
    const parser = this.#parser;
    if (count !== this.#width || parser.isMalformed || parser.spansLines || parser.hasSpacedQuote) return false;
    const start = first.charCodeAt(0);
    return start > SPACE && start !== HASH && start !== BYTE_ORDER_MARK && first !== this.source.table.header[0];
  }

  #skipsAsHeader(fields: string[]): boolean {
    const { file, options, table } = this.source;
    if (table.header.length === 0 || !table.header.every((field, i) => nameOf(field) === nameOf(fields[i])))
      return false;
    if (options.skipRepeatedHeaders) file.io.count("repeatedHeaders", 1);
    if (options.skipRepeatedHeaders !== undefined) return options.skipRepeatedHeaders;
    file.warn(
      "repeated header",
      "has a row that equals its header. Pass { skipRepeatedHeaders: true } to skip such rows, or false if they are meant.",
    );
    return false;
  }

  /** Gives whether an unusual record is a row, and throws if it is a bad one. */
  #mend(fields: string[], count: number): boolean {
    const { file, options } = this.source;
    const { hasSurplus, hasQuotes } = this.#parser;
    let filled = Math.min(count, this.#width);
    while (filled > 0 && isBlank(fields[filled - 1])) filled--;
    if (filled === 0 && !hasSurplus && !hasQuotes) {
      if (count > 1) file.io.count("emptyRows", 1);
      return false;
    }
    const isWrongWidth = hasSurplus || (count < this.#width && !options.padShortRows);
    if (!isWrongWidth && !this.#parser.isMalformed) {
      for (let i = count; i < this.#width; i++) fields[i] = "";
      if (this.#skipsAsHeader(fields)) return false;
      warnOfRow(fields, this.#parser, this.source.table, options, file);
      return true;
    }
    const bad = this.#parser.isMalformed ? this.#misplacedQuote() : this.#wrongWidth(count, () => this.#parser.place);
    if (!options.skipBadRecords) throw this.#withLikelyCause(bad, fields[0]);
    file.skip(bad);
    if (this.#parser.spansLines) warnOfSkippedLines(fields.slice(0, count), file);
    return false;
  }

  /** Puts first the remedy that the record itself points to. */
  #withLikelyCause(bad: BadRecord, first = ""): BadRecord {
    const { hasSpacedQuote, spansLines, isMalformed } = this.#parser;
    const remedyFirst = (remedy: string): BadRecord =>
      new BadRecord(bad.problem, `${remedy}; else ${bad.fix}`, bad.findPlace);
    const [name = ""] = this.source.table.header;
    const mark = commentMarkOf(isLikeComment(name) ? name : first);
    if (mark) return remedyFirst(`pass { comment: "${mark}" } if the lines that start with ${mark} are comments`);
    if (hasSpacedQuote) return remedyFirst("pass { trim: true } if the quote that follows a space opens a field");
    return spansLines && !isMalformed
      ? remedyFirst('pass { quote: "" } if a stray quote joins it to the next lines')
      : bad;
  }

  #misplacedQuote(): BadRecord {
    return new BadRecord(
      "has text after a closing quote",
      'double the quotes inside a quoted field; pass { escape: "\\\\" } if a backslash precedes them as in ' +
        `Spark's files, { quote: "" } if quotes are plain text, or { skipBadRecords: true }`,
      () => this.#parser.place,
    );
  }

  /** `count` is unknown for a record that is too wide before its end. */
  #wrongWidth(count: number | undefined, findPlace: () => Place): BadRecord {
    const separator = preview(this.source.table.dialect.separator);
    const remedy =
      count !== undefined && count < this.#width
        ? "pass { padShortRows: true }"
        : `quote the fields that hold ${separator}`;
    return new BadRecord(
      `has ${count === undefined ? `over ${plural(this.#width, "field")}` : plural(count, "field")}, but there ${this.#width === 1 ? "is" : "are"} ${plural(this.#width, "column")}`,
      `${remedy}, or pass { skipBadRecords: true }; name the separator if it is not ${separator}, ` +
        "and skipLines if a title stands above the header",
      findPlace,
    );
  }
}

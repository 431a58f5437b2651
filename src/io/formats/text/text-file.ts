import { catching, firstBytes, followedBy, type Stream, transform } from "../../../flow/streams.js";
import type { Content } from "../../codecs/codec.js";
import { codecOfPath } from "../../codecs/registry.js";
import type { IoContext } from "../../context.js";
import type { FileSplit } from "../../listing/splits.js";
import type { ReadOptions } from "../common-options.js";
import { type FileContent, openContent } from "../content.js";
import { warnOfPointer, wrongKind } from "../file-kinds.js";
import { checkOption } from "../options.js";
import { BadLine, BadRecord, type Place } from "./bad-record.js";
import { encodingOf, isUtf8Name } from "./encodings.js";
import { LineCutter, type LineLimit, type LineRun } from "./line-cutter.js";
import type { OffsetMap, Transcoder } from "./transcoder.js";
import { decodeUtf8, invalidText } from "./utf8.js";

/** The options of every reader of text. */
export interface EncodedOptions extends ReadOptions {
  /** Such as `"gbk"`, `"shift_jis"` or `"windows-1252"`. UTF-8 by default. A file's byte-order mark overrides it. */
  readonly encoding?: string;
}

const HEAD_SIZE = 64 << 10;

async function transcoderFor(encoding: string): Promise<Transcoder | undefined> {
  return isUtf8Name(encoding) ? undefined : new (await import("./transcoder.js")).Transcoder(encoding);
}

export async function checkEncoding({ encoding }: EncodedOptions): Promise<void> {
  checkOption("encoding", encoding, "the name of an encoding", (name) => typeof name === "string");
  if (encoding !== undefined) await transcoderFor(encoding);
}

export function withoutMark({ bytes, offset }: LineRun): Buffer {
  return offset === 0 && bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
}

/** A split of a text file, as UTF-8 whatever its compression and encoding. */
export class TextFile {
  /** The split's range in the stored file. */
  readonly start: number;
  readonly end: number;
  #offsets: OffsetMap | undefined;
  #hasInvalidBytes = false;

  private constructor(
    readonly split: FileSplit,
    readonly io: IoContext,
    private readonly stored: FileContent,
    private readonly head: Buffer,
    private readonly encoding: string,
    private readonly transcoder: Transcoder | undefined,
  ) {
    // A compressed block may start in the middle of a code unit, so the first split then reads the whole file.
    const isWhole = transcoder && transcoder.unit > 1 && codecOfPath(split.path);
    this.start = isWhole && split.start > 0 ? split.fileLength : split.start;
    this.end = isWhole ? split.fileLength : split.start + split.length;
  }

  /** `kind` is what the file should be, for the error if it is not: "text", "CSV". */
  static async open(split: FileSplit, options: EncodedOptions, io: IoContext, kind: string): Promise<TextFile> {
    const stored = await openContent(split, io);
    const head = await stored.head(HEAD_SIZE);
    // A pointer is text itself, and a job may be looking for those.
    const error =
      kind === "text" && warnOfPointer(head, split.label, io) ? undefined : wrongKind(head, split.label, kind);
    if (error) throw error;
    const encoding = encodingOf(head, options.encoding, split.label);
    return new TextFile(split, io, stored, head, encoding, await transcoderFor(encoding));
  }

  /** Whether its content is the file's own bytes. */
  get isStoredAsUtf8(): boolean {
    return !this.transcoder && !codecOfPath(this.split.path);
  }

  /** The text of about the file's first `size` bytes, and whether that is all. */
  async firstText(size = HEAD_SIZE): Promise<{ text: string; isWhole: boolean }> {
    const bytes = size === HEAD_SIZE ? this.head : await this.stored.head(size);
    return {
      text: this.transcoder?.decode(bytes) ?? bytes.toString().replace(/^\ufeff/, ""),
      isWhole: bytes.length < size,
    };
  }

  /** The content of the split, or of another range of its file. */
  content(start = this.start, end = this.end): Content {
    const stored = this.stored.from(start, end);
    const onPiece = start === this.start ? this.#offsets?.add : undefined;
    return this.transcoder?.toUtf8(stored, (offset) => this.#warnOfInvalid(offset), onPiece) ?? stored;
  }

  /** The lines that start in the share of some content, by default the split's. */
  lines(
    { bytes, share }: Content = this.content(),
    wishes: Pick<LineLimit, "looksEarly" | "runSize"> = {},
  ): Stream<LineRun> {
    const limit = { label: this.split.label, longestLine: this.io.longestLine, ...wishes };
    return transform(bytes, new LineCutter(share, limit));
  }

  /** The text of some content, without the file's byte-order mark. */
  decode(run: LineRun): string {
    const bytes = withoutMark(run);
    return decodeUtf8(bytes, (index) => this.#warnOfInvalid(run.offset + run.bytes.length - bytes.length + index));
  }

  /** Gives a function from rising offsets of the content that is read next, to offsets before transcoding. */
  async traceOffsets(): Promise<(offset: number) => number> {
    if (!this.transcoder) return (offset) => offset;
    const offsets = new (await import("./transcoder.js")).OffsetMap(this.transcoder, this.start);
    this.#offsets = offsets;
    return (offset) => offsets.toSource(offset);
  }

  /** Warns once of each `topic` in this file. `message` completes its name. */
  warn(topic: string, message: string): void {
    this.io.warn(`${topic} ${this.split.path}`, `${this.split.label} ${message}`);
  }

  /** Counts a record that the user asked to skip. */
  skip(bad: BadRecord): void {
    const { path, label } = this.split;
    this.io.count("skippedRecords", 1);
    this.io.warn(
      `skipped ${path}`,
      `Bad records of ${label} are skipped, and counted in the report. One ${bad.problem}`,
    );
  }

  /** Gives a `BadRecord` its file and line. Lines are counted only then, by reading the file up to it. */
  namingLines<T>(records: Stream<T>): Stream<T> {
    return catching(records, (error) => {
      if (!(error instanceof BadRecord)) throw error;
      const place = error.findPlace();
      let line = 1 + place.linesPast;
      let previous = 0;
      return transform<Uint8Array, T>(this.#before(place), {
        push(piece) {
          for (let i = 0; i < piece.length; previous = piece[i++]) {
            if (piece[i] === 13 || (piece[i] === 10 && previous !== 13)) line++;
          }
          return [];
        },
        end: () => {
          throw new BadLine(line, `The record at line ${line} of ${this.split.label} ${error.problem}`, {
            fix: this.#hasInvalidBytes
              ? `the file is not valid ${this.encoding.toUpperCase()}, so first try the encoding option; else ${error.fix}`
              : error.fix,
          });
        },
      });
    });
  }

  #before({ offset }: Place): Stream<Uint8Array> {
    const inSplit = (): Stream<Uint8Array> => firstBytes(this.content().bytes, () => offset - this.start);
    if (this.start === 0) return inSplit();
    const { bytes, share } = this.content(0, this.start);
    return followedBy(
      firstBytes(bytes, () => share.end),
      inSplit,
    );
  }

  #warnOfInvalid(offset: number): void {
    this.#hasInvalidBytes = true;
    const { path, label } = this.split;
    this.io.warn(
      `encoding ${path}`,
      `${invalidText(label, this.encoding, offset)} If the file is in another encoding, name it in the encoding option.`,
    );
  }
}

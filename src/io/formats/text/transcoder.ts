// Text in another encoding becomes UTF-8 before it is cut, so that no line end or separator is found inside a character.
import iconv from "iconv-lite";
import { JobError } from "../../../messages/errors.js";
import { type ByteInput, type Parser, runParser } from "../../byte-input.js";
import type { Content, Share } from "../../codecs/codec.js";

const PIECE = 32 << 10;
/** In every encoding that we take, a code unit below this is a whole character. Decoding can start at such an anchor. */
const ANCHOR_BELOW = 0x30;
const INVALID = /\ufffd|\p{Surrogate}/u;

/** Told of each piece of UTF-8 and where its bytes were, before the piece is given. */
export type OnPiece = (utf8: Buffer, sourceOffset: number) => void;

export class Transcoder {
  /** The bytes in a code unit. */
  readonly unit: number;
  readonly #name: iconv.Encoding;
  /** Which byte of a code unit is its lowest. */
  readonly #low: number;

  constructor(name: string) {
    const isKnown = iconv.encodingExists(name) && !/^(utf.?7|unicode11utf7|base64|hex|ucs.?4$|utf.?32$)/i.test(name);
    this.#name = name as iconv.Encoding;
    const lineEnd = isKnown ? this.encode("\n") : Buffer.alloc(0);
    this.unit = lineEnd.length;
    this.#low = lineEnd.indexOf(10);
    if (this.#low < 0) {
      throw new JobError(`There is no encoding ${name}`, {
        fix: "use one such as utf-8, utf-16le, gbk, gb18030, big5, shift_jis, euc-kr or windows-1252",
      });
    }
  }

  /** The bytes that some text takes in the encoding. */
  lengthOf(text: string): number {
    return this.encode(text).length;
  }

  encode(text: string): Buffer {
    return iconv.encode(text, this.#name, { addBOM: false });
  }

  decode(bytes: Buffer): string {
    return iconv.decode(bytes, this.#name);
  }

  toUtf8(source: Content, onInvalid: (offset: number) => void, onPiece?: OnPiece): Content {
    const share = { start: source.share.start, end: Infinity };
    const parse = (input: ByteInput): Parser<Uint8Array> =>
      this.#convert(input, source.share, share, onInvalid, onPiece);
    return { share, bytes: runParser(source.bytes, share.start, parse) };
  }

  /** Both ends of a share move on to the next anchor, which passes no line end. */
  *#convert(
    input: ByteInput,
    source: Readonly<Share>,
    share: Share,
    onInvalid: (offset: number) => void,
    onPiece?: OnPiece,
  ): Parser<Uint8Array> {
    if (share.start > 0 && !(yield* this.#skipToAnchor(input))) return;
    const decoder = iconv.getDecoder(this.#name, { stripBOM: false });
    let produced = share.start;
    let isValid = true;
    for (let isLast = false; !isLast; ) {
      const isFull = yield* input.fill(PIECE);
      const { offset } = input;
      let bytes = isFull ? this.#throughLastAnchor(input.unread.subarray(0, PIECE)) : input.unread;
      const end = share.end === Infinity ? this.#firstAnchor(bytes, source.end - offset) : -1;
      if (end === 0) share.end = produced;
      if (end > 0) bytes = bytes.subarray(0, end);
      isLast = !isFull && end <= 0;
      const tail = isLast && bytes.length % this.unit > 0 ? "\ufffd" : "";
      const text = decoder.write(bytes) + (isLast ? decoder.end() || tail : "");
      const invalid: number = isValid ? this.#firstInvalid(text, bytes) : -1;
      if (invalid >= 0) onInvalid(offset + invalid);
      isValid &&= invalid < 0;
      const utf8 = Buffer.from(text);
      input.skip(bytes.length);
      produced += utf8.length;
      onPiece?.(utf8, offset);
      yield utf8;
    }
  }

  *#skipToAnchor(input: ByteInput): Parser<never, boolean> {
    const { unit } = this;
    if (!(yield* input.fill(unit))) return false;
    input.skip((unit - (input.offset % unit)) % unit);
    while (yield* input.fill(unit)) {
      const { unread } = input;
      const anchor = this.#firstAnchor(unread, 0);
      input.skip(anchor < 0 ? unread.length - (unread.length % unit) : anchor);
      if (anchor >= 0) return true;
    }
    return false;
  }

  #isAnchor(bytes: Buffer, index: number): boolean {
    for (let i = 0; i < this.unit; i++) if (bytes[index + i] >= (i === this.#low ? ANCHOR_BELOW : 1)) return false;
    return true;
  }

  #firstAnchor(bytes: Buffer, from: number): number {
    const { unit } = this;
    for (let i = Math.max(0, Math.ceil(from / unit) * unit); i + unit <= bytes.length; i += unit) {
      if (this.#isAnchor(bytes, i)) return i;
    }
    return -1;
  }

  /** Leaves the decoder with no half character, so that the offset of an invalid byte is exact. */
  #throughLastAnchor(bytes: Buffer): Buffer {
    let end = bytes.length;
    while (end > 0 && !this.#isAnchor(bytes, end - this.unit)) end -= this.unit;
    return end > 0 ? bytes.subarray(0, end) : bytes;
  }

  #firstInvalid(text: string, bytes: Buffer): number {
    const index = text.search(INVALID);
    if (index < 0) return -1;
    const offset = this.lengthOf(text.slice(0, index));
    // The file may hold U+FFFD itself.
    return text[index] === "\ufffd" && this.#spells(text, bytes) ? -1 : offset;
  }

  #spells(text: string, bytes: Buffer): boolean {
    return this.lengthOf("\ufffd") > 1 && this.encode(text).equals(bytes);
  }
}

/** Turns offsets in transcoded text, asked in rising order, into offsets in its source. */
export class OffsetMap {
  readonly #pieces: { utf8: Buffer; sourceOffset: number }[] = [];
  #offset: number;

  constructor(
    readonly transcoder: Transcoder,
    start: number,
  ) {
    this.#offset = start;
  }

  readonly add: OnPiece = (utf8, sourceOffset) => void this.#pieces.push({ utf8, sourceOffset });

  toSource(offset: number): number {
    const pieces = this.#pieces;
    while (pieces.length > 1 && this.#offset + pieces[0].utf8.length <= offset) {
      this.#offset += pieces[0].utf8.length;
      pieces.shift();
    }
    const [piece] = pieces;
    piece.sourceOffset += this.transcoder.lengthOf(piece.utf8.toString("utf8", 0, offset - this.#offset));
    piece.utf8 = piece.utf8.subarray(offset - this.#offset);
    this.#offset = offset;
    return piece.sourceOffset;
  }
}

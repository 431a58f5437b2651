import { formatBytes } from "../../../messages/units.js";
import type { ByteInput, Parser } from "../../byte-input.js";
import { BadRecord } from "../text/bad-record.js";
import { FIRST_LOOK, type LineRun, LOOK_FACTOR } from "../text/line-cutter.js";

const [QUOTE, COMMA, BACKSLASH] = Buffer.from('",\\');
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from("[]{}");
const BOM = Buffer.from("\ufeff");

/** Finds where a JSON value ends, by its brackets and quotes alone. */
export class ValueScanner {
  #depth = 0;
  #isInString = false;
  /** Where to go on. It is past the bytes after a last backslash. */
  position = 0;
  /** The measures of all that it has passed. */
  deepest = 0;
  commas = 0;
  /** What V8 takes for the arrays and objects that have closed, with the first value of each. */
  containerBytes = 0;

  get isInValue(): boolean {
    return this.#depth > 0 || this.#isInString;
  }

  /** Moves to the first comma or closing bracket outside any value, or just past a bracketed value if `stopsAtClose`. */
  scan(bytes: Uint8Array, stopsAtClose: boolean): boolean {
    let [depth, isInString, i] = [this.#depth, this.#isInString, this.position];
    let isFound = false;
    while (i < bytes.length && !isFound) {
      let byte = bytes[i++];
      if (isInString) {
        while (byte !== QUOTE && byte !== BACKSLASH && i < bytes.length) byte = bytes[i++];
        if (byte === BACKSLASH) i++;
        else if (byte === QUOTE) isInString = false;
      } else if (byte === QUOTE) isInString = true;
      else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) {
        if (++depth > this.deepest) this.deepest = depth;
      } else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT || byte === COMMA) {
        if (byte === COMMA) this.commas++;
        // An empty object has room for four properties, and an array's items are in an object of their own.
        else if (byte === CLOSE_OBJECT) this.containerBytes += bytes[i - 2] === OPEN_OBJECT ? 56 : 32;
        else this.containerBytes += bytes[i - 2] === OPEN_ARRAY ? 32 : 56;
        if (depth === 0) i--;
        isFound = depth === 0 || (byte !== COMMA && --depth === 0 && stopsAtClose);
      }
    }
    [this.#depth, this.#isInString, this.position] = [depth, isInString, i];
    return isFound;
  }
}

const at = (offset: number) => () => ({ offset, linesPast: 0 });

/**
 * The text of each item of a file's one array, or of each of its documents, in bounded memory. Each batch is valid
 * until the next is pulled.
 */
export function* cutValues(input: ByteInput, isArray: boolean, longest: number): Parser<LineRun[]> {
  if ((yield* input.fill(BOM.length)) && input.unread.subarray(0, BOM.length).equals(BOM)) input.skip(BOM.length);
  if (!(yield* skipSpace(input))) return;
  if (isArray && input.unread[0] !== OPEN_ARRAY) {
    throw new BadRecord("does not start an array", "leave out the layout option", at(input.offset));
  }
  if (isArray) input.skip(1);
  const scanner = new ValueScanner();
  let nextLook = FIRST_LOOK;
  for (let isFirst = true, isClosed = false; !isClosed; ) {
    const { unread, offset } = input;
    const values: LineRun[] = [];
    let start = 0;
    while (!isClosed && scanner.scan(unread, !isArray)) {
      const end = scanner.position;
      while (start < end && unread[start] <= 32) start++;
      isClosed = isArray && unread[end] !== COMMA;
      if (isClosed && unread[end] !== CLOSE_ARRAY) throw unbalanced(offset + start);
      if (!isArray && start === end) throw unbalanced(offset + start);
      if (!(isFirst && isClosed && start === end))
        values.push({ bytes: unread.subarray(start, end), offset: offset + start });
      isFirst = false;
      nextLook = FIRST_LOOK;
      scanner.position = start = isArray ? end + 1 : end;
    }
    if (values.length > 0) yield values;
    while (start < Math.min(scanner.position, unread.length) && unread[start] <= 32) start++;
    input.skip(start);
    scanner.position -= start;
    const held = unread.length - start;
    if (isClosed) break;
    if (held > longest) {
      const fix = "look for a bracket or quote that never closes, or raise the setting rdd.limit.lineBytes";
      throw new BadRecord(`is longer than ${formatBytes(longest)}`, fix, at(input.offset));
    }
    if (held >= nextLook) {
      yield [{ bytes: input.unread, offset: input.offset, isUnfinished: true }];
      nextLook = held * LOOK_FACTOR;
      input.makeRoom(longest);
    }
    if (yield* input.fill(held + 1)) continue;
    // An empty file that was joined on leaves its byte-order mark.
    if (!isArray && input.unread.toString().trim() === "") return;
    throw new BadRecord("is cut short: the file ends inside it or its array", "copy the file again", at(input.offset));
  }
  if (yield* skipSpace(input)) {
    throw new BadRecord(
      "follows the file's array",
      'pass { layout: "documents" } to read each array as one record, which flatMap can take apart, or { layout: "lines" } if each line is a record',
      at(input.offset),
    );
  }
}

function unbalanced(offset: number): BadRecord {
  return new BadRecord("is not valid JSON: a bracket or comma is out of place", "mend the file", at(offset));
}

/** Gives whether anything follows. */
function* skipSpace(input: ByteInput): Parser<never, boolean> {
  while (yield* input.fill(1)) {
    const index = input.unread.findIndex((byte) => byte > 32);
    input.skip(index < 0 ? input.unread.length : index);
    if (index >= 0) return true;
  }
  return false;
}

import { ByteWriter } from "../../../values/encoding/byte-writer.js";
import { isPlainObject } from "../../../values/properties.js";
import { type Audit, toJson } from "../../../values/text.js";
import { deeper } from "../../../values/value-error.js";
import { isOwn, isRow, type Row } from "../rows/rows.js";
import { putAscii, putNumber, putShortText, putText, stopsAt } from "../text/put.js";

const ESCAPED = stopsAt((character) => JSON.stringify(character).length > 3);
const [QUOTE, COMMA, COLON, LF, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('",:\n[]{}');

/** Prints what `toJson` gives. It does plain data itself, which spares a string for every part. */
export class JsonPrinter {
  readonly #out = new ByteWriter();
  readonly #audit: Audit;
  /** By depth, the property that is being printed. An array has none. */
  readonly #keys: (string | undefined)[] = [];

  constructor(audit: Audit) {
    this.#audit = audit;
  }

  /** A line for each record. The bytes are valid until the next call. */
  print(records: unknown[]): Uint8Array {
    const out = this.#out;
    out.length = 0;
    for (const record of records) {
      if (!this.#value(record, 0)) putAscii(out, "null");
      out.u8(LF);
    }
    return out.written();
  }

  /** Gives false for a value that has no JSON. */
  #value(value: unknown, depth: number): boolean {
    if (typeof value === "string") this.#string(value);
    else if (typeof value === "number" && Number.isFinite(value)) putNumber(this.#out, value);
    else if (value === null || typeof value === "boolean") putAscii(this.#out, String(value));
    else if (isPlainObject(value) && typeof value.toJSON !== "function") this.#object(value, depth);
    else if (Array.isArray(value) && !("toJSON" in value)) this.#array(value, depth);
    else return value !== undefined && this.#other(value, depth);
    return true;
  }

  #string(text: string): void {
    const out = this.#out;
    out.u8(QUOTE);
    if (putShortText(out, text, ESCAPED)) out.u8(QUOTE);
    else {
      out.length--;
      putText(out, JSON.stringify(text));
    }
  }

  #object(row: Row, depth: number): void {
    const out = this.#out;
    const inner = deeper(depth);
    out.u8(OPEN_OBJECT);
    const start = out.length;
    for (const key in row) {
      if (!isOwn(row, key)) continue;
      const before = out.length;
      if (before > start) out.u8(COMMA);
      this.#string(key);
      out.u8(COLON);
      this.#keys[depth] = key;
      if (!this.#value(row[key], inner)) out.length = before;
    }
    out.u8(CLOSE_OBJECT);
  }

  #array(items: unknown[], depth: number): void {
    const out = this.#out;
    const inner = deeper(depth);
    this.#keys[depth] = undefined;
    out.u8(OPEN_ARRAY);
    for (let i = 0; i < items.length; i++) {
      if (i > 0) out.u8(COMMA);
      if (!this.#value(items[i], inner)) putAscii(out, "null");
    }
    out.u8(CLOSE_ARRAY);
  }

  #other(value: unknown, depth: number): boolean {
    const { path } = this.#audit;
    while (path.length > 0) path.pop();
    for (let i = 0; i < depth; i++) {
      const key = this.#keys[i];
      if (key !== undefined) path.push(key);
    }
    if (isRow(value) && typeof value.toJSON !== "function" && !(value instanceof Promise)) {
      this.#audit.asJson(value);
      this.#object(value, depth);
      return true;
    }
    const json = toJson(value, depth, this.#audit);
    if (json !== undefined) putText(this.#out, json);
    return json !== undefined;
  }
}

import { isAscii, isUtf8 } from "node:buffer";
import { ByteWriter } from "../../../values/encoding/byte-writer.js";
import { preview, toJson, toText } from "../../../values/text.js";
import type { IoContext } from "../../context.js";
import type { Losses } from "../rows/losses.js";
import { DataAudit } from "../text/audits.js";
import { putAscii, putNumber, putShortText, putText, stopsAt } from "../text/put.js";
import { SEPARATORS } from "./dialect.js";

/** What a spreadsheet would evaluate. A plain number is harmless. */
const FORMULA = /^(?![+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$)( *[=+\-@].|[\t\r])/s;
const FORMULA_STARTS = stopsAt((character) => " =+-@\t\r".includes(character));

/** When a field gets quotes. */
class Quoting {
  readonly pattern: RegExp;
  /** Text without these needs none. */
  readonly stops: Uint8Array;
  readonly sparesNumbers: boolean;

  constructor(separators: readonly string[]) {
    const characters = separators.join("");
    const pattern = new RegExp(`["\\r\\n${characters.replace(/[\\\]^-]/g, "\\$&")}]|^[\\ufeff]|^"?sep=`, "i");
    const isNarrow = isAscii(Buffer.from(characters));
    this.pattern = pattern;
    this.stops = stopsAt(
      (character) => pattern.test(character) || character === "=" || (character > "\x7f" && !isNarrow),
    );
    this.sparesNumbers = !pattern.test("-0.123456789e+NaNInfinity");
  }
}

/** Prints the lines of a CSV file as bytes. */
export class LinePrinter {
  readonly out = new ByteWriter();
  readonly #audit: DataAudit;
  readonly #separator: Buffer;
  readonly #usual: Quoting;
  /** For the rows by which a reader tells the separator: the header, and those of one field. */
  readonly #clear: Quoting;
  #hasWarned = false;

  constructor(
    separator: string,
    readonly isSpreadsheet: boolean,
    losses: Losses,
    readonly io: IoContext,
  ) {
    this.#audit = new DataAudit(losses);
    this.#separator = Buffer.from(separator);
    this.#usual = new Quoting([separator]);
    this.#clear = new Quoting([separator, ...SEPARATORS]);
    if (isSpreadsheet) putText(this.out, "\ufeff");
  }

  /** A field for each of `names`. The header is the line whose `cells` are those. */
  print(names: readonly string[], cells: readonly unknown[]): void {
    const { out } = this;
    const separator = this.#separator;
    const quoting = cells === names || names.length === 1 ? this.#clear : this.#usual;
    let isBlank = true;
    for (let i = 0; i < names.length; i++) {
      if (i > 0) for (let j = 0; j < separator.length; j++) out.u8(separator[j]);
      const cell = cells[i];
      if (typeof cell === "number" && quoting.sparesNumbers) {
        putNumber(out, cell);
        isBlank = false;
        continue;
      }
      const text = typeof cell === "number" ? String(cell) : this.#defused(this.#textOf(cell, names[i]));
      isBlank &&= text.trim() === "";
      // Readers take an unquoted row of blanks for no row.
      const endsBlanks = isBlank && i === names.length - 1;
      if (!endsBlanks && putShortText(out, text, quoting.stops)) continue;
      this.#audit.losses.checkText(names[i], text);
      putText(out, endsBlanks || quoting.pattern.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
    }
    putAscii(out, this.isSpreadsheet ? "\r\n" : "\n");
  }

  #textOf(cell: unknown, name: string): string {
    if (typeof cell === "string") return cell;
    if (cell === null || cell === undefined) return "";
    const audit = this.#audit;
    audit.path[0] = name;
    if (Array.isArray(cell) || cell instanceof Map || cell instanceof Set) return toJson(cell, 0, audit) ?? "";
    if (!Buffer.isBuffer(cell) || isUtf8(cell)) return toText(cell, 0, audit);
    audit.note("hex", cell);
    return `0x${cell.toString("hex")}`;
  }

  #defused(text: string): string {
    if (this.#hasWarned || text === "" || FORMULA_STARTS[text.charCodeAt(0)] !== 1 || !FORMULA.test(text)) return text;
    if (this.isSpreadsheet) return `'${text}`;
    this.#hasWarned = true;
    this.io.warn(
      "formula",
      `A CSV field, ${preview(text)}, would run as a formula in a spreadsheet. ` +
        "If people will open the output in one, pass { spreadsheet: true }.",
    );
    return text;
  }
}

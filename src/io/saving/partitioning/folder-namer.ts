import { JobError } from "../../../messages/errors.js";
import { detach } from "../../../values/detach.js";
import { ByteWriter } from "../../../values/encoding/byte-writer.js";
import { preview } from "../../../values/text.js";
import { NULL_NAME } from "../../column-folders.js";
import { escapeName } from "../../escapes.js";
import { leafTypeNamed } from "../../formats/parquet/leaf-types.js";
import { contentOf } from "../../formats/rows/instances.js";
import type { Losses } from "../../formats/rows/losses.js";
import { fromText, kindOfText, TextKind } from "../../formats/rows/text-types.js";
import { valueText } from "./value-text.js";

/** Of local disks and of HDFS, in bytes. */
const LONGEST_NAME = 255;
const MOST_REMEMBERED = 4096;

/** What the values of one column were like in one task. */
export interface ValuesSeen {
  /** What a reader will take the folders for. */
  kind: TextKind;
  hasEmptyText: boolean;
  /** A string such as "1.10", which is not the text of the number that it looks like. */
  numberLike?: string;
}

/** Names the folder of each value of one column. */
export class FolderNamer {
  readonly seen: ValuesSeen = { kind: TextKind.Empty, hasEmptyText: false };
  readonly #byValue = new Map<unknown, string>();
  readonly #byTime = new Map<unknown, string>();
  readonly #scratch = new ByteWriter();

  constructor(
    readonly column: string,
    /** Its type in a Parquet schema. */
    readonly type: string | undefined,
    readonly losses: Losses,
  ) {}

  nameOf(given: unknown): string {
    const value = typeof given === "object" ? contentOf(given) : given;
    if (value instanceof Date) return this.#remembered(this.#byTime, value.getTime(), value);
    if (typeof value === "object" && value !== null) return this.#name(value);
    return this.#remembered(this.#byValue, value, value);
  }

  #remembered(names: Map<unknown, string>, key: unknown, value: unknown): string {
    let name = names.get(key);
    if (name !== undefined) return name;
    if (names.size === MOST_REMEMBERED) names.clear();
    name = this.#name(value);
    names.set(detach(key), name);
    return name;
  }

  #name(value: unknown): string {
    const text = value === null || value === undefined ? "" : this.#textOf(value);
    // With an escape in it, the name for null is that text to every reader.
    const escaped = text === NULL_NAME ? text.replace("_", "%5F") : escapeName(text);
    const name = `${escapeName(this.column)}=${escaped || NULL_NAME}`;
    if (Buffer.byteLength(name) <= LONGEST_NAME) return detach(name);
    throw this.#refusal(value, `makes a folder's name longer than ${LONGEST_NAME} bytes`, "shorten it first");
  }

  #textOf(value: unknown): string {
    const { column, type, seen, losses } = this;
    if (type !== undefined) this.#checkType(value, type);
    const text = valueText(value, type);
    if (text === undefined)
      throw this.#refusal(
        value,
        "cannot name a folder",
        "map it to a string, a number, a boolean or a valid date first",
      );
    losses.checkText(column, text);
    const kind = kindOfText(text);
    seen.kind |= kind;
    seen.hasEmptyText ||= text === "";
    if (value === text && kind === TextKind.Number && !type?.startsWith("decimal"))
      if (String(fromText(text, kind)) !== text) seen.numberLike ??= text;
    return text.toWellFormed();
  }

  /** The schema asks the same of it as of a column in the file. */
  #checkType(value: unknown, type: string): void {
    this.#scratch.length = 0;
    const outcome = leafTypeNamed(type).put(this.#scratch, value);
    if (typeof outcome === "string") this.losses.note(this.column, outcome, value);
    else if (!outcome)
      throw this.#refusal(value, `is no ${preview(type)}`, "map it to that type first, or change the schema option");
  }

  #refusal(value: unknown, problem: string, fix: string): JobError {
    return new JobError(`The partitionBy column ${preview(this.column)} holds ${preview(value)}, which ${problem}`, {
      fix,
    });
  }
}

// What is lost when a value becomes text or JSON.
import { isUtf8 } from "node:buffer";
import { type Audit, toText } from "../../../values/text.js";
import { hiddenCount } from "../rows/instances.js";
import type { Loss, Losses } from "../rows/losses.js";
import { isList } from "../rows/record-types.js";
import type { Row } from "../rows/rows.js";

/** For lines of text. Compiled stages print plain data without it, so it finds no fault with that. */
export class TextAudit implements Audit {
  readonly path: string[] = [];

  constructor(readonly losses: Losses) {}

  asText(value: unknown): void {
    if (isCode(value)) this.note("code", value);
    else if (Buffer.isBuffer(value) && !isUtf8(value)) this.note("bytes", value);
  }

  asJson(value: unknown): void {
    if (isCode(value)) this.note("code", value);
    else if (value instanceof Map) this.#checkKeys(value);
    else if (isWrittenByProperties(value) && hiddenCount(value) > 0) this.note("hidden", value);
  }

  note(loss: Loss, value: unknown): void {
    this.losses.note(this.path.join("."), loss, value);
  }

  #checkKeys(map: Map<unknown, unknown>): void {
    const names = new Set<string>();
    for (const [key, item] of map) {
      const name = toText(key);
      if (item === undefined) this.note("entry", key);
      else if (names.has(name)) this.note("keys", name);
      else names.add(name);
    }
  }
}

/** For data that is to be read back. */
export class DataAudit extends TextAudit {
  override asJson(value: unknown): void {
    const number = value instanceof Date ? value.getTime() : value;
    if (typeof number !== "number") super.asJson(value);
    else if (!Number.isFinite(number)) this.note("null", value);
  }
}

const isCode = (value: unknown): boolean => typeof value === "function" || typeof value === "symbol";

function isWrittenByProperties(value: unknown): value is object {
  return typeof value === "object" && value !== null && !isList(value) && typeof (value as Row).toJSON !== "function";
}

import { isUtf8 } from "node:buffer";
import { inspect } from "node:util";
import { JobError } from "../../../messages/errors.js";

const ESCAPE = /\\x([0-9A-F]{2})/;
export const LONGEST_KEY = 32_767;

export const decoded = (base64 = ""): Buffer => Buffer.from(base64, "base64");

/** An empty `stop` is open. */
export function isBefore(key: Buffer, stop: Buffer): boolean {
  return stop.length === 0 || key.compare(stop) < 0;
}

/** Bytes as the HBase shell prints them. */
export function escaped(bytes: Buffer): string {
  const hex = (character: string): string => character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0");
  return bytes.toString("latin1").replace(/[^ -[\]-~]/g, (character) => `\\x${hex(character)}`);
}

/** A column's name as text, with escapes only if it needs them to be read back by `columnBytes`. */
export function columnName(bytes: Buffer): string {
  const text = bytes.toString();
  return isUtf8(bytes) && !ESCAPE.test(text) ? text : escaped(bytes);
}

export function columnBytes(name: string): Buffer {
  return Buffer.concat(name.split(ESCAPE).map((piece, index) => Buffer.from(piece, index % 2 ? "hex" : "utf8")));
}

/** `what` names the value in an error. */
export function toBytes(value: unknown, what: string): Buffer {
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.length);
  if (["string", "number", "bigint", "boolean"].includes(typeof value)) return Buffer.from(String(value));
  throw new JobError(`HBase cannot store ${inspect(value, { depth: 0 }).slice(0, 80)} as ${what}`, {
    fix: "turn it into a string, a number or bytes",
  });
}

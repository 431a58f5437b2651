import { InputError } from "../../../messages/errors.js";

const MARKS: readonly [encoding: string, bytes: Buffer][] = [
  ["utf-8", Buffer.of(0xef, 0xbb, 0xbf)],
  ["utf-32le", Buffer.of(0xff, 0xfe, 0, 0)],
  ["utf-32be", Buffer.of(0, 0, 0xfe, 0xff)],
  ["utf-16le", Buffer.of(0xff, 0xfe)],
  ["utf-16be", Buffer.of(0xfe, 0xff)],
];

export const isUtf8Name = (name: string): boolean => /^utf[-_]?8(-sig)?$/i.test(name);

/** The byte order of text whose first characters are ASCII in two bytes each. */
export function unmarkedUtf16(head: Buffer): string | undefined {
  const start = head.toString("latin1", 0, 16);
  if (start.length < 8) return undefined;
  return /^([\t-~]\0)+$/.test(start) ? "utf-16le" : /^(\0[\t-~])+$/.test(start) ? "utf-16be" : undefined;
}

export function markedEncoding(head: Buffer): string | undefined {
  return MARKS.find(([, mark]) => mark.every((byte, i) => head[i] === byte))?.[0];
}

/** The encoding of a file that starts with `head`. Its byte-order mark beats the option. */
export function encodingOf(head: Buffer, option: string | undefined, label: string): string {
  const marked = markedEncoding(head);
  if (marked) return marked;
  const likely = unmarkedUtf16(head);
  if (option !== undefined) return /^utf[-_]?16$/i.test(option) ? (likely ?? "utf-16le") : option;
  if (!likely) return "utf-8";
  throw new InputError(`${label} looks like UTF-16 without a byte-order mark`, {
    fix: `pass { encoding: "${likely}" }, or { encoding: "utf-8" } if its zero bytes are meant`,
  });
}

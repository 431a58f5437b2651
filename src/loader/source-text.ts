import { isUtf8 } from "node:buffer";

export const SAVE_AS_UTF8 = "save the file as UTF-8";

/**
 * The text of a job or a settings file: UTF-8, or UTF-16 by its mark, as Windows PowerShell saves. A code page cannot
 * be told from its bytes, so `badLine` is the first line that is not valid, other than in a `comment`.
 */
export function decodeSource(bytes: Buffer, comment: RegExp): { text: string; badLine?: number } {
  const mark = bytes.length < 2 ? 0 : bytes.readUInt16BE(0);
  const encoding = mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8";
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r(?!\n)/g, "\n");
  if (encoding !== "utf-8" || isUtf8(bytes)) return { text };
  return {
    text,
    badLine: text.split("\n").findIndex((line) => line.replace(comment, "").includes("\ufffd")) + 1 || undefined,
  };
}

import { readFileSync } from "node:fs";
import type { Site } from "../messages/errors.js";
import { logSource } from "./file-log.js";
import { decodeSource, SAVE_AS_UTF8 } from "./source-text.js";

/** Errors cross from the hooks' thread as plain data, so the place travels as properties. */
export function syntaxError(message: string, site: Site, fix?: string): SyntaxError {
  const place = [site.file, site.line, site.column].filter(Boolean).join(":");
  return Object.assign(new SyntaxError(`${message} (${place})`), { code: "RDD_SYNTAX", summary: message, site, fix });
}

export function siteAt(file: string, text: string, offset: number): Site {
  const lines = text.slice(0, offset).split("\n");
  return { file, line: lines.length, column: lines[lines.length - 1].length + 1 };
}

export function readSource(file: string): string {
  logSource(file);
  const { text, badLine } = decodeSource(readFileSync(file), /(^\s*\*|(^|\s)\/[/*]).*/s);
  if (badLine) throw syntaxError(`This line is not valid UTF-8: ${SAVE_AS_UTF8}`, { file, line: badLine, column: 1 });
  return text;
}

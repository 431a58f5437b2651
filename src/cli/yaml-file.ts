import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import type { Document } from "yaml";
import { displayPath } from "../loader/sites.js";
import { decodeSource, SAVE_AS_UTF8 } from "../loader/source-text.js";
import { errorCode, errorMessage, type Site, UsageError } from "../messages/errors.js";
import { formatBytes } from "../messages/units.js";

export interface YamlFile {
  readonly document: Document;
  readonly data: unknown;
  /** The line of the value at a path of keys and indexes. */
  siteOf(...path: (string | number)[]): Site;
}

/** A manifest may record 16 MiB of output for each job. */
const LARGEST = 128 << 20;
const PIECE = 64 << 10;

/** Nothing if it is too large. A pipe or a device does not tell its length. */
function readBounded(path: string): Buffer | undefined {
  const descriptor = openSync(path, "r");
  try {
    if (fstatSync(descriptor).size > LARGEST) return undefined;
    const piece = Buffer.allocUnsafe(PIECE);
    const pieces: Buffer[] = [];
    for (let total = 0; total <= LARGEST; ) {
      const length = readSync(descriptor, piece);
      if (length === 0) return Buffer.concat(pieces);
      pieces.push(Buffer.from(piece.subarray(0, length)));
      total += length;
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}

function readText(path: string, what: string): string {
  const file = displayPath(path);
  let bytes: Buffer | undefined;
  try {
    bytes = readBounded(path);
  } catch (cause) {
    const reason = errorCode(cause) === "ENOENT" ? "does not exist" : `cannot be read: ${errorMessage(cause)}`;
    throw new UsageError(`The ${what} ${file} ${reason}`, { fix: "check the path", cause });
  }
  if (!bytes)
    throw new UsageError(`The ${what} ${file} is larger than ${formatBytes(LARGEST)}`, { fix: "check the path" });
  const { text, badLine } = decodeSource(bytes, /(^|\s)#.*/s);
  if (badLine) throw new UsageError(`${file} is not valid UTF-8`, { site: { file, line: badLine }, fix: SAVE_AS_UTF8 });
  return text;
}

/** Reads a settings file or a manifest. */
export async function readYaml(path: string, what: string): Promise<YamlFile> {
  const { LineCounter, isNode } = await import("yaml");
  const { YamlFault, invalidYaml, parseYaml } = await import("./yaml-document.js");
  const [file, text] = [displayPath(path), readText(path, what)];
  const lineCounter = new LineCounter();
  const at = (offset = 0): Site => ({
    file,
    line: lineCounter.linePos(offset).line || 1,
    column: lineCounter.linePos(offset).col,
  });
  try {
    const document = parseYaml(text, lineCounter.addNewLine);
    const siteOf: YamlFile["siteOf"] = (...keys) => {
      const node = document.getIn(keys, true);
      return isNode(node) || keys.length === 0 ? at(isNode(node) ? node.range?.[0] : 0) : siteOf(...keys.slice(0, -1));
    };
    return { document, data: document.toJS(), siteOf };
  } catch (cause) {
    const { problem, offset, fix } = cause instanceof YamlFault ? cause : invalidYaml(errorMessage(cause));
    throw new UsageError(`${file} ${problem}`, { site: at(offset), fix });
  }
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

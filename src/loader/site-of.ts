import { decode } from "@jridgewell/sourcemap-codec";
import type { Site } from "../messages/errors.js";
import { lineStarts } from "./edits.js";
import type { SourceFile } from "./origin.js";
import { displayPath } from "./sites.js";

/** The place in the user's file of an offset in its plain JavaScript. */
export function siteOf(file: SourceFile, offset: number): Site | undefined {
  const starts = lineStarts(file.info.code);
  const line = starts.findLastIndex((start) => start <= offset);
  const segments = decode(file.info.mappings)[line] ?? [];
  const segment = segments.findLast(([column]) => column <= offset - starts[line]) ?? segments[0];
  if (!segment || segment.length === 1) return undefined;
  return { file: displayPath(file.url), line: segment[2] + 1, column: segment[3] + 1 };
}

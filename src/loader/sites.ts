import { findSourceMap } from "node:module";
import { isAbsolute, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import type { Site } from "../messages/errors.js";
import { noteTouch } from "../packages/tally.js";
import { DIST_URL } from "../platform/dist.js";

/** A file as messages name it: relative to the working folder if it is inside it. */
export function displayPath(urlOrPath: string): string {
  const path = urlOrPath.startsWith("file:") ? fileURLToPath(urlOrPath) : urlOrPath;
  const near = relative(process.cwd(), path);
  return !isAbsolute(path) || near.startsWith("..") || isAbsolute(near) ? path : near.replaceAll(sep, "/");
}

export function isInternalFile(file: string): boolean {
  return file.startsWith("node:") || file.startsWith(DIST_URL) || /[\\/]node_modules[\\/]piscina[\\/]/.test(file);
}

/** The line of the user's code that called into the library. */
export function callSite(): Site | undefined {
  // A package's call that leads here runs a part of the job, and must not be repeated.
  noteTouch();
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  Error.prepareStackTrace = (_error, frames) => frames;
  Error.stackTraceLimit = 12;
  Error.captureStackTrace(holder);
  const frames = holder.stack ?? [];
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  for (const frame of frames) {
    const file = frame.getFileName();
    if (!file || isInternalFile(file)) continue;
    const [line, column] = [frame.getLineNumber() ?? 1, frame.getColumnNumber() ?? 1];
    const entry = findSourceMap(file)?.findEntry(line - 1, column - 1);
    if (entry && "originalSource" in entry)
      return {
        file: displayPath(entry.originalSource),
        line: entry.originalLine + 1,
        column: entry.originalColumn + 1,
      };
    // A test runner keeps its source maps to itself, and applies them as it formats a stack.
    const [mapped] = userFrames(String(prepareStackTrace?.(new Error(), [frame])));
    return mapped
      ? { file: mapped.file, line: mapped.line, column: mapped.column }
      : { file: displayPath(file), line, column };
  }
  return undefined;
}

const FRAME = /^\s+at (?:(?:async )?(.*?) \()?(?:async )?(.+?):(\d+):(\d+)\)?$/;

/** The frames of a stack trace that are neither Node's nor ours, the innermost first. */
export function userFrames(stack: string | undefined): (Site & { name?: string })[] {
  return (stack ?? "").split("\n").flatMap((text) => {
    const [, name, file, line, column] = FRAME.exec(text) ?? [];
    if (!file || isInternalFile(file) || /^(rdd-|eval at |<anonymous>$)/.test(file)) return [];
    // V8 names a function without a name after the calls around it.
    return [
      {
        name: name?.includes("$rdd") ? undefined : name,
        file: displayPath(file),
        line: Number(line),
        column: Number(column),
      },
    ];
  });
}

import { isAbsolute } from "node:path";
import type { ChalkInstance } from "chalk";
import { withoutWanted } from "../loader/resolve.js";
import { displayPath, userFrames } from "../loader/sites.js";
import { errorCode, formatSite, InputError, RddError, type Site, UsageError } from "../messages/errors.js";
import { escapeControls, escapeLines, escapeMessage } from "../messages/printing.js";
import { preview } from "../values/text.js";
import { ValueError } from "../values/value-error.js";
import { sourceLine } from "./source-lines.js";

const MOST_FRAMES = 6;

interface Explanation {
  readonly summary: string;
  readonly fix?: string;
  readonly site?: Site;
}

function explainImport({ message }: Error): Explanation {
  const [, kind, wanted, importer] = /^Cannot find (module|package) '(.*)' imported from (.*)/.exec(message) ?? [];
  if (!kind) return { summary: message };
  return explainMissing(`${displayPath(importer)} imports`, wanted, kind === "module");
}

function explainRequire({ message }: Error): Explanation {
  const [, wanted, importer] = /^Cannot find module '(.*)'\nRequire stack:\n- (.*)/.exec(message) ?? [];
  if (!wanted) return { summary: message };
  return explainMissing(`${displayPath(importer)} requires`, wanted, wanted.startsWith(".") || isAbsolute(wanted));
}

function explainMissing(request: string, wanted: string, isPath: boolean): Explanation {
  const start = `${request} ${displayPath(wanted)}, which`;
  if (isPath)
    return { summary: `${start} does not exist`, fix: "check the path, which is relative to the importing file" };
  // No package can have such a name.
  if (/^(@\/|[~$])/.test(wanted))
    return { summary: `${start} leads to no file`, fix: 'check the name, and "paths" in tsconfig.json' };
  const [name] = /^(@[^/]+\/)?[^/]*/.exec(wanted) as RegExpExecArray;
  if (name !== wanted)
    return { summary: `${start} was not found`, fix: `check the name, and that ${name} is installed` };
  return { summary: `${start} is not installed`, fix: `run npm install ${wanted} in the job's project` };
}

const NOT_EXPORTED = /does not provide an export named|^Named export '.*' not found/;

/** For a fault in parsing or linking, Node puts the line and a mark above the message, and no frame of the user's. */
function siteAbove({ stack = "" }: Error): Site | undefined {
  const [, file, line, indent] = /^(.+):(\d+)\r?\n.*\r?\n([ \t]*)\^/.exec(stack) ?? [];
  return file && (isAbsolute(file) || file.startsWith("file:"))
    ? { file, line: Number(line), column: indent.length + 1 }
    : undefined;
}

function explainSyntax(error: Error & Partial<Explanation>): Explanation {
  const { summary = error.message, site = siteAbove(error), fix } = error;
  const usual = NOT_EXPORTED.test(summary)
    ? "check the name; one that is only a type needs `import type` or `export type`"
    : "correct the code at the mark";
  return {
    // One with a fix of its own is about JSON or a setting, and says so.
    summary: fix ? summary : `SyntaxError: ${withoutWanted(summary)}`,
    site: site && { ...site, file: displayPath(site.file) },
    fix: fix ?? usual,
  };
}

/** V8 quotes the driver's copy of an expression, with the notes that are around it. */
const NOTES_IN_MESSAGE = /\$rdd\(\.\.\.\)\.notes\.\w+(\(\.\.\.\))?/g;

function explain(error: unknown): Explanation {
  if (error instanceof RddError) return error;
  if (error instanceof ValueError) return { summary: error.summary, fix: error.fix };
  if (!(error instanceof Error)) return { summary: `The job threw ${preview(error)}` };
  if (errorCode(error) === "ERR_MODULE_NOT_FOUND") return explainImport(error);
  if (errorCode(error) === "MODULE_NOT_FOUND") return explainRequire(error);
  if (errorCode(error) === "RDD_SYNTAX" || (error instanceof SyntaxError && siteAbove(error)))
    return explainSyntax(error);
  return { summary: `${error.name}: ${error.message.replace(NOTES_IN_MESSAGE, "(intermediate value)")}` };
}

/** The line itself, with a mark under the column. */
function excerpt({ file, line, column }: Site, paint: ChalkInstance): string[] {
  const text = sourceLine({ file, line });
  if (!text?.trim()) return [];
  const from = Math.max(text.length - text.trimStart().length, (column ?? 0) - 60);
  const show = (end: number): string => escapeControls(text.slice(from, end).replaceAll("\t", " "));
  const gutter = paint.dim(`    ${line} | `);
  const mark = column
    ? [
        `${paint.dim(`    ${" ".repeat(String(line).length)} | `)}${" ".repeat(show(column - 1).length)}${paint.red("^")}`,
      ]
    : [];
  return [gutter + show(from + 100), ...mark];
}

/** What went wrong, the user's line, and the fix. No frame of Node's or ours is shown. */
export function renderError(error: unknown, paint: ChalkInstance): string {
  const { summary, fix, site: known } = explain(error);
  const frames =
    error instanceof Error && errorCode(error) !== "RDD_SYNTAX"
      ? userFrames(error.stack).filter(({ file }) => !file.includes("node_modules"))
      : [];
  const site = known ?? frames[0];
  const callers = [...new Set(frames.map(formatSite))]
    .filter((place) => place !== formatSite(site))
    .slice(0, MOST_FRAMES);
  const thrown = error instanceof RddError ? error.cause : error;
  const cause = thrown instanceof Error && !(thrown instanceof RddError) ? thrown.cause : undefined;
  // Other errors may quote the job's own message, whose lines are its own.
  const escapeText = error instanceof InputError || error instanceof UsageError ? escapeMessage : escapeLines;
  return `${[
    `${paint.red.bold("error:")} ${escapeText(summary)}`,
    ...(cause instanceof Error && !summary.includes(cause.message)
      ? [`  caused by ${escapeLines(String(cause))}`]
      : []),
    ...(site
      ? [`  at ${escapeControls(formatSite(site))}${site.column ? `:${site.column}` : ""}`, ...excerpt(site, paint)]
      : []),
    ...callers.map((place) => paint.dim(`  by way of ${escapeControls(place)}`)),
    ...(fix ? [`  ${paint.green("fix:")} ${escapeText(fix)}`] : []),
  ].join("\n")}\n`;
}

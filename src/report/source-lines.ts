import { readFileSync } from "node:fs";
import { withoutSecrets } from "../io/network/addresses.js";
import type { Site } from "../messages/errors.js";

/** A file that is refused for its size is quoted too. */
const MOST_LINES = 1_000_000;

const files = new Map<string, string[]>();

/** Gives the lines of code that is in no file, such as what was typed at the prompt. The array may grow. */
export function provideSource(file: string, lines: string[]): void {
  files.set(file, lines);
}

/** Hides the user and the query of a web address, the password of any URL, and the value that follows a secret's name. Columns stay where they are. */
function masked(code: string): string {
  const secrets =
    /(:\/\/[^\s:/"'`]+:)[^\s@"'`]+(?=@)|((?:secret\.key|password|\.tokens?)["'`]?\s*[,:]\s*["'`])[^"'`]+/gi;
  const stars = (secret: string): string => "*".repeat(secret.length);
  return code
    .replace(/https?:\/\/[^\s"'`]+/gi, (address) => withoutSecrets(address, stars))
    .replace(secrets, (found, inUrl, name) => (inUrl ?? name).padEnd(found.length, "*"));
}

/** A line of the user's code, fit to be shown. */
export function sourceLine({ file, line }: Site): string | undefined {
  try {
    if (!files.has(file)) files.set(file, readFileSync(file, "utf8").split(/\r?\n/, MOST_LINES));
  } catch {
    // It has gone.
  }
  const text = files.get(file)?.[line - 1];
  return text && masked(text);
}

/** The call as it was written, which says more than its name: up to its closing bracket, or the line's end. */
export function callAt(operation: string, site: Site | undefined): string {
  const code = site && sourceLine(site)?.slice((site.column ?? 1) - 1);
  if (!code?.startsWith(operation)) return operation;
  let depth = 0;
  for (const { 0: token, index } of code.matchAll(/(["'`])(?:\\.|(?!\1)[^\\])*\1|[()]/g)) {
    if (token === "(") depth++;
    else if (token === ")" && --depth === 0) return code.slice(0, index + 1);
  }
  return `${code.trimEnd()} ...`;
}

import { basename } from "node:path";
import { errorMessage } from "../../messages/errors.js";
import { siteAt, syntaxError } from "../source.js";

/** Whether more text could make it JSON. */
function isUnfinished(prefix: string): boolean {
  try {
    JSON.parse(prefix);
    return true;
  } catch (error) {
    const message = errorMessage(error);
    return message.startsWith("Unexpected end") || Number(/JSON at position (\d+)/.exec(message)?.[1]) >= prefix.length;
  }
}

/** `JSON.parse`, with the place of a fault. V8 does not always give it, so it is found by halving. */
export function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    let [good, bad] = [0, text.length + 1];
    while (bad - good > 1) {
      const middle = (good + bad) >>> 1;
      if (isUnfinished(text.slice(0, middle))) good = middle;
      else bad = middle;
    }
    const fault = good < text.length ? `${describe(text[good])} cannot stand here` : "it ends too early";
    throw syntaxError(
      `${basename(file)} is not valid JSON: ${fault}`,
      siteAt(file, text, good < text.length ? good : text.trimEnd().length),
      "check the commas, double quotes and brackets up to the mark",
    );
  }
}

function describe(character: string): string {
  if (/[!-~]/.test(character)) return `\`${character}\``;
  return `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
}

/** Turns what TypeScript allows beyond JSON into spaces, so that every place stays where it is. */
export function withoutComments(text: string): string {
  const blank = (found: string): string => (found.startsWith('"') ? found : found.replace(/[^\n]/g, " "));
  return text
    .replace(/"(?:\\.|[^"\\\n])*"|\/\/.*|\/\*[\s\S]*?\*\/|[^\S\n ]/g, blank)
    .replace(/"(?:\\.|[^"\\\n])*"|,(?=\s*[}\]])/g, blank);
}

/** What a JSON file exports by name. `default` is the whole. */
export function keysOf(value: unknown): string[] {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return [];
  // An export's name may not hold half of a surrogate pair.
  return Object.keys(value).filter((key) => key !== "default" && !/\p{Surrogate}/u.test(key));
}

/** An export costs V8 far more than a property, and a file with more keys is a table that is imported whole. */
const MOST_EXPORTS = 10_000;

export function jsonModule(text: string, file: string): string {
  const keys = keysOf(parseJson(text, file));
  const names = keys.length > MOST_EXPORTS ? [] : keys.map((key) => JSON.stringify(key));
  return `const whole = JSON.parse(${JSON.stringify(text)}); export default whole;
const { ${names.map((name, i) => `${name}: $${i}`)} } = whole ?? {}; export { ${names.map((name, i) => `$${i} as ${name}`)} };`;
}

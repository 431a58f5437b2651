// All that rddjs itself prints leaves through `print`, so no name, record or message can act as a control code.

interface Outlet {
  write(text: string): unknown;
}

const CONTROLS = /[\p{Cc}\u2028-\u202e\u2066-\u2069\ufeff]/gu;
const NAMED_ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };
const ESC = "\x1b";

const hex = (character: string, digits: number): string => character.charCodeAt(0).toString(16).padStart(digits, "0");

const escapeOf = (character: string): string =>
  NAMED_ESCAPES[character] ?? (character <= "\xff" ? `\\x${hex(character, 2)}` : `\\u${hex(character, 4)}`);

function escapeExcept(spared: string, text: string): string {
  return text.replace(CONTROLS, (character) => (spared.includes(character) ? character : escapeOf(character)));
}

/**
 * Shows control characters, byte-order marks and the marks that reorder text as escapes. Text that is to be measured,
 * kept on one line or printed among colours needs it before `print`.
 */
export const escapeControls = (text: string): string => escapeExcept("", text);

/** The same, for text of several lines. */
export const escapeLines = (text: string): string => escapeExcept("\n", text);

/** The same, for a message of ours. Its further lines are indented, so any other line end is part of a name. */
export const escapeMessage = (text: string): string => escapeLines(text).replace(/\n(?! {2})/g, escapeOf);

/** The same, as JSON and YAML spell it between double quotes. The text must hold controls nowhere else. */
export function escapeInQuotes(text: string): string {
  return text.replace(CONTROLS, (character) => (character === "\n" ? character : `\\u${hex(character, 4)}`));
}

export const hasControls = (text: string): boolean => escapeLines(text) !== text;

/**
 * `painted` is the same text in our colours. If the plain text has no ESC, each one in that is ours. If it has, ours
 * cannot be told from the user's, and the plain text is shown.
 */
export function print(outlet: Outlet, plain: string, painted = plain): void {
  outlet.write(plain.includes(ESC) ? escapeLines(plain) : escapeExcept(`\n${ESC}`, painted));
}

export function printWarning(message: string, outlet: Outlet = process.stderr): void {
  print(outlet, `warning: ${escapeMessage(message)}\n`);
}

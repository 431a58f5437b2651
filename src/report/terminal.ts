// Text for a terminal: colour that follows the stream, and tables that line up.
import { Chalk, type ChalkInstance } from "chalk";
import Table from "cli-table3";
import stringWidth from "string-width";
import { print } from "../messages/printing.js";

export function paintFor(stream: NodeJS.WriteStream): ChalkInstance {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const isForced = FORCE_COLOR !== undefined && !/^(0|false)$/.test(FORCE_COLOR);
  const isWanted = FORCE_COLOR === undefined ? stream.isTTY === true && TERM !== "dumb" : isForced;
  return new Chalk({ level: isWanted && !NO_COLOR ? 1 : 0 });
}

/** Prints what `render` draws, in colour if the stream takes it. `render` may be called twice. */
export function printPainted(stream: NodeJS.WriteStream, render: (paint: ChalkInstance) => string): void {
  const paint = paintFor(stream);
  print(stream, render(new Chalk({ level: 0 })), paint.level > 0 ? render(paint) : undefined);
}

/** A log is seldom as narrow as a terminal may be. */
export function widthOf(stream: { columns?: number }): number {
  return stream.columns || Number(process.env.COLUMNS) || 120;
}

let segmenter: Intl.Segmenter | undefined;

/** How many of a terminal's columns it takes. Most Chinese characters and emoji take two. */
export const cellsOf = (text: string): number => (/^[ -~]*$/.test(text) ? text.length : stringWidth(text));

/** At most `length` columns wide, with dots at the end, or at the start for a path. */
export function shorten(text: string, length: number, keep: "start" | "end" = "start"): string {
  // No more of a long text can matter, whatever marks its letters have.
  const near = keep === "start" ? text.slice(0, 16 * length) : text.slice(-16 * length);
  if (near === text && cellsOf(text) <= length) return text;
  segmenter ??= new Intl.Segmenter();
  const characters = Array.from(segmenter.segment(near), ({ segment }) => segment);
  const kept: string[] = [];
  let room = length - 3;
  for (const character of keep === "start" ? characters : characters.reverse()) {
    room -= cellsOf(character);
    if (room < 0) break;
    kept.push(character);
  }
  return keep === "start" ? `${kept.join("")}...` : `...${kept.reverse().join("")}`;
}

/** Breaks plain text at spaces. Lines after the first are indented. */
export const wrap = (text: string, width: number, indent = "  "): string =>
  fill(text.split(" "), width, indent).join("\n");

/** Puts as many pieces on each line as fit, with a space between them. */
export function fill(pieces: readonly string[], width: number, indent = ""): string[] {
  const [lines, words] = [pieces.slice(0, 1), pieces.slice(1)];
  for (const word of words) {
    if (cellsOf(lines[lines.length - 1]) + 1 + cellsOf(word) > width) lines.push(indent + word);
    else lines[lines.length - 1] += ` ${word}`;
  }
  return lines;
}

export interface Column {
  readonly title: string;
  readonly align?: "left" | "right";
}

const WITHOUT_RULES = { "top-mid": "", "mid-mid": "", "bottom-mid": "", middle: "" };

/** A tight table has no rules between its columns. */
export function renderTable(
  columns: readonly Column[],
  rows: readonly string[][],
  paint: ChalkInstance,
  isTight = false,
): string {
  const table = new Table({
    chars: isTight ? WITHOUT_RULES : {},
    head: columns.map(({ title }) =>
      title
        .split("\n")
        .map((line) => paint.bold(line))
        .join("\n"),
    ),
    colAligns: columns.map(({ align }) => align ?? "left"),
    style: { head: [], border: [], compact: true },
  });
  for (const row of rows) table.push(row);
  return table.toString().replace(/[─│┌┐└┘├┤┬┴┼]+/g, (border) => paint.dim(border));
}

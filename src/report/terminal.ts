// Text for a terminal: colour that follows the stream, and tables that line up.
import { Chalk, type ChalkInstance } from "chalk";
import Table from "cli-table3";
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

/** At most `length` characters, with dots at the end, or at the start for a path. */
export function shorten(text: string, length: number, keep: "start" | "end" = "start"): string {
  const characters = Array.from(text);
  if (characters.length <= length) return text;
  return keep === "start"
    ? `${characters.slice(0, length - 3).join("")}...`
    : `...${characters.slice(3 - length).join("")}`;
}

/** Breaks plain text at spaces. Lines after the first are indented. */
export function wrap(text: string, width: number, indent = "  "): string {
  const [first, ...words] = text.split(" ");
  const lines = [first];
  for (const word of words) {
    if (lines[lines.length - 1].length + 1 + word.length > width) lines.push(indent + word);
    else lines[lines.length - 1] += ` ${word}`;
  }
  return lines.join("\n");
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

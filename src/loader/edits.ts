import type { Edit } from "./module-info.js";

/** By position. Insertions at one position keep the order in which they were made, and precede a replacement. */
export function sortEdits(edits: readonly Edit[]): Edit[] {
  return edits.toSorted((a, b) => a.start - b.start || a.end - b.end);
}

export function applyEdits(code: string, start: number, end: number, sorted: readonly Edit[]): string {
  let result = "";
  let position = start;
  for (const edit of sorted) {
    result += code.slice(position, edit.start) + edit.text;
    position = edit.end;
  }
  return result + code.slice(position, end);
}

/** Where an offset in the result of `applyEdits` came from. Inserted text maps to its place. */
export function originalOffset(start: number, sorted: readonly Edit[], offset: number): number {
  let position = start + offset;
  for (const edit of sorted) {
    if (position < edit.start) break;
    if (position < edit.start + edit.text.length) return edit.start;
    position += edit.end - edit.start - edit.text.length;
  }
  return position;
}

/** The reverse. What is inserted at a position counts as the start of what is there. */
export function editedOffset(start: number, sorted: readonly Edit[], position: number): number {
  let offset = position - start;
  for (const edit of sorted) {
    if (edit.start >= position) break;
    offset += edit.text.length - (Math.min(edit.end, position) - edit.start);
  }
  return offset;
}

export const SOURCE_MAP = "\n//# sourceMappingURL=data:application/json;base64,";

export const sourceMapComment = (map: object): string =>
  SOURCE_MAP + Buffer.from(JSON.stringify(map)).toString("base64");

export function lineStarts(text: string): number[] {
  const starts = [0];
  for (let i = text.indexOf("\n"); i >= 0; i = text.indexOf("\n", i + 1)) starts.push(i + 1);
  return starts;
}

import { decode, encode, type SourceMapSegment } from "@jridgewell/sourcemap-codec";
import { applyEdits, editedOffset, lineStarts, originalOffset, sortEdits, sourceMapComment } from "../loader/edits.js";
import { GUARDS } from "../loader/guards.js";
import { type Capture, type Edit, PSEUDO } from "../loader/module-info.js";
import type { SourceFile } from "../loader/origin.js";
import { siteOf } from "../loader/site-of.js";
import { isInspected } from "../platform/inspector.js";

/** How each of a unit's captures reaches the worker. */
export interface Bindings {
  readonly plain: readonly Capture[];
  readonly cells: readonly Capture[];
  /** Not yet initialised when the action started. They stay so, and reading one throws as it would have. */
  readonly unset: readonly Capture[];
}

interface Generated {
  readonly text: string;
  readonly file: SourceFile;
  readonly start: number;
  readonly headLength: number;
  readonly edits: readonly Edit[];
}

/** What follows the name of a variable that is in a cell. The comment tells it from what the user wrote. */
export const IN_CELL = "./*cell*/value";

const generated: Generated[] = [];
const known = new WeakMap<SourceFile, Map<string, Generated>>();

/**
 * The source of a factory for one unit, free of the driver's bookkeeping. Called with the values that are ready, it
 * gives the function, a setter for all of its captures (`plain`, then `cells`), and a reader of them by name.
 */
export function workerCode(file: SourceFile, number: number, bindings: Bindings): string {
  const variants = known.get(file) ?? new Map<string, Generated>();
  known.set(file, variants);
  const key = [number, ...[bindings.plain, bindings.cells, bindings.unset].map(namesOf)].join(" ");
  let variant = variants.get(key);
  if (!variant) {
    variant = generate(file, number, bindings);
    variants.set(key, variant);
    generated.push(variant);
  }
  return variant.text;
}

const namesOf = (captures: readonly Capture[]): string => captures.map(({ name }) => name).join(", ");

function generate(file: SourceFile, number: number, { plain, cells, unset }: Bindings): Generated {
  const { code, units, edits: allEdits } = file.info;
  const unit = units[number];
  const applies = ({ when }: { when: unknown }): boolean => when === "always" || when === number;
  const cellEdits = cells.flatMap(({ name, uses = [] }) =>
    Array.from(new Map(uses), ([start, isShorthand]) => ({
      start,
      end: start + name.length,
      text: `${isShorthand ? `${name}: ` : ""}${name}${IN_CELL}`,
    })),
  );
  const edits = sortEdits([...allEdits.slice(...unit.edits).filter(applies), ...cellEdits]);
  const body = applyEdits(code, unit.start, unit.end, edits);
  const variables = [...plain, ...cells];
  const assignments = variables.map(({ name }, i) => `${name} = $rddValues[${i}];`).join(" ");
  const guards = Object.keys(GUARDS).filter((name) => body.includes(name));
  const key = JSON.stringify(unit.name);
  // `var`, because a `let` costs a check on every read.
  const head =
    `"use strict"; (function ($rdd, { ${guards} }, $rddParent, $rddValues) { ` +
    `${variables.length > 0 ? `var ${namesOf(variables)};` : ""} ${assignments} ` +
    `return [function () { return { [${key}]: ${unit.prefix ?? ""}`;
  const uninitialised = unset.filter(({ name }) => name !== PSEUDO.self);
  const tail =
    ` }[${key}]; }, ($rddValues) => { ${assignments} }, () => ({ __proto__: null, ${namesOf(variables)} })]; ` +
    `${uninitialised.length > 0 ? `let ${namesOf(uninitialised)};` : ""} })\n//# sourceURL=rdd-code-${generated.length}`;
  const lifted = { text: head + body + tail, file, start: unit.start, headLength: head.length, edits };
  return isInspected() ? { ...lifted, text: lifted.text + sourceMapOf(lifted, unit.end) } : lifted;
}

/** For a debugger: the comment that leads from the factory's text to the user's lines. */
function sourceMapOf({ text, file, start, headLength, edits }: Generated, end: number): string {
  const [plainStarts, starts] = [lineStarts(file.info.code), lineStarts(text)];
  const lines: SourceMapSegment[][] = starts.map(() => []);
  for (const [plainLine, segments] of decode(file.info.mappings).entries()) {
    for (const [column, ...origin] of segments) {
      const position = plainStarts[plainLine] + column;
      if (position < start || position >= end || origin.length === 0) continue;
      const offset = headLength + editedOffset(start, edits, position);
      const line = starts.findLastIndex((lineStart) => lineStart <= offset);
      lines[line].push([offset - starts[line], 0, origin[1] as number, origin[2] as number]);
    }
  }
  return sourceMapComment({ version: 3, sources: [file.url], names: [], mappings: encode(lines) });
}

/** Rewrites the frames of a worker's stack trace to point at the user's files. */
export function mapWorkerStack(stack: string): string {
  return stack.replace(/rdd-code-(\d+):(\d+):(\d+)/g, (frame, id, line, column) => {
    const code = generated[id];
    if (!code) return frame;
    const offset = lineStarts(code.text)[line - 1] + (column - 1) - code.headLength;
    const site = siteOf(code.file, originalOffset(code.start, code.edits, Math.max(offset, 0)));
    return site ? `${site.file}:${site.line}:${site.column}` : frame;
  });
}

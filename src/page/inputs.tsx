import type { VNode } from "preact";
import { formatBytes, formatCount, plural } from "../messages/units.js";
import type { InputSplit } from "../report/web/entries.js";
import { hueOf, Section, usePages } from "./parts.js";
import type { Input } from "./run.js";

/** Up to this length, each byte gets a cell. */
const MOST_CELLS = 200;
const MOST_DRAWN = 300;

interface Piece {
  readonly start: number;
  readonly end: number;
  readonly partition: number;
  readonly label: string;
  readonly title: string;
}

function splitPiece({ partition, start, length }: InputSplit): Piece {
  const range = `[${start}, ${start + length})`;
  return {
    start,
    end: start + length,
    partition,
    label: `${partition}: ${range}`,
    title: `Partition ${partition}: bytes ${range}`,
  };
}

/** Each line, or for a long file each split's run of lines. One ends where the next starts, if that is known. */
function linePieces({ lines, length }: Input, splits: readonly InputSplit[]): Piece[] {
  const pieces: Piece[] = [];
  let [next, covered] = [length, length];
  for (const { partition, start: splitStart, length: size } of splits.toReversed()) {
    const found = lines.get(splitStart);
    if (!found) continue;
    if (splitStart + size < covered) next = splitStart + size;
    covered = splitStart;
    const isEach = found.isComplete && found.offsets.length * splits.length <= MOST_DRAWN;
    for (const start of found.offsets.slice(0, isEach ? undefined : 1).reverse()) {
      const what = isEach ? "The line at byte" : "The lines from byte";
      const title = `${what} ${formatCount(start)}, read by partition ${partition}`;
      pieces.push({
        start,
        end: Math.max(next, start + 1),
        partition,
        label: `${isEach ? "" : "from "}@${start}`,
        title,
      });
      next = start;
    }
  }
  return pieces.reverse();
}

function Strip({ name, pieces, length }: { name: string; pieces: readonly Piece[]; length: number }): VNode {
  const percent = (bytes: number): string => `${(100 * bytes) / length}%`;
  return (
    <div class="lane">
      <span class="note">{name}</span>
      <ol class={`strip ${length <= MOST_CELLS ? "cells" : ""}`} aria-label={name} style={{ "--cell": percent(1) }}>
        {pieces.map(({ start, end, partition, label, title }) => (
          <li
            key={start}
            class={hueOf(partition)}
            title={title}
            style={{ left: percent(start), width: percent(end - start) }}
          >
            <span>{label}</span>
          </li>
        ))}
      </ol>
    </div>
  );
}

function File({ input }: { input: Input }): VNode {
  const { path, length, unsplittable } = input;
  const all = input.splits.toSorted((a, b) => a.start - b.start);
  const splits = all.slice(0, MOST_DRAWN);
  const last = splits[splits.length - 1];
  const drawnLength = Math.max(all.length > splits.length ? last.start + last.length : length, 1);
  const lines = linePieces(input, splits);
  const facts = [
    formatBytes(length),
    unsplittable ? `not split: ${unsplittable}` : `${plural(all.length, "split")} read`,
    all.length > splits.length && `the first ${MOST_DRAWN} drawn`,
  ];
  return (
    <figure>
      <figcaption>
        <code>{path}</code> <span class="note">{facts.filter(Boolean).join(", ")}</span>
      </figcaption>
      <Strip name="Splits" pieces={splits.map(splitPiece)} length={drawnLength} />
      {lines.length > 0 && <Strip name="Lines" pieces={lines} length={drawnLength} />}
    </figure>
  );
}

export function Inputs({ inputs }: { inputs: readonly Input[] }): VNode {
  const { shown, pager } = usePages(inputs, 8);
  const note =
    inputs.length > 0
      ? "A line has the colour of the split that reads it. A split skips the line that it starts in, and finishes the one that it ends in."
      : "No file was read.";
  return (
    <Section title="Inputs" note={note}>
      {shown.map((input) => (
        <File key={input.id} input={input} />
      ))}
      {pager}
    </Section>
  );
}

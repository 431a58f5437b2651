// Small pieces that several sections share.
import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { formatCount } from "../messages/units.js";

const COLOURS = 6;

/** The class that sets `--hue` for a stage or a partition. */
export const hueOf = (number: number): string => `hue-${number % COLOURS}`;

export function Section(props: { title: string; note?: ComponentChildren; children: ComponentChildren }): VNode {
  const id = props.title.toLowerCase();
  return (
    <section id={id} aria-labelledby={`${id}-title`}>
      <div class="heading">
        <h2 id={`${id}-title`}>{props.title}</h2>
        <span class="note">{props.note}</span>
      </div>
      {props.children}
    </section>
  );
}

export function Badge({ status }: { status: string }): VNode {
  return <span class={`badge ${status}`}>{status}</span>;
}

/** Draws one page of a list at a time, so that a long one stays quick. Until turned, it is the page of item `first`. */
export function usePages<T>(
  items: readonly T[],
  size: number,
  first = 0,
): { shown: T[]; pager: VNode | false; rewind(): void } {
  const [wanted = Math.floor(first / size), setPage] = useState<number>();
  const last = Math.max(0, Math.ceil(items.length / size) - 1);
  const page = Math.min(wanted, last);
  const shown = items.slice(page * size, (page + 1) * size);
  // Not `disabled`, which would drop the keyboard's focus at either end.
  const turn = (label: string, to: number): VNode => (
    <button type="button" aria-disabled={to === page} onClick={() => setPage(to)}>
      {label}
    </button>
  );
  const pager = last > 0 && (
    <div class="pager">
      {turn("First", 0)}
      {turn("Previous", Math.max(page - 1, 0))}
      <span>
        {formatCount(page * size + 1)} to {formatCount(page * size + shown.length)} of {formatCount(items.length)}
      </span>
      {turn("Next", Math.min(page + 1, last))}
      {turn("Last", last)}
    </div>
  );
  return { shown, pager, rewind: () => setPage(0) };
}

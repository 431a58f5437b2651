import { Backoff } from "../../network/retry.js";
import { columnBytes, decoded } from "./bytes.js";
import type { Gateway, WireRow } from "./gateway.js";
import { endedEarly, lastKey } from "./last-key.js";
import { pages, type Range } from "./scanner.js";
import type { RegionSplit } from "./types.js";

/**
 * The whole rows of a key range, each once. The last row seen is held back, and a new scanner starts at it:
 * after a fault, since a page cannot be asked for twice, and after an end that comes before the range's last key.
 */
export async function* scan(
  gateway: Gateway,
  split: RegionSplit,
  columns: readonly string[],
): AsyncIterable<WireRow[]> {
  const backoff = new Backoff(gateway.action("read"), gateway.patience.attempts);
  let range: Range = {
    start: Buffer.from(split.start),
    stop: Buffer.from(split.stop),
    columns: columns.map(columnBytes),
  };
  let last: Buffer | undefined;
  for (;;) {
    let held: WireRow | undefined;
    const hasReached = (key: Buffer): boolean => held !== undefined && range.start.compare(key) >= 0;
    let isStuck = last !== undefined;
    try {
      for await (const page of pages(gateway, range)) {
        const rows = joined(held, page);
        held = rows.pop();
        if (held) range = { ...range, start: decoded(held.key) };
        if (rows.length === 0) continue;
        backoff.progressed();
        isStuck = false;
        yield rows;
      }
      // A last key that has been reached stands, or rows that are being appended would keep the scan going for ever.
      if (!last || !hasReached(last)) last = await lastKey(gateway, range);
      if (!last || hasReached(last)) return yield* held ? [[held]] : [];
      if (isStuck) throw endedEarly(gateway, range, last);
    } catch (error) {
      await backoff.after(error);
    }
  }
}

function joined(held: WireRow | undefined, page: WireRow[]): WireRow[] {
  if (!held) return page;
  if (page[0]?.key !== held.key) return [held, ...page];
  for (const cell of page[0].Cell) held.Cell.push(cell);
  return page.with(0, held);
}

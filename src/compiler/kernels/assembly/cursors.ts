// A loop over the units of a text that is not ASCII would take the square of its length, if each round counted from the
// start. A cursor keeps a text's length, and the last place that was asked for: five words.
import { advance, codePointAt, units, widthAt } from "./text";

const CURSOR: u32 = 32;
const BITS: u32 = 4;
/** A shorter text is quick to count, and would only take a longer one's cursor. */
const SHORTEST: u32 = 48;
const cursors = u32(memory.data(CURSOR << BITS, 16));

export function forgetTexts(): void {
  for (let cursor = cursors; cursor < cursors + (CURSOR << BITS); cursor += CURSOR) store<u32>(cursor, 0);
}

function cursorOf(start: u32, end: u32): u32 {
  const cursor = cursors + CURSOR * (((start + 31 * end) * 0x9e3779b1) >> (32 - BITS));
  if (load<u32>(cursor) === start && load<u32>(cursor, 4) === end) return cursor;
  store<u32>(cursor, start);
  store<u32>(cursor, end, 4);
  store<i32>(cursor, units(start, end), 8);
  store<i32>(cursor, 0, 12);
  store<u32>(cursor, start, 16);
  return cursor;
}

export function unitsAgain(start: u32, end: u32): i32 {
  return end - start < SHORTEST ? units(start, end) : load<i32>(inline.always(cursorOf(start, end)), 8);
}

export function advanceAgain(start: u32, end: u32, count: i32): i32 {
  if (end - start < SHORTEST) return advance(start, end, count);
  const cursor = inline.always(cursorOf(start, end));
  const length = load<i32>(cursor, 8);
  if (count >= length) return end;
  if (length === i32(end - start)) return start + count;
  let index = load<i32>(cursor, 12);
  let at = load<u32>(cursor, 16);
  if (count < index - count) {
    index = 0;
    at = start;
  }
  for (; index < count; at += widthAt(at)) index += load<u8>(at) >= 0xf0 ? 2 : 1;
  while (index > count) {
    do at--;
    while ((load<u8>(at) & 0xc0) === 0x80);
    index -= load<u8>(at) >= 0xf0 ? 2 : 1;
  }
  store<i32>(cursor, index, 12);
  store<u32>(cursor, at, 16);
  return index === count ? at : -1;
}

export function unitAt(at: u32): u32 {
  const point = inline.always(codePointAt(at));
  return point > 0xffff ? 0xd7c0 + (point >> 10) : point;
}

import { same, widthAt } from "./text";

const LF: u8 = 10;
const CR: u8 = 13;

function matches16(at: u32, wanted: v128): u32 {
  return i8x16.bitmask(i8x16.eq(v128.load(at), wanted));
}

/** A bit for each of 64 bytes that is the wanted one. */
function matches64(at: u32, wanted: v128): u64 {
  const low = inline.always(matches16(at, wanted)) | (inline.always(matches16(at + 16, wanted)) << 16);
  const high = inline.always(matches16(at + 32, wanted)) | (inline.always(matches16(at + 48, wanted)) << 16);
  return u64(low) | (u64(high) << 32);
}

/** The bits of the first `count` bytes. */
function within(count: u32): u64 {
  return select<u64>(u64(-1), (u64(1) << u64(count)) - 1, count >= 64);
}

function putView(out: u32, start: u32, end: u32): u32 {
  store<u32>(out, start);
  store<u32>(out, end, 4);
  return out + 8;
}

/** Each bit ends the open view, and starts the next. Some too many are written, to spare a branch that is guessed wrong. */
function cutAt(bits: u64, block: u32, out: u32): u32 {
  const next = out + 8 * u32(popcnt(bits));
  do {
    out = inline.always(putCut(out, block + u32(ctz(bits))));
    bits &= bits - 1;
    out = inline.always(putCut(out, block + u32(ctz(bits))));
    bits &= bits - 1;
    out = inline.always(putCut(out, block + u32(ctz(bits))));
    bits &= bits - 1;
    out = inline.always(putCut(out, block + u32(ctz(bits))));
    bits &= bits - 1;
    out = inline.always(putCut(out, block + u32(ctz(bits))));
    bits &= bits - 1;
  } while (bits);
  return next;
}

function putCut(out: u32, at: u32): u32 {
  store<u32>(out, at, 4);
  store<u32>(out, at + 1, 8);
  return out + 8;
}

function holds64(at: u32, wanted: v128): v128 {
  const low = v128.or(i8x16.eq(v128.load(at), wanted), i8x16.eq(v128.load(at, 16), wanted));
  return v128.or(low, v128.or(i8x16.eq(v128.load(at, 32), wanted), i8x16.eq(v128.load(at, 48), wanted)));
}

/** Quick for as long as it meets no CR. */
export function lines(start: u32, end: u32, out: u32): i32 {
  const first = out;
  store<u32>(out, start);
  for (let block = start; block + 64 <= end; block += 64) {
    if (v128.any_true(inline.always(holds64(block, i8x16.splat(CR))))) break;
    out = inline.always(cutAt(inline.always(matches64(block, i8x16.splat(LF))), block, out));
  }
  return ((out - first) >> 3) + linesOfAnyEnd(load<u32>(out), end, out);
}

function linesOfAnyEnd(start: u32, end: u32, out: u32): i32 {
  const first = out;
  let from = start;
  for (let block = start; block < end; block += 64) {
    const wanted = inline.always(within(end - block));
    const returns = inline.always(matches64(block, i8x16.splat(CR))) & wanted;
    for (let ends = (inline.always(matches64(block, i8x16.splat(LF))) & wanted) | returns; ends; ends &= ends - 1) {
      const at = block + u32(ctz(ends));
      // The LF of a CRLF is behind us.
      if (at < from) continue;
      out = inline.always(putView(out, from, at));
      from = at + 1;
      if (returns && from < end && load<u16>(at) === (u16(LF) << 8) + CR) from++;
    }
  }
  if (from < end) out = putView(out, from, end);
  return (out - first) >> 3;
}

export function split(start: u32, end: u32, byte: u32, out: u32): i32 {
  const first = out;
  const wanted = i8x16.splat(u8(byte));
  let from = start;
  for (let block = start; block < end; block += 64) {
    let found = inline.always(matches64(block, wanted)) & inline.always(within(end - block));
    for (; found; found &= found - 1) {
      const at = block + u32(ctz(found));
      out = inline.always(putView(out, from, at));
      from = at + 1;
    }
  }
  return (inline.always(putView(out, from, end)) - first) >> 3;
}

/** Each change between the byte and others starts a piece or ends it, so the changes are the views. */
export function splitWords(start: u32, end: u32, byte: u32, out: u32): i32 {
  const first = out;
  const wanted = i8x16.splat(u8(byte));
  let wasInside: u64 = 0;
  for (let block = start; block <= end; block += 64) {
    const inside = ~inline.always(matches64(block, wanted)) & inline.always(within(end - block));
    let changes = inside ^ ((inside << 1) | wasInside);
    const next = out + 4 * u32(popcnt(changes));
    // Some too many are written, as a loop that stopped at the last would be guessed wrong for each line.
    do {
      for (let i: u32 = 0; i < 48; i += 8) {
        store<u32>(out + i, block + u32(ctz(changes)));
        changes &= changes - 1;
        store<u32>(out + i, block + u32(ctz(changes)), 4);
        changes &= changes - 1;
      }
      out += 48;
    } while (changes);
    out = next;
    wasInside = inside >> 63;
  }
  return (out - first) >> 3;
}

/** Only the places where the first and the last byte both fit are compared. */
export function findText(start: u32, end: u32, needle: u32, needleEnd: u32): i32 {
  const length = needleEnd - needle;
  if (length === 0) return start;
  if (end - start < length) return -1;
  const first = v128.load8_splat(needle);
  const last = v128.load8_splat(needleEnd - 1);
  const stop = end - length + 1;
  for (let block = start; block < stop; block += 64) {
    let found = inline.always(matches64(block, first)) & inline.always(within(stop - block));
    for (found &= inline.always(matches64(block + length - 1, last)); found; found &= found - 1) {
      const at = block + u32(ctz(found));
      if (length <= 2 || same(at, needle, length)) return at;
    }
  }
  return -1;
}

export function findLast(start: u32, end: u32, needle: u32, needleEnd: u32): i32 {
  const length = needleEnd - needle;
  if (length === 0) return end;
  const first = load<u8>(needle);
  for (let at = i32(end - length); at >= i32(start); at--) {
    if (load<u8>(at) === first && same(at, needle, length)) return at;
  }
  return -1;
}

export function splitAt(start: u32, end: u32, separator: u32, separatorEnd: u32, out: u32): i32 {
  const first = out;
  for (
    let at = findText(start, end, separator, separatorEnd);
    at >= 0;
    at = findText(start, end, separator, separatorEnd)
  ) {
    out = putView(out, start, at);
    start = at + (separatorEnd - separator);
  }
  return (putView(out, start, end) - first) >> 3;
}

export function characters(start: u32, end: u32, out: u32): i32 {
  const first = out;
  for (let at = start; at < end; at += widthAt(at)) out = putView(out, at, at + widthAt(at));
  return (out - first) >> 3;
}

const FNV_SEED: u32 = 0x811c9dc5;
const FNV_PRIME: u32 = 0x01000193;

/** Writes nothing outside its target: the last load overlaps the ones before. */
export function copy(to: u32, start: u32, end: u32): u32 {
  const length = end - start;
  if (length >= 16) {
    for (let i: u32 = 0; i + 16 < length; i += 16) v128.store(to + i, v128.load(start + i));
    v128.store(to + length - 16, v128.load(end - 16));
  } else if (length >= 8) {
    store<u64>(to, load<u64>(start));
    store<u64>(to + length - 8, load<u64>(end - 8));
  } else if (length >= 4) {
    store<u32>(to, load<u32>(start));
    store<u32>(to + length - 4, load<u32>(end - 4));
  } else if (length > 0) {
    store<u8>(to, load<u8>(start));
    store<u8>(to + (length >> 1), load<u8>(start + (length >> 1)));
    store<u8>(to + length - 1, load<u8>(end - 1));
  }
  return to + length;
}

export function move(to: u32, start: u32, length: u32): void {
  if (to - start >= length && start - to >= length) inline.always(copy(to, start, start + length));
  else memory.copy(to, start, length);
}

export function joinTexts(views: u32, count: u32, separator: u32, separatorEnd: u32, to: u32, limit: u32): i32 {
  for (let view = views; view < views + 8 * count; view += 8) {
    const start = load<u32>(view);
    const end = load<u32>(view, 4);
    if (to + (separatorEnd - separator) + (end - start) > limit) return -1;
    if (view > views) to = copy(to, separator, separatorEnd);
    to = inline.always(copy(to, start, end));
  }
  return to;
}

const QUOTE: u8 = 34;
const BACKSLASH: u8 = 92;
/** The letters of the escapes from 8 to 13. 11 has none. */
const ESCAPES = u32(memory.data<u8>([98, 116, 110, 0, 102, 114]));

function writeEscape(to: u32, byte: u32): u32 {
  const letter = byte >= 32 ? byte : byte - 8 < 6 ? u32(load<u8>(ESCAPES + byte - 8)) : 0;
  store<u8>(to, BACKSLASH);
  store<u8>(to, letter ? letter : 117, 1);
  if (letter) return to + 2;
  store<u16>(to, 0x3030, 2);
  store<u8>(to, 48 + (byte >> 4), 4);
  store<u8>(to, (byte & 15) + ((byte & 15) < 10 ? 48 : 87), 5);
  return to + 6;
}

export function quote(to: u32, start: u32, end: u32): u32 {
  store<u8>(to++, QUOTE);
  while (start < end) {
    const bytes = v128.load(start);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(QUOTE)), i8x16.eq(bytes, i8x16.splat(BACKSLASH)));
    const special = i8x16.bitmask(v128.or(marks, i8x16.lt_u(bytes, i8x16.splat(32))));
    const plain = min<u32>(ctz(special | 0x10000), end - start);
    v128.store(to, bytes);
    to += plain;
    start += plain;
    if (plain < 16 && start < end) to = writeEscape(to, load<u8>(start++));
  }
  store<u8>(to, QUOTE);
  return to + 1;
}

/** The offset of the first byte that differs, or `length`. */
function mismatch(a: u32, b: u32, length: u32): u32 {
  for (let i: u32 = 0; i < length; i += 16) {
    const differ = i8x16.bitmask(i8x16.ne(v128.load(a + i), v128.load(b + i)));
    if (differ) return min<u32>(i + ctz(differ), length);
  }
  return length;
}

export function same(a: u32, b: u32, length: u32): bool {
  return inline.always(mismatch(a, b, length)) === length;
}

/** UTF-16 puts U+E000 to U+FFFF after the pairs, so their lead bytes move past those of the pairs. */
export function rankOf(byte: u32): u32 {
  return select<u32>(byte + 8, byte, byte - 0xee < 2);
}

export function compare(a: u32, aEnd: u32, b: u32, bEnd: u32): i32 {
  const shared = min(aEnd - a, bEnd - b);
  const at = inline.always(mismatch(a, b, shared));
  return at === shared ? i32(aEnd - a) - i32(bEnd - b) : i32(rankOf(load<u8>(a + at))) - i32(rankOf(load<u8>(b + at)));
}

/** Each byte that starts a character is a unit, and one that starts four bytes is two. */
export function units(start: u32, end: u32): i32 {
  let count = 0;
  for (let at = start; at < end; at += 16) {
    const bytes = v128.load(at);
    const wanted = select<i32>(0xffff, (1 << (end - at)) - 1, end - at >= 16);
    count += popcnt(i8x16.bitmask(i8x16.gt_s(bytes, i8x16.splat(-65))) & wanted);
    count += popcnt(i8x16.bitmask(i8x16.ge_u(bytes, i8x16.splat(-16))) & wanted);
  }
  return count;
}

export function widthAt(at: u32): u32 {
  const lead = load<u8>(at);
  return lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

export function codePointAt(at: u32): u32 {
  const lead = u32(load<u8>(at));
  if (lead < 0x80) return lead;
  const second = u32(load<u8>(at, 1)) & 0x3f;
  if (lead < 0xe0) return ((lead & 0x1f) << 6) | second;
  const third = u32(load<u8>(at, 2)) & 0x3f;
  if (lead < 0xf0) return ((lead & 0x0f) << 12) | (second << 6) | third;
  return ((lead & 0x07) << 18) | (second << 12) | (third << 6) | (u32(load<u8>(at, 3)) & 0x3f);
}

export function advance(start: u32, end: u32, count: i32): i32 {
  let at = start;
  while (count > 0 && at < end) {
    const plain = min(ctz(i8x16.bitmask(v128.load(at)) | 0x10000), count);
    const width = plain > 0 ? u32(plain) : inline.always(widthAt(at));
    count -= plain > 0 ? plain : width === 4 ? 2 : 1;
    at += width;
  }
  return count < 0 ? -1 : min(at, end);
}

function isSpace(point: u32): bool {
  if (point < 0x80) return point === 32 || point - 9 < 5;
  if (point < 0x2000) return point === 0xa0 || point === 0x1680;
  if (point <= 0x200a || point === 0x3000 || point === 0xfeff) return true;
  return point === 0x2028 || point === 0x2029 || point === 0x202f || point === 0x205f;
}

export function trimStart(start: u32, end: u32): u32 {
  while (start < end && inline.always(isSpace(inline.always(codePointAt(start))))) start += widthAt(start);
  return start;
}

export function trimEnd(start: u32, end: u32): u32 {
  while (end > start) {
    let last = end - 1;
    while ((load<u8>(last) & 0xc0) === 0x80) last--;
    if (!inline.always(isSpace(inline.always(codePointAt(last))))) break;
    end = last;
  }
  return end;
}

/** Punctuation, the scripts of East Asia, and emoji. */
function isCaseless(point: u32): bool {
  return (
    point < 0x80 ||
    point - 0x2000 < 0x100 ||
    point - 0x3000 < 0x7000 ||
    point - 0xac00 < 0x2c00 ||
    point - 0xff00 < 0x21 ||
    point - 0x1f000 < 0x1000
  );
}

export function changeCase(to: u32, start: u32, end: u32, firstLetter: u32): bool {
  let high = 0;
  for (let at = start; at < end; at += 16, to += 16) {
    const bytes = v128.load(at);
    const letters = i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(u8(firstLetter))), i8x16.splat(26));
    v128.store(to, v128.xor(bytes, v128.and(letters, i8x16.splat(32))));
    high |= i8x16.bitmask(bytes);
  }
  if (high) for (let at = start; at < end; at += widthAt(at)) if (!isCaseless(codePointAt(at))) return false;
  return true;
}

function step(hash: u32, unit: u32, isJava: bool): u32 {
  return isJava ? hash * 31 + unit : (hash ^ unit) * FNV_PRIME;
}

function hashOfUnits(start: u32, end: u32, isJava: bool): u32 {
  let hash: u32 = isJava ? 0 : FNV_SEED;
  for (let at = start; at < end; ) {
    let unit = u32(load<u8>(at));
    if (unit < 0x80) at++;
    else {
      unit = codePointAt(at);
      at += widthAt(at);
      if (unit > 0xffff) {
        hash = inline.always(step(hash, 0xd7c0 + (unit >> 10), isJava));
        unit = 0xdc00 | (unit & 0x3ff);
      }
    }
    hash = inline.always(step(hash, unit, isJava));
  }
  return hash;
}

export function fnvHash(start: u32, end: u32): i32 {
  return inline.always(hashOfUnits(start, end, false));
}

/** 31 to the powers of 15 down to 0, in 32 bits. */
const JAVA_WEIGHTS = u32(
  memory.data<i32>(
    [
      -510534177, 1507551809, -505558625, -293403007, 129082719, -1796951359, -196513505, -1807454463, 1742810335,
      887503681, 28629151, 923521, 29791, 961, 31, 1,
    ],
    16,
  ),
);
const JAVA_WEIGHT_OF_16: u32 = 0x50a9de01;
/** 16 bytes of zeros, then 16 of ones. */
const LAST_BYTES = u32(memory.data<i64>([0, 0, -1, -1], 16));

function weighted(units: v128, weights: u32): v128 {
  const low = i32x4.mul(i32x4.extend_low_i16x8_u(units), v128.load(weights));
  return i32x4.add(low, i32x4.mul(i32x4.extend_high_i16x8_u(units), v128.load(weights, 16)));
}

/** ASCII goes 16 bytes at a time, the first of them filled up with zeros from the left. */
export function javaHash(start: u32, end: u32): i32 {
  if (start === end) return 0;
  const first = ((end - start - 1) & 15) + 1;
  let wanted = v128.load(LAST_BYTES + first);
  let hash: u32 = 0;
  for (let at = start + first; at <= end; at += 16) {
    const bytes = v128.and(v128.load(at - 16), wanted);
    if (i8x16.bitmask(bytes)) return inline.always(hashOfUnits(start, end, true));
    let sums = i32x4.add(
      inline.always(weighted(i16x8.extend_low_i8x16_u(bytes), JAVA_WEIGHTS)),
      inline.always(weighted(i16x8.extend_high_i8x16_u(bytes), JAVA_WEIGHTS + 32)),
    );
    sums = i32x4.add(sums, i32x4.shuffle(sums, sums, 2, 3, 0, 1));
    hash = hash * JAVA_WEIGHT_OF_16 + i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1);
    wanted = i8x16.splat(-1);
  }
  return hash;
}

const POWERS_OF_TEN = u32(
  memory.data<f64>([
    1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
  ]),
);
const MINUS: u8 = 45;
const POINT: u8 = 46;
const ZERO: u8 = 48;
/** 1 in each of eight bytes. */
const ONES: u64 = (u64(0x01010101) << 32) | 0x01010101;

/** Both the digits and the power of ten are exact as doubles, so the one division rounds as a full parser does. */
function scaled(digits: u64, decimals: u32, isNegative: bool): f64 {
  const magnitude = f64(i64(digits)) / load<f64>(POWERS_OF_TEN + (decimals << 3));
  return reinterpret<f64>(reinterpret<u64>(magnitude) | (u64(isNegative) << 63));
}

/** All in one word and without branches, which on numbers of varying length would be guessed wrong. */
function parseShort(start: u32, length: u32, isNegative: bool): f64 {
  const word = (load<u64>(start) ^ (ONES * ZERO)) << u64(64 - 8 * length);
  const points = (word + ONES * 0x76) & (ONES * 0x80);
  const shift = ctz(points) & 56;
  const below = select<u64>((u64(1) << shift) - 1, 0, points !== 0);
  const point = select<u64>(u64(POINT ^ ZERO) << shift, 0, points !== 0);
  const isLone = (points & (points - 1)) === 0 && (word & ((points >> 7) * 0xff)) === point;
  if (!isLone || word & (ONES * 0x80) || (length === 1 && points !== 0)) return NaN;
  let digits = ((word & below) << 8) | ((word ^ point) & ~below);
  const pairs: u64 = (u64(0xff) << 32) | 0xff;
  digits = digits * 10 + (digits >> 8);
  digits =
    ((digits & pairs) * (100 + (u64(1000000) << 32)) + ((digits >> 16) & pairs) * (1 + (u64(10000) << 32))) >> 32;
  return inline.always(scaled(digits, select<u32>(7 - u32(shift >> 3), 0, points !== 0), isNegative));
}

export function parseDecimal(start: u32, end: u32): f64 {
  const isNegative = load<u8>(start) === MINUS;
  start += u32(isNegative);
  const length = end - start;
  if (length - 1 < 8) return inline.always(parseShort(start, length, isNegative));
  if (length - 1 >= 19) return NaN;
  let digits: u64 = 0;
  let point: u32 = 0;
  for (let at = start; at < end; at++) {
    const byte = load<u8>(at);
    if (u32(byte) - ZERO < 10) digits = digits * 10 + (u64(byte) - ZERO);
    else if (byte === POINT && point === 0) point = at;
    else return NaN;
  }
  return digits >> 53 ? NaN : scaled(digits, point ? end - 1 - point : 0, isNegative);
}

export function printInteger(to: u32, value: f64): u32 {
  if (value < 0) store<u8>(to++, MINUS);
  let rest = u64(abs(value));
  let end = to + 1;
  for (let power: u64 = 10; power <= rest; power *= 10) end++;
  for (let at = end; at > to; rest /= 10) store<u8>(--at, ZERO + u8(rest % 10));
  return end;
}

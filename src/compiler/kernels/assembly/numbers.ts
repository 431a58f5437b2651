const POWERS_OF_TEN = u32(
  memory.data<f64>([
    1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
  ]),
);
const SIGNS = u32(memory.data<f64>([1, -1]));
/** By twice the number of digits before the point of eight, plus one for a minus. */
const SHORT_DIVISORS = u32(
  memory.data<f64>([1e7, -1e7, 1e6, -1e6, 1e5, -1e5, 1e4, -1e4, 1e3, -1e3, 1e2, -1e2, 10, -10, 1, -1]),
);
const MINUS: u8 = 45;
const POINT: u8 = 46;
const ZERO: u8 = 48;
/** 1 in each of eight bytes. */
const ONES: u64 = (u64(0x01010101) << 32) | 0x01010101;

function signed(magnitude: f64, isNegative: bool): f64 {
  return magnitude * load<f64>(SIGNS + 8 * u32(isNegative));
}

/** Both the digits and the power of ten are exact as doubles, so the one division rounds as a full parser does. */
function scaled(digits: u64, decimals: u32, isNegative: bool): f64 {
  return inline.always(signed(f64(i64(digits)), isNegative)) / load<f64>(POWERS_OF_TEN + (decimals << 3));
}

/** Eight digits, the first in the lowest byte. */
function valueOfDigits(word: u64): u64 {
  const pairs = ((word * 2561) >> 8) & ((u64(0x00ff00ff) << 32) | 0x00ff00ff);
  const fours = ((pairs * 6553601) >> 16) & ((u64(0xffff) << 32) | 0xffff);
  return (fours * ((u64(10000) << 32) | 1)) >> 32;
}

/** All in one word, as a loop over numbers of varying length would be guessed wrong. */
function parseShort(start: u32, length: u32, isNegative: bool): f64 {
  const word = (load<u64>(start) ^ (ONES * ZERO)) << u64(64 - 8 * length);
  const others = ((word + ONES * 0x76) | word) & (ONES * 0x80);
  if (others === 0) return inline.always(signed(f64(i32(inline.always(valueOfDigits(word)))), isNegative));
  const place = u32(ctz(others)) >> 3;
  if (others & (others - 1) || u8(word >> u64(8 * place)) !== (POINT ^ ZERO) || length === 1) return NaN;
  const upToPoint = others ^ (others - 1);
  const digits = inline.always(valueOfDigits(((word << 8) & upToPoint) | (word & ~upToPoint)));
  return f64(i32(digits)) / load<f64>(SHORT_DIVISORS + 16 * place + 8 * u32(isNegative));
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

export function parseDecimals(views: u32, count: u32, out: u32): bool {
  let isAnyOther = false;
  for (let i: u32 = 0; i < 8 * count; i += 8) {
    const value = inline.always(parseDecimal(load<u32>(views + i), load<u32>(views + i, 4)));
    store<f64>(out + i, value);
    if (!(value <= Infinity)) isAnyOther = true;
  }
  return isAnyOther;
}

export function printInteger(to: u32, value: f64): u32 {
  if (value < 0) store<u8>(to++, MINUS);
  let rest = u64(abs(value));
  let end = to + 1;
  for (let power: u64 = 10; power <= rest; power *= 10) end++;
  for (let at = end; at > to; rest /= 10) store<u8>(--at, ZERO + u8(rest % 10));
  return end;
}

// Values at the edges of hashing, encoding, case and parsing, for every suite that makes up its input.
import fc from "fast-check";

export const ODD_WORDS = [
  ...["", "é", "Ärger", "naïve", "ÿ", "µ", "中文", "数据", "中a", "😀", "a😀b", "\u{10000}", "\u{10400}"],
  ...["\ue000", "\uffff", "\ufffd", "\uff5e", "a\ufeff", "\u00a0a", "a\u2003", "\u3000", "\u2028", "\u0085", "\u180e"],
  ...["İ", "İstanbul", "ı", "ΟΔΟΣ", "ς", "Σ", "straße", "ẞ", "ﬁ", "\u212a", "e\u0301", "\0", "a\0", "\x7f", "\x1f"],
  ...[" a ", "\ta", "\v\f", "__proto__", "constructor", "null", "undefined", "$&", '"', "\\", "Aa", "BB", "@[`{"],
];

/** As text: some are no numbers at all. */
export const ODD_NUMBERS = [
  ...["", " ", " 1 ", "0x1f", "0b11", "0o7", "1e3", "1E-7", "1e", "1e400", "-0", "-0.0", "+1", "-", ".", ".5", "5."],
  ...["Infinity", "-Infinity", "NaN", "1_0", "12px", "007", "1.2.3", "--1", "\u00a012", "１２", "5e-324", "1e21"],
  ...["2147483647", "2147483648", "-2147483649", "4294967296", "9007199254740993", "0.30000000000000004"],
  // Around the most digits that a double holds.
  ...["999999999999999", "9999999999999999", "0.999999999999999", "0.9999999999999999", "1234567.89012345678"],
];

export const oddNumber = fc.constantFrom(...ODD_NUMBERS.map(Number));
export const oddText = fc.constantFrom(...ODD_WORDS);

/** Any primitive that can be stored. */
export const oddPrimitive = fc.oneof(
  oddNumber,
  oddText,
  fc.constantFrom(undefined, null, true, 255, 256, -1, 2 ** 53, "\ud800", 1n, -(2n ** 63n), 2n ** 70n),
);

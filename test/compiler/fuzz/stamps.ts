// Dates as ISO text, valid and nearly valid.

const pad = (number, width = 2) => String(number).padStart(width, "0");

/** A stamp's pieces: each has a usual form, and odd ones that lie on either side of what is allowed. */
const PIECES = [
  [
    (random) => random.between(1968, 2026),
    ["0000", "0099", "1900", "2000", "2100", "9999", "+275760", "-000000", "24"],
  ],
  [(random) => `-${pad(random.between(1, 12))}`, ["-00", "-13", "-02", "-1", "/03", "-0x"]],
  [(random) => `-${pad(random.between(1, 31))}`, ["-00", "-29", "-30", "-31", "-32", "-5", ""]],
  [(random) => `T${pad(random.between(0, 23))}`, ["T24", "T25", " 10", "t10", "T1", "T１０"]],
  [(random) => `:${pad(random.pick([0, random.between(0, 59)]))}`, [":60", ":5", "", ".30"]],
  [(random) => `:${pad(random.pick([0, random.between(0, 59)]))}`, [":60", ":5", ""]],
  [
    (random) => random.pick(["", `.${pad(random.between(0, 999), 3)}`]),
    [".", ".5", ".05", ".9999", ".123456789", ",5"],
  ],
  [
    (random) => random.pick(["Z", "Z", "Z", "+02:00", "-09:30", ""]),
    ["z", "+0200", "+02", "+24:00", "-00:60", "Z ", "ZZ"],
  ],
];

/** `oddity` is the chance of each piece to be odd. Some stamps end after the year, month, day or minute. */
export function makeStamp(random, oddity) {
  const pieces = PIECES.map(([usual, odd]) => (random.chance(oddity) ? random.pick(odd) : usual(random)));
  return pieces.slice(0, random.chance(0.2) ? random.pick([1, 2, 3, 3, 3, 5]) : undefined).join("");
}
